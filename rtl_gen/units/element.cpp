#include "bdr/rtl_gen/units/element.h"

namespace bdr::words {
namespace {

Value effective_exponent(const Value& field, const Value& upper_is_set, const Range& range) {
  return within(range, concat({field[0] | ~upper_is_set, slice(field, 1, field.width() - 1)}));
}

Range finite_exponents(const FloatType& type) {
  return Range::between(1, type.max_exponent() + type.bias());
}

// Of an E5M2 element's lowest significand bit, against E4M3's, for equal exponent fields.
int e5m2_offset(bool padded) { return -kE5M2.bias() - (padded ? kE4M3 : kE5M2).mantissa_bits; }

Element decode_dual(const std::string& name, const Value& bits, const Value& is_e5m2, bool padded) {
  const Value field = select(is_e5m2, slice(bits, 2, 5), slice(bits, 3, 4));
  const Value upper = named(name + "_upper_field", any(slice(bits, 3, 4)),
                            "Bits 6 to 3 are in the exponent field of both types.");
  const Value significand =
      padded ? concat({select(is_e5m2, slice(bits, -1, 3), slice(bits, 0, 3)),
                       upper | (is_e5m2 & bits[2])})
             : concat({slice(bits, 0, 2), bits[2] | (is_e5m2 & upper), ~is_e5m2 & upper});
  const Value is_special =
      named(name + "_is_special", all(slice(bits, 2, 5)) & (is_e5m2 | all(slice(bits, 0, 2))));
  return {bits.top(),
          named(name + "_significand", significand),
          named(name + "_exponent", effective_exponent(field, upper, finite_exponents(kE5M2))),
          e5m2_offset(padded),
          is_special & any(slice(bits, 0, 2)),
          is_special};
}

// The OR of those flags that exist.
Value either_flag(const Value& a, const Value& b) {
  return a.empty() || b.empty() ? concat({a, b}) : a | b;
}

}  // namespace

Value effective_exponent(const Value& field, const Range& range) {
  return effective_exponent(field, any(slice(field, 1, field.width() - 1)), range);
}

Element decode_float(const std::string& name, const Value& bits, const FloatType& type) {
  const Value mantissa = slice(bits, 0, type.mantissa_bits);
  const Value field = named(name + "_field", slice(bits, type.mantissa_bits, type.exponent_bits));
  Element element{named(name + "_sign", bits.top()),
                  named(name + "_significand", concat({mantissa, any(field)})),
                  named(name + "_exponent", effective_exponent(field, finite_exponents(type))),
                  -type.bias() - type.mantissa_bits};
  switch (type.specials()) {
    case Specials::Ieee:
      element.is_special = named(name + "_is_special", all(field));
      element.is_nan = element.is_special & any(mantissa);
      break;
    case Specials::NanOnly:
      element.is_nan = all(field) & all(mantissa);
      break;
    case Specials::Fnuz:
      element.is_nan = element.sign & ~any(element.significand);
      break;
    case Specials::None:
      return element;
  }
  element.is_nan = named(name + "_is_nan", element.is_nan);
  return element;
}

Element decode_element(const std::string& name, const Value& bits, const Operand& operand) {
  const Format& format = *operand.format;
  if (format.has_mode()) return decode_dual(name, bits, operand.mode, operand.pads_mantissa);
  if (format.element == ElementKind::Float) return decode_float(name, bits, format.float_type);
  if (format.element == ElementKind::TwosComplement) {
    return {.significand = named(name, as_signed(bits)), .offset = -format.fraction_bits};
  }
  return {.sign = bits.top(),
          .significand = named(name + "_magnitude", slice(bits, 0, format.m())),
          .offset = -format.fraction_bits};
}

Element sample_element(const Format& format, bool pads_mantissa) {
  const Value bits = input("", format.element_bits);
  return decode_element("", bits, {&format, bits, {}, {}, input("", 1), pads_mantissa});
}

int lowest_exponent(const Format& format, bool pads_mantissa) {
  const Element element = sample_element(format, pads_mantissa);
  const int largest_shift = format.family == Family::Bdr ? (1 << format.d2) - 1 : 0;
  return element.offset + static_cast<int>(element.exponent.range().low) - largest_shift;
}

Value mode_exponent(const Operand& operand) {
  if (operand.mode.empty()) return {};
  const int difference = -kE4M3.bias() - kE4M3.mantissa_bits - e5m2_offset(operand.pads_mantissa);
  return within(Range::between(0, difference),
                constant(difference, bits_to_count(difference)) & ~operand.mode);
}

Value product_sign(const std::string& name, const Element& a, const Element& b) {
  const Value signs = concat({a.sign, b.sign});
  return named(name, signs.width() == 2 ? a.sign ^ b.sign : signs);
}

NonFinite product_non_finite(const Element& a, const Element& b) {
  const Value has_nan = either_flag(a.is_nan, b.is_nan);
  if (a.is_special.empty() && b.is_special.empty()) return {has_nan};
  const auto special = [](const Element& x) {
    return any(x.is_special.empty() ? x.is_nan : x.is_special);
  };
  const auto negative = [](const Element& x) {
    return x.sign.empty() ? x.significand.is_negative() : x.sign;
  };
  const auto zero = [](const Element& x) {
    return x.is_zero.empty() ? ~any(x.significand) : x.is_zero;
  };
  const Value is_special = named("is_special", special(a) | special(b));
  const Value is_nan =
      named("is_nan", has_nan | zero(a) | zero(b), "With a special operand, a zero gives NaN too.");
  const Value is_negative = negative(a) ^ negative(b);
  return {{}, is_special & (is_nan | ~is_negative), is_special & (is_nan | is_negative)};
}

}  // namespace bdr::words
