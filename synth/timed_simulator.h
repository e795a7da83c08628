// Simulation of a netlist of library cells with delays, so that it sees glitches.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "bdr/sim/pins.h"
#include "bdr/synth/net_delays.h"

namespace bdr {

/// Counts for each net. A clock has only `clock_edges`.
struct Activity {
  std::vector<std::uint64_t> transitions;
  std::vector<std::uint64_t> settled;  ///< Cycles that ended on another value than they began.
  std::vector<std::uint64_t> clock_edges;
  Picoseconds latest = 0;  ///< From a clock edge to the last transition that followed.

  explicit Activity(int nets) : transitions(nets), settled(nets), clock_edges(nets) {}
};

/// Delays are inertial, as in Verilog: an output that is recalled before it has changed stays as it
/// is. Of inputs that change together, the fastest counts. Flip-flops power up at 0, and take a
/// reset at the clock's edge.
class TimedSimulator {
 public:
  TimedSimulator(const UnitConfig& unit, const CellNetlist& netlist, const Library& library,
                 const NetDelays& delays);

  /// The clock rises, the inputs change with it, and every net settles, however long that takes.
  void run_cycle(std::span<const std::uint32_t> inputs, Activity& activity);

  [[nodiscard]] bool value(int net) const { return values_[net] != 0; }

 private:
  static constexpr int kMostInputs = 6;

  struct InputBit {
    int net;
    int bit;  ///< Of the frame.
  };
  /// One output of a flip-flop.
  struct Register {
    const Cell* cell;
    std::vector<int> inputs;
    std::uint64_t truth;
    int net;
    EdgeDelays delays;
  };
  /// One output of a combinational cell.
  struct Gate {
    std::uint64_t truth;
    int net;
    int input_count;
    std::array<int, kMostInputs> inputs{};
    std::array<EdgeDelays, kMostInputs> delays{};
  };

  [[nodiscard]] unsigned starting_row(const Gate& gate) const;
  [[nodiscard]] bool next_value(const Register& stored) const;
  void launch(int net, bool level, Picoseconds time);
  void propagate(const Gate& gate);

  std::vector<int> enables_;  ///< As clock_enables() gives them.
  std::vector<InputBit> input_bits_;
  std::vector<Register> registers_;
  std::vector<Gate> gates_;                        ///< Each after those that drive it.
  std::vector<std::uint8_t> values_;               ///< At the start of the cycle.
  std::vector<std::vector<Picoseconds>> changes_;  ///< Of each net in this cycle, then kNever.
};

}  // namespace bdr
