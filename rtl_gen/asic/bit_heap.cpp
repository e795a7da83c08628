#include "bdr/rtl_gen/asic/bit_heap.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "bdr/rtl_gen/asic/prefix_adder.h"

namespace bdr::hw {
namespace {

// Reduces one column to at most `height` bits, always adding the earliest ones. A column that is
// one bit over takes a half adder.
Word compress_column(Word bits, int height, bool half_adders, Word& carries) {
  std::ranges::stable_sort(bits, {}, &Bit::arrival);
  std::deque<Bit> queue(bits.begin(), bits.end());
  const auto take = [&] {
    const Bit bit = queue.front();
    queue.pop_front();
    return bit;
  };
  for (int lane = 0; std::ssize(queue) > height; ++lane) {
    const bool half = half_adders && (std::ssize(queue) - height) % 2 == 1;
    const Bit first = take();
    const Bit second = take();
    const AdderOutputs adder = full_adder(first, second, half ? kZero : take(), lane);
    queue.insert(std::ranges::upper_bound(queue, adder.sum.arrival(), {}, &Bit::arrival),
                 adder.sum);
    if (adder.carry != kZero) carries.push_back(adder.carry);
  }
  return {queue.begin(), queue.end()};
}

Bit parity(const Word& bits) {
  if (bits.size() < 2) return bits.empty() ? kZero : bits.front();
  const int half = width_of(bits) / 2;
  const Bit low = parity(slice(bits, 0, half));
  return low ^ parity(slice(bits, half, width_of(bits) - half));
}

}  // namespace

void BitHeap::place_constant(std::int64_t value, int column) {
  if (std::ssize(constant_) <= column) constant_.resize(column + 1);
  constant_[column] += value;
}

void BitHeap::place(Bit bit, int column) {
  if (bit == kOne) place_constant(1, column);
  if (bit.is_constant()) return;
  if (std::ssize(columns_) <= column) columns_.resize(column + 1);
  columns_[column].push_back(bit);
}

BitHeap& BitHeap::add(Bit bit, int column) {
  place(bit, column);
  return assume(range_ + Range{bit == kOne ? 1.0 : 0.0, bit == kZero ? 0.0 : 1.0}.shifted(column));
}

BitHeap& BitHeap::subtract(Bit bit, int column) {
  place_constant(-1, column);
  add(~bit, column);
  return assume(range_ + Range{-1, -1}.shifted(column));
}

BitHeap& BitHeap::add(const Number& number, int shift) {
  const Range total = range_ + number.range().shifted(shift);
  const int value_bits = number.range().value_bits();
  for (int i = 0; i < value_bits; ++i) add(number.bits()[i], shift + i);
  return subtract(number.is_negative(), shift + value_bits).assume(total);
}

BitHeap& BitHeap::subtract(const Number& number, int shift) {
  const Range total = range_ + -number.range().shifted(shift);
  const int value_bits = number.range().value_bits();
  for (int i = 0; i < value_bits; ++i) subtract(number.bits()[i], shift + i);
  return add(number.is_negative(), shift + value_bits).assume(total);
}

BitHeap& BitHeap::add(const Addend& addend) {
  const Range total = range_ + addend.range;
  for (int i = 0; i < width_of(addend.low); ++i) add(addend.low[i], i);
  return subtract(addend.top, width_of(addend.low)).add(addend.carry).assume(total);
}

BitHeap& BitHeap::add(const BitHeap& other) {
  for (int i = 0; i < std::ssize(other.columns_); ++i) {
    for (const Bit bit : other.columns_[i]) place(bit, i);
  }
  for (int i = 0; i < std::ssize(other.constant_); ++i) place_constant(other.constant_[i], i);
  return assume(range_ + other.range_);
}

BitHeap& BitHeap::add_constant(std::int64_t value) {
  place_constant(value, 0);
  return assume(range_ + Range{static_cast<double>(value), static_cast<double>(value)});
}

BitHeap& BitHeap::assume(const Range& range) {
  range_ = range;
  return *this;
}

Number BitHeap::sum() const { return {low_bits(range_.width()), range_}; }

Word BitHeap::low_bits(int width) const {
  const Pace pace = pace_of(concat(columns_));
  const bool fast = pace != Pace::Small;
  std::vector<Word> columns = columns_;
  columns.resize(width);
  std::int64_t constant = 0;
  Word carries;
  for (int i = 0; i < width; ++i) {
    constant += i < std::ssize(constant_) ? constant_[i] : 0;
    Word bits = concat({columns[i], std::exchange(carries, {})});
    const int height = fast ? (i == 0 ? 3 : 2) : 1;
    // Going first, a constant one turns the first adder into a smaller one.
    if ((constant & 1) != 0) bits.insert(bits.begin(), kOne);
    constant >>= 1;
    columns[i] = i + 1 == width ? Word{parity(bits)} : compress_column(bits, height, true, carries);
  }
  constexpr int kLeanSpareLevels = 2;
  if (fast) return prefix_add(columns, pace == Pace::Lean ? kLeanSpareLevels : 0);
  Word result;
  for (const Word& column : columns) result.push_back(column.empty() ? kZero : column.front());
  return result;
}

std::array<Word, 2> BitHeap::two_rows() const {
  const bool fast = wants_speed(concat(columns_));
  std::array<Word, 2> rows;
  Word carries;
  for (std::size_t i = 0; i < columns_.size() || !carries.empty(); ++i) {
    const Word bits =
        concat({i < columns_.size() ? columns_[i] : Word(), std::exchange(carries, {})});
    // Half adders remove no bit. They only keep carries from rippling.
    const Word left = resized(compress_column(bits, 2, fast, carries), 2);
    rows[0].push_back(left[0]);
    rows[1].push_back(left[1]);
  }
  return rows;
}

BitHeap BitHeap::with_rows(const std::array<Word, 2>& rows) const {
  BitHeap heap = *this;
  heap.columns_.clear();
  for (const Word& row : rows) {
    for (int i = 0; i < width_of(row); ++i) heap.place(row[i], i);
  }
  return heap;
}

BitHeap sum_of(const std::vector<Addend>& addends) {
  // Where the sign is also the carry, counting the signs once saves an adder per addend.
  constexpr std::size_t kFewestWorthCounting = 8;
  const Addend& first = addends.front();
  const bool count_signs = first.top == first.carry && addends.size() >= kFewestWorthCounting;
  BitHeap heap;
  BitHeap signs;
  for (const Addend& addend : addends) {
    heap.add(count_signs ? Addend{addend.low, kZero, kZero, addend.range} : addend);
    if (count_signs) signs.add(addend.top);
  }
  const Range range = heap.range();
  const Number negatives = named("negatives", signs.sum());
  return heap.add(negatives).subtract(negatives, width_of(first.low)).assume(range);
}

}  // namespace bdr::hw
