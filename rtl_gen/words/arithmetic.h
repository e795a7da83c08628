// Arithmetic on values. Each result is as wide as its range needs.
#pragma once

#include "bdr/rtl_gen/words/bits.h"

namespace bdr::words {

/// A sum of products that is still being written. It becomes one node when used as a value.
class Sum {
 public:
  /// Of every item, if the value is an array.
  Sum(const Value& value);
  Sum(std::int64_t constant);
  /// x * y, negated while the bit `negate` is set.
  static Sum product(const Value& x, const Value& y, const Value& negate = {});

  operator Value() const;
  /// The sum modulo 2^width.
  [[nodiscard]] Value low_bits(int width) const;
  /// For a sum that only another sum reads, which can finish it.
  [[nodiscard]] Value leaving(Pending pending) const;
  /// With a tighter range that the caller vouches for.
  [[nodiscard]] Sum known_within(const Range& range) const;
  [[nodiscard]] const Range& range() const { return range_; }

  friend Sum operator+(Sum a, const Sum& b);
  friend Sum operator-(Sum sum);

 private:
  op::SumOfProducts sum_;
  Range range_;
};

Sum operator+(Sum a, const Sum& b);
Sum operator-(Sum sum);
inline Sum operator-(const Sum& a, const Sum& b) { return a + -b; }
inline Sum operator*(const Value& x, const Value& y) { return Sum::product(x, y); }

/// The value, negated while the bit `condition` is set.
Value negated_if(const Value& value, const Value& condition);

/// The next two are for a value that only goes on through ports and scaled_up() to a sum, so that
/// the +1 of its negation can wait for that sum.
Value partly_negated_if(const Value& value, const Value& condition);
/// The number that `bits` and `sign` spell in ones' complement. The caller vouches for the range.
Value from_ones_complement(const Value& bits, const Value& sign, const Range& range);

/// The value times 2^(amount - the least amount).
Value scaled_up(const Value& value, const Value& amount);

/// Bit j of a right shift is the word's bit j - offset + amount.
struct ShiftWindow {
  int offset = 0;
  int width = 0;
  Value above = flag(false);  ///< What lies beyond the word's top.
  Value below = flag(false);
};
Value shift_right(const Value& word, const Value& amount, const ShiftWindow& window);
/// The same with one more bit at the bottom: whether a one of the word ended below the window.
Value shift_right_sticky(const Value& word, const Value& amount, const ShiftWindow& window);

/// The index of the highest one, or 0 for a zero word.
Value leading_one(const Value& word);

/// The largest of the unsigned items whose bit in `counts` is set, or 0 if there is none.
Value maximum(const Value& values, const Value& counts);
Value maximum(const Value& values);

struct Normalized {
  Value bits;    ///< The top `keep` bits after the shift.
  Value sticky;  ///< Whether any bit below those is one.
  Value shift;
};
/// Shifts `word` left until its top bit differs from `sign`, by at most `limit` if one is given.
/// The shift has `shift_bits` bits, of which the lowest `skipped_bits` stay zero.
Normalized normalize(const std::string& name, const Value& word, const Value& sign,
                     const op::Normalize& shape, const Value& limit = {});

/// The rounded magnitude of a two's complement number with that sign, and the carry out of it.
/// Bit 0 of `word` is the guard bit, and `sticky` stands for those below.
Value rounded(const Value& word, const Value& sticky, const Value& sign = flag(false),
              RoundingMode mode = RoundingMode::NearestEven);

/// Whichever of these equal values is smallest on the target.
Value cheapest(const std::vector<Value>& alternatives);

}  // namespace bdr::words
