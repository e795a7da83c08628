bdr_component(rtl_gen FOLDERS ir arith units handoff
              PUBLIC bdr::core PRIVATE nlohmann_json::nlohmann_json)
