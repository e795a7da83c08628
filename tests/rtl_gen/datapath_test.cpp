// The tuned datapaths against the golden model, on far more configurations than a Verilog
// simulator has time for. tests/tb covers the printed Verilog.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <random>

#include "bdr/core/unit_options.h"
#include "bdr/rtl_gen/lower/lowering.h"
#include "bdr/rtl_gen/units/accumulate.h"
#include "bdr/rtl_gen/units/top.h"
#include "bdr/sim/model.h"
#include "bdr/sim/quantizer.h"
#include "bdr/support/text.h"
#include "netlist_simulator.h"

namespace bdr::hw {
namespace {

class DatapathDice {
 public:
  int below(int bound) { return static_cast<int>(engine_() % bound); }
  int between(int low, int high) { return low + below(high - low + 1); }
  std::string among(const std::vector<std::string>& choices) {
    return choices[engine_() % choices.size()];
  }

  // Long runs of zeros and ones reach the carries, ties and sticky bits.
  std::uint32_t bits(int width) {
    const std::uint64_t mask = (1ULL << width) - 1;
    const std::uint64_t run = ((1ULL << below(width + 1)) - 1) ^ ((1ULL << below(width + 1)) - 1);
    const std::array<std::uint64_t, 5> choices{engine_(), engine_(), run, ~run,
                                               1ULL << below(width + 1)};
    return choices.at(below(choices.size())) & mask;
  }

  Codes codes(const Format& format, int r) {
    Codes codes;
    const int zeros = below(4) * 3;
    const std::uint32_t quiet = below(2) == 0 ? ~0U : ~(1U << below(format.element_bits));
    for (int i = 0; i < r; ++i)
      codes.elem.push_back(below(10) < zeros ? 0 : bits(format.element_bits) & quiet);
    for (int i = 0; format.has_micro() && i < r / format.k2; ++i)
      codes.micro.push_back(bits(format.d2));
    const int centre = below(1 << format.d1);
    const int spread = 1 << below(6);
    for (int i = 0; format.has_scale() && i < r / format.k1; ++i) {
      codes.scale.push_back((centre + below(spread)) % (1 << format.d1));
    }
    codes.mode = format.has_mode() && below(2) == 0;
    return codes;
  }

  // An addend that cancels s, lies at some distance from it, or is anything.
  std::uint32_t addend_for(std::uint32_t s) {
    const int exponent = static_cast<int>(s >> 23 & 255) + between(-56, 28);
    const std::array<std::uint32_t, 5> choices{
        (s ^ 0x80000000) + between(-2, 2), s ^ 0x80000000 ^ bits(24), bits(32), bits(1) << 31,
        bits(1) << 31 | std::clamp(exponent, 0, 254) << 23 | bits(23)};
    return choices.at(std::min(4, below(8)));
  }

  std::string bdr_format(int k1) {
    return fmt::format("bdr:m={},k1={},k2={},d1={},d2={}", between(1, below(4) == 0 ? 16 : 7), k1,
                       std::min(k1, 1 << below(4)), below(2) == 0 ? 8 : between(2, 8), below(5));
  }

  std::string format(int family, int k1) {
    const int x = between(2, 8);
    const int y = between(1, 10);
    const std::vector<std::string> formats{
        bdr_format(k1),
        bdr_format(k1),
        fmt::format(
            "{}:k1={}",
            among({"mxfp8_e4m3", "mxfp8_e5m2", "mxfp6_e3m2", "mxfp6_e2m3", "mxfp4", "mxint8"}), k1),
        among({"fp8", "fp8_e4m3", "fp8_e5m2", "fp4_e2m1",
               fmt::format("fp{}_e{}m{}", 1 + x + y, x, y)}),
        fmt::format("int{}", between(2, 16)),
        fmt::format("vsq:bits={},d2={},k2={}", between(2, 16), between(1, 10), k1)};
    return formats[family];
  }

 private:
  std::mt19937_64 engine_{1};
};

// A unit's gates with no registers.
class Datapath {
 public:
  explicit Datapath(UnitConfig unit) : netlist(Target::of(unit, {})) {
    unit.accumulator = Accumulator::Port;
    unit.latency = 0;
    Lowering(netlist).build(words::design_of(unit));
  }

  // Empty if the unit lacks it.
  [[nodiscard]] Word port(const std::string& name) const {
    for (const Signal& signal : netlist.signals) {
      if (signal.module == kTopModule && signal.name == name) return signal.bits;
    }
    return {};
  }

  Netlist netlist;
};

// Sets a mode's fields of one operand, and fills the rest of its ports with noise.
void set_operand(NetlistSimulator& simulator, int pattern, const std::array<Word, 4>& ports,
                 const Format& format, const Codes& codes, DatapathDice& dice) {
  const auto set_field = [&](const Word& port, int bits, const auto& items) {
    const int used = bits * static_cast<int>(items.size());
    simulator.set_all(resized(port, used), pattern, items);
    for (int i = used; i < width_of(port); ++i) simulator.set({port[i]}, pattern, dice.below(2));
  };
  set_field(ports[0], format.element_bits, codes.elem);
  set_field(ports[1], format.d2, codes.micro);
  set_field(ports[2], format.d1, codes.scale);
  set_field(ports[3], format.has_mode() ? 1 : 0, std::vector{codes.mode ? 1 : 0});
}

std::vector<std::array<Word, 4>> operand_ports(const Datapath& datapath, char side, int count) {
  std::vector<std::array<Word, 4>> operands(count);
  for (int field = 0; const char* name : {"elem", "micro", "scale", "mode"}) {
    const std::vector<Word> words =
        split_bus(datapath.port(fmt::format("{}_{}_i", side, name)), count);
    for (int i = 0; i < count; ++i) operands[i].at(field) = words[i];
    ++field;
  }
  return operands;
}

// Each cell of each mode is held to the lone unit of that one format.
void expect_dot_matches_model(const UnitConfig& unit, int rounds, DatapathDice& dice) {
  SCOPED_TRACE(shell_line(unit.arguments()));
  const Datapath datapath(unit);
  const std::vector<UnitConfig> modes = unit.cell().mode_units();
  const auto [rows, columns] = unit.tile;
  const std::vector<Word> c = split_bus(datapath.port("c_i"), rows * columns);
  const std::vector<Word> results = split_bus(datapath.port("out_result_o"), rows * columns);
  const Word format = datapath.port("format_i");
  const auto a_ports = operand_ports(datapath, 'a', rows);
  const auto b_ports = operand_ports(datapath, 'b', columns);
  NetlistSimulator simulator(datapath.netlist);
  for (int round = 0; round < rounds; ++round) {
    std::vector<std::uint32_t> expected;
    for (int pattern = 0; pattern < NetlistSimulator::kPatterns; ++pattern) {
      const std::size_t code = dice.below(1 << format.size());
      const UnitConfig& mode = modes[code % modes.size()];
      simulator.set(format, pattern, code);
      const auto draw = [&](const Format& own, const auto& ports) {
        std::vector<Codes> operands(ports.size());
        for (std::size_t i = 0; i < ports.size(); ++i) {
          operands[i] = dice.codes(own, mode.r);
          set_operand(simulator, pattern, ports[i], own, operands[i], dice);
        }
        return operands;
      };
      const std::vector<Codes> a = draw(mode.a, a_ports);
      const std::vector<Codes> b = draw(mode.b, b_ports);
      for (int cell = 0; cell < rows * columns; ++cell) {
        const BeatTrace trace = trace_beat(mode, a[cell / columns], b[cell % columns]);
        const std::uint32_t addend = dice.addend_for(trace.accumulate(0).bits);
        const std::uint32_t no_mode = mode.result == ResultType::Int32 ? addend : mode.rounding.nan;
        simulator.set(c[cell], pattern, addend);
        expected.push_back(code < modes.size() ? trace.accumulate(addend).bits : no_mode);
      }
    }
    simulator.run();
    for (int i = 0; i < std::ssize(expected); ++i) {
      const int pattern = i / (rows * columns);
      const int cell = i % (rows * columns);
      ASSERT_EQ(simulator.get(results[cell], pattern), expected[i])
          << "cell " << cell << ", mode " << simulator.get(format, pattern) << std::hex
          << ", c = " << simulator.get(c[cell], pattern);
    }
  }
}

float float_of(std::uint32_t bits, const FloatType& type) {
  if (type.exponent_bits == 8) return std::bit_cast<float>(bits << (32 - type.bits()));
  return dequantize(parse_format("fp16"), Codes{{bits}, {}, {}}).front();
}

void expect_quantizer_matches_model(const UnitConfig& unit, int rounds, DatapathDice& dice) {
  const Datapath datapath(unit);
  const FloatType& type = unit.source;
  const Word data = datapath.port("in_data_i");
  NetlistSimulator simulator(datapath.netlist);
  const auto expect_field = [&](const Word& bus, int pattern, const auto& items) {
    for (int i = 0; i < std::ssize(items); ++i) {
      const int width = width_of(bus) / std::ssize(items);
      ASSERT_EQ(simulator.get(slice(bus, i * width, width), pattern), items[i])
          << shell_line(unit.arguments());
    }
  };
  for (int round = 0; round < rounds && !testing::Test::HasFailure(); ++round) {
    std::vector<Codes> expected;
    for (int pattern = 0; pattern < NetlistSimulator::kPatterns; ++pattern) {
      const int top = static_cast<int>(dice.bits(type.exponent_bits));
      std::vector<std::uint32_t> words;
      std::vector<float> values;
      for (int i = 0; i < unit.r; ++i) {
        const int exponent = std::max(0, top - dice.below(1 << dice.below(6)));
        words.push_back((dice.bits(1) << type.exponent_bits | exponent) << type.mantissa_bits |
                        dice.bits(type.mantissa_bits) >>
                            dice.below(2) * dice.below(type.mantissa_bits));
        values.push_back(float_of(words.back(), type));
      }
      simulator.set_all(data, pattern, words);
      expected.push_back(quantize(unit.a, values));
    }
    simulator.run();
    for (int pattern = 0; pattern < NetlistSimulator::kPatterns && !testing::Test::HasFailure();
         ++pattern) {
      expect_field(datapath.port("out_scale_o"), pattern, expected[pattern].scale);
      expect_field(datapath.port("out_micro_o"), pattern, expected[pattern].micro);
      expect_field(datapath.port("out_elem_o"), pattern, expected[pattern].elem);
    }
  }
}

// A longer run than the suite's: BDR_TEST_EFFORT=20.
int datapath_effort() {
  const char* text = std::getenv("BDR_TEST_EFFORT");
  return text == nullptr ? 1 : static_cast<int>(parse_integer(text).value_or(1));
}

TEST(TunedDatapath, NamedFormatsMatchTheModel) {
  DatapathDice dice;
  for (const Format& format : named_formats()) {
    expect_dot_matches_model(make_unit(format.name), 6 * datapath_effort(), dice);
  }
}

// Sums of products seldom leave a wide s with few bits set, so this feeds the last stage directly.
TEST(TunedDatapath, AccumulateRoundsAnySumOnce) {
  DatapathDice dice;
  for (int width = 2; width <= 64 && !HasFailure(); width += width < 36 ? 1 : 7) {
    constexpr int kOffset = -260;
    Netlist netlist({width % 3 == 0 && width != 27});
    Lowering lowering(netlist);
    const std::array inputs{words::input("s", width), words::input("exponent", 9),
                            words::input("c", 32)};
    const Word result = lowering.bits(
        accumulate(UnitConfig(), {as_signed(inputs[0]), inputs[1], {}, kOffset, {}}, inputs[2]));
    NetlistSimulator simulator(netlist);
    for (int round = 0; round < 100 * datapath_effort(); ++round) {
      std::vector<std::uint32_t> expected;
      for (int pattern = 0; pattern < NetlistSimulator::kPatterns; ++pattern) {
        const auto raw =
            static_cast<std::int64_t>(std::uint64_t{dice.bits(32)} << 32 | dice.bits(32));
        const std::int64_t s = raw >> dice.between(64 - width, 63)
                                          << dice.below(2) * dice.below(width) << (64 - width) >>
                               (64 - width);
        const int exponent = dice.between(40, 400);
        ExactSum exact;
        exact.add({s < 0 ? -static_cast<__uint128_t>(s) : s, exponent + kOffset, s < 0});
        const std::uint32_t addend = dice.addend_for(exact.to_fp32().bits);
        exact.add(bdr::decode_float(kFp32, addend));
        expected.push_back(exact.to_fp32().bits);
        simulator.set(lowering.bits(inputs[0]), pattern, s);
        simulator.set(lowering.bits(inputs[1]), pattern, exponent);
        simulator.set(lowering.bits(inputs[2]), pattern, addend);
      }
      simulator.run();
      for (int pattern = 0; pattern < NetlistSimulator::kPatterns; ++pattern) {
        ASSERT_EQ(simulator.get(result, pattern), expected[pattern]) << "width " << width;
      }
    }
  }
}

TEST(TunedDatapath, LongBeatsMatchTheModel) {
  DatapathDice dice;
  UnitOptions options;
  options.r = 131;
  expect_dot_matches_model(make_unit("fp8", options), 4, dice);
  options.r = 1024;
  expect_dot_matches_model(make_unit("bdr:m=2,k1=256", options), 2, dice);
}

TEST(TunedDatapath, RandomDotUnitsMatchTheModel) {
  DatapathDice dice;
  for (int i = 0; i < 150 * datapath_effort() && !HasFailure(); ++i) {
    const int family = dice.below(6);
    const int k1 = 1 << dice.below(4);
    const std::string a = dice.format(family, k1);
    UnitOptions options;
    if (dice.below(2) == 0) options.b = dice.format(family, k1);
    options.r = parse_format(a).k1 * dice.between(1, family == 3 ? 10 : 4);
    options.f = dice.among({"", "", "exact", std::to_string(dice.between(4, 40)),
                            std::to_string(dice.between(4, 12))});
    options.align = dice.among({"leading-one", "leading-one", "exponent"});
    options.optimize = dice.among({"area", "area", "speed"});
    expect_dot_matches_model(make_unit(a, options), 12, dice);
  }
}

TEST(TunedDatapath, RandomFpgaUnitsMatchTheModel) {
  DatapathDice dice;
  for (int i = 0; i < 100 * datapath_effort() && !HasFailure(); ++i) {
    const int family = dice.below(6);
    const int k1 = 1 << dice.below(4);
    const std::string a = i % 4 == 0 ? dice.among({"mx4", "mx6", "mx9", "int4", "int3", "nvfp4"})
                                     : dice.format(family, k1);
    UnitOptions options;
    if (i % 4 == 1) options.b = dice.format(family, k1);
    options.r = parse_format(a).k1 * dice.between(1, 3);
    options.f = dice.among({"", "", "exact", std::to_string(dice.between(4, 12))});
    options.target = dice.among({"xilinx", "ice40"});
    options.dsp = dice.among({"none", "wide", "all"});
    expect_dot_matches_model(make_unit(a, options), 6, dice);
  }
}

TEST(TunedDatapath, OtherScalesResultsAndRoundingsMatchTheModel) {
  DatapathDice dice;
  for (int i = 0; i < 60 * datapath_effort() && !HasFailure(); ++i) {
    const std::string a = i % 3 == 0 ? dice.among({"nvfp4", "fp8_e4m3fnuz", "fp8_e5m2fnuz", "tf32"})
                                     : dice.format(dice.below(6), 1 << dice.below(3));
    const Format format = parse_format(a);
    UnitOptions options;
    options.r = format.k1 * dice.between(1, 4);
    options.f = dice.among({"", "exact", std::to_string(dice.between(4, 30))});
    options.optimize = dice.among({"area", "area", "speed"});
    if (format.is_integer() && dice.below(2) == 0) {
      options.result = "int32";
    } else {
      options.sum_rounding = dice.among({"nearest", "zero"});
      options.sum_bits = dice.below(2) == 0 ? 23 : dice.between(1, 22);
      options.nan = dice.among({"quiet", "ones"});
    }
    expect_dot_matches_model(make_unit(a, options), 12, dice);
  }
}

TEST(TunedDatapath, AnAddendInTheWindowMatchesTheModel) {
  DatapathDice dice;
  for (int i = 0; i < 40 * datapath_effort() && !HasFailure(); ++i) {
    UnitOptions options;
    if (dice.below(2) == 0) options.b = dice.format(3, 1);
    options.r = dice.between(1, 9);
    options.f = std::to_string(i == 0 ? 1'000'000 : dice.between(4, 32));
    options.align = "exponent";
    options.addend = "window";
    if (dice.below(2) == 0)
      options.min_exponent = dice.between(-140, dice.below(2) == 0 ? -120 : 10);
    options.sum_rounding = dice.among({"nearest", "zero"});
    options.sum_bits = dice.below(2) == 0 ? 23 : dice.between(1, 22);
    expect_dot_matches_model(make_unit(dice.among({"bf16", dice.format(3, 1)}), options), 12, dice);
  }
}

TEST(TunedDatapath, SharedUnitsMatchTheModel) {
  DatapathDice dice;
  for (const char* line :
       {"mx9+mx6@2+mx4@4 -r 16 --tile 2x2", "mxfp8_e4m3+mxint8+mxfp6_e2m3+mxfp4@2 -r 32",
        "fp8+mx6+nvfp4 -r 16", "int8+int4@4+int16 -r 4 --result int32", "mxint8 -r 32 --tile 2x2",
        "fp16+bf16+fp8_e4m3@2 --like h100", "mx9 -r 16 --tile 2x3 --target xilinx",
        "mx4 -r 16 --tile 1x5 --target xilinx --dsp all", "bf16 -r 2 --tile 3x1 --target xilinx",
        "mx6 --b mx9 -r 16 --tile 3x1"}) {
    expect_dot_matches_model(parse_unit(line), 6 * datapath_effort(), dice);
  }
}

TEST(TunedDatapath, RandomModesAndTilesMatchTheModel) {
  DatapathDice dice;
  for (int i = 0; i < 60 * datapath_effort() && !HasFailure(); ++i) {
    const bool has_own_b = dice.below(4) == 0;
    const bool has_addend = dice.below(8) == 0;
    const int family = has_addend ? 3 : dice.below(6);
    const int k1 = 1 << dice.below(3);
    std::string list;
    for (int modes = dice.between(1, 4); modes > 0; --modes) {
      list += has_own_b || has_addend ? dice.format(family, k1)
                                      : dice.format(dice.below(6), std::max(1, k1 >> modes % 2));
      list += fmt::format("@{}{}", dice.between(1, 3), modes > 1 ? "+" : "");
    }
    UnitOptions options;
    if (has_own_b) options.b = dice.format(family, k1);
    options.r = k1 * dice.between(1, 2);
    options.tile = dice.among({"", "", "1x2", "2x1", "2x2", "2x3"});
    options.f =
        dice.among({"", "", has_addend ? "" : "exact", std::to_string(dice.between(4, 40))});
    options.align =
        has_addend ? "exponent" : dice.among({"leading-one", "leading-one", "exponent"});
    options.addend = has_addend ? "window" : "after";
    options.optimize = dice.among({"area", "area", "speed"});
    options.target = dice.among({"asic", "asic", "asic", "xilinx", "ice40"});
    if (options.target != "asic") options.dsp = dice.among({"wide", "all"});
    expect_dot_matches_model(make_unit(list, options), 8, dice);
  }
}

TEST(TunedDatapath, ScaleRulesAndFloatScalesMatchTheModel) {
  DatapathDice dice;
  UnitOptions options;
  options.unit = "quantizer";
  for (const char* source : {"fp32", "bf16", "fp16"}) {
    options.from = source;
    expect_quantizer_matches_model(make_unit("nvfp4", options), 100 * datapath_effort(), dice);
    for (const char* rule : {"ceil", "even", "rceil"}) {
      for (const char* format : {"mxfp8_e4m3", "mxfp8_e5m2", "mxfp6_e2m3", "mxfp4", "mxint8"}) {
        expect_quantizer_matches_model(
            make_unit(fmt::format("{}:k1=2,rule={}", format, rule), options),
            30 * datapath_effort(), dice);
      }
    }
  }
}

TEST(TunedDatapath, RandomQuantizersMatchTheModel) {
  DatapathDice dice;
  for (int i = 0; i < 100 * datapath_effort() && !HasFailure(); ++i) {
    const int k1 = 1 << dice.below(4);
    UnitOptions options;
    options.unit = "quantizer";
    options.r = k1 * dice.between(1, 2);
    options.from = dice.among({"fp32", "bf16", "fp16"});
    options.optimize = dice.among({"area", "area", "speed"});
    expect_quantizer_matches_model(make_unit(dice.format(dice.between(1, 2), k1), options), 12,
                                   dice);
  }
}

}  // namespace
}  // namespace bdr::hw
