// Reduces the equivalence of two pipelines, over any number of cycles, to combinational claims.
// Each literal here is true exactly where its claim fails.
#pragma once

#include <vector>

#include "bdr/tb/prove/circuit.h"

namespace bdr::proof {

/// The two styles of one unit that is no tile, in one graph and on the same inputs.
struct DesignPair {
  UnitConfig unit;
  Graph graph{Basis::AndXor};
  PortWords inputs{};
  Circuit tuned{};
  Circuit reference{};
};

/// In both designs, in any state: `in_ready_o` is `!out_valid_o || out_ready_i`; no flip-flop moves
/// while it is low; and `out_ready_i` has no other effect. Every run is then a run with
/// `out_ready_i` high in which some cycles are repeated, so the other claims can tie it high.
Lit stall_violation(DesignPair& pair);

/// The steps in which cycle 0 has a beat of one format.
struct BeatCase {
  UnitConfig unit;     ///< That format's own.
  PortWords inputs{};  ///< Of cycle 0.
  Lit violation{};     ///< The result register agrees.
  Hints tuned{};       ///< That format's, with the values that the beat gives them.
  Hints reference{};
};

/// Induction over time. The invariant: both designs agree on whether a dot product is running in
/// the result register, and if it is, on that register. The step spans cycles 0 to `latency`. It
/// starts from any state, and assumes the invariant `interleave` cycles before the last, when cycle
/// 0's beat meets its accumulator.
struct Induction {
  /// For `latency` cycles after a reset in any state, nothing is valid or running. So the other
  /// claims take no reset before their last cycle.
  Lit start_violation;
  Lit control_violation;  ///< In the last cycle, `out_valid_o` and the running flag agree.

  // If either of those is set, so does the result register. There is a claim for each cycle 0.
  Lit idle_violation;
  Lit spare_violation;  ///< With a beat whose `format_i` is past the last mode.
  std::vector<BeatCase> beats;

  std::vector<PortWords> cycles;  ///< The step's inputs.
  Lit running = kFalse;           ///< The invariant's variables.
  Word accumulator;
};

/// Throws Undecided when it cannot find a design's accumulator and running flag.
Induction make_induction(DesignPair& pair);

}  // namespace bdr::proof
