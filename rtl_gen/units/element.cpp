#include "bdr/rtl_gen/units/element.h"

namespace bdr::hw {
namespace {

// The exponent of a subnormal is that of the smallest normal.
Number effective_exponent(Word field, int largest) {
  field.front() = field.front() | ~any(slice(field, 1, width_of(field) - 1));
  return {field, {1, static_cast<double>(largest)}};
}

// Of an E5M2 element's lowest significand bit, against E4M3's, for equal exponent fields.
int e5m2_offset(bool padded) { return -kE5M2.bias() - (padded ? kE4M3 : kE5M2).mantissa_bits; }

Element decode_dual(const Word& bits, Bit is_e5m2, bool padded) {
  const Word field = mux(is_e5m2, slice(bits, 2, 5), resized(slice(bits, 3, 4), 5));
  const Bit upper_field = any(slice(bits, 3, 4));  // The four bits that both types' fields share.
  const Word significand =
      padded ? concat({mux(is_e5m2, slice(bits, -1, 3), slice(bits, 0, 3)),
                       {upper_field | (is_e5m2 & bits[2])}})
             : Word{bits[0], bits[1], bits[2] | (is_e5m2 & upper_field), ~is_e5m2 & upper_field};
  Word exponent = field;
  exponent.front() = field.front() | ~upper_field;
  const Bit is_special = all(slice(bits, 2, 5)) & (is_e5m2 | (bits[0] & bits[1]));
  return {bits.back(),
          Number::from_unsigned(significand),
          {exponent, {1, static_cast<double>(kE5M2.max_exponent() + kE5M2.bias())}},
          e5m2_offset(padded),
          is_special,
          is_special & (bits[0] | bits[1])};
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

Element decode_element(const Word& bits, const Operand& operand) {
  const Format& format = *operand.format;
  if (format.has_mode()) return decode_dual(bits, operand.mode.front(), operand.pads_mantissa);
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

Number mode_exponent(const Operand& operand) {
  if (operand.mode.empty()) return {};
  const int difference = -kE4M3.bias() - kE4M3.mantissa_bits - e5m2_offset(operand.pads_mantissa);
  const Range range{0, static_cast<double>(difference)};
  return {constant_word(difference, range.width()) & ~operand.mode.front(), range};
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
