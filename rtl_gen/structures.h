// Chooses the structure of each operation, and cuts the gates into cycles.
#pragma once

#include <memory>

#include "bdr/rtl_gen/gates/schedule.h"
#include "bdr/rtl_gen/words/module.h"

namespace bdr::hw {

struct Circuit {
  std::unique_ptr<Netlist> netlist;
  Word results;  ///< Of Design::pipelined.
  Bit advance;
  Schedule plan;
  double gate_area = 0;  ///< Behind the results, on a cell library.
  double cut_area = 0;
};

/// With UnitConfig::stage_delay, the smallest circuit found whose cycles take no longer than that,
/// or else the fastest.
Circuit circuit_of(const UnitConfig& unit, const words::Design& design, const GateCosts& costs);

}  // namespace bdr::hw
