// The SIMD inner loops, compiled once per instruction set and chosen at run time.
#pragma once

#include <cstddef>
#include <cstdint>

#include "bdr/sim/scaling.h"

namespace bdr::fast {

/// No instruction set here has more 32-bit lanes.
inline constexpr std::size_t kMostLanes = 16;

enum class QuantizerKind { FixedBlock, FloatBlock, Float, Int, Vsq };

/// A format's constants, for one mode.
struct QuantizerPlan {
  QuantizerKind kind = QuantizerKind::FixedBlock;
  bool twos_complement = false;
  int k1 = 1;
  int k2 = 1;
  int sign_position = 0;
  int scale_bias = 0;
  int largest_micro = 0;
  int fraction_bits = 0;  ///< Of a fixed-point element, or of a float's mantissa.
  int min_exponent = 0;   ///< Of a float element.
  int max_exponent = 0;
  int max_code = 0;
  int grid_exponent = 0;  ///< Every element is a multiple of 2^grid_exponent times its scale.
  float largest = 0;      ///< The value of max_code.
};

/// Each array has an entry per element, or is null when not wanted.
struct QuantizerOutputs {
  float* values = nullptr;
  float value_scale = 1;  ///< Multiplies `values`.
  std::uint32_t* elem = nullptr;
  std::int32_t* micro = nullptr;     ///< The micro field of the element's sub-block.
  std::int32_t* exponent = nullptr;  ///< The unbiased scale of its block.
  std::int16_t* grid = nullptr;      ///< The element in units of the grid, if the format fits.
};

/// Sums of squares of some values and of their errors.
struct Energies {
  double signal = 0;
  double noise = 0;
};

inline Energies plain_energies(const float* values, const float* rounded, std::size_t count) {
  Energies sums;
  for (std::size_t i = 0; i < count; ++i) {
    const double value = values[i];
    sums.signal += value * value;
    sums.noise += (rounded[i] - value) * (rounded[i] - value);
  }
  return sums;
}

/// A tile of C is kTileRows rows by kTileVectors vectors.
inline constexpr std::size_t kTileRows = 4;
inline constexpr std::size_t kTileVectors = 2;

/// The shape of a beat.
struct BeatPlan {
  std::size_t term_length = 0;  ///< Products per term.
  std::size_t terms = 0;        ///< Terms per beat.
  int window = 0;               ///< f, or a smaller width that cuts the same.
  bool by_exponent = false;     ///< --align exponent.
  int reach = 0;                ///< A term can reach 2^reach times the product of its scales.
};

/// Some beats of the dot products of one tile. A is stored row after row, and B with its columns
/// side by side. There is a scale per term.
template <typename Element, typename Scale>
struct Tile {
  std::size_t beats = 0;
  const Element* a = nullptr;
  const Scale* a_scales = nullptr;
  const Element* b = nullptr;
  const Scale* b_scales = nullptr;
  float* sums = nullptr;   ///< The tile's accumulators, row after row.
  Scale* terms = nullptr;  ///< Room for a beat's terms of the whole tile.
};

/// Elements are integers, in pairs, and a term is their sum of products times both scales.
/// The sum must not pass 2^24, and the scales must lie in these bounds, so that FP32 holds every
/// step exactly and nothing overflows or is subnormal.
using NarrowTile = Tile<std::int16_t, float>;
inline constexpr int kLowestNarrowScale = -48;
inline constexpr int kHighestNarrowScale = 32;
/// A beat's cut terms must add up within this many bits.
inline constexpr int kNarrowSumBits = 30;

/// Elements are values, NaN and Inf included; the scales only serve --align exponent.
/// The result is right wherever FP64 holds the terms and their sum exactly.
using WideTile = Tile<double, double>;

struct Kernels {
  std::size_t lanes;  ///< Of 32 bits.
  /// The largest magnitude's bits; a NaN is above Inf.
  std::uint32_t (*largest_bits)(const float* values, std::size_t count);
  /// `count` is a multiple of k1 and of kMostLanes. False if a value is NaN or Inf.
  bool (*quantize)(const QuantizerPlan& plan, float scale, const float* values, std::size_t count,
                   const QuantizerOutputs& outputs);
  Energies (*energies)(const float* values, const float* rounded, std::size_t count);
  void (*narrow_tile)(const BeatPlan& plan, const NarrowTile& tile);
  void (*wide_tile)(const BeatPlan& plan, const WideTile& tile);
};

/// The kernels of the instruction set in use, or null for `plain`.
const Kernels* kernels();

}  // namespace bdr::fast
