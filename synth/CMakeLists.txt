bdr_component(synth FOLDERS sweep
              PUBLIC bdr::tb PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB)
