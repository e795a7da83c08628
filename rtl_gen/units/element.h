// Decoding the bits of one element.
#pragma once

#include <string>

#include "bdr/rtl_gen/units/term.h"

namespace bdr::words {

/// Worth ±significand * 2^(exponent + offset). For `fp8`, mode_exponent() comes on top.
struct Element {
  Value sign{};  ///< Empty for two's complement, whose significand is signed.
  Value significand{};
  Value exponent{};
  int offset = 0;
  Value is_nan{};      ///< Empty for a type that has none.
  Value is_special{};  ///< Inf or NaN; empty for a type with no Inf.
  Value is_zero{};     ///< Empty unless it was worked out beforehand.
};

/// The biased exponent in that range. A subnormal has that of the smallest normal.
Value effective_exponent(const Value& field, const Range& range);

/// The wires' names start with `name`.
Element decode_float(const std::string& name, const Value& bits, const FloatType& type);
Element decode_element(const std::string& name, const Value& bits, const Operand& operand);

/// An element with no wires behind it, for its ranges and offset.
Element sample_element(const Format& format, bool pads_mantissa);
/// The exponent of the lowest bit that an element can have, after its microexponent.
int lowest_exponent(const Format& format, bool pads_mantissa);

/// What an operand's mode adds to the exponent of all its elements.
Value mode_exponent(const Operand& operand);

/// Set when the product is to be negated. Empty if both significands carry their own sign.
Value product_sign(const std::string& name, const Element& a, const Element& b);
NonFinite product_non_finite(const Element& a, const Element& b);

}  // namespace bdr::words
