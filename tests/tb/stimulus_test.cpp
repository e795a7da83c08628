#include "bdr/tb/stimulus.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "bdr/sim/cycle_model.h"
#include "bdr/sim/model.h"
#include "bdr/sim/quantizer.h"
#include "bdr/support/cache.h"
#include "bdr/tb/verify.h"
#include "support/support.h"
#include "support/units.h"

namespace bdr {
namespace {

using test::unit_from_line;

// One run of the default stimulus, which has four.
void expect_every_corner(const std::string& line) {
  const Coverage coverage = make_stimulus(unit_from_line(line), 25'000, 1).coverage;
  for (const CornerCount& corner : coverage.corners()) {
    EXPECT_GT(corner.hits, 0) << line << ": " << corner.name;
  }
  EXPECT_EQ(coverage.distances_hit(), coverage.distances()) << line;
}

TEST(Stimulus, HitsEveryCornerOfEveryNamedFormat) {
  for (const Format& format : named_formats()) expect_every_corner(format.name);
}

TEST(Stimulus, HitsEveryCornerUnderOtherOptions) {
  for (const char* line :
       {"mx9 --acc port --backpressure", "mx4 -f 6 --align exponent", "bf16 -r 8 -f exact",
        "int8 --acc port", "fp8 -r 4 --acc port --latency 0", "mx9 --unit quantizer",
        "mxfp8_e4m3:k1=8 --unit quantizer --from bf16", "mx4 --unit quantizer --from fp16"}) {
    expect_every_corner(line);
  }
}

TEST(Stimulus, HitsTheCornersOfEachScaleWindowAndResult) {
  for (const char* line :
       {"nvfp4 -r 32 --acc port", "bf16 --like a100", "fp8_e4m3 --like ada",
        "fp16 --like v100 --acc port", "mx4 -r 32 --sum-rounding zero --sum-bits 10",
        "int4 -r 4 --result int32 --acc port", "int8 --result int32", "nvfp4 --unit quantizer",
        "mxfp4:k1=4,rule=ceil --unit quantizer",
        "mxfp8_e4m3:k1=4,rule=even --unit quantizer --from bf16",
        "mxfp8_e5m2:k1=4,rule=rceil --unit quantizer"}) {
    expect_every_corner(line);
  }
}

TEST(Stimulus, HitsTheCornersOfModesTilesAndTurns) {
  for (const char* line : {"mx9+mx6@2+mx4@4 -r 16 --tile 2x2 --interleave 3 --backpressure",
                           "fp16+fp8_e4m3@2 --like h100 --acc port"}) {
    expect_every_corner(line);
  }
}

TEST(Stimulus, AimsAtEveryCellInEveryTurnAndMode) {
  const UnitConfig unit = unit_from_line("bf16+fp16 -r 2 --tile 3x4 --interleave 2");
  const Stimulus stimulus = make_stimulus(unit, 10'000, 1);
  const PinLayout layout(unit);
  CycleModel model(unit);
  std::vector<Coverage> places(2 * 2 * unit.tile.cells(), Coverage(unit));
  for (std::size_t cycle = 0; cycle < stimulus.inputs.size(); ++cycle) {
    const UnitInputs inputs = layout.unpack_inputs(stimulus.inputs[cycle]);
    for (int cell = 0; inputs.in_valid && inputs.rst_n && cell < unit.tile.cells(); ++cell) {
      places[4 * cell + 2 * model.turn() + inputs.beat.format].count_beat(
          unit, inputs.beat, model.open_sum(cell), cell);
    }
    model.clock(inputs);
  }
  // Random operands next to never cancel an addend.
  for (const Coverage& place : places) EXPECT_GT(place.hits(Corner::AddendCancels), 20);
}

TEST(Stimulus, SetsEveryUnreadBitInEveryMode) {
  const UnitConfig unit = unit_from_line("mx6+fp8+int3@2 -r 16 --tile 2x1");
  const Stimulus stimulus = make_stimulus(unit, 1'000, 1);
  const PinLayout layout(unit);
  for (int format = 0; format < 4; ++format) {
    std::vector<std::uint32_t> never_set = layout.unread_bits(format);
    EXPECT_GT(std::ranges::max(never_set), 0);
    for (std::size_t cycle = 0; cycle < stimulus.inputs.size(); ++cycle) {
      const UnitInputs inputs = layout.unpack_inputs(stimulus.inputs[cycle]);
      if (!inputs.in_valid || inputs.beat.format != format) continue;
      for (std::size_t i = 0; i < never_set.size(); ++i) never_set[i] &= ~stimulus.inputs[cycle][i];
    }
    EXPECT_THAT(never_set, testing::Each(0)) << format;
  }
}

// g++ and clang gave these. After a change to the stimulus, take new ones that both give.
TEST(Stimulus, IsTheSameWithEveryCompiler) {
  const auto digest = [](const char* line) {
    return content_hash({make_stimulus(unit_from_line(line), 2'000, 1).inputs.bytes()})
        .substr(0, 8);
  };
  EXPECT_EQ(digest("nvfp4+mx6+fp8+vsq:bits=4,d2=6 -r 32 --tile 2x2 --interleave 2"), "44314064");
  EXPECT_EQ(digest("bf16 --like a100 --acc port"), "236af112");
  EXPECT_EQ(digest("nvfp4 --unit quantizer"), "30e9483c");
}

TEST(GaussianStimulus, RunsATileInOneModeWithAShareOfIdleCycles) {
  const UnitConfig unit = unit_from_line("mx9+mx4@2 -r 16 --tile 2x2 --interleave 2");
  const Stimulus stimulus = make_gaussian_stimulus(unit, 640, 1, {.format = 1, .idle_share = 0.75});
  const PinLayout layout(unit);
  EXPECT_EQ(stimulus.beats, 640);
  EXPECT_NEAR(stimulus.inputs.size(), 4 * 640, 300);
  int lasts = 0;
  for (std::size_t cycle = 2; cycle + unit.latency + 2 < stimulus.inputs.size(); ++cycle) {
    const UnitInputs inputs = layout.unpack_inputs(stimulus.inputs[cycle]);
    const BeatInputs before = layout.unpack_inputs(stimulus.inputs[cycle - 1]).beat;
    ASSERT_EQ(inputs.beat.format, 1);
    ASSERT_EQ(inputs.beat.b_at(1) != before.b_at(1), inputs.in_valid);
    ASSERT_TRUE(!inputs.in_valid || inputs.beat.a_at(0) != inputs.beat.a_at(1));
    lasts += inputs.in_valid && inputs.beat.last ? 1 : 0;
  }
  EXPECT_NEAR(lasts, 640.0 / 16, 1);
  for (const Corner corner : {Corner::ModeChange, Corner::NoSuchMode, Corner::UnreadBitSet,
                              Corner::StallAmongTurns, Corner::ResetAmongTurns}) {
    EXPECT_EQ(stimulus.coverage.hits(corner), 0);
  }
}

TEST(GaussianStimulus, RefusesALoadThatTheUnitCannotRun) {
  const auto making = [](const char* line, GaussianLoad load) {
    return [=] { make_gaussian_stimulus(unit_from_line(line), 1, 1, load); };
  };
  EXPECT_THAT(making("mx9+mx6", {.format = 2}), test::refuses_with("modes 0..1, not 2"));
  EXPECT_THAT(making("mx9", {.idle_share = 1}), test::refuses_with("below 1"));
  EXPECT_THAT(making("mx9 --acc port --latency 0", {.idle_share = 0.5}),
              test::refuses_with("no clock"));
}

// Units that differ in one number of the window must not pass for each other.
TEST(Stimulus, TellsAGpuFromItsNearestNeighbours) {
  const UnitConfig unit = unit_from_line("bf16 --like a100 --acc port --latency 0");
  const Stimulus stimulus = make_stimulus(unit, 5'000, 1);
  const PinLayout layout(unit);
  std::vector<UnitConfig> neighbours(4, unit);
  neighbours[0].min_exponent = -133;
  neighbours[1].min_exponent = -131;
  ++neighbours[2].f;
  --neighbours[3].f;
  for (const UnitConfig& other : neighbours) {
    int differences = 0;
    for (std::size_t cycle = 0; cycle < stimulus.inputs.size(); ++cycle) {
      const BeatInputs beat = layout.unpack_inputs(stimulus.inputs[cycle]).beat;
      const std::uint32_t expected = layout.unpack_outputs(stimulus.expected[cycle]).result.sum;
      differences += dot_beat(other, beat.a, beat.b, beat.c) == expected ? 0 : 1;
    }
    EXPECT_GT(differences, 0) << other.f << ' ' << other.min_exponent.value_or(0);
  }
}

TEST(Stimulus, FewResultsAreHiddenByNanOrInf) {
  const UnitConfig unit = unit_from_line("fp8_e5m2");
  const Stimulus stimulus = make_stimulus(unit, 5'000, 1);
  const PinLayout layout(unit);
  int finite = 0;
  int results = 0;
  for (std::size_t cycle = 0; cycle < stimulus.expected.size(); ++cycle) {
    const UnitOutputs outputs = layout.unpack_outputs(stimulus.expected[cycle]);
    results += outputs.out_valid ? 1 : 0;
    finite += outputs.out_valid && std::isfinite(std::bit_cast<float>(outputs.result.sum)) ? 1 : 0;
  }
  EXPECT_GT(finite, results * 0.85);
}

TEST(Stimulus, DependsOnlyOnTheSeedAndGrowsAtItsEnd) {
  const UnitConfig unit = unit_from_line("mx4 -r 16 --backpressure");
  const Frames longer = make_stimulus(unit, 600, 5).inputs;
  EXPECT_EQ(make_stimulus(unit, 300, 5).inputs.first(290).bytes(), longer.first(290).bytes());
  EXPECT_NE(make_stimulus(unit, 300, 6).inputs.first(290).bytes(), longer.first(290).bytes());
}

TEST(Stimulus, HoldsABeatUntilItIsTaken) {
  const UnitConfig unit = unit_from_line("int4 -r 4 --backpressure");
  const Stimulus stimulus = make_stimulus(unit, 2'000, 1);
  const PinLayout layout(unit);
  int stalls = 0;
  for (std::size_t cycle = 0; cycle + 1 < stimulus.inputs.size(); ++cycle) {
    const UnitInputs now = layout.unpack_inputs(stimulus.inputs[cycle]);
    const UnitInputs next = layout.unpack_inputs(stimulus.inputs[cycle + 1]);
    const bool taken = layout.unpack_outputs(stimulus.expected[cycle]).in_ready;
    if (!now.in_valid || taken || !next.rst_n) continue;
    ++stalls;
    EXPECT_TRUE(next.in_valid && next.beat.a == now.beat.a && next.beat.last == now.beat.last);
  }
  EXPECT_GT(stalls, 100);
}

TEST(StimulusPlan, GoesThroughEveryPatternOfASmallUnit) {
  const UnitConfig unit = unit_from_line("fp8_e4m3 -r 1 --acc port --latency 0");
  EXPECT_FALSE(StimulusPlan(unit, 65'535, 1).is_exhaustive());
  const StimulusPlan plan(unit, 65'600, 1);
  EXPECT_TRUE(plan.is_exhaustive());
  const PinLayout layout(unit);
  std::set<std::uint32_t> patterns;
  std::uint64_t beats = 0;
  for (std::size_t run = 0; run < plan.runs(); ++run) {
    const Stimulus stimulus = plan.make(run);
    beats += stimulus.beats;
    for (std::size_t cycle = 0; cycle < stimulus.inputs.size(); ++cycle) {
      const BeatInputs beat = layout.unpack_inputs(stimulus.inputs[cycle]).beat;
      patterns.insert(beat.a.elem[0] << 8 | beat.b.elem[0]);
    }
  }
  EXPECT_EQ(patterns.size(), 65'536);
  EXPECT_EQ(beats, 65'600);
  EXPECT_EQ(default_beats(unit_from_line("fp8 -r 1"), SimulatorKind::Verilator), 362'144);
}

// The names of the classes that one beat of bf16 products hits.
std::vector<std::string> corners_of(const std::vector<float>& a, const std::vector<float>& b,
                                    float addend, const std::string& options = "") {
  const UnitConfig unit = unit_from_line("bf16 -r 2 --acc port" + options);
  Coverage coverage(unit);
  coverage.count_beat(unit, {quantize(unit.a, a), quantize(unit.b, b), 0, {}, true},
                      std::bit_cast<std::uint32_t>(addend));
  std::vector<std::string> names;
  for (const CornerCount& corner : coverage.corners()) {
    if (corner.hits > 0) names.push_back(corner.name);
  }
  return names;
}

TEST(Coverage, CountsAClassOnlyWhenTheBeatIsInIt) {
  using testing::ElementsAre;
  EXPECT_THAT(corners_of({1, 2}, {3, 4}, 5), ElementsAre());
  EXPECT_THAT(corners_of({1, 0}, {1, 0}, 0x1p24F), ElementsAre("tie"));
  EXPECT_THAT(corners_of({1, 0x1p-20F}, {1, 1}, 0x1p24F), ElementsAre("near tie"));
  EXPECT_THAT(corners_of({1, 0x1p-30F}, {1, 1}, 0), ElementsAre("term dropped"));
  EXPECT_THAT(corners_of({1, -1}, {3, 3}, 2), ElementsAre("zero sum", "terms cancel"));
  EXPECT_THAT(corners_of({1, 0}, {3, 0}, -3), ElementsAre("addend cancels"));
  EXPECT_THAT(corners_of({0x1p-70F, 0}, {0x1p-70F, 0}, 0), ElementsAre("subnormal result"));
  EXPECT_THAT(corners_of({0x1p-90F, 0}, {0x1p-70F, 0}, 0), ElementsAre("underflow to zero"));
  EXPECT_THAT(corners_of({0x1p64F, 0}, {0x1p64F, 0}, 0), ElementsAre("overflow"));
  EXPECT_THAT(corners_of({INFINITY, INFINITY}, {1, -1}, 0), ElementsAre("Inf minus Inf"));
}

TEST(Coverage, CountsTheClassesOfASharedWindow) {
  using testing::ElementsAre;
  const std::string window =
      " --align exponent --addend window -f 28 --min-exponent -20 --sum-rounding zero";
  EXPECT_THAT(corners_of({1, 2}, {3, 4}, 5, window), ElementsAre());
  EXPECT_THAT(corners_of({1, 2}, {3, 4}, 64, window), ElementsAre("addend anchors"));
  EXPECT_THAT(corners_of({1, 0}, {1, 0}, 0x1.01p-20F, window), ElementsAre("addend cut"));
  EXPECT_THAT(corners_of({0x1p-21F, 0}, {1, 0}, 0, window), ElementsAre("least exponent anchors"));
  EXPECT_THAT(corners_of({1, 0x1.8p-24F}, {1, 1}, 0, window), ElementsAre("truncation"));
}

}  // namespace
}  // namespace bdr
