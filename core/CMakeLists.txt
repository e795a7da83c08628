find_library(BDR_XXHASH_LIBRARY xxhash REQUIRED)

bdr_component(core PUBLIC fmt::fmt Threads::Threads PRIVATE xxhash)
target_compile_definitions(bdr_core PRIVATE BDR_VERSION="${PROJECT_VERSION}")
bdr_embed_resources(bdr_core)
