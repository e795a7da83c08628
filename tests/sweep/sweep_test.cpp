#include <csignal>
#include <utility>

#include "bdr/sim/io/tensor_file.h"
#include "bdr/sweep/folder.h"
#include "sweep_fixture.h"

namespace bdr::sweep {
namespace {

using test::expect_refusal;
using testing::HasSubstr;

class Sweeps : public SweepFixture {
 protected:
  // From now on every module has to be mapped, and every simulator built.
  void use_empty_cache() {
    environment.emplace_back("BDR_CACHE_DIR", (work.path() / "cache").string());
  }
};

TEST_F(Sweeps, FiguresEqualThoseOfSynthAndQsnr) {
  const std::string format = "bdr:m=2,k1=4,k2=2,d2=1";
  const nlohmann::json rows = rows_of(sweep("--m 2 --k1 4 --d2 0,1 -r 4 --json"));
  ASSERT_EQ(rows.size(), 2U);
  const nlohmann::json row = row_for(rows, format);
  const nlohmann::json qsnr = rows_of(bdr_with("qsnr --vectors 8 --json " + format)).at(0);
  EXPECT_NEAR(row["qsnr_db"], qsnr["qsnr_db"], 0.005);
  EXPECT_NEAR(row["bound_db"], qsnr["bound_db"], 0.005);

  const double area = synthesize(make_unit(format, {.r = 4}), {.effort = Effort::Quick}).area;
  const double fp8_area = synthesize(make_unit("fp8"), {.effort = Effort::Quick}).area;
  EXPECT_EQ(row["area"], area);
  EXPECT_DOUBLE_EQ(row["cost"], area / fp8_area * 0.75);
  double stages = 0;
  for (const auto& [key, value] : row.items()) {
    if (key.starts_with("area_") && key != "area_vs_fp8") stages += value.get<double>();
  }
  EXPECT_NEAR(stages, area, 1e-6 * area);
  for (const char* name : {"results.csv", "pareto.svg", "report.html"}) {
    EXPECT_THAT(read_file(folder / name), HasSubstr(format)) << name;
  }
}

TEST_F(Sweeps, AFolderGrowsAndAnswersQuestionsWithoutTools) {
  sweep("int2 -r 2");
  EXPECT_THAT(sweep("int4 -r 2").err, HasSubstr("1 to measure, 2 done before"));
  environment = {{"PATH", ""}};
  EXPECT_EQ(rows_of(resume("--json")).size(), 2U);
  EXPECT_THAT(resume("--min-qsnr -5").out, HasSubstr("\nbdr gen int2 -r 2 -o "));
  EXPECT_EQ(rows_of(resume("--min-qsnr 8 --json")).at(0)["format"], "int4");
  EXPECT_THAT(rows_of(resume("--min-qsnr 99 --json"), kExitCheckFailed), testing::IsEmpty());
}

TEST_F(Sweeps, TakesTilesAndListsOfFormats) {
  const std::string options =
      " -r 2 --tile 1x2 --interleave 2 --result int32 --equal-throughput --json";
  const nlohmann::json rows = rows_of(sweep("int3@2+int2 INT3@2+int2 int3" + options));
  ASSERT_EQ(rows.size(), 2U);
  const nlohmann::json list = row_for(rows, "int3@2+int2");
  const nlohmann::json lone = row_for(rows, "int3");
  EXPECT_EQ(list["qsnr_db"], lone["qsnr_db"]);
  const double fp8_area = synthesize(make_unit("fp8"), {.effort = Effort::Quick}).area;
  EXPECT_DOUBLE_EQ(list["area_vs_fp8"], list["area"].get<double>() / fp8_area * 64 / 8);
  EXPECT_DOUBLE_EQ(lone["area_vs_fp8"], lone["area"].get<double>() / fp8_area * 64 / 4);
  EXPECT_EQ(rows_of(resume("--equal-throughput --json")), rows);
}

TEST_F(Sweeps, OpensAFolderOfVersion2) {
  sweep("int2 -r 2");
  const std::string before = results();
  for (const fs::path& file : fs::recursive_directory_iterator(folder)) {
    if (file.extension() != ".json") continue;
    nlohmann::json stored = nlohmann::json::parse(read_file(file));
    EXPECT_EQ(std::exchange(stored["version"], 2), 3);
    EXPECT_EQ(stored.erase("baseline") + stored.erase("undecided_modules"), 1U);
    if (stored.contains("settings")) stored["settings"].erase("period");
    write_file(file, stored.dump());
  }
  EXPECT_THAT(resume().err, HasSubstr("0 to measure"));
  EXPECT_EQ(results(), before);
}

TEST_F(Sweeps, ReportsNameAModuleWhoseCheckWasUndecided) {
  const std::string unit = "int2 -r 2 --result int32";
  EXPECT_THAT(sweep(unit).out, testing::Not(HasSubstr("gave up")));
  use_empty_cache();
  wrap_tool("yosys-abc",
            R"sh([ "$3" != check.abc ] || { echo "Networks are UNDECIDED."; exit; })sh");
  const std::string synth = "synth --effort quick --no-baseline --tile 1x2 " + unit;
  EXPECT_THAT(bdr_with(synth).out, HasSubstr("gave up on proving the mapping of bdr_dot_int2_"));
  const int undecided = rows_of(bdr_with(synth + " --json")).at(0)["undecided_modules"];
  EXPECT_GT(undecided, 0);
  EXPECT_THAT(sweep(unit + " --tile 1x2").out, HasSubstr("check in 1 of the designs"));
  EXPECT_THAT(results(), HasSubstr(fmt::format(",quick,{}\n", undecided)));
}

TEST_F(Sweeps, ResumesAfterAKill) {
  sweep("int2 int3 int4 -r 2");
  const std::string whole = results();
  folder = work.path() / "killed";
  sweep("int2 -r 2");
  use_empty_cache();
  // Yosys is a child of bdr. This kills bdr at its first job after one more design has finished.
  environment.emplace_back("POINTS", (folder / "points").string());
  wrap_tool("yosys", R"sh([ "$(ls "$POINTS" | wc -l)" -lt 3 ] || kill -KILL $PPID)sh");
  EXPECT_EQ(sweep("int2 int3 int4 -r 2 -j 1").signal_number, SIGKILL);
  environment.clear();
  EXPECT_THAT(resume().err, HasSubstr("1 to measure, 3 done before"));
  EXPECT_EQ(results(), whole);
}

TEST_F(Sweeps, AFailedPointIsListedAndTriedAgain) {
  sweep("int2 -r 2");
  use_empty_cache();
  environment.emplace_back("POINTS", (folder / "points").string());
  wrap_tool("yosys", R"sh(if [ $# != 1 ] && [ "$(ls "$POINTS" | wc -l)" = 2 ]; then
                            echo "ERROR: no licence"; exit 1
                          fi)sh");
  const ProcessResult result = sweep("int3 int4 -r 2 -j 1 --json");
  const nlohmann::json rows = rows_of(result, kExitToolFailed);
  EXPECT_THAT(result.err, testing::ContainsRegex("int. -r 2 failed: .*no licence"));
  EXPECT_EQ(rows.at(1)["status"], "ok");
  EXPECT_EQ(rows.at(2)["status"], "failed");
  EXPECT_THAT(results(), HasSubstr("no licence"));
  environment.clear();
  EXPECT_EQ(rows_of(resume("--json")).at(2)["status"], "ok");
}

TEST_F(Sweeps, MeasuresAgainWhatIsDamaged) {
  sweep("int2 int3 int4 -r 2");
  const std::string before = results();
  for (const auto& file : fs::directory_iterator(folder / "points")) {
    if (read_file(file.path()).find("int4") != std::string::npos) fs::resize_file(file.path(), 20);
  }
  EXPECT_THAT(resume().err, HasSubstr("1 to measure, 3 done before"));
  EXPECT_EQ(results(), before);
}

TEST_F(Sweeps, MarksWhatAnotherYosysMeasured) {
  sweep("int2 -r 2");
  const std::string first = results();
  Plan plan = Folder(folder).read_plan().value_or(Plan());
  const std::string yosys = std::exchange(plan.editions.at(0).toolchain.yosys, "Yosys 0.1");
  Folder(folder).write_plan(plan);
  const nlohmann::json rows = rows_of(sweep("int3 -r 2 --json"));
  EXPECT_EQ(row_for(rows, "int2")["earlier"], true);
  EXPECT_THAT(row_for(rows, "int2")["measured_by"], testing::EndsWith("Yosys 0.1"));
  EXPECT_THAT(row_for(rows, "int3")["measured_by"], testing::EndsWith(yosys));
  EXPECT_THAT(resume("--remeasure").err, HasSubstr("1 to measure, 2 done before"));
  EXPECT_THAT(results(), testing::StartsWith(first));
}

TEST_F(Sweeps, KeepsEveryUnitOptionAndTheRounding) {
  const std::string design =
      "fp4_e2m1 -r 2 --align exponent --addend window --min-exponent -1 "
      "--sum-rounding zero --sum-bits 9 --nan ones --style reference";
  const std::string rounding = " --rounding stochastic --scaling tensor --seed 3 --json";
  const nlohmann::json rows = rows_of(sweep(design + rounding));
  EXPECT_EQ(rows.at(0)["design"], design);
  EXPECT_EQ(rows.at(0)["qsnr_db"],
            rows_of(bdr_with("qsnr fp4_e2m1 --vectors 8" + rounding)).at(0)["qsnr_db"]);
  fs::remove_all(folder / "points");
  EXPECT_EQ(rows_of(resume("--json")), rows);
  expect_refusal(sweep(design + " --scaling tensor --seed 3"), kExitBadInput, "settings (scaling:");
}

TEST_F(Sweeps, RefusesToMixSettingsAndChangesNothing) {
  sweep("int2 -r 2");
  const std::string plan = read_file(folder / "sweep.json");
  expect_refusal(sweep("int3 -r 2 --seed 2"), kExitBadInput, "other settings (data:");
  expect_refusal(sweep("int3 -r 2 --scaling amax"), kExitBadInput, "other settings (scaling:");
  expect_refusal(sweep("int3 -r 2 --dont-use XNOR*"), kExitBadInput, "other settings (cells");
  expect_refusal(sweep("int3 -r 2 --effort normal"), kExitBadInput, "'quick' there, 'normal' now");
  EXPECT_EQ(read_file(folder / "sweep.json"), plan);

  write_file(folder / "sweep.json", replace_all(plan, "\"version\": 3", "\"version\": 4"));
  expect_refusal(resume(), kExitBadInput, "has version 4");
  write_file(folder / "sweep.json", plan.substr(0, 50));
  expect_refusal(resume(), kExitBadInput, "damaged");
  fs::remove(folder / "sweep.json");
  expect_refusal(sweep("int2"), kExitBadInput, "not a sweep's folder");
}

TEST_F(Sweeps, OnlyOneRunsInAFolder) {
  Folder running(folder);
  running.claim();
  expect_refusal(sweep("int2"), kExitBadInput, "another sweep is running");
}

TEST_F(Sweeps, TakesTheUsersTensorByItsContent) {
  const fs::path input = work.path() / "my <weights>\xff.npy";
  const auto sweep_input = [&](const std::vector<float>& values) {
    write_npy(input, {{2, 2}, values});
    return bdr_with("sweep int2 int3 -r 2 --scaling none --json --input",
                    {input.string(), "-o", folder.string()});
  };
  expect_refusal(sweep_input({1, 2, NAN, 3}), kExitBadInput, "at [1, 0] is NaN");
  expect_refusal(sweep_input({0, 0, 0, 0}), kExitBadInput, "no non-zero");
  EXPECT_FALSE(fs::exists(folder));
  const nlohmann::json rows = rows_of(sweep_input({2, 0, 0, -2}));
  EXPECT_NEAR(row_for(rows, "int2")["qsnr_db"], 10 * std::log10(4), 1e-9);  // 2 saturates to 1.
  EXPECT_EQ(row_for(rows, "int3")["qsnr_db"], "inf");
  PointFiles(folder / "points").remove(make_unit("int3", {.r = 2}));
  EXPECT_EQ(rows_of(resume("--json")), rows);
  expect_refusal(sweep_input({2, 0, 0, 2}), kExitBadInput, "other settings (data:");
}

TEST_F(Sweeps, AFileOfTensorsGivesTheFigureOfQsnr) {
  const std::string weights = "weights/silero_vad_16k.safetensors";
  BDR_SKIP_WITHOUT_SHARED(weights);
  const std::vector<std::string> input{"--input", test::shared_path(weights).string()};
  const nlohmann::json qsnr = rows_of(bdr_with("qsnr int4 --axis 1 --json", input));
  const nlohmann::json rows = rows_of(
      bdr_with("sweep int4 -r 2 --axis 1 --json", {input[0], input[1], "-o", folder.string()}));
  EXPECT_EQ(rows.at(0)["qsnr_db"], qsnr.at(0)["qsnr_db"]);
}

TEST_F(Sweeps, NamesTheTensorsThatItSkips) {
  const std::string input = test::source_dir() / "tests/io/data/model.safetensors";
  const ProcessResult result =
      bdr_with("sweep int2 -r 2 --axis 1 --input", {input, "-o", folder.string()});
  EXPECT_EQ(result.exit_status, kExitDone) << result.err;
  EXPECT_THAT(result.err, HasSubstr("note: skipped 'bias', which has no axis 1\n"));
}

TEST_F(Sweeps, VerifiesTheFrontierAndCanFail) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const std::string verify = "--verify --sim icarus --json --beats ";
  const nlohmann::json rows = rows_of(sweep("int3 -r 2,3 " + verify + "50"));
  EXPECT_EQ(rows.at(0)["beats"], 50);
  EXPECT_EQ(rows.at(0)["mismatches"], 0);
  EXPECT_TRUE(rows.at(1)["beats"].is_null()) << "it is not on the frontier";

  use_empty_cache();
  wrap_tool("iverilog", R"sh(find . -name '*full_adders.v' -exec sed -i 's/\^/|/' {} +)sh");
  const ProcessResult broken = resume(verify + "60");
  EXPECT_GT(rows_of(broken, kExitCheckFailed).at(0)["mismatches"], 0);
  EXPECT_THAT(broken.err, HasSubstr("see `bdr verify int3 -r 2 "));
}

TEST_F(Sweeps, BadUsageLeavesNoFolder) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "no sweep to resume"},
      {"-r 32", "needs designs"},
      {"mx7", "did you mean"},
      {"mx4 --executor pbs", "local, slurm"},
      {"mx4 --partition long", "add --executor slurm"},
      {"mx4 --executor slurm --max-tasks 0", "1 or more"},
      {"mx4 --executor slurm --sbatch 30", "one whole option"},
      {"mx4 --beats 5", "add --verify"},
      {"mx4 --fidelity best", "qsnr, dot"},
      {"mx4 --jobs -1", "--jobs"},
      {"--like h100", "needs designs"},
      {"mx4 --target xilinx", "bdr synth --target"},
      {"mx4 --result int32", "is for int and vsq"},
      {"mx4 --input x.npy --seed 2", "drop it or --input"},
      {"mx4 --input absent.npy", "absent.npy"},
      {"mx4 --liberty absent.lib", "absent.lib"}};
  for (const auto& [line, cause] : cases) expect_refusal(resume(line), kExitBadInput, cause);
  EXPECT_FALSE(fs::exists(folder));
}

}  // namespace
}  // namespace bdr::sweep
