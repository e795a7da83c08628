#include "bdr/rtl_gen/arith/multiplier.h"

#include <algorithm>
#include <cstdlib>

#include "bdr/rtl_gen/ir/cost.h"

namespace bdr::hw {
namespace {

Range range_of(const Factors& factors) { return factors.x.range() * factors.y.range(); }

Factors swapped(const Factors& factors) { return {factors.y, factors.x}; }

// Adds a row that belongs to bit `index` of y; a sign bit's row is subtracted.
void add_row(BitHeap& heap, const Number& row, const Number& y, int index) {
  named("row" + std::to_string(index), row);
  if (index == y.range().value_bits()) {
    heap.subtract(row, index);
  } else {
    heap.add(row, index);
  }
}

BitHeap array_product(const Factors& factors) {
  BitHeap heap;
  for (int i = 0; i < factors.y.width(); ++i) {
    add_row(heap, {factors.x.bits() & factors.y.bits()[i], factors.x.range().hull({})}, factors.y,
            i);
  }
  return heap.assume(range_of(factors));
}

// Two rows as one: a bit of each multiplier picks 0, x1, x2 or x1 + x2. Picking costs about half
// of the adder that it saves.
class RowTable {
 public:
  RowTable(Word first, Word second, Word both)
      : first_(std::move(first)),
        second_(std::move(second)),
        both_(named("both", std::move(both))) {}

  [[nodiscard]] Word row(Bit take_first, Bit take_second) const {
    const Bit take_both = take_first & take_second;
    return (first_ & (take_first & ~take_both)) | (second_ & (take_second & ~take_both)) |
           (both_ & take_both);
  }

 private:
  Word first_;
  Word second_;
  Word both_;
};

struct NumberTable {
  Range range;
  RowTable table;
};

NumberTable table_of(const Number& first, const Number& second) {
  const Range range = first.range().hull({}) + second.range().hull({});
  const int width = range.width();
  return {range,
          {first.extended(width), second.extended(width),
           BitHeap().add(first).add(second).low_bits(width)}};
}

BitHeap table_pair(const Factors& first, const Factors& second) {
  const auto [range, table] = table_of(first.x, second.x);
  BitHeap heap;
  for (int i = 0; i < first.y.width(); ++i) {
    add_row(heap, {table.row(first.y.bits()[i], second.y.bits()[i]), range}, first.y, i);
  }
  return heap.assume(range_of(first) + range_of(second));
}

// The same table, of 0, x, 2x and 3x, for two bits of one multiplier at a time.
BitHeap radix4_product(const Factors& factors) {
  const auto& [x, y] = factors;
  const auto [range, table] =
      table_of(x, {slice(x.bits(), -1, x.width() + 1), x.range().shifted(1)});
  BitHeap heap;
  int i = 0;
  for (; i + 1 < y.range().value_bits(); i += 2) {
    add_row(heap, {table.row(y.bits()[i], y.bits()[i + 1]), range}, y, i);
  }
  for (; i < y.width(); ++i) add_row(heap, {x.bits() & y.bits()[i], x.range().hull({})}, y, i);
  return heap.assume(range_of(factors));
}

BitHeap smallest_heap(const Factors& factors, const std::vector<std::function<BitHeap()>>& ways) {
  const Word bits = concat({factors.x.bits(), factors.y.bits()});
  return cheapest<BitHeap>(
      *std::ranges::find(bits, false, &Bit::is_constant)->netlist(), ways,
      [](const BitHeap& heap) {
        const std::array<Word, 2> rows = heap.two_rows();
        return concat({rows[0], rows[1]});
      },
      kAdderArea);
}

// first + second, or first - second where `subtract` is set, for magnitudes. A sum is never
// negative and a difference never large, so one bit serves as the top of either.
Number sum_or_difference(const Word& low_bits, Bit subtract, const Range& product_range) {
  return {concat({low_bits, {subtract & low_bits.back()}}),
          {-product_range.high, 2 * product_range.high}};
}

Number table_difference(const Factors& first, const Factors& second, Bit subtract) {
  const int width = first.x.width() + 1;
  const Word addend = named("second_x", negated_if(second.x, subtract).extended(width));
  const Word both = BitHeap().add(first.x).add(Number::from_unsigned(addend)).low_bits(width);
  const RowTable table(first.x.extended(width), addend, both);
  // A row's top bit is a sign only in a difference. Inverting it there adds 2^(width-1) to the
  // row, and two bits take that back for all rows.
  const Bit second_top = subtract & ~addend.back();
  const Bit both_top = subtract ^ both.back();
  const int rows = first.y.width();
  BitHeap heap;
  for (int i = 0; i < rows; ++i) {
    const Bit take_first = first.y.bits()[i];
    const Bit take_second = second.y.bits()[i];
    Word row = table.row(take_first, take_second);
    const Bit take_both = take_first & take_second;
    row.back() = (subtract & ~take_second) | (second_top & (take_second & ~take_both)) |
                 (both_top & take_both);
    add_row(heap, Number::from_unsigned(row), first.y, i);
  }
  heap.add(subtract, width - 1).subtract(subtract, width - 1 + rows);
  return sum_or_difference(heap.low_bits(range_of(first).shifted(1).width()), subtract,
                           range_of(first));
}

// Both signs go into the table's entries, so the sum needs no negation.
Number table_signed_sum(const Factors& first, Bit first_sign, const Factors& second,
                        Bit second_sign) {
  const Number first_x = named("first_x", negated_if(first.x, first_sign));
  return table_pair({first_x, first.y},
                    {named("second_x", negated_if(second.x, second_sign)), second.y})
      .sum();
}

Number array_difference(const Factors& first, const Factors& second, Bit subtract) {
  const Number second_product = named("second_product", product(second).sum());
  const int width = range_of(first).shifted(1).width();
  return sum_or_difference(product(first).add(to_addend(second_product, subtract)).low_bits(width),
                           subtract, range_of(first));
}

}  // namespace

BitHeap product(const Factors& factors) {
  return smallest_heap(
      factors, {[&] { return array_product(factors); }, [&] { return radix4_product(factors); },
                [&] { return radix4_product(swapped(factors)); }});
}

BitHeap product_pair(const Factors& first, const Factors& second) {
  return smallest_heap(first, {[&] { return product(first).add(product(second)); },
                               [&] { return table_pair(first, second); },
                               [&] { return table_pair(swapped(first), swapped(second)); }});
}

Addend signed_product_pair(const Factors& first, Bit first_sign, const Factors& second,
                           Bit second_sign, double area_per_bit) {
  const Bit subtract = named("signs_differ", first_sign ^ second_sign);
  const auto with_sign = [&](const Number& sum) {
    return to_addend(named("pair_sum", sum), first_sign);
  };
  std::vector<std::function<Addend()>> ways{
      [&] { return with_sign(array_difference(first, second, subtract)); },
      [&] { return with_sign(table_difference(first, second, subtract)); },
      [&] { return with_sign(table_difference(swapped(first), swapped(second), subtract)); },
      [&] {
        BitHeap heap;
        heap.add(named("first_product", negated_if(product(first).sum(), first_sign)));
        heap.add(named("second_product", negated_if(product(second).sum(), second_sign)));
        return to_addend(named("pair_sum", heap.sum()));
      },
      [&] {
        return to_addend(
            named("pair_sum", table_signed_sum(first, first_sign, second, second_sign)));
      }};
  if (const char* force = std::getenv("PAIR")) ways = {ways[std::atoi(force)]};
  return cheapest<Addend>(
      *subtract.netlist(), ways,
      [](const Addend& addend) {
        return concat({addend.low, {addend.top, addend.carry}});
      },
      area_per_bit);
}

}  // namespace bdr::hw
