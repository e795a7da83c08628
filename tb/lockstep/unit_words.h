// How the SystemC bench is told which unit to model. Style and optimization do not change that.
#pragma once

#include <string>
#include <vector>

#include "bdr/core/unit.h"

namespace bdr::bench {

inline std::vector<std::string> unit_words(const UnitConfig& unit) {
  const UnitOptions options = unit.options();
  return {unit.a.name,   options.b,   std::to_string(unit.r),       options.f,
          options.align, options.acc, std::to_string(unit.latency), unit.backpressure ? "1" : "0",
          options.unit,  options.from};
}

inline UnitConfig unit_from_words(const std::vector<std::string>& words) {
  UnitOptions options;
  options.b = words.at(1);
  options.r = std::stoi(words.at(2));
  options.f = words.at(3);
  options.align = words.at(4);
  options.acc = words.at(5);
  options.latency = std::stoi(words.at(6));
  options.backpressure = words.at(7) == "1";
  options.unit = words.at(8);
  options.from = words.at(9);
  return make_unit(words.at(0), options);
}

}  // namespace bdr::bench
