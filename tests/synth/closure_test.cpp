#include "bdr/synth/closure/closure.h"

#include <algorithm>

#include "bdr/core/unit_options.h"
#include "bdr/synth/closure/timed_netlist.h"
#include "bdr/synth/netlist_check.h"
#include "bdr/synth/period.h"
#include "support/support.h"
#include "units.h"

namespace bdr {
namespace {

constexpr const char* kPipelinedUnit = "int4 -r 4 --acc port --optimize speed --latency 4";

SynthOptions quick_on(const fs::path& liberty) {
  return {.liberty = {liberty}, .effort = Effort::Quick};
}

// Closes for `share` of the delay that buffer trees alone give, and checks all that is promised.
void expect_closes(const UnitConfig& unit, SynthOptions options, double share) {
  const Library& library = load_library(options.liberty, options.dont_use);
  const SynthResult plain = synthesize(unit, options);
  options.period_ns = share * analyze_timing(unit, plain, options).delay_ns;
  const SynthResult closed = synthesize(unit, options);
  const TimingReport timing = analyze_timing(unit, closed, options);
  EXPECT_LE(timing.delay_ns, options.period_ns);
  EXPECT_NEAR(timing.buffered_area, closed.area, 1e-4);
  EXPECT_LT(closed.area, 1.25 * plain.area);
  EXPECT_EQ(closed.flip_flops, plain.flip_flops);
  EXPECT_EQ(check_netlist(unit, closed.netlist, options, {.beats = 2000}).mismatches, 0U);
  closure::TimedNetlist timed(read_netlist(closed.netlist, library), library,
                              library.wire_load(options.wire_load));
  const double tolerance = options.wire_load.empty() ? 0.005 : 0.05;
  EXPECT_NEAR(timed.time_all(0) / timing.delay_ns, 1, tolerance);
}

TEST(LookupTable, InterpolatesAndExtrapolates) {
  const LookupTable table{{0.1, 0.3}, {1, 2, 4}, {10, 20, 30, 50, 70, 110}};
  EXPECT_DOUBLE_EQ(table.at(0.2, 3), 57.5);
  EXPECT_DOUBLE_EQ(table.at(0.1, 0), 0);
  EXPECT_DOUBLE_EQ(table.at(0.5, 4), 190);
  EXPECT_EQ(LookupTable().at(1, 1), 0);
}

TEST(Closure, MeetsAShorterPeriodAndAgreesWithOpenSta) {
  BDR_SKIP_WITHOUT_TOOL("sta");
  expect_closes(parse_unit(kPipelinedUnit), test::quick_synthesis(), 0.7);
  expect_closes(parse_unit("int4 -r 2 --acc port --latency 0"), quick_on("generic"), 0.8);
}

TEST(Closure, SizesCellsAndCountsWiresInOtherLibraries) {
  BDR_SKIP_WITHOUT_SHARED("liberty");
  BDR_SKIP_WITHOUT_TOOL("sta");
  const UnitConfig unit = parse_unit(kPipelinedUnit);
  expect_closes(unit, quick_on(test::shared_path("liberty/sky130hd_tt.lib.gz")), 0.7);
  SynthOptions wired = quick_on(test::shared_path("liberty/sg13g2_stdcell_typ_1p20V_25C.lib"));
  wired.wire_load = "default";
  expect_closes(unit, wired, 0.8);
}

TEST(Closure, IsRepeatableAndObeysTheJudge) {
  const Library& library = load_library({}, {});
  const CellNetlist plain = read_netlist(
      synthesize(parse_unit(kPipelinedUnit), test::quick_synthesis()).netlist, library);
  const auto period_of = [&](const CellNetlist& netlist) {
    return closure::TimedNetlist(netlist, library, {}).time_all(0);
  };
  closure::Goal goal{.period_ns = 0.9 * period_of(plain), .sweeps = 6};
  goal.sealed.resize(plain.instances.size(), false);
  goal.judge = [&](const CellNetlist& netlist) { return 1.1 * period_of(netlist); };
  const CellNetlist closed = closure::close_timing(plain, library, goal).netlist;
  EXPECT_LE(goal.judge(closed), goal.period_ns);
  EXPECT_EQ(to_verilog(closed, library),
            to_verilog(closure::close_timing(plain, library, goal).netlist, library));
}

TEST(Period, TakesTheSmallestTrialThatMeetsIt) {
  BDR_SKIP_WITHOUT_TOOL("sta");
  std::vector<PeriodFit> trials;
  const PeriodFit fit =
      fit_period(parse_unit("int4 -r 2 --acc port"), 9, test::quick_synthesis(),
                 [&](const PeriodFit& trial) { trials.push_back(trial); }, {.optimize = true});
  EXPECT_EQ(fit.limit, "");
  EXPECT_LE(fit.timing.delay_ns, 9);
  EXPECT_GT(trials.size(), 1U);
  for (const PeriodFit& trial : trials) {
    EXPECT_TRUE(trial.timing.delay_ns > 9 ||
                trial.timing.buffered_area >= fit.timing.buffered_area);
  }
}

TEST(Period, NamesTheAccumulatorsLoop) {
  BDR_SKIP_WITHOUT_TOOL("sta");
  const PeriodFit fit = fit_period(parse_unit("int2 -r 1"), 2, test::quick_synthesis());
  EXPECT_THAT(fit.limit, testing::HasSubstr("accumulator's one-cycle loop"));
  EXPECT_THAT(fit.limit, testing::HasSubstr("--interleave"));
  EXPECT_GT(fit.timing.loop_ns, 2);
}

TEST(Period, TurnsMeetAClockThatOneCycleCannot) {
  BDR_SKIP_WITHOUT_TOOL("sta");
  const PeriodFit fit = fit_period(parse_unit("int2 -r 1 --interleave 3 --load-on-valid"), 3.5,
                                   test::quick_synthesis(), {}, {.optimize = true});
  EXPECT_EQ(fit.limit, "");
  EXPECT_GT(fit.unit.latency, 3);
  EXPECT_TRUE(fit.unit.stage_delay.has_value());
}

TEST(Period, ClosesATileOnceAfterItsCell) {
  BDR_SKIP_WITHOUT_TOOL("sta");
  std::vector<int> cells;
  const PeriodFit fit = fit_period(
      parse_unit("int4 -r 2 --result int32 --acc port --tile 2x1"), 3, test::quick_synthesis(),
      [&](const PeriodFit& trial) { cells.push_back(trial.unit.tile.cells()); },
      {.optimize = true});
  EXPECT_EQ(fit.limit, "");
  EXPECT_TRUE(fit.unit.is_tile());
  EXPECT_EQ(cells.front(), 1);
  EXPECT_EQ(std::ranges::count(cells, 2), 1);
}

}  // namespace
}  // namespace bdr
