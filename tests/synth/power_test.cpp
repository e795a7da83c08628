#include "bdr/synth/power.h"

#include <fmt/format.h>

#include <map>
#include <nlohmann/json.hpp>
#include <regex>

#include "bdr/support/text.h"
#include "bdr/synth/net_delays.h"
#include "support/support.h"
#include "units.h"

namespace bdr {
namespace {

using testing::HasSubstr;

SynthOptions on_generic_cells() { return {.liberty = {"generic"}, .effort = Effort::Quick}; }

PowerReport generic_power(const UnitConfig& unit, double clock_mhz) {
  return estimate_power(unit, synthesize(unit, on_generic_cells()).netlist, on_generic_cells(),
                        clock_mhz);
}

ProcessResult run_power_command(std::vector<std::string> more) {
  more.insert(more.begin(),
              {"synth", "int4", "-r", "4", "--effort", "quick", "--no-baseline", "--power"});
  return test::run_bdr(more);
}

nlohmann::json first_row(const ProcessResult& result) {
  EXPECT_EQ(result.exit_status, 0) << result.err;
  return nlohmann::json::parse(result.out).at(0);
}

TEST(Power, ScalesWithTheClockAndCountsItsPins) {
  const UnitConfig unit = test::sized_unit("int4", 4);
  const PowerReport slow = generic_power(unit, 10);
  const PowerReport fast = generic_power(unit, 20);
  EXPECT_DOUBLE_EQ(fast.switching_mw, 2 * slow.switching_mw);
  EXPECT_DOUBLE_EQ(fast.internal_mw, 2 * slow.internal_mw);
  EXPECT_EQ(fast.leakage_mw, slow.leakage_mw);
  EXPECT_EQ(fast.glitch_factor, slow.glitch_factor);
  // Each clock pin has 9 fF at 1.8 V, and takes 0.06 pJ more on either edge.
  const auto flip_flops = static_cast<double>(synthesize(unit, on_generic_cells()).flip_flops);
  EXPECT_NEAR(slow.clock_pins_mw, flip_flops * (0.009 * 1.8 * 1.8 + 2 * 0.06) * 10 / 1e3, 1e-9);
}

TEST(Power, OfAFlipFlopThatToggles) {
  const Library& library = load_library({"generic"}, {});
  const CellNetlist netlist{
      "toggle",
      {{"clk_i", Direction::Input, {2}}},
      {{"state", *library.find("DFFX1"), {2, 4}, {3}}, {"not", *library.find("INVX1"), {3}, {4}}},
      5};
  const TempDir folder;
  write_file(folder.path() / "toggle.v", to_verilog(netlist, library));
  const PowerReport report = estimate_power(test::sized_unit("int2", 2), folder.path() / "toggle.v",
                                            on_generic_cells(), 1000);
  // A cycle has four transitions on pins of 9 fF. Inside, the cells have 8 and 1 times that.
  const double pin_pj = 0.009 * 1.8 * 1.8 / 2;
  EXPECT_NEAR(report.switching_mw, 4 * pin_pj, 1e-9);
  EXPECT_NEAR(report.internal_mw, 9 * pin_pj + 2 * 0.06, 1e-4);
  EXPECT_NEAR(report.energy_per_element_pj, (13 * pin_pj + 2 * 0.06) / 2, 1e-4);
  EXPECT_EQ(report.glitch_factor, 1);
  EXPECT_EQ(report.glitch_mw, 0);
  EXPECT_DOUBLE_EQ(report.settling_ns, 0.198);  // (8 + 1) + (1 + 1) times 18 ps.
  EXPECT_EQ(report.beats, 256);
  EXPECT_NEAR(report.error_percent, 0, 1e-9);
}

TEST(Power, WithoutGlitchesIsWithinWhatEveryNetCouldTake) {
  const UnitConfig unit = test::sized_unit("int4", 4);
  const Library& library = load_library({"generic"}, {});
  const CellNetlist netlist = read_netlist(synthesize(unit, on_generic_cells()).netlist, library);
  // If every net changed in every cycle, each would take half of C V^2, at 1.8 V.
  double busiest_mw = 0;
  for (const double load : netlist.loads(library)) busiest_mw += load * 1.62 * 0.01;
  const PowerReport report = generic_power(unit, 10);
  const double settled_mw = report.switching_mw * (1 - report.glitch_mw / report.total_mw());
  EXPECT_THAT(settled_mw / busiest_mw, testing::AllOf(testing::Gt(0.1), testing::Lt(0.6)));
}

TEST(Power, RegistersStopGlitches) {
  UnitOptions options;
  options.acc = "port";
  options.latency = 0;
  const PowerReport flat = generic_power(test::sized_unit("int4", 4, options), 10);
  options.latency = 8;
  const PowerReport piped = generic_power(test::sized_unit("int4", 4, options), 10);
  EXPECT_EQ(flat.clock_pins_mw, 0);
  EXPECT_GT(flat.glitch_factor, 2 * piped.glitch_factor);
  EXPECT_GT(flat.glitch_mw, 2 * piped.glitch_mw);
  EXPECT_GT(piped.glitch_factor, 1);
}

// The share of arcs whose delays are within 3% and 1 ps of those in OpenSTA's SDF file.
double share_as_in_opensta(const SynthOptions& options) {
  const UnitConfig unit = test::sized_unit("int4", 4);
  const fs::path timed = analyze_timing(unit, synthesize(unit, options), options).folder;
  const TempDir folder;
  fs::copy(timed, folder.path());
  write_file(folder.path() / "sdf.tcl", "source timing.tcl\nwrite_sdf -digits 4 delays.sdf\n");
  run_tool({{"sta", "-no_init", "-exit", "sdf.tcl"}, folder.path()});
  // The falling delay is left out where it equals the rising one.
  const std::regex path(R"(IOPATH (\w+) (\w+) \(\S*:([^ )]+)\)(?: \(\S*:([^)]+)\))?)");
  std::map<std::array<std::string, 3>, ByEdge<double>> expected_ps;
  std::string name;
  for (const std::string& line : split(read_file(folder.path() / "delays.sdf"), '\n')) {
    if (line.starts_with("  (INSTANCE ")) name = line.substr(12, line.size() - 13);
    if (std::smatch found; std::regex_search(line, found, path)) {
      ByEdge<double>& longest = expected_ps[{name, found[1], found[2]}];
      for (const int edge : {0, 1})
        longest[edge] =
            std::max(longest[edge], std::stod(found[found[4].matched ? 4 - edge : 3]) * 1e3);
    }
  }
  const Library& library = load_library(options.liberty, {});
  const CellNetlist netlist = read_netlist(timed / "netlist_buffered.v", library);
  const NetDelays delays = net_figures(netlist, library, {}).delays;
  double near = 0;
  double arcs = 0;
  for (const CellNetlist::Instance& instance : netlist.instances) {
    const Cell& cell = library.cells[instance.cell];
    for (std::size_t i = 0; instance.outputs[0] >= 0 && i < cell.inputs.size(); ++i) {
      if (cell.is_flip_flop() && static_cast<int>(i) != cell.clock.index) continue;
      for (const int edge : {0, 1}) {
        const double ps =
            expected_ps[{instance.name, cell.inputs[i].name, cell.outputs[0].name}][edge];
        near += std::abs(delays[instance.outputs[0]][i][edge] - ps) <= 1 + 0.03 * ps ? 1 : 0;
        ++arcs;
      }
    }
  }
  return near / arcs;
}

TEST(NetDelays, AreThoseOfOpenSta) {
  BDR_SKIP_WITHOUT_TOOL("sta");
  EXPECT_GT(share_as_in_opensta(test::quick_synthesis()), 0.95);
  EXPECT_GT(share_as_in_opensta({.liberty = {"generic"}, .effort = Effort::Quick}), 0.95);
  BDR_SKIP_WITHOUT_SHARED("liberty");
  EXPECT_GT(share_as_in_opensta({.liberty = {test::shared_path("liberty/sky130hd_tt.lib.gz")},
                                 .effort = Effort::Quick}),
            0.95);
}

TEST(PowerCommand, ReportsGlitchesInEveryForm) {
  const ProcessResult result = run_power_command({"--clock", "1", "--json"});
  const nlohmann::json row = first_row(result);
  EXPECT_EQ(result.err, "");
  EXPECT_GT(row.at("glitch_factor"), 2);
  EXPECT_LT(row.at("glitch_mw").get<double>() + row.at("clock_pins_mw").get<double>(),
            row.at("power_mw"));
  EXPECT_THAT(row.at("power_error_percent").get<double>(),
              testing::AllOf(testing::Gt(0), testing::Lt(3)));
  EXPECT_THAT(run_power_command({"--csv"}).out,
              testing::AllOf(HasSubstr(",glitch_factor,"), HasSubstr(row["glitch_factor"].dump())));
  EXPECT_THAT(run_power_command({"--markdown"}).out, HasSubstr("glitch factor"));
}

TEST(PowerCommand, NotesAClockThatIsTooFast) {
  const ProcessResult result = run_power_command({"--clock", "1000", "--json"});
  const nlohmann::json row = first_row(result);
  EXPECT_THAT(result.err, HasSubstr("cannot run at 1000 MHz"));
  BDR_SKIP_WITHOUT_TOOL("sta");
  const nlohmann::json timed =
      first_row(run_power_command({"--clock", "1000", "--timing", "--json"}));
  EXPECT_NEAR(timed.at("power_mw").get<double>() / row.at("power_mw").get<double>(), 1, 1e-9);
  EXPECT_THAT(timed.at("settling_ns").get<double>() / timed.at("delay_ns").get<double>(),
              testing::AllOf(testing::Gt(0.4), testing::Lt(1)));
}

TEST(PowerCommand, NotesALibraryWithoutDelays) {
  const TempDir folder;
  const fs::path file = folder.path() / "untimed.lib";
  write_file(file, std::regex_replace(read_file(load_library({"generic"}, {}).file),
                                      std::regex("cell_(rise|fall)"), "retaining_$1"));
  const ProcessResult result = run_power_command({"--liberty", file.string(), "--json"});
  const nlohmann::json row = first_row(result);
  EXPECT_THAT(result.err, HasSubstr("no delay tables"));
  EXPECT_TRUE(row.at("glitch_factor").is_null());
  EXPECT_EQ(row.at("glitch_mw"), 0);
  EXPECT_GT(row.at("switching_mw"), 0);
}

}  // namespace
}  // namespace bdr
