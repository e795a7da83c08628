// Several formats, tiles and turns, against lone units of one format that know of none of them.
#include <algorithm>
#include <optional>

#include "bdr/sim/cycle_model.h"
#include "bdr/sim/model.h"
#include "random_cases.h"
#include "support/support.h"
#include "support/units.h"

namespace bdr {
namespace {

using PinWords = std::vector<std::uint32_t>;

struct ComposedCase {
  std::string line;
  std::vector<std::string> own_units;  ///< Spelled out, in the order of `format_i`.
  TileShape tile{};
  int turns = 1;
  int latency = 2;
  std::uint32_t nan = kFp32Nan;
};

void PrintTo(const ComposedCase& one, std::ostream* out) { *out << one.line; }  // NOLINT

// Random pins, with well-formed operands in the bits that the contract says a mode reads.
class ComposedUnit : public testing::TestWithParam<ComposedCase> {
 protected:
  ComposedUnit() {
    for (const std::string& line : GetParam().own_units) own.push_back(test::unit_from_line(line));
  }

  UnitInputs roll_cycle() {
    std::ranges::generate(frame, [&] { return dice.between(0, 0xFFFF) * 0x9E3779B9U; });
    UnitInputs inputs{unit.is_combinational() || !dice.one_in(60),
                      unit.is_combinational() || !dice.one_in(4),
                      !unit.backpressure || !dice.one_in(3), zero_beat(unit)};
    BeatInputs& beat = inputs.beat;
    beat.last = !unit.accumulates() || dice.one_in(3);
    const int codes = dice.one_in(4) ? 1 << unit.format_bits() : static_cast<int>(own.size());
    beat.format = dice.between(0, codes - 1);
    set("rst_ni", inputs.rst_n);
    set("in_valid_i", inputs.in_valid);
    set("out_ready_i", inputs.out_ready);
    set("in_last_i", beat.last);
    set("format_i", beat.format);
    for (int cell = 0; cell < tile.cells() && !unit.accumulates(); ++cell) {
      beat.c_at(cell) = frame[layout.find("c_i")->first_word + cell];
    }
    if (beat.format >= std::ssize(own)) return inputs;
    const UnitConfig& lone = own[beat.format];
    for (int i = 0; i < tile.rows; ++i) {
      place("a_", i, tile.rows, lone.a, beat.a_at(i) = dice.codes(lone.a, lone.r));
    }
    for (int j = 0; j < tile.columns; ++j) {
      place("b_", j, tile.columns, lone.b, beat.b_at(j) = dice.codes(lone.b, lone.r));
    }
    return inputs;
  }

  [[nodiscard]] PinWords sums_after(const BeatInputs& beat, PinWords sums) const {
    for (int i = 0, cell = 0; i < tile.rows; ++i) {
      for (int j = 0; j < tile.columns; ++j, ++cell) {
        const std::uint32_t addend = unit.accumulates() ? sums[cell] : beat.c_at(cell);
        const std::uint32_t past_last = unit.result == ResultType::Int32 ? addend : GetParam().nan;
        sums[cell] = beat.format < std::ssize(own)
                         ? dot_beat(own[beat.format], beat.a_at(i), beat.b_at(j), addend)
                         : past_last;
      }
    }
    return sums;
  }

  [[nodiscard]] PinWords result_words(const UnitOutputs& outputs) const {
    PinWords words(layout.output_words());
    layout.pack(outputs, words);
    return {words.end() - tile.cells(), words.end()};
  }

  const UnitConfig unit = test::unit_from_line(GetParam().line);
  const TileShape tile = GetParam().tile;
  const PinLayout layout{unit};
  std::vector<UnitConfig> own;
  PinWords frame = PinWords(layout.input_words());
  test::RandomCases dice{7};

 private:
  void set(const std::string& port, std::uint32_t value) {
    if (const Pin* pin = layout.find(port)) frame[pin->first_word] = value;
  }

  void place(const std::string& side, int operand, int operands, const Format& format,
             const Codes& codes) {
    const auto field = [&](const char* name, const auto& items, int bits) {
      for (int bit = 0; bit < std::ssize(items) * bits; ++bit) {
        const Pin& pin = *layout.find(side + name);
        const int at = 32 * pin.first_word + pin.width() / operands * operand + bit;
        frame[at / 32] &= ~(1U << at % 32);
        frame[at / 32] |= (items[bit / bits] >> bit % bits & 1U) << at % 32;
      }
    };
    field("elem_i", codes.elem, format.element_bits);
    field("micro_i", codes.micro, format.d2);
    field("scale_i", codes.scale, format.d1);
    field("mode_i", PinWords{codes.mode}, format.has_mode() ? 1 : 0);
  }
};

TEST_P(ComposedUnit, EachCellModeAndTurnIsALoneUnit) {
  struct Turn {
    PinWords open;
    std::optional<PinWords> result{};
  };
  const Turn blank{PinWords(tile.cells())};
  std::vector<Turn> turns;  // One for each cycle since the reset that was not stalled.
  const auto earlier = [&](std::size_t cycles) {
    return turns.size() < cycles ? blank : turns[turns.size() - cycles];
  };
  CycleModel model(unit);
  int results = 0;
  for (int cycle = 0; cycle < 300; ++cycle) {
    SCOPED_TRACE(cycle);
    const UnitInputs inputs = roll_cycle();
    Turn turn{earlier(GetParam().turns).open};
    ASSERT_EQ(model.open_sum(tile.cells() - 1), turn.open.back());
    if (inputs.in_valid) {
      const PinWords sums = sums_after(inputs.beat, turn.open);
      turn = inputs.beat.last ? Turn{blank.open, sums} : Turn{sums};
    }
    if (!inputs.rst_n) turns.clear();
    const auto due = GetParam().latency == 0 ? turn.result : earlier(GetParam().latency).result;
    const UnitOutputs outputs = model.step(layout.unpack_inputs(frame));
    ASSERT_EQ(outputs.out_valid, due.has_value());
    ASSERT_EQ(outputs.in_ready, !due || inputs.out_ready);
    if (due) {
      ASSERT_EQ(result_words(outputs), *due);
      ++results;
    }
    if (inputs.rst_n && outputs.in_ready) turns.push_back(turn);
  }
  EXPECT_GT(results, 30);
}

TEST_P(ComposedUnit, PackingGivesTheReadBitsAndClearsTheRest) {
  for (int cycle = 0; cycle < 40; ++cycle) {
    const UnitInputs inputs = roll_cycle();
    PinWords packed = frame;
    layout.pack(inputs, packed);
    const PinWords unread = layout.unread_bits(inputs.beat.format);
    for (std::size_t word = 0; word < frame.size(); ++word) frame[word] &= ~unread[word];
    for (const Pin& pin : layout.inputs()) {
      const int top_bits = (pin.width() - 1) % 32 + 1;
      frame[pin.first_word + pin.words() - 1] &= ~0U >> (32 - top_bits);
    }
    ASSERT_EQ(packed, frame) << "format " << inputs.beat.format;
  }
}

const std::vector<std::string> kMxModes{"mx9 -r 16", "mx6 -r 32", "mx4 -r 64"};

INSTANTIATE_TEST_SUITE_P(
    , ComposedUnit,
    testing::ValuesIn(std::vector<ComposedCase>{
        {"mx9+mx6@2+mx4@4 -r 16", kMxModes},
        {"mx9+mx6@2+mx4@4 -r 16 --tile 2x3 --interleave 3 --backpressure", kMxModes, {2, 3}, 3, 4},
        {"mx4 -r 16 --tile 3x1 --interleave 2 --latency 5 --load-on-valid",
         {"mx4 -r 16"},
         {3, 1},
         2,
         5},
        {"fp8+int3@5+nvfp4@16 -r 1 --tile 3x2 --acc port --latency 0",
         {"fp8 -r 1", "int3 -r 5", "nvfp4 -r 16"},
         {3, 2},
         1,
         0},
        {"mx4+mx9 --b mx6 -r 16 --tile 1x2 --acc port --latency 1 --load-on-valid --backpressure",
         {"mx4 --b mx6 -r 16", "mx9 --b mx6 -r 16"},
         {1, 2},
         1,
         1},
        {"fp16+fp8_e4m3@2+bf16 --like h100 --tile 2x1 --interleave 2",
         {"fp16 --like h100", "fp8_e4m3 --like h100", "bf16 --like h100"},
         {2, 1},
         2,
         3,
         0x7FFFFFFF},
        {"int16+int4@3+vsq:bits=4,d2=6,k2=2@2 -r 3 --result int32 --tile 2x2 --interleave 4",
         {"int16 -r 3 --result int32", "int4 -r 9 --result int32",
          "vsq:bits=4,d2=6,k2=2 -r 6 --result int32"},
         {2, 2},
         4,
         5}}));

TEST(ComposedUnits, BeatsOfTheWrongShapeAreRefused) {
  const UnitConfig unit = test::unit_from_line("mx9+mx6@2 -r 16 --tile 2x2 --acc port");
  const PinLayout layout(unit);
  PinWords frame(layout.input_words());
  const auto expect_refusal = [&](const BeatInputs& beat, const std::string& cause) {
    const UnitInputs inputs{true, true, true, beat};
    EXPECT_THAT([&] { layout.pack(inputs, frame); }, test::refuses_with(cause));
    EXPECT_THAT([&] { CycleModel(unit).step(inputs); }, test::refuses_with(cause));
  };
  BeatInputs beat = zero_beat(unit);
  EXPECT_THAT([&] { dot_beat(unit, beat.a, beat.b, 0); }, test::refuses_with("several formats"));
  beat.format = 1;
  expect_refusal(beat, " 32 ");
  beat.more_c.clear();
  expect_refusal(beat, "4 addends");
  expect_refusal(zero_beat(unit.cell()), "2 operands a");
  const UnitInputs too_wide{true, true, true, zero_beat(unit, 2)};
  EXPECT_THAT([&] { layout.pack(too_wide, frame); }, test::refuses_with("format_i takes 0..1"));
}

}  // namespace
}  // namespace bdr
