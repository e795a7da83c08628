#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "bdr/core/unit_options.h"
#include "bdr/rtl_gen/asic/prefix_adder.h"
#include "bdr/rtl_gen/generate.h"
#include "bdr/rtl_gen/lower/lowering.h"
#include "bdr/rtl_gen/units/accumulate.h"
#include "bdr/sim/exact_sum.h"
#include "bdr/sim/value.h"
#include "netlist_simulator.h"

namespace bdr::hw {
namespace {

// Two words of 32 bits, whose column i comes after `lateness(i)` gates.
struct SkewedAdder {
  SkewedAdder(int (*lateness)(int), int spare_levels) {
    const Word inputs = netlist.add_top_source(SignalKind::Input, "in", 66);
    std::vector<Word> columns(32);
    for (int i = 0; i < 32; ++i) {
      Bit late = inputs[i];
      for (int gate = 0; gate < lateness(i); ++gate) late = late ^ inputs[64 + gate % 2];
      a.push_back(late);
      b.push_back(inputs[32 + i]);
      columns[i] = {late, b.back()};
    }
    const int first_node = netlist.size();
    sum = prefix_add(columns, spare_levels);
    area = netlist.target().area(netlist, first_node, sum);
    const auto latest = [](const Word& word) { return std::ranges::max(word, {}, &Bit::arrival); };
    delay = latest(sum).arrival() - latest(a).arrival();
    expect_adds(inputs);
  }

  void expect_adds(const Word& inputs) const {
    NetlistSimulator simulator(netlist);
    std::mt19937_64 random(1);
    for (int round = 0; round < 20; ++round) {
      for (int pattern = 0; pattern < NetlistSimulator::kPatterns; ++pattern) {
        // Mostly unlike bits, so that carries go far.
        const std::uint64_t low = random();
        std::uint64_t alike = ~0ULL;
        for (int i = 0; i < 3; ++i) alike &= random();
        simulator.set(slice(inputs, 0, 32), pattern, low);
        simulator.set(b, pattern, ~low ^ alike);
      }
      simulator.run();
      for (int pattern = 0; pattern < NetlistSimulator::kPatterns; ++pattern) {
        const auto value = [&](const Word& word) { return simulator.get(word, pattern); };
        ASSERT_EQ(value(sum), (value(a) + value(b)) & 0xFFFFFFFF);
      }
    }
  }

  Netlist netlist{Target{true}};
  Word a;
  Word b;
  Word sum;
  double area = 0;
  double delay = 0;
};

TEST(PrefixAdder, SpendsAreaOnlyWhereCarriesWouldBeLate) {
  const auto level = [](int /*column*/) { return 0; };
  const SkewedAdder fast(level, 0);
  const SkewedAdder lean(level, 2);
  const SkewedAdder ripple(level, 100);
  EXPECT_LT(fast.delay, 12);
  EXPECT_LT(lean.delay, 16);
  EXPECT_LT(lean.area, 0.9 * fast.area);
  EXPECT_LT(ripple.area, 33 * GateCosts().full_adder.area);

  // Columns that come as slowly as a carry ripples need nothing else.
  const SkewedAdder slope([](int column) { return 2 * column; }, 0);
  EXPECT_EQ(slope.area, ripple.area);
  const SkewedAdder late_carry([](int column) { return column == 0 ? 20 : 0; }, 0);
  EXPECT_LT(late_carry.delay, 5);
}

// s and c are drawn close to each other, around FP32's smallest and largest exponents too.
void expect_rounds_once(const Netlist& netlist, const std::array<Word, 3>& inputs,
                        const Word& result, int offset) {
  std::mt19937_64 random(1);
  const auto below = [&](int bound) { return static_cast<int>(random() % bound); };
  const auto runs = [&](int bits) {
    const std::uint64_t noise = below(3) == 0 ? random() : 0;
    const std::uint64_t run = 1ULL << below(bits);
    return (run - (1ULL << below(bits))) ^ noise;
  };
  const int width = width_of(inputs[0]);
  NetlistSimulator simulator(netlist);
  for (int round = 0; round < 150; ++round) {
    std::vector<std::uint32_t> expected;
    for (int pattern = 0; pattern < NetlistSimulator::kPatterns; ++pattern) {
      const auto s = static_cast<std::int64_t>(runs(width) << (64 - width)) >> (64 - width);
      const int centre = std::array{-126, 0, 127}.at(below(3));
      const int exponent = centre - offset - below(width + 4) + 2;
      ExactSum exact;
      exact.add({s < 0 ? -static_cast<__uint128_t>(s) : s, exponent + offset, s < 0});
      const std::uint32_t rounded = exact.to_fp32().bits;
      const int spread = below(2) == 0 ? 2 : 30;
      const int field = static_cast<int>(rounded >> 23 & 255) + below(2 * spread + 1) - spread;
      std::uint32_t c = (rounded ^ runs(24)) & 0x7FFFFF;
      c |= std::clamp(field, 0, 254) << 23;
      c |= static_cast<std::uint32_t>(below(2)) << 31;
      exact.add(bdr::decode_float(kFp32, c));
      expected.push_back(exact.to_fp32().bits);
      simulator.set(inputs[0], pattern, s);
      simulator.set(inputs[1], pattern, exponent);
      simulator.set(inputs[2], pattern, c);
    }
    simulator.run();
    for (int pattern = 0; pattern < NetlistSimulator::kPatterns; ++pattern)
      ASSERT_EQ(simulator.get(result, pattern), expected[pattern]);
  }
}

TEST(Structures, EveryAdderOfTheAccumulatorRoundsOnce) {
  constexpr int kOffset = -260;
  for (const int width : {2, 9, 16, 17, 24, 25, 27, 33, 63}) {
    const std::array inputs{words::input("s", width), words::input("exponent", 9),
                            words::input("c", 32)};
    const words::Value result =
        accumulate(parse_unit("mx6 --stage-delay 50"),
                   {as_signed(inputs[0]), inputs[1], {}, kOffset, {}}, inputs[2]);
    Netlist first({true});
    Lowering chooser(first);
    chooser.bits(result);
    const words::Node* adders = chooser.ways().back().node;
    for (std::size_t index = 0; index < adders->operands.size(); ++index) {
      SCOPED_TRACE(testing::Message() << "width " << width << ", way " << index);
      Netlist netlist({true});
      Lowering lowering(netlist, {{adders, index}});
      const Word bits = lowering.bits(result);
      expect_rounds_once(
          netlist, {lowering.bits(inputs[0]), lowering.bits(inputs[1]), lowering.bits(inputs[2])},
          bits, kOffset);
    }
  }
}

Rtl mx4_with(const std::string& options) { return generate(parse_unit("mx4 -r 32 " + options)); }

TEST(Structures, ALongerStageTakesLessArea) {
  double area = 1e9;
  for (const int delay : {100, 140, 400}) {
    const Rtl rtl = mx4_with("--acc port --latency 4 --stage-delay " + std::to_string(delay));
    EXPECT_LE(rtl.stage_delay, delay);
    EXPECT_LT(rtl.estimated_area, area);
    area = rtl.estimated_area;
  }
  EXPECT_LT(area, 0.95 * mx4_with("--acc port --latency 4 --optimize speed").estimated_area);
}

TEST(Structures, OnlyAShortLoopGetsTwoPaths) {
  const auto has_two_paths =
      testing::Contains(testing::Field(&RtlFile::text, testing::HasSubstr("near_sum")));
  EXPECT_THAT(mx4_with("--latency 4 --stage-delay 130").files, testing::Not(has_two_paths));
  const Rtl tight = mx4_with("--latency 7 --stage-delay 50");
  EXPECT_THAT(tight.files, has_two_paths);
  // The loop is late, and the other stages keep their time all the same.
  EXPECT_TRUE(tight.loop_is_the_limit());
  EXPECT_LT(tight.loop_delay, 95);
  EXPECT_LE(tight.stage_delay, 50);
}

TEST(Structures, TurnsBringTheLoopIntoTime) {
  const Rtl rtl = mx4_with("--interleave 3 --latency 8 --stage-delay 50");
  EXPECT_LE(rtl.stage_delay, 50);
  EXPECT_LE(rtl.loop_delay, 50);
}

}  // namespace
}  // namespace bdr::hw
