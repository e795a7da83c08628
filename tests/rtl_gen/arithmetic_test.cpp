// Each builder against plain integers, on every input of small instances.
#include <gtest/gtest.h>

#include <bit>
#include <functional>

#include "bdr/rtl_gen/asic/leading_one.h"
#include "bdr/rtl_gen/asic/multiplier.h"
#include "bdr/rtl_gen/asic/shifter.h"
#include "netlist_simulator.h"

namespace bdr::hw {
namespace {

class Arithmetic : public testing::TestWithParam<Pace> {
 protected:
  void start() {
    netlist_ = std::make_unique<Netlist>(
        Target{.for_speed = GetParam() != Pace::Small, .slowed = {{"", GetParam()}}});
    inputs_.clear();
  }

  Word input(int width) {
    Word word = netlist_->add_top_source(SignalKind::Input, "in", width);
    inputs_ = concat({inputs_, word});
    return word;
  }

  // Every pattern of up to 12 input bits, and a spread of 4,096 patterns of more.
  void for_patterns(const std::function<void()>& check) {
    simulator_ = std::make_unique<NetlistSimulator>(*netlist_);
    const std::uint64_t count = 1ULL << std::min(12, width_of(inputs_));
    const std::uint64_t stride = width_of(inputs_) > 12 ? 0x9E3779B97F4A7C15 : 1;
    for (std::uint64_t first = 0; first < count && !HasFailure(); first += 64) {
      for (int i = 0; i < 64; ++i) simulator_->set(inputs_, i, ~((first + i) * stride));
      simulator_->run();
      for (pattern_ = 0; pattern_ < 64 && !HasFailure(); ++pattern_) check();
    }
  }

  template <typename Value>
  [[nodiscard]] std::int64_t of(const Value& value) const {
    return static_cast<std::int64_t>(simulator_->get(value, pattern_));
  }
  [[nodiscard]] bool is_set(Bit bit) const { return of(Word{bit}) != 0; }

 private:
  std::unique_ptr<Netlist> netlist_;
  std::unique_ptr<NetlistSimulator> simulator_;
  Word inputs_;
  int pattern_ = 0;
};

TEST_P(Arithmetic, HeapAddsSignedNumbersAndConstants) {
  for (const int constant : {0, 1, -1, 45, -300}) {
    start();
    const Number a = Number::from_signed(input(4));
    const Number b = Number::from_unsigned(input(3));
    const Number c = Number::from_signed(input(4));
    const Bit negate = input(1)[0];
    BitHeap heap;
    heap.add(a, 2).subtract(b, 1).add(to_addend(c, negate)).add_constant(constant);
    const Number sum = heap.sum();
    const Number from_rows = heap.with_rows(heap.two_rows()).sum();
    for_patterns([&] {
      EXPECT_EQ(of(sum), 4 * of(a) - 2 * of(b) + (is_set(negate) ? -of(c) : of(c)) + constant);
      EXPECT_EQ(of(from_rows), of(sum));
    });
  }
}

TEST_P(Arithmetic, WidthsFollowFromRanges) {
  start();
  const Number small(input(3), {0, 5});
  EXPECT_EQ(BitHeap().add(small).add(small).add(small).sum().width(), 4);
  EXPECT_EQ(BitHeap().subtract(small).add_constant(-3).sum().width(), 4);
  EXPECT_EQ(BitHeap().subtract(small).add_constant(-4).sum().width(), 5);
}

TEST_P(Arithmetic, RangesTooWideForADoubleKeepTheirSign) {
  start();
  const Word bits = input(60);
  const Number wide = Number::from_signed(bits);
  for_patterns([&] { EXPECT_EQ(of(wide), of(bits) << 4 >> 4); });
}

TEST_P(Arithmetic, ProductsOfEveryShape) {
  for (const auto& [x_bits, y_bits] : {std::pair{2, 2}, {2, 4}, {8, 4}, {8, 8}, {16, 15}}) {
    for (const auto make : {Number::from_signed, Number::from_unsigned}) {
      start();
      const Factors first{make(input(x_bits)), make(input(y_bits))};
      const Factors second{make(input(x_bits)), make(input(y_bits))};
      const Number single = product(first).sum();
      const Number pair = product_pair(first, second).sum();
      for_patterns([&] {
        EXPECT_EQ(of(single), of(first.x) * of(first.y));
        EXPECT_EQ(of(pair), of(single) + of(second.x) * of(second.y));
      });
    }
  }
}

TEST_P(Arithmetic, SignedPairsOfMagnitudes) {
  for (const auto& [x_bits, y_bits] :
       {std::pair{1, 1}, {1, 4}, {2, 2}, {3, 2}, {4, 4}, {2, 7}, {7, 7}}) {
    start();
    const Word signs = input(2);
    const Factors first{Number::from_unsigned(input(x_bits)), Number::from_unsigned(input(y_bits))};
    const Factors second{Number::from_unsigned(input(x_bits)),
                         Number::from_unsigned(input(y_bits))};
    const Number sum = signed_product_pair(first, signs[0], second, signs[1]).sum();
    for_patterns([&] {
      EXPECT_EQ(of(sum), of(first.x) * of(first.y) * (is_set(signs[0]) ? -1 : 1) +
                             of(second.x) * of(second.y) * (is_set(signs[1]) ? -1 : 1));
    });
  }
}

TEST_P(Arithmetic, RightShiftsFillAndKeepASticky) {
  for (const auto& [bits, offset, width] :
       {std::tuple{4, 20, 24}, {8, 23, 24}, {30, 3, 5}, {6, -2, 9}}) {
    start();
    const Number amount = Number::from_unsigned(input(6));
    const Bit fill = input(1)[0];
    const Word value = input(bits);
    const Word filled = shift_right({value, fill, fill}, amount, offset, width).bits;
    const Shifted plain = shift_right({value}, amount, offset, width, true);
    for_patterns([&, bits = bits, offset = offset, width = width] {
      const std::int64_t right = std::min<std::int64_t>(62, of(amount) - offset);
      const auto shifted = [&](std::int64_t number) {
        return (right >= 0 ? number >> right : number << -right) & ((1LL << width) - 1);
      };
      EXPECT_EQ(of(plain.bits), shifted(of(value)));
      EXPECT_EQ(is_set(plain.sticky), right > 0 && (of(value) & ((1LL << right) - 1)) != 0);
      EXPECT_EQ(of(filled), is_set(fill)
                                ? shifted((1LL << bits) - 1 - of(value)) ^ ((1LL << width) - 1)
                                : shifted(of(value)));
    });
  }
}

TEST_P(Arithmetic, NormalizerStopsAtItsLimit) {
  start();
  const Word limit = input(4);
  const Word word = input(7);
  const Bit sign = input(1)[0];
  const Normalized result = normalize(word, sign, {.shift_bits = 3, .keep = 4}, limit);
  for_patterns([&] {
    const auto differing = static_cast<std::uint8_t>(of(word) ^ (is_set(sign) ? 127 : 0));
    const std::int64_t shift = std::min<std::int64_t>(std::countl_zero(differing) - 1, of(limit));
    EXPECT_EQ(of(result.shift), shift);
    EXPECT_EQ(of(result.bits), ((of(word) << shift) & 127) >> 3);
    EXPECT_EQ(is_set(result.sticky), ((of(word) << shift) & 7) != 0);
  });
}

TEST_P(Arithmetic, MaximumSkipsValuesThatDoNotCount) {
  start();
  const std::vector<Word> values = split_bus(input(9), 3);
  const Word counts = input(3);
  const Word largest = maximum(values, counts);
  for_patterns([&] {
    std::int64_t expected = 0;
    for (int i = 0; i < 3; ++i)
      expected = std::max(expected, is_set(counts[i]) ? of(values[i]) : 0);
    EXPECT_EQ(of(largest), expected);
  });
}

INSTANTIATE_TEST_SUITE_P(AreaAndSpeed, Arithmetic,
                         testing::Values(Pace::Small, Pace::Lean, Pace::Fast));

}  // namespace
}  // namespace bdr::hw
