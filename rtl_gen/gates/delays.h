// What the scheduler takes each gate's delay to be.
#pragma once

#include <vector>

#include "bdr/rtl_gen/gates/netlist.h"

namespace bdr::hw {

/// Delays are whole ticks, so that forward and backward passes agree exactly.
inline constexpr int kTicksPerNand = 20;

struct NodeDelay {
  int ticks = 0;
  int graced_input = 0;  ///< The way from this node, if any,
  int grace = 0;         ///< is shorter by these ticks.
};

/// `readers` lists each node's live readers. With `by_size`, an operation counts as slower the
/// more area it would take to hurry it: if it is a large share of the unit, or a chain.
std::vector<NodeDelay> estimate_delays(const Netlist& netlist,
                                       const std::vector<std::vector<int>>& readers, bool by_size);

}  // namespace bdr::hw
