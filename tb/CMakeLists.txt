bdr_component(tb FOLDERS prove
              PUBLIC bdr::sim bdr::rtl_gen PRIVATE nlohmann_json::nlohmann_json)
