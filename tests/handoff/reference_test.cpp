#include <algorithm>

#include "bdr/core/ports.h"
#include "bdr/core/unit_options.h"
#include "bdr/rtl_gen/handoff/manifest.h"
#include "bdr/support/text.h"
#include "bdr/tb/verify.h"
#include "tools.h"

namespace bdr::test {
namespace {

UnitConfig reference_unit(const char* format, UnitOptions options) {
  options.style = "reference";
  return make_unit(format, options);
}

// A module with the unit's ports around `inner`, as a user would write it.
RtlFile user_wrapper(const UnitConfig& unit, const std::string& inner, const std::string& ties) {
  std::string ports, connections;
  for (const Port& port : unit_ports(unit)) {
    ports += fmt::format("{} [{}:0] {},", port.direction == Direction::Input ? "input" : "output",
                         port.width() - 1, port.name);
    connections += fmt::format(".{0}({0}),", port.name);
  }
  ports.pop_back();
  connections.pop_back();
  return {"user.v", fmt::format("module user ({});\n{} u ({}{});\nendmodule\n", ports, inner, ties,
                                connections)};
}

bool matches_model(const UnitConfig& unit, const Design& design) {
  return verify(unit, design, {.beats = 400, .simulator = SimulatorKind::Icarus}).passed();
}

TEST(Reference, AnEmittedTopTakesOverrides) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  Design design{"user", generate(reference_unit("mx9", {}), "mx9").files};
  const UnitConfig wanted =
      make_unit("bdr:m=3,k1=4,k2=1,d1=5,d2=2", {.r = 12, .f = "9", .latency = 4});
  const std::string overrides = ".M(3), .K1(4), .K2(1), .D1(5), .D2(2), .R(12), .LATENCY(4)";
  design.files.push_back(user_wrapper(wanted, fmt::format("mx9 #({}, .F(9))", overrides), ""));
  EXPECT_TRUE(matches_model(wanted, design));
  design.files.back() = user_wrapper(wanted, fmt::format("mx9 #({}, .F(10))", overrides), "");
  EXPECT_FALSE(matches_model(wanted, design));
}

TEST(Reference, TheRtlFolderWorksWithoutTheGenerator) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const UnitConfig wanted = make_unit("mxfp4:k1=2", {.b = "mxfp8_e5m2:k1=2", .r = 4});
  Design design{"user", {}};
  for (const fs::directory_entry& entry : fs::directory_iterator(source_dir() / "rtl")) {
    design.files.push_back({entry.path().filename().string(), read_file(entry.path())});
  }
  design.files.push_back(user_wrapper(
      wanted, "bdr_dot #(.ELEMENT(1), .E(2), .M(1), .B_E(5), .B_M(2), .K1(2), .D2(0), .R(4))",
      ".a_micro_i(1'b0), .b_micro_i(1'b0), .a_mode_i(1'b0), .b_mode_i(1'b0), .c_i(32'd0), "
      ".out_ready_i(1'b1), "));
  EXPECT_TRUE(matches_model(wanted, design));
}

TEST(Reference, AnEmittedTopBecomesATensorCore) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  Design design{"user", generate(reference_unit("fp8_e4m3fnuz", {}), "fp8").files};
  const UnitConfig wanted = make_unit("bf16", {.like = "a100"});
  const auto top = [](int least) {
    return fmt::format(
        "fp8 #(.E(8), .M(7), .FNUZ(0), .R(8), .F(27), .ALIGN_EXPONENT(1), .ADDEND_WINDOW(1), "
        ".MIN_EXPONENT({}), .ROUND_TO_ZERO(1), .NAN_ONES(1))",
        least);
  };
  design.files.push_back(user_wrapper(wanted, top(-132), ""));
  EXPECT_TRUE(matches_model(wanted, design));
  design.files.back() = user_wrapper(wanted, top(-110), "");
  EXPECT_FALSE(matches_model(wanted, design));
}

TEST(Reference, ATileOfSeveralFormatsTakesOverrides) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const char* list = "bdr:m=3,k1=2+fp8+int2@3";
  Design design{"user", generate(reference_unit(list, {.r = 2, .tile = "2x2"}), "tile").files};
  const UnitConfig wanted = make_unit(
      list,
      {.r = 4, .f = "9", .latency = 5, .tile = "1x3", .interleave = 2, .load_on_valid = true});
  const auto top = [](int f) {
    return fmt::format(
        "tile #(.R(4), .F0(9), .F1({}), .LATENCY(5), .INTERLEAVE(2), .LOAD_ON_VALID(1), .ROWS(1), "
        ".COLUMNS(3))",
        f);
  };
  design.files.push_back(user_wrapper(wanted, top(9), ""));
  EXPECT_TRUE(matches_model(wanted, design));
  design.files.back() = user_wrapper(wanted, top(10), "");
  EXPECT_FALSE(matches_model(wanted, design));
}

TEST(Reference, TilesAndSeveralFormatsAreClean) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  for (const std::string line :
       {"bdr:m=2,k1=2+fp8+int2@2 -r 2 --tile 1x2 --interleave 2 --backpressure --load-on-valid",
        "int2+int3 -r 1 --result int32 --acc port --latency 0"}) {
    const TempDir folder;
    ASSERT_TRUE(gen_into(folder.path(), line + " --style reference").succeeded());
    expect_clean(folder.path(), "dut");
  }
}

// Verification cannot see this option, except in data that is not valid.
TEST(Reference, LoadOnValidGivesEveryDataRegisterAnEnable) {
  const TempDir folder;
  ASSERT_TRUE(gen_into(folder.path(), "int2+int3 -r 2 --acc port --latency 4 --style reference")
                  .succeeded());
  const std::string none = "proc; flatten; opt; select -assert-none t:$dff";
  EXPECT_TRUE(run_yosys(folder.path(), "dut", none, {{"LOAD_ON_VALID", 1}}).succeeded());
  EXPECT_FALSE(run_yosys(folder.path(), "dut", none).succeeded());
}

TEST(Reference, OverriddenParametersStayClean) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const TempDir folder;
  copy_rtl_folder(folder.path());
  expect_clean(folder.path(), "bdr_dot",
               {{"ELEMENT", 3}, {"D1", 0}, {"D2", 6}, {"K2", 4}, {"R", 8}});
  expect_clean(folder.path(), "bdr_dot",
               {{"ELEMENT", 3}, {"D1", 0}, {"D2", 0}, {"R", 2}, {"RESULT_INT32", 1}});
  expect_clean(
      folder.path(), "bdr_dot",
      {{"ELEMENT", 1}, {"E", 2}, {"M", 1}, {"K1", 2}, {"D2", 0}, {"R", 4}, {"FLOAT_SCALE", 1}});
  expect_clean(folder.path(), "bdr_dot",
               {{"ELEMENT", 1},
                {"E", 5},
                {"M", 2},
                {"K1", 1},
                {"D1", 0},
                {"D2", 0},
                {"R", 2},
                {"FNUZ", 1},
                {"ALIGN_EXPONENT", 1},
                {"ADDEND_WINDOW", 1},
                {"MIN_EXPONENT", 254},
                {"ROUND_TO_ZERO", 1},
                {"SUM_BITS", 1}});
  const TempDir emitted;
  ASSERT_TRUE(gen_into(emitted.path(), "mx9 --style reference").succeeded());
  expect_clean(emitted.path(), "dut", {{"M", 2}, {"K1", 4}, {"D2", 0}, {"R", 12}, {"F", 1000000}});
}

void expect_stopped(const fs::path& folder, const std::string& top, const Overrides& overrides,
                    const std::string& cause) {
  for (const ProcessResult& result :
       {lint_verilator(folder, top, overrides), lint_icarus(folder, top, overrides),
        run_yosys(folder, top, "proc", overrides)}) {
    EXPECT_FALSE(result.succeeded()) << cause;
    EXPECT_THAT(result.out + result.err, testing::HasSubstr(cause));
  }
}

TEST(Reference, IllegalParametersStopElaborationAndAreNamed) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const TempDir folder;
  copy_rtl_folder(folder.path());
  const std::vector<std::pair<Overrides, std::string>> cases{
      {{{"M", 0}}, "M_must_be_1_to_16"},
      {{{"M", 17}}, "M_must_be_1_to_16"},
      {{{"B_M", 17}}, "M_must_be_1_to_16"},
      {{{"K1", 12}, {"R", 24}}, "K1_must_be_a_power_of_two"},
      {{{"K1", 0}}, "K1_must_be_a_power_of_two"},
      {{{"K2", 0}}, "K2_must_be_a_power_of_two"},
      {{{"K2", 3}}, "K2_must_be_a_power_of_two"},
      {{{"K2", 32}}, "K2_must_not_exceed_K1"},
      {{{"D1", 1}}, "D1_must_be_2_to_8"},
      {{{"D2", 5}}, "D2_must_be_0_to_4"},
      {{{"R", 24}}, "R_must_be_a_multiple_of_K1"},
      {{{"R", 0}}, "R_must_be_1_to_1024"},
      {{{"F", 3}}, "F_must_be_at_least_4"},
      {{{"ELEMENT", 4}}, "ERROR_"},
      {{{"B_ELEMENT", 3}, {"B_D2", 0}}, "one_family"},
      {{{"B_FNUZ", 1}}, "FNUZ_needs_a_scalar"},
      {{{"FLOAT_SCALE", 1}}, "FLOAT_SCALE_needs_E2M1"},
      {{{"RESULT_INT32", 1}}, "RESULT_INT32_needs_integers"},
      {{{"ADDEND_WINDOW", 1}}, "ADDEND_WINDOW_needs_scalar_floats"},
      {{{"MIN_EXPONENT", 0}}, "MIN_EXPONENT_needs_ADDEND_WINDOW"},
      {{{"NAN_ONES", 2}}, "NAN_ONES_must_be_0_or_1"},
      {{{"SUM_BITS", 0}}, "SUM_BITS_must_be_1_to_23"},
      {{{"SUM_BITS", 24}}, "SUM_BITS_must_be_1_to_23"},
      {{{"INTERLEAVE", 0}}, "INTERLEAVE_must_be_at_least_1"},
      {{{"INTERLEAVE", 2}}, "INTERLEAVE_needs_a_larger_LATENCY"},
      {{{"LOAD_ON_VALID", 2}}, "LOAD_ON_VALID_must_be_0_or_1"},
      {{{"LATENCY", 0}}, "LATENCY_0_needs_ACC_PORT"}};
  for (const auto& [overrides, cause] : cases)
    expect_stopped(folder.path(), "bdr_dot", overrides, cause);
}

TEST(Reference, AnEmittedTopRefusesParametersThatNeedAnotherPort) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const TempDir folder;
  ASSERT_TRUE(gen_into(folder.path(), "msfp12 -r 16 --style reference").succeeded());
  expect_stopped(folder.path(), "dut", {{"D2", 1}}, "need_a_port");
}

TEST(Reference, TheNormalizerGoesExactlyWhereTheWindowCoversTheRange) {
  for (const char* format : {"fp8", "fp8_e4m3", "fp4_e2m1", "bdr:m=2,k1=2,d1=3", "mxint8:k1=1",
                             "fp8_e5m2fnuz", "nvfp4"}) {
    const int r = std::max(4, parse_format(format).k1);
    const int exact = make_unit(format, {.r = r, .f = "exact"}).f;
    const TempDir folder;
    ASSERT_TRUE(
        gen_into(folder.path(), fmt::format("{} -r {} --style reference", format, r)).succeeded());
    const std::string none = "select -assert-none A:bdr_stage=normalize";
    EXPECT_TRUE(run_yosys(folder.path(), "dut", none, {{"F", exact}}).succeeded()) << format;
    EXPECT_FALSE(run_yosys(folder.path(), "dut", none, {{"F", exact - 1}}).succeeded()) << format;
  }
}

TEST(Reference, TheManifestCountsTheFlipFlopsThatSynthesisKeeps) {
  for (const char* line : {"bdr:m=2,k1=2 -r 4", "fp8 -r 4", "int4 -r 4", "nvfp4 -r 16",
                           "int16 -r 2 --result int32", "fp16 --like v100", "int4+int3@2 -r 2"}) {
    const std::string arguments = fmt::format("{} --acc port --latency 4 --style reference", line);
    const UnitConfig unit = parse_unit(arguments);
    int flip_flops = unit.latency;  // The valid bits.
    for (const int bits : generate(unit).cut_bits) flip_flops += bits;
    const TempDir folder;
    ASSERT_TRUE(gen_into(folder.path(), arguments).succeeded());
    const ProcessResult result = run_yosys(
        folder.path(), "dut",
        fmt::format(
            "proc; flatten; opt -fine; simplemap t:$*dff*; opt; select -assert-count {} t:$_*DFF*",
            flip_flops));
    EXPECT_TRUE(result.succeeded()) << line << result.err.substr(0, 200);
  }
}

}  // namespace
}  // namespace bdr::test
