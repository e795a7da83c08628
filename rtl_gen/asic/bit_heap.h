#pragma once

#include <cstdint>
#include <vector>

#include "bdr/rtl_gen/asic/number.h"

namespace bdr::hw {

/// A sum of any number of weighted bits. A negative bit enters inverted, and all constants fold
/// into one. The result is as wide as the sum's range needs.
class BitHeap {
 public:
  BitHeap& add(Bit bit, int column = 0);
  BitHeap& subtract(Bit bit, int column = 0);
  BitHeap& add(const Number& number, int shift = 0);
  BitHeap& subtract(const Number& number, int shift = 0);
  BitHeap& add(const Addend& addend);
  BitHeap& add(const BitHeap& other);
  BitHeap& add_constant(std::int64_t value);

  [[nodiscard]] const Range& range() const { return range_; }
  /// Replaces the range with a tighter one that the caller vouches for.
  BitHeap& assume(const Range& range);

  [[nodiscard]] Number sum() const;
  /// The sum modulo 2^width.
  [[nodiscard]] Word low_bits(int width) const;

  /// Compresses to two rows, which leaves out the carry chain. with_rows() puts them back.
  [[nodiscard]] std::array<Word, 2> two_rows() const;
  /// A heap with this one's constant and range, and these rows as its bits.
  [[nodiscard]] BitHeap with_rows(const std::array<Word, 2>& rows) const;

 private:
  void place(Bit bit, int column);
  void place_constant(std::int64_t value, int column);

  std::vector<Word> columns_;
  std::vector<std::int64_t> constant_;  // A signed count for each column.
  Range range_;
};

/// The sum of addends of one shape.
BitHeap sum_of(const std::vector<Addend>& addends);

}  // namespace bdr::hw
