// Seeded cycles of input values, with the outputs that the cycle-accurate model expects.
#pragma once

#include <cstdint>
#include <vector>

#include "bdr/sim/pins.h"
#include "bdr/tb/coverage.h"
#include "bdr/tb/simulator.h"

namespace bdr {

/// A run from power-up. It starts with a reset and ends with an empty pipeline. Read a port's
/// value with PinLayout(unit): `layout.find("a_elem_i")->hex(stimulus.inputs[cycle])`.
struct Stimulus {
  Frames inputs;    ///< Applied after a falling edge of the clock.
  Frames expected;  ///< Before the next rising edge. Data counts only while `out_valid_o` is high.
  std::vector<bool> result_known;  ///< By cycle: the data outputs no longer depend on power-up.
  std::uint64_t beats = 0;         ///< Beats that the unit took.
  Coverage coverage;
};

/// Raw bit patterns, quantized tensors and directed corners, with idle cycles, stalls and resets,
/// changes of mode, and noise on the bits that a mode does not read.
/// With the same seed, fewer beats give the same cycles up to the last beat.
Stimulus make_stimulus(const UnitConfig& unit, std::uint64_t beats, std::uint64_t seed);

struct GaussianLoad {
  int format = 0;         ///< The mode to run in. The bits that it does not read are zero.
  double idle_share = 0;  ///< Of the cycles, below 1. They fall at random and hold the data.
};

/// Quantized Gaussian data in dot products of 16 beats: a typical load. Throws InputError for a
/// load that the unit cannot run.
Stimulus make_gaussian_stimulus(const UnitConfig& unit, std::uint64_t beats, std::uint64_t seed,
                                const GaussianLoad& load = {});

/// The given beats at full rate. The final one of each turn is made the last of its dot product.
Stimulus make_stimulus(const UnitConfig& unit, const std::vector<BeatInputs>& beats);

/// Bits of all data inputs but `c_i`.
int operand_bits(const UnitConfig& unit);

/// One beat for each pattern of those bits from `first` on, each a dot product of its own.
Stimulus make_exhaustive_stimulus(const UnitConfig& unit, std::uint64_t first, std::uint64_t beats,
                                  std::uint64_t seed);

}  // namespace bdr
