// Assigns each gate to a clock cycle: the shortest period first, then the narrowest cuts.
#pragma once

#include <optional>
#include <vector>

#include "bdr/rtl_gen/gates/netlist.h"

namespace bdr::hw {

/// A node's value passes a register for each cycle from its own to that of its last reader.
struct Schedule {
  std::vector<int> cycle;      ///< Per node; -1 for one that the results do not need.
  std::vector<int> last_read;  ///< Per node.
  int last_cycle = 0;
  std::vector<int> cut_bits;  ///< The flip-flops after each cycle but the last.
  double stage_delay = 0;     ///< Of the slowest cycle, in NAND2 delays.
  double loop_delay = 0;      ///< Of the slowest cycle on a path from an existing register.
};

/// Schedules the logic behind `results`. The top's inputs are in cycle 0 and logic starts in
/// `first_cycle`. The results are in `last_cycle`, and an existing register its lead before it.
/// With `allowed_delay`, cycles may take that long to get narrower cuts, and a loop that takes
/// longer neither slows the other cycles nor counts in `stage_delay`.
Schedule schedule(const Netlist& netlist, const Word& results, int first_cycle, int last_cycle,
                  std::optional<int> allowed_delay = {});

}  // namespace bdr::hw
