bdr_component(sim FOLDERS io PUBLIC bdr::core PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB)
target_link_libraries(bdr_sim PRIVATE zip)
