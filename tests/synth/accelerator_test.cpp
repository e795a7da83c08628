// Synthesis of tiles and of units of several formats.
#include <nlohmann/json.hpp>

#include "bdr/core/unit_options.h"
#include "bdr/support/text.h"
#include "bdr/synth/netlist_check.h"
#include "support/support.h"
#include "units.h"

namespace bdr {
namespace {

TEST(Fp8Baseline, HasTheUnitsShapeAndPipeline) {
  const std::string shape =
      "-r 16 --latency 5 --interleave 3 --tile 2x3 --stage-delay 40 --load-on-valid";
  EXPECT_EQ(shell_line(fp8_baseline(parse_unit("mx6+mx4@2 " + shape)).arguments()), "fp8 " + shape);
}

TEST(MappedTile, MatchesTheModelAndItsPartsAddUp) {
  for (const char* line :
       {"int3 -r 2 --result int32 --tile 2x3 --latency 4 --backpressure --load-on-valid",
        "int3+int2@2 -r 2 --result int32 --tile 2x1 --interleave 2",
        "int2 -r 2 --result int32 --tile 2x2 --style reference"}) {
    SCOPED_TRACE(line);
    const UnitConfig unit = parse_unit(line);
    const SynthResult result = synthesize(unit);  // Quick effort polishes no cell.
    EXPECT_EQ(check_netlist(unit, result.netlist, {}, {.beats = 500}).mismatches, 0U);
    EXPECT_EQ(result.clock_gates, unit.load_on_valid ? 5 : 0);
    double modules = 0;
    for (const ModuleArea& module : result.modules) modules += module.area * module.instances;
    EXPECT_NEAR(modules, result.area, 0.01);
    const auto most = std::ranges::max(result.modules, {}, &ModuleArea::instances).instances;
    EXPECT_EQ(most % unit.tile.cells(), 0);
  }
}

TEST(InterleavedTiming, ReportsNoOneCycleLoop) {
  BDR_SKIP_WITHOUT_TOOL("sta");
  const auto has_loop = [](const std::string& turns) {
    const ProcessResult result =
        test::run_bdr(split("synth int2 -r 1 --result int32 --effort quick --no-baseline --timing "
                            "--json --interleave " +
                                turns,
                            ' '));
    return nlohmann::json::parse(result.out).at(0).contains("loop_ns");
  };
  EXPECT_TRUE(has_loop("1"));
  EXPECT_FALSE(has_loop("2"));
}

TEST(ModePower, IsReportedForEachModeInEveryForm) {
  const auto run = [](const std::string& form) {
    const ProcessResult result = test::run_bdr(split(
        "synth int4+int2@2 -r 2 --result int32 --tile 1x2 --effort quick --no-baseline --power "
        "--clock 1 " +
            form,
        ' '));
    EXPECT_EQ(result.exit_status, kExitDone) << result.err;
    return result.out;
  };
  const nlohmann::json row = nlohmann::json::parse(run("--json")).at(0);
  EXPECT_DOUBLE_EQ(row.at("area_per_multiply"), row.at("area").get<double>() / 4);
  ASSERT_EQ(row.at("modes").size(), 2U);
  EXPECT_EQ(row["modes"][0].at("power_mw"), row.at("power_mw"));
  EXPECT_NE(row["modes"][1].at("power_mw"), row.at("power_mw"));
  for (const nlohmann::json& mode : row["modes"]) {
    // At 1 MHz, a mW is 1000 pJ in each beat.
    EXPECT_NEAR(mode.at("energy_per_multiply_pj").get<double>() * 4 * mode.at("rate").get<int>(),
                1000 * mode.at("power_mw").get<double>(), 1e-6);
  }
  EXPECT_THAT(run("--csv"), testing::HasSubstr(",mode1_energy_per_multiply_pj,"));
  EXPECT_THAT(run("--markdown"), testing::ContainsRegex(R"(\| int2 +\|)"));
}

}  // namespace
}  // namespace bdr
