// What the stages of a dot unit hand to each other.
#pragma once

#include <string>
#include <vector>

#include "bdr/core/unit.h"
#include "bdr/rtl_gen/arith/number.h"
#include "bdr/rtl_gen/ir/submodule.h"

namespace bdr::hw {

/// The fields of one operand. A field that the format lacks is empty.
struct Operand {
  const Format* format;
  Word elements;
  Word micros;
  Word scales;
  Word mode;
  /// For `fp8`: E5M2's mantissa is widened to E4M3's, so the hidden bit has one place in both.
  bool pads_mantissa = false;
};

/// Non-finite results, one bit per source. A NaN may also show as both infinities.
struct NonFinite {
  Word nan;
  Word plus_infinity;
  Word minus_infinity;

  /// One bit of each for all sources.
  [[nodiscard]] NonFinite merged() const;
};

/// The terms of a beat. Term i is worth ±values[i] * 2^(exponents[i] + shared_exponent + offset).
struct Terms {
  std::vector<Number> values;
  Word signs;  ///< Set where a value is to be negated. Two's complement values have none.
  std::vector<Number> exponents;
  Number shared_exponent;
  int offset = 0;
  int top_bit = 0;  ///< The highest bit that a finite value's magnitude can reach.
  NonFinite non_finite;
};

/// A beat's sum s, worth value * 2^(exponent + shared_exponent + offset).
struct BeatSum {
  Number value;
  Number exponent;
  Number shared_exponent;
  int offset = 0;
  NonFinite non_finite;
};

NonFinite input_non_finite(Submodule& module, const NonFinite& non_finite);
NonFinite output_non_finite(Submodule& module, const NonFinite& non_finite);

}  // namespace bdr::hw
