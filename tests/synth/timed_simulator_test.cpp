#include "bdr/synth/timed_simulator.h"

#include <fmt/format.h>

#include <numeric>

#include "bdr/synth/buffering.h"
#include "bdr/tb/stimulus.h"
#include "icarus_activity.h"
#include "support/support.h"
#include "units.h"

namespace bdr {
namespace {

using test::TimedCase;

TimedCase timed_case(const UnitConfig& unit, const SynthOptions& options, int beats) {
  const Library& library = load_library(options.liberty, {});
  return {unit, &library, read_netlist(synthesize(unit, options).netlist, library),
          make_gaussian_stimulus(unit, beats, 1).inputs};
}

TimedCase with_buffers(TimedCase run) {
  run.netlist = buffer_fanout(run.netlist, *run.library);
  return run;
}

NetDelays table_delays(const TimedCase& run) {
  return net_figures(run.netlist, *run.library, {}).delays;
}

Activity timed_activity(const TimedCase& run, const NetDelays& delays) {
  TimedSimulator simulator(run.unit, run.netlist, *run.library, delays);
  Activity activity(run.netlist.net_count);
  for (std::size_t i = 0; i < run.inputs.size(); ++i) simulator.run_cycle(run.inputs[i], activity);
  return activity;
}

double count_ratio(const std::vector<std::uint64_t>& all, const std::vector<std::uint64_t>& some) {
  return std::accumulate(all.begin(), all.end(), 0.0) /
         std::accumulate(some.begin(), some.end(), 0.0);
}

double glitch_factor_of(const Activity& activity) {
  return count_ratio(activity.transitions, activity.settled);
}

UnitOptions without_registers() {
  UnitOptions options;
  options.acc = "port";
  options.latency = 0;
  return options;
}

TEST(TimedSimulator, SwallowsAPulseThatIsShorterThanTheDelay) {
  const Library& library = load_library({"generic"}, {});
  const UnitConfig unit = test::sized_unit("int2", 1, without_registers());
  const Pin pin = *PinLayout(unit).find("a_elem_i");
  // When net 2 rises, nets 2 and 3 are both high for the 50 ps that the inverter takes.
  const CellNetlist netlist{
      "hazard",
      {{pin.name, Direction::Input, {2}}},
      {{"not", *library.find("INVX1"), {2}, {3}}, {"and", *library.find("AND2X1"), {2, 3}, {4}}},
      5};
  TimedCase run{unit, &library, netlist, Frames(PinLayout(unit).input_words())};
  pin.set_item(run.inputs.append(), 0, 1);
  const auto with_rise = [&](Picoseconds rise) {
    return timed_activity(run, {{}, {}, {}, {{50, 1}}, {{1, rise}, {7, 1}}});
  };
  EXPECT_THAT(with_rise(51).transitions, testing::ElementsAre(0, 0, 1, 1, 0));
  EXPECT_THAT(with_rise(50).transitions, testing::ElementsAre(0, 0, 1, 1, 2));
  EXPECT_THAT(with_rise(50).settled, testing::ElementsAre(0, 0, 1, 1, 0));
  EXPECT_EQ(with_rise(50).latest, 57);
}

void expect_the_models_results(const UnitConfig& unit, const GaussianLoad& load) {
  const TimedCase run = with_buffers(timed_case(unit, test::quick_synthesis(), 64));
  const Stimulus stimulus = make_gaussian_stimulus(run.unit, 64, 1, load);
  const PinLayout layout(run.unit);
  const auto& result =
      *std::ranges::find(run.netlist.ports, "out_result_o", &CellNetlist::TopPort::name);
  TimedSimulator simulator(run.unit, run.netlist, *run.library, table_delays(run));
  Activity activity(run.netlist.net_count);
  int results = 0;
  for (std::size_t cycle = 0; cycle < stimulus.inputs.size(); ++cycle) {
    simulator.run_cycle(stimulus.inputs[cycle], activity);
    const UnitOutputs expected = layout.unpack_outputs(stimulus.expected[cycle]);
    if (!expected.out_valid) continue;
    std::uint32_t sum = 0;
    for (int bit = 0; const int net : result.nets) sum |= (simulator.value(net) ? 1U : 0U) << bit++;
    EXPECT_EQ(sum, expected.result.sum) << cycle;
    ++results;
  }
  EXPECT_EQ(results, 4);
}

TEST(TimedSimulator, SettlesOnTheModelsResults) {
  expect_the_models_results(test::tiny_unit(), {});
  UnitConfig gated = test::tiny_unit();
  gated.load_on_valid = true;
  expect_the_models_results(gated, {.idle_share = 0.5});
}

TEST(TimedSimulator, CountsEveryNetAsIcarusDoes) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const TimedCase run = with_buffers(timed_case(test::tiny_unit(), test::quick_synthesis(), 8));
  NetDelays delays = table_delays(run);
  const std::vector<std::uint64_t> in_icarus = test::icarus_transitions(run, delays);
  const Activity activity = timed_activity(run, delays);
  EXPECT_EQ(activity.transitions, in_icarus);
  EXPECT_GT(glitch_factor_of(activity), 2);

  // The comparison notices 5 ps more on the rising edges from each cell's first input.
  for (std::vector<EdgeDelays>& arcs : delays) {
    if (!arcs.empty()) arcs.front()[1] += 5;
  }
  EXPECT_NE(timed_activity(run, delays).transitions, in_icarus);
}

// Icarus lets more pulses through a path delay than through an assignment's: it never cancels an
// event there, and sends the newest value when one falls due.
void compare_with_osu018_models(const TimedCase& run) {
  const fs::path models = find_default_liberty()->replace_extension(".v");
  if (!fs::exists(models)) GTEST_SKIP() << "osu018 has no Verilog models here";
  const Activity activity = timed_activity(run, test::model_delays(run, models));
  const double in_icarus = count_ratio(test::icarus_transitions(run, models), activity.settled);
  const TimedCase buffered = with_buffers(run);
  fmt::print(
      "glitch factor\n{:6.2f} Icarus, osu018's Verilog models\n{:6.2f} bdr, those models' delays\n"
      "{:6.2f} bdr, Liberty delays\n{:6.2f} bdr, Liberty delays and buffers\n",
      in_icarus, glitch_factor_of(activity),
      glitch_factor_of(timed_activity(run, table_delays(run))),
      glitch_factor_of(timed_activity(buffered, table_delays(buffered))));
  EXPECT_THAT(in_icarus / glitch_factor_of(activity),
              testing::AllOf(testing::Gt(1), testing::Lt(1.25)));
}

TEST(Osu018Models, GlitchALittleMoreInIcarus) {
  BDR_SKIP_WITHOUT_OSU018();
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  compare_with_osu018_models(
      timed_case(test::tiny_unit(without_registers()), test::quick_synthesis(), 32));
}

// For `make bench-glitches`.
TEST(Osu018Models, DISABLED_OnMx6) {
  BDR_SKIP_WITHOUT_OSU018();
  compare_with_osu018_models(timed_case(test::sized_unit("mx6", 32, without_registers()), {}, 64));
}

}  // namespace
}  // namespace bdr
