#include "bdr/rtl_gen/units/element.h"

namespace bdr::hw {
namespace {

// The exponent of a subnormal is that of the smallest normal.
Number effective_exponent(Word field, int largest) {
  field.front() = field.front() | ~any(slice(field, 1, width_of(field) - 1));
  return {field, {1, static_cast<double>(largest)}};
}

// Both types are read with E4M3's three mantissa bits and E5M2's bias.
Element decode_dual(const Word& bits, Bit is_e5m2) {
  const Word field = mux(is_e5m2, slice(bits, 2, 5), resized(slice(bits, 3, 4), 5));
  const Word mantissa = mux(is_e5m2, slice(bits, -1, 3), slice(bits, 0, 3));
  const Bit top_ones = all(slice(bits, 2, 5));
  const Bit is_nan = top_ones & mux(is_e5m2, bits[0] | bits[1], bits[0] & bits[1]);
  return {bits.back(),
          Number::from_unsigned(concat({mantissa, {any(field)}})),
          effective_exponent(field, kE5M2.max_exponent() + kE5M2.bias()),
          -kE5M2.bias() - kE4M3.mantissa_bits,
          top_ones & (is_e5m2 | (bits[0] & bits[1])),
          is_nan};
}

}  // namespace

Element decode_float(const Word& bits, const FloatType& type) {
  const Word mantissa = slice(bits, 0, type.mantissa_bits);
  const Word field = slice(bits, type.mantissa_bits, type.exponent_bits);
  Element element{bits.back(),
                  Number::from_unsigned(concat({mantissa, {any(field)}})),
                  effective_exponent(field, type.max_exponent() + type.bias()),
                  -type.bias() - type.mantissa_bits,
                  kZero,
                  kZero};
  if (type.specials() == Specials::Ieee) {
    element.is_special = all(field);
    element.is_nan = element.is_special & any(mantissa);
  } else if (type.specials() == Specials::NanOnly) {
    element.is_special = element.is_nan = all(field) & all(mantissa);
  }
  return element;
}

Element decode_element(const Word& bits, const Format& format, const Word& mode) {
  if (format.has_mode()) return decode_dual(bits, mode.front());
  if (format.element == ElementKind::Float) return decode_float(bits, format.float_type);
  Element element;
  element.offset = -format.fraction_bits;
  if (format.element == ElementKind::TwosComplement) {
    element.significand = Number::from_signed(bits);
  } else {
    element.sign = bits.back();
    element.significand = Number::from_unsigned(slice(bits, 0, format.m()));
  }
  return element;
}

Number mode_exponent(const Word& mode) {
  if (mode.empty()) return {};
  const int difference = kE5M2.bias() - kE4M3.bias();
  const Range range{0, static_cast<double>(difference)};
  return {constant_word(difference, range.width()) & ~mode.front(), range};
}

NonFinite product_non_finite(const Element& a, const Element& b) {
  if (a.is_special == a.is_nan && b.is_special == b.is_nan) return {{a.is_nan | b.is_nan}, {}, {}};
  const Bit is_nan = a.is_nan | b.is_nan | ~any(a.significand.bits()) | ~any(b.significand.bits());
  const Bit is_negative =
      (a.sign ^ b.sign) ^ (a.significand.is_negative() ^ b.significand.is_negative());
  const Bit is_special = a.is_special | b.is_special;
  return {{}, {is_special & (is_nan | ~is_negative)}, {is_special & (is_nan | is_negative)}};
}

}  // namespace bdr::hw
