// Cycle-by-cycle simulation of a netlist of library cells, in two states and without delays.
#pragma once

#include <cstdint>
#include <vector>

#include "bdr/synth/netlist.h"
#include "bdr/tb/simulator.h"

namespace bdr {

struct GateRun {
  Recording recording;
  std::vector<std::uint64_t> transitions;  ///< Of each net's settled value, and of the clock.
  std::uint64_t counted_cycles = 0;
};

/// Flip-flops power up at random. Transitions count from cycle `first_counted` on.
GateRun simulate_gates(const UnitConfig& unit, const CellNetlist& netlist, const Library& library,
                       const Frames& inputs, std::uint64_t seed, std::size_t first_counted = 0);

}  // namespace bdr
