// Integers whose widths follow from the values that they can take.
#pragma once

#include <string>

#include "bdr/rtl_gen/arith/word.h"

namespace bdr::hw {

/// Inclusive bounds. Doubles reach the 500-bit sums, and where they round, 2^n - 1 rounds outward.
struct Range {
  double low = 0;
  double high = 0;

  [[nodiscard]] bool is_signed() const { return low < 0; }
  /// Bits without the sign.
  [[nodiscard]] int value_bits() const;
  [[nodiscard]] int width() const { return value_bits() + (is_signed() ? 1 : 0); }
  /// Bits of the largest absolute value.
  [[nodiscard]] int magnitude_bits() const;
  [[nodiscard]] Range shifted(int amount) const;
  /// The smallest range that holds both.
  [[nodiscard]] Range hull(const Range& other) const;

  Range operator-() const { return {-high, -low}; }
  Range operator+(const Range& other) const { return {low + other.low, high + other.high}; }
  Range operator*(const Range& other) const;
};

/// Bits of an unsigned count up to `largest`.
inline int bits_to_count(int largest) { return Range{0, static_cast<double>(largest)}.width(); }

/// Unsigned, or two's complement when the range has negative values.
class Number {
 public:
  Number() = default;
  /// The caller vouches for the range, and `bits` are cut or extended to its width.
  Number(Word bits, Range range);
  static Number from_unsigned(const Word& bits);
  static Number from_signed(const Word& bits);

  [[nodiscard]] const Word& bits() const { return bits_; }
  [[nodiscard]] const Range& range() const { return range_; }
  [[nodiscard]] int width() const { return width_of(bits_); }
  [[nodiscard]] Bit is_negative() const { return range_.is_signed() ? bits_.back() : kZero; }
  /// The value modulo 2^width.
  [[nodiscard]] Word extended(int width) const { return resized(bits_, width, is_negative()); }

 private:
  Word bits_;
  Range range_;
};

Number named(const std::string& name, const Number& number);

/// A value that was negated by inverting its bits. The +1 that completes the negation waits as
/// `carry` until the next sum, which takes it for the price of one bit.
/// The value is low - top * 2^width + carry.
struct Addend {
  Word low;
  Bit top;
  Bit carry;
  Range range;
};

/// The number, negated where `negate` is set.
Addend to_addend(const Number& number, Bit negate = kZero);

/// The number in two's complement, negated where `negate` is set.
Number negated_if(const Number& number, Bit negate);

}  // namespace bdr::hw
