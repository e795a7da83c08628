#include <algorithm>

#include "bdr/core/unit_options.h"
#include "bdr/support/text.h"
#include "bdr/synth/buffering.h"
#include "bdr/synth/gate_costs.h"
#include "bdr/synth/netlist_check.h"
#include "bdr/synth/power.h"
#include "bdr/synth/timing.h"
#include "support/support.h"
#include "units.h"

namespace bdr {
namespace {

using test::quick_synthesis;
using test::sized_unit;
using test::tiny_unit;

void expect_netlist_matches(const UnitConfig& unit, const SynthOptions& options) {
  const NetlistCheck check =
      check_netlist(unit, synthesize(unit, options).netlist, options, {.beats = 2000});
  EXPECT_EQ(check.beats, 2000U);
  EXPECT_EQ(check.mismatches, 0U) << shell_line(unit.arguments()) << "\n" << check.first_mismatch;
}

UnitOptions with(void (*change)(UnitOptions&)) {
  UnitOptions options;
  change(options);
  return options;
}

TEST(MappedNetlist, MatchesTheModelInEachFamily) {
  for (const char* format :
       {test::kTinyFormat, "fp8", "mxfp4:k1=2", "int4", "vsq:bits=3,d2=2,k2=2"}) {
    expect_netlist_matches(sized_unit(format, 4), quick_synthesis());
  }
}

TEST(MappedNetlist, MatchesTheModelWithEachOption) {
  for (const UnitOptions& options : {
           with([](UnitOptions& o) { o.style = "reference"; }),
           with([](UnitOptions& o) { o.latency = 5, o.backpressure = true, o.optimize = "speed"; }),
           with([](UnitOptions& o) { o.latency = 0, o.acc = "port"; }),
           with([](UnitOptions& o) { o.unit = "quantizer", o.from = "bf16"; }),
       }) {
    expect_netlist_matches(tiny_unit(options), quick_synthesis());
  }
  expect_netlist_matches(tiny_unit(), {.flow = Flow::Flat});
}

TEST(MappedNetlist, MatchesTheModelOnEachSharedLibrary) {
  BDR_SKIP_WITHOUT_TOOL("sta");
  BDR_SKIP_WITHOUT_SHARED("liberty");
  std::vector<fs::path> asap7(fs::directory_iterator(test::shared_path("liberty/asap7")), {});
  std::ranges::sort(asap7);
  for (const std::vector<fs::path>& files :
       {asap7,
        {test::shared_path("liberty/sky130hd_tt.lib.gz")},
        {test::shared_path("liberty/sg13g2_stdcell_typ_1p20V_25C.lib")}}) {
    const SynthOptions options{.liberty = files, .effort = Effort::Quick};
    expect_netlist_matches(tiny_unit(), options);
    // ASAP7's flip-flops store the complement, which has misled Yosys about their reset.
    expect_netlist_matches(parse_unit("int2 -r 2 --result int32"),
                           {.liberty = files, .flow = Flow::Flat});
    const SynthResult result = synthesize(tiny_unit(), options);
    EXPECT_THAT(read_file(result.netlist), testing::Not(testing::HasSubstr("lpflow")));
    // Between ps and ns, or fF and pF, lies a factor of 1000.
    EXPECT_THAT(analyze_timing(tiny_unit(), result, options).delay_ns,
                testing::AllOf(testing::Gt(1), testing::Lt(200)));
    const PowerReport power = estimate_power(tiny_unit(), result.netlist, options, 100);
    EXPECT_THAT(power.total_mw() - power.glitch_mw,
                testing::AllOf(testing::Gt(0.005), testing::Lt(5)));
  }
}

TEST(MappedNetlist, MatchesTheModelInVerilator) {
  const UnitConfig unit = sized_unit("int2", 2);
  const NetlistCheck check = check_netlist(unit, synthesize(unit, quick_synthesis()).netlist, {},
                                           {.beats = 2000, .use_verilator = true});
  EXPECT_EQ(check.beats, 2000U);
  EXPECT_EQ(check.mismatches, 0U) << check.first_mismatch;
}

TEST(MappedNetlist, AWrongCellFailsTheCheck) {
  std::string text = read_file(synthesize(tiny_unit(), quick_synthesis()).netlist);
  text.replace(text.find("NAND2X1 hadamard"), 7, "AND2X1");
  const TempDir folder;
  write_file(folder.path() / "wrong.v", text);
  const NetlistCheck check =
      check_netlist(tiny_unit(), folder.path() / "wrong.v", {}, {.beats = 500});
  EXPECT_GT(check.mismatches, 0U);
  EXPECT_NE(check.first_mismatch, "");
}

TEST(SynthArea, PartsAddUpWithOrWithoutANetlist) {
  const SynthResult result = synthesize(tiny_unit(), quick_synthesis());
  double stages = result.register_area;
  double modules = 0;
  for (const StageArea& stage : result.stages) stages += stage.area;
  for (const ModuleArea& module : result.modules) modules += module.area * module.instances;
  EXPECT_NEAR(stages, result.area, 0.01);
  EXPECT_NEAR(modules, result.area, 0.01);
  EXPECT_GT(result.stage_area("hadamard"), 0);
  EXPECT_EQ(synthesize(tiny_unit(), {.effort = Effort::Quick, .keep_netlist = false}).area,
            result.area);
}

TEST(SynthArea, LeavesOutUnwantedCells) {
  const SynthOptions options{
      .liberty = {"generic"}, .dont_use = {"OAI*", "NAND*"}, .effort = Effort::Quick};
  const SynthResult result = synthesize(tiny_unit(), options);
  EXPECT_FALSE(result.cells.contains("OAI21X1") || result.cells.contains("NAND2X1"));
  EXPECT_EQ(synth_setup(options).nand2_area, 3);
  EXPECT_GT(result.cells.at("FAX1"), 0);  // Without those, the adder cell wins.
  expect_netlist_matches(tiny_unit(), options);
}

// Equal logic can let the accumulator's power-up X through.
TEST(SynthNetlist, PassesItsBenchInFourStateSimulation) {
  BDR_SKIP_WITHOUT_OSU018();
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const fs::path cells = fs::path(find_default_liberty().value()).replace_extension(".v");
  for (const UnitConfig& unit : {sized_unit("mx4", 16), sized_unit("int4", 4)}) {
    const TempDir folder;
    std::vector<std::string> gen{"gen", "-o", folder.path().string()};
    for (const std::string& word : unit.arguments()) gen.push_back(word);
    ASSERT_TRUE(test::run_bdr(gen).succeeded());
    run_tool({.arguments = {"iverilog", "-o", "bench.vvp", unit.default_top() + "_tb.v",
                            synthesize(unit).netlist.string(), cells.string()},
              .directory = folder.path()});
    EXPECT_THAT(run_process({.arguments = {"vvp", "bench.vvp"}, .directory = folder.path()}).out,
                testing::StartsWith("PASS"));
  }
}

// Each limit is 2% above the area when it was set.
TEST(SynthArea, SmallUnitsDoNotGrow) {
  BDR_SKIP_WITHOUT_OSU018();
  struct Limit {
    const char* format;
    int r;
    double area;
  };
  for (const Limit& limit : {Limit{"mx9", 16, 189'100}, Limit{"mx4", 32, 124'900},
                             Limit{"fp8", 4, 87'600}, Limit{"mxfp4:k1=8", 8, 62'100}}) {
    EXPECT_LE(synthesize(sized_unit(limit.format, limit.r)).area, limit.area) << limit.format;
  }
}

TEST(Buffering, BoundsFanoutAndKeepsTheFunction) {
  const Library& library = load_library({}, {});
  const CellNetlist plain =
      read_netlist(synthesize(tiny_unit(), quick_synthesis()).netlist, library);
  const auto largest_fanout = [&](const CellNetlist& netlist) {
    std::vector<int> readers(netlist.net_count);
    for (const CellNetlist::Instance& instance : netlist.instances) {
      for (const int net : instance.inputs) ++readers[net];
    }
    readers[0] = readers[1] = readers[netlist.ports.front().nets[0]] = 0;  // Constants and clock.
    return std::ranges::max(readers);
  };
  const CellNetlist buffered = buffer_fanout(plain, library);
  EXPECT_GT(largest_fanout(plain), kMostFanout);
  EXPECT_LE(largest_fanout(buffered), kMostFanout);
  const TempDir folder;
  write_file(folder.path() / "buffered.v", to_verilog(buffered, library));
  EXPECT_EQ(check_netlist(tiny_unit(), folder.path() / "buffered.v", {}, {.beats = 500}).mismatches,
            0U);
}

TEST(GenericLibrary, ServesEveryFlow) {
  for (const Flow flow : {Flow::Modules, Flow::Flat}) {
    expect_netlist_matches(tiny_unit(),
                           {.liberty = {"generic"}, .effort = Effort::Quick, .flow = flow});
  }
  const SynthOptions options{.liberty = {"generic"}, .effort = Effort::Quick};
  EXPECT_EQ(synth_setup(options).library, "bdr_generic");
  const SynthResult result = synthesize(tiny_unit(), options);
  const PowerReport power = estimate_power(tiny_unit(), result.netlist, options, 100);
  EXPECT_THAT(power.total_mw() - power.glitch_mw, testing::AllOf(testing::Gt(1), testing::Lt(20)));
  BDR_SKIP_WITHOUT_TOOL("sta");
  EXPECT_THAT(analyze_timing(tiny_unit(), result, options).delay_ns,
              testing::AllOf(testing::Gt(10), testing::Lt(80)));
}

TEST(WireLoads, CountOnlyOnRequest) {
  BDR_SKIP_WITHOUT_SHARED("liberty");
  BDR_SKIP_WITHOUT_TOOL("sta");
  const fs::path file = test::shared_path("liberty/sg13g2_stdcell_typ_1p20V_25C.lib");
  SynthOptions options{.liberty = {file}, .effort = Effort::Quick};
  const SynthResult result = synthesize(tiny_unit(), options);
  const auto figures = [&](const char* model) {
    options.wire_load = model;
    return std::pair(analyze_timing(tiny_unit(), result, options).delay_ns,
                     estimate_power(tiny_unit(), result.netlist, options, 100).switching_mw);
  };
  const auto bare = figures("");
  const auto wired = figures("default");
  EXPECT_NEAR(figures("Zero").first, bare.first, 0.01 * bare.first);
  EXPECT_GT(wired.first, 1.2 * bare.first);
  EXPECT_GT(wired.second, 1.2 * bare.second);
}

TEST(LibraryCosts, FollowTheCellsThatMayBeUsed) {
  const GateCosts all = gate_costs(load_library({"generic"}, {}));
  EXPECT_EQ(all.nand2.area, 3);
  EXPECT_EQ(all.nand2.delay, 1);
  EXPECT_EQ(all.aoi21.area, 4);
  EXPECT_EQ(all.aoi22.area, 5);
  EXPECT_EQ(all.xor2.area, 6);
  EXPECT_EQ(all.mux2.area, 5);  // An AOI22, with the select's inverter shared.
  EXPECT_EQ(all.full_adder.area, 15);
  const GateCosts few =
      gate_costs(load_library({"generic"}, {"OAI*", "AOI*", "X*", "FA*", "MUX*"}));
  EXPECT_EQ(few.aoi21.area, 6);
  EXPECT_EQ(few.aoi22.area, 9);
  EXPECT_GT(few.xor2.area, 6);
  EXPECT_GT(few.full_adder.area, 15);
}

}  // namespace
}  // namespace bdr
