// What the stages of a dot unit hand to each other.
#pragma once

#include "bdr/core/unit.h"
#include "bdr/rtl_gen/units/factors.h"
#include "bdr/rtl_gen/words/arithmetic.h"
#include "bdr/rtl_gen/words/module.h"

namespace bdr::words {

/// The fields of one operand, as arrays. A field that the format lacks is empty.
struct Operand {
  const Format* format;
  Value elements;
  Value micros{};
  Value scales{};
  Value mode{};
  /// For `fp8`: E5M2's mantissa is widened to E4M3's, so the hidden bit has one place in both.
  bool pads_mantissa = false;
  Factors decoded{};  ///< If given, it stands for the elements and micro fields.

  [[nodiscard]] bool is_decoded() const { return !decoded.significands.empty(); }
};

/// Non-finite results, one bit per source. A NaN may also show as both infinities.
struct NonFinite {
  Value nan{};
  Value plus_infinity{};
  Value minus_infinity{};

  /// At most one bit of each for all sources.
  [[nodiscard]] NonFinite merged() const;
};

/// The terms of a beat. Term i is worth ±values[i] * 2^(exponents[i] + shared_exponent + offset).
struct Terms {
  Value values;
  Value signs;  ///< Set where a value is to be negated. Two's complement values have none.
  Value exponents;
  Value shared_exponent;
  int offset = 0;
  int top_bit = 0;  ///< The highest bit that a finite value's magnitude can reach.
  NonFinite non_finite;
};

/// A beat's sum s, worth value * 2^(exponent + shared_exponent + offset).
struct BeatSum {
  Value value;
  Value exponent;
  Value shared_exponent;
  int offset = 0;
  NonFinite non_finite;
  Value is_valid{};  ///< If given, s counts as 0 while it is low.
};

/// Brings the flags in, and gives one bit of each.
NonFinite input_non_finite(Module& module, const NonFinite& non_finite);
NonFinite output_non_finite(Module& module, const NonFinite& non_finite);

}  // namespace bdr::words
