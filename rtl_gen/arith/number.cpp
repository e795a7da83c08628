#include "bdr/rtl_gen/arith/number.h"

#include <algorithm>
#include <cmath>

namespace bdr::hw {
namespace {

int bits_for(double value) { return value < 1 ? 0 : std::ilogb(value) + 1; }

Range range_if_negated(const Range& range, Bit negate) {
  return negate == kZero ? range : range.hull(-range);
}

}  // namespace

int Range::value_bits() const { return std::max(bits_for(high), bits_for(-low - 1)); }

int Range::magnitude_bits() const { return bits_for(std::max(high, -low)); }

Range Range::shifted(int amount) const {
  return {std::ldexp(low, amount), std::ldexp(high, amount)};
}

Range Range::hull(const Range& other) const {
  return {std::min(low, other.low), std::max(high, other.high)};
}

Range Range::operator*(const Range& other) const {
  const auto [least, most] =
      std::minmax({low * other.low, low * other.high, high * other.low, high * other.high});
  return {least, most};
}

Number::Number(Word bits, Range range) : bits_(std::move(bits)), range_(range) {
  const Bit fill = range.is_signed() && !bits_.empty() ? bits_.back() : kZero;
  bits_.resize(range.width(), fill);
}

Number Number::from_unsigned(const Word& bits) {
  return {bits, {0, std::ldexp(1, width_of(bits)) - 1}};
}

Number Number::from_signed(const Word& bits) {
  const double half = std::ldexp(1, width_of(bits) - 1);
  return {bits, {-half, half - 1}};
}

Number named(const std::string& name, const Number& number) {
  named(name, number.bits());
  return number;
}

Addend to_addend(const Number& number, Bit negate) {
  return {number.extended(number.range().value_bits()) ^ negate, number.is_negative() ^ negate,
          negate, range_if_negated(number.range(), negate)};
}

Number negated_if(const Number& number, Bit negate) {
  const Range range = range_if_negated(number.range(), negate);
  Word bits = number.extended(range.width());
  const Word flips = any_below(bits) & negate;
  for (std::size_t i = 0; i < bits.size(); ++i) bits[i] = bits[i] ^ flips[i];
  return {bits, range};
}

}  // namespace bdr::hw
