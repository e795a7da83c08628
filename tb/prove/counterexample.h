// Finds a run from power-up that tells two designs apart, and confirms it in a simulator.
#pragma once

#include <optional>

#include "bdr/tb/prove/prove.h"
#include "bdr/tb/prove/sequential.h"

namespace bdr::proof {

/// Runs the stimulus of `bdr verify` through the gates. Returns a short run that shows a
/// difference.
std::optional<Frames> search_stimulus(const DesignPair& pair);

/// The run that a witness of the induction step describes: a reset, beats that bring the
/// accumulator to its value, and the step's cycles. Nothing when that run shows no difference.
std::optional<Frames> run_of_witness(const DesignPair& pair, const Induction& step,
                                     const Assignment& witness);

/// Runs both designs' Verilog in Icarus. Nothing when they agree there.
std::optional<Counterexample> replay(const UnitConfig& unit, const Rtl& tuned, const Rtl& reference,
                                     const Frames& inputs);

}  // namespace bdr::proof
