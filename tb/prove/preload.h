#pragma once

#include <cstdint>
#include <vector>

#include "bdr/sim/pins.h"

namespace bdr::proof {

/// Beats, each worth a power of two, that take the accumulator from +0 to those bits. A power
/// that no one product reaches is left out, so the caller must check the outcome.
std::vector<BeatInputs> beats_summing_to(const UnitConfig& unit, std::uint32_t accumulator);

}  // namespace bdr::proof
