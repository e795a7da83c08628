#pragma once

#include "bdr/tb/prove/boundaries.h"
#include "bdr/tb/prove/diagram.h"

namespace bdr::proof {

/// One case for each way in which the FP32 addend can overlap the beat's sum, and one for an addend
/// far above it. In each order, bits of equal weight are neighbours. Empty when a word is missing.
std::vector<DiagramCase> alignment_cases(Graph& graph, const Boundaries& at);

}  // namespace bdr::proof
