// Sweeps at one clock period, and at several.
#include <regex>

#include "bdr/sweep/folder.h"
#include "bdr/sweep/report.h"
#include "studies.h"
#include "sweep_fixture.h"

namespace bdr::sweep {
namespace {

using testing::HasSubstr;

Point clocked_point(const std::string& format, double area, double energy_pj,
                    const std::string& limit = "") {
  Point point = made_up(format, area, 30);
  point.clocked = {point.unit, limit.empty() ? 3.0 : 9.0, energy_pj, limit};
  return point;
}

Study clocked_study(std::vector<Point> points, double period_ns, Ranking ranking = {}) {
  Study study = make_study(std::move(points), clocked_point("fp8", 1000, 10), ranking);
  study.synth.period_ns = period_ns;
  return study;
}

TEST(ClockedStudy, RanksByAreaOrEnergyAndNotWhatMissed) {
  const std::vector<Point> points{clocked_point("int8", 500, 8), clocked_point("fp8_e4m3", 700, 4),
                                  clocked_point("mx4", 100, 1, "too slow")};
  const Study by_area = clocked_study(points, 4);
  EXPECT_EQ(by_area.entries[0].point.unit.name(), "int8");
  EXPECT_DOUBLE_EQ(by_area.entries[0].cost, 0.5);
  const Study by_energy = clocked_study(points, 4, {.by_energy = true});
  EXPECT_EQ(by_energy.entries[0].point.unit.name(), "fp8_e4m3");
  EXPECT_DOUBLE_EQ(by_energy.entries[0].cost, 0.4);
  const nlohmann::json missed = nlohmann::json::parse(results_json(by_energy)).at(2);
  EXPECT_EQ(missed["status"], "missed");
  EXPECT_EQ(missed["error"], "too slow");
  EXPECT_TRUE(missed["cost"].is_null());
}

TEST(PeriodPlot, DrawsAMissAtTheDelayThatItReached) {
  const std::vector<Study> studies{clocked_study({clocked_point("mx6", 900, 2, "slow")}, 4),
                                   clocked_study({clocked_point("mx6", 500, 4)}, 6)};
  const std::string svg = period_svg(studies);
  const std::regex line(R"(class='tuned'[^>]*d='M(\S+) (\S+)L(\S+) (\S+)')");
  const std::vector<std::smatch> panels(std::sregex_iterator(svg.begin(), svg.end(), line), {});
  ASSERT_EQ(panels.size(), 2U);
  // From 6 ns to 9 ns, the area rises and the energy falls.
  EXPECT_GT(std::stod(panels[0][2]), std::stod(panels[0][4]));
  EXPECT_LT(std::stod(panels[1][2]), std::stod(panels[1][4]));
  EXPECT_THAT(svg, HasSubstr(fmt::format("class='hollow' stroke='#0072b2' transform='translate({} ",
                                         panels[0][3].str())));
}

class PeriodSweeps : public SweepFixture {
 protected:
  void SetUp() override { BDR_SKIP_WITHOUT_TOOL("sta"); }

  const std::string tiny = "int2 -r 1 --acc port --latency 3 --result int32 --liberty generic ";
};

TEST_F(PeriodSweeps, PlotBothStylesAndOpenAgainWithoutTools) {
  const nlohmann::json rows = rows_of(sweep(tiny + "--period 40,30 --json"));
  ASSERT_EQ(rows.size(), 4U);
  for (const nlohmann::json& row : rows) {
    EXPECT_EQ(row["status"], "ok");
    EXPECT_LE(row["delay_ns"], row["period_ns"]);
    EXPECT_GT(row["energy_vs_fp8"], 0);
    EXPECT_EQ(row["area_logic"] > 0, row["style"] == "reference");
  }
  const nlohmann::json alone = rows_of(
      bdr_with("synth " + tiny + "--effort quick --period 30 --power --no-baseline --json"));
  const nlohmann::json& tuned = rows.at(rows[0]["style"] == "tuned" ? 0 : 1);
  EXPECT_EQ(tuned["area"], alone[0]["buffered_area"]);
  EXPECT_EQ(tuned["energy_per_multiply_pj"], alone[0]["energy_per_multiply_pj"]);
  EXPECT_THAT(read_file(folder / "period.svg"),
              testing::AllOf(HasSubstr("<path class='tuned'"), HasSubstr("<path class='reference'"),
                             HasSubstr("quick (bdr synth defaults to normal)")));
  EXPECT_EQ(split(trim(read_file(folder / "period.csv")), '\n').size(), 5U);
  test::expect_refusal(resume("--period 20 --vectors 9 --liberty generic"), kExitBadInput,
                       "other settings");

  environment = {{"PATH", ""}};
  EXPECT_EQ(rows_of(resume("--json")), rows);
  folder /= "30ns";
  const nlohmann::json row = rows_of(resume("--cost energy --json")).at(0);
  EXPECT_DOUBLE_EQ(row["cost"],
                   row["energy_vs_fp8"].get<double>() * row["memory_vs_fp8"].get<double>());
  environment.clear();
  test::expect_refusal(resume("--period 20"), kExitBadInput, "period: '30 ns' there, '20 ns' now");
}

TEST_F(PeriodSweeps, RefuseWhatHasNoMeaning) {
  for (const auto& [options, cause] : std::vector<std::pair<std::string, std::string>>{
           {"--period 3,0", "above 0"},
           {"--period 3,,4", "--period"},
           {"--cost energy", "add --period"},
           {"--period 3 --no-reference", "several values"},
           {"--period 3,4 --min-qsnr 5", "one clock"}}) {
    test::expect_refusal(sweep("int2 " + options), kExitBadInput, cause);
    EXPECT_FALSE(fs::exists(folder)) << options;
  }
}

}  // namespace
}  // namespace bdr::sweep
