#include "bdr/synth/clock_gates.h"

#include <algorithm>
#include <regex>

#include "bdr/core/unit_options.h"
#include "bdr/support/text.h"
#include "bdr/synth/netlist_check.h"
#include "bdr/synth/power.h"
#include "support/support.h"
#include "units.h"

namespace bdr {
namespace {

UnitConfig gated_unit(const std::string& more = "") {
  return parse_unit("int3 -r 2 --result int32 --latency 4 --load-on-valid " + more);
}

std::uint64_t gated_mismatches(const UnitConfig& unit, const SynthOptions& options,
                               bool use_verilator = false) {
  return check_netlist(unit, synthesize(unit, options).netlist, options,
                       {.beats = 1000, .use_verilator = use_verilator})
      .mismatches;
}

TEST(ClockGates, OneServesEachCutAndSavesItsMultiplexers) {
  SynthOptions options = test::quick_synthesis();
  const SynthResult gated = synthesize(gated_unit(), options);
  EXPECT_EQ(gated.clock_gates, 4);
  options.dont_use = {kStandInClockGate};
  const SynthResult held = synthesize(gated_unit(), options);
  EXPECT_EQ(held.clock_gates, 0);
  EXPECT_EQ(held.flip_flops, gated.flip_flops);
  EXPECT_GT(held.area, 1.05 * gated.area);
  EXPECT_EQ(gated_mismatches(gated_unit(), options), 0U);
}

TEST(ClockGates, MatchTheModelWithEachOption) {
  for (const char* more : {"--backpressure", "--style reference", "--interleave 2", "--tile 2x2"}) {
    EXPECT_GT(synthesize(gated_unit(more), test::quick_synthesis()).clock_gates, 0) << more;
    EXPECT_EQ(gated_mismatches(gated_unit(more), test::quick_synthesis()), 0U) << more;
  }
  EXPECT_EQ(synthesize(gated_unit("--tile 2x2"), test::quick_synthesis()).clock_gates, 4);
  EXPECT_EQ(gated_mismatches(gated_unit(), test::quick_synthesis(), true), 0U);
}

TEST(ClockGates, AreTheLibrarysOwnWhereItHasOne) {
  BDR_SKIP_WITHOUT_SHARED("liberty");
  SynthOptions options{.liberty = {test::shared_path("liberty/sky130hd_tt.lib.gz")},
                       .effort = Effort::Quick};
  EXPECT_EQ(synthesize(gated_unit(), options).cells.at("sky130_fd_sc_hd__dlclkp_1"), 4);
  EXPECT_EQ(gated_mismatches(gated_unit(), options), 0U);
  // These gates are marked dont_use, and every flip-flop has a reset.
  options.liberty = {test::shared_path("liberty/sg13g2_stdcell_typ_1p20V_25C.lib")};
  EXPECT_EQ(synthesize(gated_unit(), options).cells.at(kStandInClockGate), 4);
  EXPECT_EQ(gated_mismatches(gated_unit(), options), 0U);
}

TEST(ClockGates, OneThatNeverClosesFailsTheCheck) {
  const SynthOptions options = test::quick_synthesis();
  const std::string text = read_file(synthesize(gated_unit(), options).netlist);
  const std::string wrong =
      std::regex_replace(text, std::regex(R"((clock_gate_\d.*\.D\()\w+)"), "$011'b1");
  ASSERT_NE(wrong, text);
  const TempDir folder;
  write_file(folder.path() / "open.v", wrong);
  EXPECT_GT(
      check_netlist(gated_unit(), folder.path() / "open.v", options, {.beats = 500}).mismatches,
      0U);
}

TEST(ClockGates, SurviveClosingTiming) {
  BDR_SKIP_WITHOUT_TOOL("sta");
  const UnitConfig unit = gated_unit("--acc port --optimize speed");
  SynthOptions options{.liberty = {"generic"}, .effort = Effort::Quick};
  options.period_ns = 0.92 * analyze_timing(unit, synthesize(unit, options), options).delay_ns;
  const SynthResult result = synthesize(unit, options);
  EXPECT_EQ(result.clock_gates, 4);
  EXPECT_LE(analyze_timing(unit, result, options).delay_ns, options.period_ns);
  EXPECT_EQ(gated_mismatches(unit, options), 0U);
}

TEST(ClockGates, SpareTheClockPinsOfIdleCycles) {
  const SynthOptions options{.liberty = {"generic"}, .effort = Effort::Quick};
  const auto clock_mw = [&](const UnitConfig& unit, double idle_share) {
    return estimate_power(unit, synthesize(unit, options).netlist, options, 10, {0, idle_share})
        .clock_pins_mw;
  };
  UnitConfig plain = gated_unit();
  plain.load_on_valid = false;
  EXPECT_DOUBLE_EQ(clock_mw(plain, 0.75), clock_mw(plain, 0));
  EXPECT_THAT(clock_mw(gated_unit(), 0) / clock_mw(plain, 0),
              testing::AllOf(testing::Gt(1), testing::Lt(1.2)));
  // A quarter of the pulses, and the few pins that are not gated.
  EXPECT_THAT(clock_mw(gated_unit(), 0.75) / clock_mw(plain, 0),
              testing::AllOf(testing::Gt(0.25), testing::Lt(0.45)));
}

}  // namespace
}  // namespace bdr
