bdr_component(sim FOLDERS io PUBLIC bdr::core PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB)
