#include <nlohmann/json.hpp>

#include "bdr/support/text.h"
#include "support/support.h"

namespace bdr {
namespace {

using testing::HasSubstr;

// A `gen` folder, at an awkward path, whose top module can be edited.
class VerifyFolder : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(test::run_bdr({"gen", "bdr:m=2,k1=4", "-r", "8", "-o", folder_, "--name", "dot"})
                  .exit_status,
              0);
  }

  void replace(const std::string& from, const std::string& to) {
    const fs::path top = fs::path(folder_) / "dot.v";
    const std::string text = read_file(top);
    ASSERT_THAT(text, HasSubstr(from));
    write_file(top, replace_all(text, from, to));
  }

  void append(const std::string& statements) { replace("endmodule", statements + "\nendmodule"); }

  // Passes an output through `expression`, in which `real_o` is its old value.
  void rewire(const std::string& port, const std::string& expression) {
    replace("assign " + port + " =", "wire [31:0] real_o =");
    append("assign " + port + " = " + expression + ";");
  }

  ProcessResult verify(const std::string& simulator, std::vector<std::string> more = {}) {
    more.insert(more.begin(), {"verify", "--rtl", folder_, "--sim", simulator});
    if (simulator == "icarus") more.insert(more.end(), {"--beats", "100"});
    return test::run_bdr(more);
  }

  TempDir work_;
  std::string folder_ = (work_.path() / "it's a ünit").string();
};

TEST_F(VerifyFolder, PassesAsGeneratedAndTakesItsOptionsFromTheManifest) {
  const ProcessResult result = verify("verilator", {"bdr:m=2,k1=4", "--json"});
  ASSERT_EQ(result.exit_status, 0) << result.err;
  const nlohmann::json report = nlohmann::json::parse(result.out).at(0);
  EXPECT_EQ(report.at("format"), "bdr:m=2,k1=4");
  EXPECT_EQ(report.at("beats"), 100'000);
  EXPECT_EQ(report.at("mismatches"), 0);
  EXPECT_GT(report.at("corners").at("tie"), 0);
  test::expect_refusal(verify("verilator", {"mx9"}), 2, "another unit");
  test::expect_refusal(verify("verilator", {"--latency", "3"}), 2, "another unit");
}

TEST_F(VerifyFolder, FailsOnARareWrongValueAndItsReplayShowsTheSame) {
  rewire("out_result_o", "real_o ^ (real_o[30:4] == 27'd1)");
  const ProcessResult result = verify("verilator", {"--json", "--seed", "9"});
  ASSERT_EQ(result.exit_status, 1) << result.err;
  const nlohmann::json report = nlohmann::json::parse(result.out).at(0);
  EXPECT_GT(report.at("mismatches"), 0);
  const nlohmann::json& mismatch = report.at("first_mismatch");
  EXPECT_EQ(mismatch.at("port"), "out_result_o");
  for (const char* part :
       {"model: 0x", "RTL:   0x", "a scale[0]", "b elem[0]", "replay: bdr verify"}) {
    EXPECT_THAT(result.err, HasSubstr(part));
  }

  const std::string replay = mismatch.at("replay");
  const std::string beats = replay.substr(replay.rfind(' ') + 1);
  EXPECT_LT(std::stoi(beats), 100'000);
  const fs::path trace = work_.path() / "wave form.vcd";
  const ProcessResult again =
      verify("verilator", {"--seed", "9", "--beats", beats, "--trace", trace.string()});
  EXPECT_EQ(again.exit_status, 1);
  EXPECT_THAT(again.out, HasSubstr(mismatch.at("description").get<std::string>()));
  EXPECT_THAT(read_file(trace), HasSubstr("a_elem_i"));
  EXPECT_THAT(read_file(trace),
              HasSubstr(fmt::format("#{}0000\n", mismatch.at("cycle").get<int>())));
}

TEST_F(VerifyFolder, FailsOnAResultThatIsACycleLate) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  rewire("out_valid_o", "late_q");
  replace("wire [31:0] real_o", "reg late_q;\nwire [31:0] real_o");
  append("always @(posedge clk_i or negedge rst_ni) late_q <= rst_ni ? real_o[0] : 1'b0;");
  const ProcessResult result = verify("icarus");
  EXPECT_EQ(result.exit_status, 1);
  EXPECT_THAT(result.out, HasSubstr("out_valid_o differs"));
}

TEST_F(VerifyFolder, RandomPowerUpShowsARegisterThatNeedsAReset) {
  rewire("out_result_o", "real_o ^ stuck_q");
  replace("wire [31:0] real_o", "reg [31:0] stuck_q;\nwire [31:0] real_o");
  append("always @(posedge clk_i) stuck_q <= stuck_q;");
  EXPECT_EQ(verify("verilator", {"--beats", "50"}).exit_status, 1);
}

TEST_F(VerifyFolder, IcarusShowsAnXThatTwoStatesHide) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  rewire("out_result_o", "real_o ^ a_scale_i ^ a_scale_i");
  const fs::path trace = work_.path() / "x.vcd";
  const ProcessResult result = verify("icarus", {"--trace", trace.string()});
  EXPECT_EQ(result.exit_status, 1);
  EXPECT_THAT(result.out, testing::ContainsRegex("RTL:   0x[0-9a-f]{4}xxxx"));
  EXPECT_THAT(read_file(trace), HasSubstr("real_o"));
}

TEST_F(VerifyFolder, LockstepAlsoComparesCyclesWithNoResult) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  rewire("out_result_o", "out_valid_o ? real_o : 32'd0");
  EXPECT_EQ(verify("icarus").exit_status, 0);
  EXPECT_EQ(verify("systemc", {"--beats", "100"}).exit_status, 1);
}

TEST_F(VerifyFolder, NamesTheFileWithASyntaxError) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  append("assign = ;");
  for (const char* simulator : {"verilator", "icarus"}) {
    test::expect_refusal(verify(simulator), 3, "dot.v:");
  }
}

TEST_F(VerifyFolder, NamesAPortThatChanged) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const auto expect_all_refuse = [&](const std::string& cause) {
    for (const char* simulator : {"verilator", "systemc", "icarus"}) {
      test::expect_refusal(verify(simulator), 2, cause);
    }
  };
  replace("module dot (", "module dot (input wire test_i,");
  expect_all_refuse("extra port test_i");
  replace("[15:0] b_scale_i", "[16:0] b_scale_i");
  expect_all_refuse("b_scale_i of module dot is an input of 17 bits, not an input of 16 bits");
  replace("in_last_i", "last_i");
  expect_all_refuse("no port in_last_i");
}

TEST_F(VerifyFolder, ReportsAHang) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  append("integer n = 0;\nalways @(posedge clk_i) while (out_valid_o === 1'b1) n = n + 1;");
  test::expect_refusal(verify("icarus", {"--timeout", "1"}), 3, "hangs");
}

TEST_F(VerifyFolder, ASimulationThatEndsEarlyDoesNotPass) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  append("always @(posedge clk_i) if (rst_ni && out_valid_o) $finish;");
  for (const char* simulator : {"verilator", "icarus"}) {
    test::expect_refusal(verify(simulator), 3, "stopped near cycle");
  }
}

TEST_F(VerifyFolder, FindsAnIncludedFileAndSeesItChange) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  rewire("out_result_o", "real_o ^ `FLIP");
  replace("module dot (", "`include \"flip.vh\"\nmodule dot (");
  write_file(fs::path(folder_) / "flip.vh", "`define FLIP 0\n");
  EXPECT_EQ(verify("icarus").exit_status, 0);
  write_file(fs::path(folder_) / "flip.vh", "`define FLIP 1\n");
  EXPECT_EQ(verify("icarus").exit_status, 1);
}

TEST(VerifyCommand, SeesAnEditInTheCellOfALargeTileAndNamesTheCells) {
  const TempDir work;
  const std::string folder = work.path().string();
  const ProcessResult made =
      test::run_bdr({"gen", "int2", "-r", "2", "--tile", "2x3", "-o", folder, "--name", "dot"});
  ASSERT_EQ(made.exit_status, 0) << made.err;
  const fs::path cell = work.path() / "dot_cell.v";
  write_file(cell, replace_all(read_file(cell), "assign result_o =", "assign result_o = 1 ^"));
  const ProcessResult result =
      test::run_bdr({"verify", "--rtl", folder, "--beats", "50", "--json"});
  ASSERT_EQ(result.exit_status, 1) << result.err;
  EXPECT_EQ(nlohmann::json::parse(result.out).at(0).at("first_mismatch").at("cells").size(), 6);
  EXPECT_THAT(result.err, HasSubstr("in cell 0 (row 0, column 0) and 5 more"));
}

TEST(VerifyCommand, WorksWithAnAwkwardCacheAndThenCompilesNothing) {
  const TempDir work;
  const fs::path cache = work.path() / "it's \"a\" ¢ache";
  const auto run = [&] {
    return test::run_bdr({"verify", "int2", "int3", "-r", "2", "--beats", "5000"},
                         {{"BDR_CACHE_DIR", cache.string()}});
  };
  const ProcessResult cold = run();
  ASSERT_EQ(cold.exit_status, 0) << cold.err;
  EXPECT_THAT(cold.out, HasSubstr("pass, exhaustive"));
  fs::remove_all(cache / "verilator-runtime");
  EXPECT_EQ(run().out, cold.out);
  EXPECT_FALSE(fs::exists(cache / "verilator-runtime"));
}

TEST(VerifyCommand, RefusesBadUsage) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"verify", "name a format"},
      {"verify mx9 mx7", "did you mean"},
      {"verify mx9 --beats 0", "--beats must be in 1.."},
      {"verify mx9 --sim vcs", "verilator, systemc, icarus"},
      {"verify mx9 --timeout 0", "--timeout"},
      {"verify mx9 mx6 --trace w.vcd", "one format"},
      {"verify mx9 --trace .", "takes a file"},
      {"verify --rtl no-such-folder", "no-such-folder"}};
  for (const auto& [line, cause] : cases) {
    test::expect_refusal(test::run_bdr(split(line, ' ')), 2, cause);
  }
}

TEST(VerifyCommand, SaysHowToInstallAMissingSimulator) {
  const std::vector<std::pair<std::string, std::string>> no_tools{{"PATH", "/nonexistent"}};
  test::expect_refusal(test::run_bdr({"verify", "mx4"}, no_tools), 3, "apt-get install verilator");
  test::expect_refusal(test::run_bdr({"verify", "mx4", "--sim", "icarus"}, no_tools), 3,
                       "apt-get install iverilog");
}

}  // namespace
}  // namespace bdr
