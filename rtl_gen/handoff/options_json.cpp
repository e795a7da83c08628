#include "bdr/rtl_gen/handoff/options_json.h"

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <variant>

#include "bdr/core/unit_options.h"

namespace bdr {
namespace {

nlohmann::ordered_json option_value(const auto& value) { return value; }

nlohmann::ordered_json option_value(const std::optional<int>& value) {
  return value ? option_value(*value) : nullptr;
}

}  // namespace

nlohmann::ordered_json options_json(const UnitConfig& unit) {
  UnitOptions options = unit.options();
  options.r = unit.r;
  nlohmann::ordered_json stored;
  for (const UnitOption& option : unit_option_table()) {
    stored[std::string(option.key)] =
        std::visit([&](auto member) { return option_value(options.*member); }, option.member);
  }
  return stored;
}

UnitConfig unit_from_json(std::string_view format, const nlohmann::ordered_json& stored) {
  UnitOptions options;
  for (const auto& [key, value] : stored.items()) {
    if (value.is_null()) continue;
    unit_option(key).set(options, value.is_string() ? value.get<std::string>() : value.dump());
  }
  options.given.clear();  // Defaults are stored too, and nobody spelled those out.
  return make_unit(format, options);
}

}  // namespace bdr
