bdr_component(sim FOLDERS io PUBLIC bdr::core PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB)
target_link_libraries(bdr_sim PRIVATE zip)

file(GLOB fast_sources CONFIGURE_DEPENDS fast/*.cpp)
target_sources(bdr_sim PRIVATE ${fast_sources})
target_link_libraries(bdr_sim PRIVATE hwy)
# A fused multiply-add that the source does not ask for would change roundings.
target_compile_options(bdr_sim PRIVATE -ffp-contract=off)
# Highway compiles this file once per instruction set by including it in itself.
set_source_files_properties(fast/kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS -O2)
add_subdirectory(systemc)
