// The golden model: what a dot-product unit computes in one beat, for every bit pattern.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bdr/core/unit.h"
#include "bdr/sim/codes.h"
#include "bdr/sim/exact_sum.h"
#include "bdr/sim/value.h"

namespace bdr {

/// The operands of one cycle, r elements each.
struct Beat {
  Codes a;
  Codes b;

  bool operator==(const Beat&) const = default;
};

/// A block's sum of products, one product of scalar floats, or the whole sum of int and VSQ.
struct Term {
  Value exact;
  Value cut;      ///< What is left of it in the f-bit window.
  int reach = 0;  ///< The highest bit that it could have, given its exponents alone.
};

/// The steps of a beat before the accumulator.
struct BeatTrace {
  std::vector<Term> terms;
  /// L, the bit that anchors the window. Empty when no term is finite and non-zero, and the unit
  /// has no least exponent.
  std::optional<int> anchor;
  ExactSum sum;  ///< s, the sum of the cut terms.
  /// f, if the addend joins the window. A large addend then moves the anchor and cuts the terms
  /// further, which only accumulate() sees.
  std::optional<int> shared_window{};
  ResultType result = ResultType::Fp32;
  Rounding rounding{};

  /// round(acc + s), given the bits of acc: FP32, or two's complement for an int32 result.
  [[nodiscard]] Rounded accumulate(std::uint32_t acc) const;
};

/// The r elements of beat number `beat` of a row. Past the row's end, every field is zero.
Codes slice_beat(const Format& format, const Codes& row, std::size_t beat, int r);

/// One cell's beat, in a unit of one format such as those of UnitConfig::mode_units(). Throws
/// InputError for several formats, or if an operand does not have the fields of r elements.
BeatTrace trace_beat(const UnitConfig& unit, const Codes& a, const Codes& b);

/// The bits of round(acc + s). A dot product starts from acc = 0.
std::uint32_t dot_beat(const UnitConfig& unit, const Codes& a, const Codes& b, std::uint32_t acc);

}  // namespace bdr
