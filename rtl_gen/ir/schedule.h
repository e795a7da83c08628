// Assigns each gate to a clock cycle: the shortest period first, then the narrowest cuts.
#pragma once

#include <vector>

#include "bdr/rtl_gen/ir/netlist.h"

namespace bdr::hw {

struct Schedule {
  std::vector<int> cycle;  ///< Per node; -1 for one that the results do not need.
  int last_cycle = 0;
  double stage_delay = 0;  ///< Of the slowest cycle, in NAND2 delays.
  double loop_delay = 0;   ///< Of the longest path from an existing register.
};

/// Schedules the logic behind `results`. The top's inputs are in cycle 0 and logic starts in
/// `first_cycle`. The results, and registers that already exist, are in `last_cycle`.
Schedule schedule(const Netlist& netlist, const Word& results, int first_cycle, int last_cycle);

/// Adds the registers that the schedule calls for, and returns `results` as of its last cycle.
/// `cut_bits[i]` grows by the number of flip-flops after cycle i.
Word insert_registers(Netlist& netlist, const Schedule& schedule, const Word& results,
                      std::vector<int>& cut_bits);

}  // namespace bdr::hw
