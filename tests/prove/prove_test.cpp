#include "bdr/tb/prove/prove.h"

#include <nlohmann/json.hpp>

#include "bdr/core/unit_options.h"
#include "bdr/support/text.h"
#include "support/support.h"

namespace bdr::test {
namespace {

using testing::HasSubstr;

nlohmann::json only_report(const ProcessResult& result) {
  const auto array = nlohmann::json::parse(result.out);
  EXPECT_EQ(array.size(), 1);
  return array.at(0);
}

TEST(Prove, ASmallBlockFormatWithDefaultOptions) {
  const ProcessResult result = run_bdr({"prove", "bdr:m=2,k1=4", "-r", "8", "--json"});
  EXPECT_EQ(result.exit_status, kExitDone);
  const nlohmann::json report = only_report(result);
  EXPECT_EQ(report.at("status"), "proved") << report;
  std::vector<std::string> steps;
  for (const auto& step : report.at("steps")) steps.push_back(step.at("name"));
  EXPECT_THAT(steps,
              testing::IsSupersetOf({"reset", "control", "block sums", "beat sum", "accumulate"}));
}

TEST(Prove, DeepPipelinesStallsAndTheAddendPort) {
  for (const UnitConfig& unit :
       {make_unit("int2", {.r = 3, .latency = 5, .backpressure = true}),
        make_unit("fp4_e2m1", {.r = 3, .f = "5", .acc = "port", .latency = 0})}) {
    EXPECT_EQ(prove(unit, generate(unit)).status, ProofStatus::Proved) << unit.a.name;
  }
}

class ProveUnit : public testing::TestWithParam<const char*> {};

TEST_P(ProveUnit, StageByStage) {
  const UnitConfig unit = parse_unit(GetParam());
  const ProofReport report = prove(unit, generate(unit));
  EXPECT_EQ(report.status, ProofStatus::Proved);
  for (const ProofStep& step : report.steps) EXPECT_TRUE(step.proved) << step.name;
}

INSTANTIATE_TEST_SUITE_P(OneTerm, ProveUnit,
                         testing::Values("bdr:m=2,k1=4,d1=5 -r 4",
                                         "bdr:m=2,k1=4,d1=5 -r 4 --align exponent"));
INSTANTIATE_TEST_SUITE_P(OtherArithmetic, ProveUnit,
                         testing::Values("int4 -r 8 --result int32", "fp16 --like v100",
                                         "nvfp4 -r 16 -f 6",
                                         "int4 -r 8 --result int32 --target xilinx"));

INSTANTIATE_TEST_SUITE_P(
    Accelerators, ProveUnit,
    testing::Values("int4 -r 16 --result int32 --optimize speed",
                    "int4 -r 4 --result int32 --acc port --latency 4 --load-on-valid --tile 3x1",
                    "int6+int3@4 -r 2 --result int32", "fp16 --like v100 --interleave 2",
                    "bdr:m=2,k1=2,d1=2+fp4_e2m1+int2@2 -r 2 --tile 2x2 --interleave 3 --latency 5 "
                    "--load-on-valid --backpressure"));

// Its `mode_exponent` is a port [4:3].
TEST(Prove, AHintWeighsWhatItsIndicesSay) {
  const UnitConfig unit = parse_unit("fp8 -r 2 -f 4 --align exponent --sum-bits 1");
  const auto steps = prove(unit, generate(unit), 600).steps;
  const auto exponent = std::ranges::find(steps, "exponent", &ProofStep::name);
  ASSERT_NE(exponent, steps.end());
  EXPECT_TRUE(exponent->proved);
}

TEST(Prove, TakesTheUnitThatAPeriodGives) {
  BDR_SKIP_WITHOUT_TOOL("sta");
  const ProcessResult result = run_bdr({"prove", "int4", "-r", "4", "--result", "int32", "--acc",
                                        "port", "--period", "3", "--effort", "quick", "--json"});
  const nlohmann::json report = only_report(result);
  EXPECT_EQ(report.at("status"), "proved");
  EXPECT_THAT(report.at("arguments").get<std::vector<std::string>>(),
              testing::Contains("--latency"));
}

TEST(Prove, ATimeOutIsUnknown) {
  const ProcessResult result = run_bdr({"prove", "mx9", "--timeout", "0.01", "--json"});
  EXPECT_EQ(result.exit_status, kExitCheckFailed);
  EXPECT_EQ(only_report(result).at("status"), "unknown");
}

TEST(Prove, RefusesWhatItCannotCompare) {
  expect_refusal(run_bdr({"prove", "mx4", "--unit", "quantizer"}), kExitBadInput,
                 "no reference style");
  expect_refusal(run_bdr({"prove"}), kExitBadInput, "name a format");
  expect_refusal(run_bdr({"prove", "mx4", "--timeout", "0"}), kExitBadInput, "--timeout");
  expect_refusal(run_bdr({"prove", "mx4", "--effort", "quick"}), kExitBadInput, "--period");
  expect_refusal(run_bdr({"prove", "--rtl", "unit", "--period", "3"}), kExitBadInput, "--rtl");
  expect_refusal(run_bdr({"prove", "mx4"}, {{"PATH", ""}}), kExitToolFailed, "yosys");
}

TEST(Prove, AFaultInTheTunedStyleIsRefutedAndReplays) {
  const TempDir folder;
  const std::string path = folder.path().string();
  ASSERT_TRUE(run_bdr({"gen", "bdr:m=2,k1=4", "-r", "8", "--name", "dut", "-o", path}).succeeded());
  const fs::path adders = folder.path() / "dut_full_adders.v";
  write_file(adders, replace_all(read_file(adders), " | ", " & "));
  const ProcessResult result = run_bdr({"prove", "--rtl", path, "--json"});
  EXPECT_EQ(result.exit_status, kExitCheckFailed);
  const nlohmann::json report = only_report(result);
  ASSERT_EQ(report.at("status"), "refuted");
  const nlohmann::json& found = report.at("counterexample");
  const ProcessResult replayed = run_process({.arguments = {"sh", "-c", found.at("replay")}});
  EXPECT_FALSE(replayed.succeeded());
  EXPECT_THAT(replayed.out,
              HasSubstr(fmt::format("is {}, not {}", found.at("tuned").get<std::string>(),
                                    found.at("reference").get<std::string>())));
}

// An empty `module` is the top.
ProofReport prove_edited(const UnitConfig& unit, const std::string& module, const std::string& from,
                         const std::string& to) {
  Rtl rtl = generate(unit, "dut");
  const std::string name = module.empty() ? "dut.v" : "dut_" + module + ".v";
  RtlFile& file = *std::ranges::find(rtl.files, name, &RtlFile::name);
  EXPECT_THAT(file.text, HasSubstr(from));
  file.text = replace_all(file.text, from, to);
  return prove(unit, rtl);
}

// Most faults go into the reference style, whose text does not depend on the generator's choices.
ProofReport prove_edited(const char* format, UnitOptions options, const std::string& module,
                         const std::string& from, const std::string& to) {
  options.style = "reference";
  return prove_edited(make_unit(format, options), module, from, to);
}

std::vector<std::string> failed_steps(const ProofReport& report) {
  std::vector<std::string> names;
  for (const ProofStep& step : report.steps) {
    if (!step.proved) names.push_back(step.name);
  }
  return names;
}

// Each of these shows on so few inputs that simulation misses it.
TEST(Prove, ARareFaultInABlockIsRefuted) {
  const ProofReport report =
      prove_edited("bdr:m=5,k1=4,d1=2", {.r = 4}, "sub_block", ".addends_i(products)",
                   ".addends_i(products ^ (a_elem_i == 12'h9a7 && b_elem_i == 12'h35d))");
  EXPECT_EQ(report.status, ProofStatus::Refuted);
  EXPECT_THAT(failed_steps(report), testing::Contains("block sums"));
}

TEST(Prove, AFaultForOneAccumulatorValueIsRefutedWithTheBeatsThatReachIt) {
  const ProofReport report =
      prove_edited("bdr:m=1,k1=1,d2=0", {.r = 1}, "accumulate", "= high_sign ^ negative",
                   "= high_sign ^ negative ^ (c_i == 32'hc9a5b6c7)");
  EXPECT_EQ(report.status, ProofStatus::Refuted);
  EXPECT_THAT(failed_steps(report), testing::Contains("accumulate"));
}

TEST(Prove, FaultsInTheControlAreRefuted) {
  const UnitOptions options{.r = 8, .latency = 3, .backpressure = true};
  for (const auto& [from, to] : std::vector<std::pair<std::string, std::string>>{
           {"if (advance_o && beat_valid)", "if (beat_valid)"},
           {"running_q <= 1'b0;", "running_q <= 1'b1;"},
           {".valid_i(in_valid_i)", ".valid_i(in_valid_i && operands_i[31:0] != 32'h9a735d1c)"}}) {
    EXPECT_EQ(prove_edited("int4", options, "pipeline", from, to).status, ProofStatus::Refuted)
        << to;
  }
}

TEST(Prove, AStallThatRarelyLetsARegisterMoveIsNotProved) {
  const ProofReport report =
      prove_edited("int4", {.r = 8, .backpressure = true, .result = "int32"}, "pipeline",
                   "if (advance_o && beat_valid)",
                   "if ((advance_o || operands_o[31:0] == 77777) && beat_valid)");
  EXPECT_NE(report.status, ProofStatus::Proved);
  EXPECT_THAT(failed_steps(report), testing::Contains("stalls"));
}

TEST(Prove, RegistersMayLoadOnlyValidBeats) {
  const UnitOptions options{.r = 8, .latency = 4, .result = "int32"};
  const auto status_with = [&](const char* enable) {
    return prove_edited("int4", options, "delay",
                        "if (advance_i && (LOAD_ON_VALID == 0 || g_tap[i-1].valid)) data_q",
                        fmt::format("if ({}) data_q", enable))
        .status;
  };
  EXPECT_EQ(status_with("g_tap[i-1].valid"), ProofStatus::Proved);
  EXPECT_EQ(status_with("valid_q"), ProofStatus::Refuted);
}

void expect_refuted_at(const ProofReport& report, const char* step) {
  EXPECT_EQ(report.status, ProofStatus::Refuted) << step;
  EXPECT_THAT(failed_steps(report), testing::Contains(step));
}

TEST(Prove, RareFaultsOfInterleavingAreRefuted) {
  const UnitConfig unit = parse_unit("int4 -r 8 --result int32 --interleave 3 --style reference");
  expect_refuted_at(prove_edited(unit, "pipeline", "beat_valid ? !beat_last : running",
                                 "beat_valid ? !beat_last : running && operands_o[31:0] != 77777"),
                    "control");
  // An idle turn adds its beat, but only to a sum that earlier turns have to build.
  expect_refuted_at(prove_edited(unit, "datapath", "INTERLEAVE > 1 && !beat_valid",
                                 "!beat_valid && (addend_i != 21 || a_elem_i != 32'h1a735d1c)"),
                    "idle");
}

TEST(Prove, RareFaultsInTheLastModeAndPastItAreRefuted) {
  const UnitConfig unit =
      parse_unit("int4+int2@2+int3 -r 2 --result int32 --acc port --style reference");
  const auto with_fault = [&](int code) {
    return prove_edited(
        unit, "pipeline", "choices[32*mode+:32]",
        fmt::format("choices[32*mode+:32] ^ (mode == {} && beat_c == 77777)", code));
  };
  expect_refuted_at(with_fault(2), "accumulate (int3)");
  expect_refuted_at(with_fault(3), "spare codes");
}

TEST(Prove, ATileCostsOneCell) {
  const UnitConfig unit = parse_unit("int2 -r 2 --result int32 --tile 5x7");
  const ProofReport report = prove(unit, generate(unit));
  EXPECT_EQ(report.status, ProofStatus::Proved);
  EXPECT_EQ(report.steps.front().method, "structure, 1 of 35 taken");
}

TEST(Prove, EachEditedCellOfATileIsProvedApart) {
  const UnitConfig unit = parse_unit("int4 -r 8 --result int32 --tile 2x3 --style reference");
  const auto with_pin = [&](const std::string& pin, const char* change) {
    return prove_edited(unit, "", fmt::format(".{0}({0}", pin),
                        fmt::format(".{0}({1} {0}", pin, change));
  };
  const ProofReport harmless = with_pin("in_last_i", "CELL == 4 ? in_last_i && in_valid_i :");
  EXPECT_EQ(harmless.status, ProofStatus::Proved);
  EXPECT_EQ(harmless.steps.front().method, "structure, 2 of 6 taken");
  EXPECT_EQ(with_pin("a_elem_i", "CELL == 4 ? a_elem_i[31:0] :").status, ProofStatus::Refuted);
  EXPECT_EQ(with_pin("in_last_i", "CELL == 5 ||").status, ProofStatus::Refuted);
  expect_refuted_at(with_pin("b_elem_i", "CELL == 5 && b_elem_i[95:64] == 77777 ? 32'd0 :"),
                    "block sums (cell 1,2)");
  // The fault needs a value of another row, which the proof takes as free.
  EXPECT_NE(with_pin("in_last_i", "CELL == 5 && a_elem_i[31:0] == 77777 ? 1'b1 :").status,
            ProofStatus::Proved);
  EXPECT_EQ(
      prove_edited(unit, "", "= out_valid[0]", "= out_valid[0] || b_elem_i[31:0] == 77777").status,
      ProofStatus::Refuted);
}

TEST(Prove, AMiswiredCellOfATunedTileIsRefuted) {
  const UnitConfig unit = parse_unit("int4 -r 2 --result int32 --acc port --tile 2x2");
  const auto with_addend = [&](const char* change) {
    return prove_edited(unit, "", ".c_i(", fmt::format(".c_i({}", change)).status;
  };
  EXPECT_EQ(with_addend("i == 1 ? {2{c_q1[95:64]}} : "), ProofStatus::Refuted);
  EXPECT_EQ(with_addend("{i == 1 && c_q1[127:96] == 77777, 32'd0} ^ "), ProofStatus::Refuted);
}

TEST(Prove, CutsFollowTheHintsAndNotTheNames) {
  const UnitConfig unit = make_unit("int4", {.r = 32, .result = "int32"});
  Rtl rtl = generate(unit, "dut");
  for (RtlFile& file : rtl.files) {
    file.text =
        replace_all(replace_all(file.text, "sum_i", "total_i"), "dut_block", "dut_products");
  }
  const ProofReport report = prove(unit, rtl);
  EXPECT_EQ(report.status, ProofStatus::Proved);
  EXPECT_THAT(report.steps, testing::Contains(testing::Field(&ProofStep::name, "block sums")));
}

// The hint is on a right copy of the sum, while the adder reads one that is wrong on a rare input.
TEST(Prove, AWrongHintHidesNoFault) {
  const ProofReport report =
      prove_edited("int4", {.r = 2, .acc = "port", .result = "int32"}, "accumulate_int",
                   "}}, sum_i}", "}}, sum_i ^ {{(SUM_W - 1) {1'b0}}, c_i == 32'h9a735d1c}}");
  EXPECT_EQ(report.status, ProofStatus::Refuted);
}

TEST(Prove, WhatItCannotModelIsNeverProved) {
  for (const auto& [to, cause] : std::vector<std::pair<std::string, std::string>>{
           {"always @(negedge clk_i) begin", "no model"},
           {"always @(posedge in_last_i) begin", "not clk_i"}}) {
    const ProofReport report =
        prove_edited("int2", {.r = 1}, "pipeline", "always @(posedge clk_i) begin", to);
    EXPECT_EQ(report.status, ProofStatus::Unknown);
    EXPECT_THAT(report.steps.back().method, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace bdr::test
