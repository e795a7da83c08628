// Decoding the bits of one element.
#pragma once

#include "bdr/rtl_gen/units/term.h"

namespace bdr::hw {

/// Worth ±significand * 2^(exponent + offset). For `fp8`, mode_exponent() comes on top.
struct Element {
  Bit sign;  ///< Zero for two's complement, whose significand is signed.
  Number significand;
  Number exponent;
  int offset = 0;
  Bit is_special;  ///< Inf or NaN. The value fields then mean nothing.
  Bit is_nan;
};

Element decode_float(const Word& bits, const FloatType& type);
Element decode_element(const Word& bits, const Operand& operand);

/// What an operand's mode adds to the exponent of all its elements.
Number mode_exponent(const Operand& operand);

NonFinite product_non_finite(const Element& a, const Element& b);

}  // namespace bdr::hw
