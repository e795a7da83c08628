// The sweep folder that the release wrote.
#include <algorithm>
#include <map>

#include "bdr/synth/synth.h"
#include "recorded.h"

namespace bdr::test {
namespace {

using testing::HasSubstr;

class RecordedSweep : public Recorded {
 protected:
  using Rows = std::map<std::string, nlohmann::json>;

  static Rows by_design(const nlohmann::json& list) {
    Rows rows;
    for (const nlohmann::json& row : list) rows[row["design"]] = row;
    return rows;
  }

  Rows sweep(const std::string& options) {
    return by_design(nlohmann::json::parse(bdr_line("sweep -o sweep --json" + options).out));
  }

  // Only a design's place on the frontier depends on the others.
  void expect_stored_figures(const Rows& rows, bool marked) const {
    for (const auto& [design, row] : released) {
      for (const auto& [key, value] : row.items()) {
        if (marked && key == "frontier") continue;
        EXPECT_EQ(rows.at(design).at(key), value) << design << ' ' << key;
      }
      EXPECT_EQ(rows.at(design).at("earlier"), marked) << design;
      EXPECT_THAT(rows.at(design).at("measured_by"),
                  testing::StartsWith("bdr 0.1.0 and Yosys 0.23"));
    }
  }

  [[nodiscard]] std::string report(const char* name) const {
    return read_file(root() / "sweep" / name);
  }

  // As if the release had been interrupted before it.
  void remove_point(const std::string& design) const {
    for (const fs::directory_entry& file : fs::directory_iterator(root() / "sweep/points")) {
      if (json_in(file)["design"] == design) fs::remove(file);
    }
  }

  Rows released = by_design(json_in("sweep.json"));
};

TEST_F(RecordedSweep, OpensWholeWithNoToolAndStaysAsItWas) {
  const std::string plan = report("sweep.json");
  const std::vector<std::string> table = lines_of(root() / "sweep/results.csv");
  environment = {{"PATH", ""}};
  const Rows rows = sweep("");
  EXPECT_EQ(rows.size(), 7U);
  expect_stored_figures(rows, false);
  const std::vector<std::string> today = lines_of(root() / "sweep/results.csv");
  for (std::size_t i = 0; i < table.size(); ++i) {
    EXPECT_THAT(today.at(i), testing::StartsWith(table[i] + ','));
  }
  EXPECT_THAT(report("pareto.svg"), HasSubstr("Designs: 7"));
  EXPECT_THAT(bdr_line("sweep -o sweep").err, HasSubstr("measured 7 of the designs; --remeasure"));
  EXPECT_EQ(report("sweep.json"), plan);
}

class RecordedSweepWithItsLibrary : public RecordedSweep {
 protected:
  void SetUp() override {
    if (!synth_setup().library.starts_with("osu018")) GTEST_SKIP() << "osu018 is not installed";
  }
};

TEST_F(RecordedSweepWithItsLibrary, GrowsAndMarksWhatIsOldInEveryReport) {
  expect_stored_figures(sweep(" int2 -r 2 --vectors 8"), false);
  const Rows rows = sweep(" int4 -r 2 --vectors 8");
  expect_stored_figures(rows, true);
  const nlohmann::json& added = rows.at("int4 -r 2");
  EXPECT_EQ(added["earlier"], false);
  EXPECT_DOUBLE_EQ(
      added["area_vs_fp8"],
      added["area"].get<double>() / synthesize(make_unit("fp8"), {.effort = Effort::Quick}).area);

  const std::string table = bdr_line("sweep -o sweep").out;
  EXPECT_THAT(table, testing::AllOf(HasSubstr("int2 -r 2 *"), HasSubstr("Marked *: 7 of the")));
  EXPECT_THAT(report("results.csv"), testing::ContainsRegex("\nint2 -r 2,[^\n]*,true,quick,0\n"));
  EXPECT_THAT(report("pareto.svg"),
              testing::AllOf(HasSubstr(">int2 *<"), HasSubstr(">int4<"), HasSubstr("'earlier'")));
  EXPECT_THAT(report("report.html"),
              testing::AllOf(HasSubstr("\"int2 -r 2 *\""), HasSubstr("\"int4 -r 2\"")));
  expect_refusal(bdr_line("sweep int5 --vectors 9 -o sweep", kExitBadInput), kExitBadInput,
                 "other settings (data:");
}

TEST_F(RecordedSweepWithItsLibrary, IsFinishedWithMarksAfterAnInterrupt) {
  remove_point("int3 -r 2");
  released.erase("int3 -r 2");
  Rows rows = sweep("");
  expect_stored_figures(rows, true);
  EXPECT_EQ(rows.at("int3 -r 2")["earlier"], false);

  remove_point("fp8");
  rows = sweep("");
  EXPECT_EQ(rows.at("int2 -r 2")["area"], released.at("int2 -r 2")["area"]);
  EXPECT_TRUE(rows.at("int2 -r 2")["cost"].is_number());
}

TEST_F(RecordedSweepWithItsLibrary, MeasuresAgainWhatItIsToSimulate) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  for (const auto& [design, row] : sweep(" --verify --sim icarus --beats 51")) {
    if (row["frontier"] == true) {
      EXPECT_EQ(row["beats"], 51) << design;
      EXPECT_EQ(row["earlier"], false) << design;
    }
  }
}

TEST_F(RecordedSweepWithItsLibrary, IsMeasuredAgainOnRequestAndLosesNothing) {
  fs::copy(root() / "sweep/points", root() / "before");
  const Rows rows = sweep(" --remeasure");
  ASSERT_EQ(rows.size(), released.size());
  for (const auto& [design, row] : rows) {
    EXPECT_NE(row["measured_by"].get<std::string>().find(") and Yosys"), std::string::npos);
    EXPECT_EQ(row["qsnr_db"], released.at(design)["qsnr_db"]) << design;
  }
  run_tool({.arguments = {"diff", "-r", "before", "sweep/points"}, .directory = root()});
}

}  // namespace
}  // namespace bdr::test
