#include <algorithm>
#include <set>

#include "bdr/tb/campaigns/mutate.h"
#include "bdr/tb/campaigns/soak.h"
#include "support/support.h"
#include "support/units.h"

namespace bdr {
namespace {

class SoakSlice : public testing::TestWithParam<int> {};

TEST_P(SoakSlice, Passes) {
  const SoakCase run = soak_case(1, GetParam());
  if (run.simulator == SimulatorKind::Icarus) {
    BDR_SKIP_WITHOUT_TOOL("iverilog");
  }
  EXPECT_EQ(soak_failure(run), std::nullopt) << run.command();
}

INSTANTIATE_TEST_SUITE_P(Soak, SoakSlice, testing::Range(0, 10));

TEST(Soak, CoversEveryFamilyAndOption) {
  std::set<Family> families;
  std::string commands;
  for (int index = 0; index < 300; ++index) {
    const SoakCase run = soak_case(1, index);
    families.insert(run.unit.a.family);
    commands += run.command() + '\n';
  }
  EXPECT_EQ(families.size(), 6);
  for (const char* option : {"--b ",
                             "-f exact",
                             "-f 4 ",
                             "--align exponent",
                             "--style reference",
                             "--acc port",
                             "--latency 0",
                             "--latency 1 ",
                             "--backpressure",
                             "--optimize speed",
                             "--from fp16",
                             "--sim icarus",
                             "--sim systemc",
                             "fnuz",
                             "tf32",
                             "rule=ceil",
                             "rule=even",
                             "rule=rceil",
                             "nvfp4 --unit quantizer",
                             "--result int32",
                             "--like",
                             "--addend window",
                             "--min-exponent",
                             "--sum-rounding zero",
                             "--sum-bits",
                             "--nan ones",
                             "--target xilinx",
                             "--target ice40",
                             "--tile 1x",
                             "--tile 2x2",
                             "--interleave",
                             "--load-on-valid",
                             "--stage-delay",
                             "+int",
                             "@3",
                             "--dsp none",
                             "--dsp all"}) {
    EXPECT_NE(commands.find(option), std::string::npos) << option;
  }
}

TEST(Soak, ShrinksToWhatTheFailureNeeds) {
  const UnitConfig large = test::unit_from_line(
      "mx9 --b mx6 -r 96 -f 12 --acc port --latency 9 --backpressure --optimize speed");
  const SoakCase small = shrink({large, SimulatorKind::Icarus, 800, 3}, [](const SoakCase& run) {
    return run.unit.backpressure && run.unit.latency >= 4 && run.unit.a.m() >= 3 &&
           run.unit.r >= 2 * run.unit.a.k1 && run.beats >= 70;
  });
  EXPECT_EQ(small.command(),
            "bdr verify bdr:m=3,k1=1,k2=1,d1=2,d2=0 -r 2 --latency 4 --backpressure --sim icarus "
            "--seed 3 --beats 100");
}

TEST(Soak, ShrinksModesTilesAndTurns) {
  const UnitConfig large =
      test::unit_from_line("int8+int6@2+int4@4 -r 4 --tile 3x3 --interleave 5 --load-on-valid");
  const SoakCase small = shrink({large, SimulatorKind::Icarus, 1, 3}, [](const SoakCase& run) {
    return run.unit.has_modes() && run.unit.tile.columns >= 2 && run.unit.interleave >= 3;
  });
  EXPECT_EQ(shell_line(small.unit.arguments()),
            "int2+int2 -r 1 --latency 4 --interleave 3 --tile 1x2");
}

TEST(Soak, CountsProofsByKindOfUnit) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  EXPECT_THAT(
      unit_kinds(test::unit_from_line("bf16 --like a100 --optimize speed")),
      testing::ElementsAre("family: float", "significands: 5 to 8 bits", "terms: several",
                           "window: shared with the addend", "optimize: speed", "target: asic"));
  int index = 0;
  while (soak_case(1, index).unit.kind != UnitKind::Dot) ++index;
  const ProcessResult result = test::run_bdr(
      {"soak", "--first", std::to_string(index), "--cases", "1", "--timeout", "0.001"});
  EXPECT_EQ(result.exit_status, 0) << result.err;
  EXPECT_THAT(result.out, testing::ContainsRegex("\nall +0 +1 +0\n"));
}

TEST(Mutate, TellsAStrongStimulusFromAWeakOne) {
  const UnitConfig unit = test::unit_from_line("bdr:m=2,k1=2,d1=4 -r 4");
  const std::vector<Fault> strong = mutate(unit, {.faults = 10, .beats = 20'000, .jobs = 1});
  std::set<std::string> stages;
  for (const Fault& fault : strong) {
    stages.insert(fault.stage);
    EXPECT_THAT(fault.fate, testing::AnyOf(FaultFate::Caught, FaultFate::Harmless))
        << fault.command;
  }
  EXPECT_THAT(stages, testing::IsSupersetOf({"hadamard", "reduce", "accumulate", "control"}));

  const std::vector<Fault> weak = mutate(unit, {.faults = 10, .beats = 2, .jobs = 1});
  EXPECT_GT(std::ranges::count(weak, FaultFate::Missed, &Fault::fate), 0);
  for (std::size_t i = 0; i < weak.size(); ++i) {
    EXPECT_EQ(weak[i].fate == FaultFate::Harmless, strong[i].fate == FaultFate::Harmless);
  }
}

}  // namespace
}  // namespace bdr
