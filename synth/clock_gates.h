// Clock gates belong to the clock tree, which is ideal, so they are placed last. Until then each
// gated clock is a further bit of `clk_i`, and its enable a bit of one more output port.
#pragma once

#include <string>
#include <vector>

#include "bdr/synth/netlist.h"

namespace bdr {

inline constexpr const char* kClockEnablesPort = "clock_enables";

/// Puts a gate in place of each such pair of bits. The new instances come last.
void add_clock_gates(CellNetlist& netlist, const Library& library);

/// For each net, the net whose value lets the next clock pulse through: the constant 1 for
/// `clk_i`, the enable for a gated clock, and the constant 0 for what is no clock.
std::vector<int> clock_enables(const CellNetlist& netlist, const Library& library);

/// The cell as a latch and an AND in Verilog, which Yosys cannot make from its Liberty group.
std::string clock_gate_model(const Cell& gate);

}  // namespace bdr
