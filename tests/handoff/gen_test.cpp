#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "bdr/core/unit_options.h"
#include "bdr/rtl_gen/handoff/documents.h"
#include "bdr/rtl_gen/handoff/manifest.h"
#include "bdr/support/text.h"
#include "bdr/synth/synth.h"
#include "tools.h"

namespace bdr::test {
namespace {

std::map<std::string, std::string> folder_contents(const fs::path& folder) {
  std::map<std::string, std::string> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    files[entry.path().filename().string()] =
        entry.is_regular_file() ? read_file(entry.path()) : "";
  }
  return files;
}

void edit_file(const fs::path& path, const std::string& from, const std::string& to) {
  const std::string text = read_file(path);
  ASSERT_THAT(text, testing::HasSubstr(from));
  write_file(path, replace_all(text, from, to));
}

class Gen : public testing::Test {
 protected:
  void gen(const std::string& arguments) const {
    const ProcessResult result = gen_into(folder, arguments);
    ASSERT_TRUE(result.succeeded()) << result.err;
  }

  void expect_refused_and_untouched(const std::string& cause) const {
    const auto before = folder_contents(folder);
    expect_refusal(gen_into(folder, "int4 -r 3"), kExitBadInput, cause);
    EXPECT_EQ(folder_contents(folder), before);
  }

  [[nodiscard]] ProcessResult run_bench() const {
    const ProcessResult compiled = run_in(
        folder, {"iverilog", "-g2005", "-Wall", "-o", "bench.vvp", "-c", "files.f", "dut_tb.v"});
    EXPECT_EQ(compiled.err, "");
    return run_in(folder, {"vvp", "bench.vvp"});
  }

  TempDir parent;
  fs::path folder = parent.path() / "a \"naïve\" folder";
};

TEST_F(Gen, TheManifestGivesTheUnitBack) {
  for (const char* arguments :
       {"mx6 --b mx4 -r 16 -f 9 --align exponent --acc port --latency 3 --optimize speed "
        "--backpressure",
        "fp8 -r 2 -f exact --style reference", "mxfp4:k1=2 --unit quantizer --from bf16"}) {
    gen(arguments);
    const Manifest manifest = read_manifest(folder);
    EXPECT_EQ(manifest.unit.arguments(), split(arguments, ' '));
    const auto json = nlohmann::json::parse(read_file(folder / "manifest.json"));
    EXPECT_EQ(json.at("top"), "dut");
    EXPECT_EQ(json.at("latency"), manifest.unit.latency);
    EXPECT_EQ(json.at("f"), manifest.unit.f);
    EXPECT_EQ(read_rtl(folder).files.back().text, generate(manifest.unit, "dut").files.back().text);
  }
}

TEST_F(Gen, TheManifestKeepsEveryOption) {
  std::set<std::string> flags;
  for (const char* line :
       {"fp8_e4m3 --b fp8_e5m2 --like ada --target xilinx --dsp all",
        "tf32 --like a100 --style reference --acc port --latency 0",
        "fp8_e4m3fnuz -r 2 -f 9 --align exponent --addend window --min-exponent -7",
        "mx6 --sum-rounding zero --sum-bits 5 --nan ones",
        "int4 --result int32 --optimize speed --backpressure",
        "mx9+mx6@2+mx4@4 -r 32 --latency 6 --interleave 3 --tile 2x3 --stage-delay 40",
        "fp16+fp8_e4m3@2 --like h100 --load-on-valid",
        "mxfp4:rule=even --unit quantizer --from bf16"}) {
    Rtl rtl;
    rtl.top = "dut";
    write_file(folder / kManifestName, manifest_text(parse_unit(line), rtl, {{"dut.v", ""}}));
    const std::vector<std::string> words = read_manifest(folder).unit.arguments();
    EXPECT_EQ(words, split(line, ' '));
    flags.insert(words.begin(), words.end());
  }
  for (const UnitOption& option : unit_option_table()) {
    EXPECT_THAT(flags, testing::Contains(option.flag));
  }
}

TEST(Manifest, GivesEachModesPackingAndTheTile) {
  const auto json =
      nlohmann::json::parse(manifest_text(parse_unit("mx9+int4@2 --tile 2x3"), {}, {}));
  EXPECT_EQ(json.at("tile"), nlohmann::json({{"rows", 2}, {"columns", 3}}));
  ASSERT_EQ(json.at("modes").size(), 2U);
  EXPECT_EQ(json["modes"][0].at("fields").at("b_scale_i").at("count"), 4);
  const nlohmann::json elements{{"count", 128}, {"item_bits", 4}};
  EXPECT_EQ(json["modes"][1].at("fields"),
            nlohmann::json({{"a_elem_i", elements}, {"b_elem_i", elements}}));
}

TEST_F(Gen, ReadsAManifestOfVersion2) {
  gen("int4 -r 2 --latency 3");
  auto json = nlohmann::json::parse(read_file(folder / kManifestName));
  json["manifest_version"] = 2;
  for (const char* key : {"tile", "interleave", "load_on_valid", "stage_delay"}) {
    EXPECT_EQ(json["options"].erase(key), 1U);
  }
  write_file(folder / kManifestName, json.dump());
  EXPECT_EQ(shell_line(read_manifest(folder).unit.arguments()), "int4 -r 2 --latency 3");
}

TEST(Datasheet, StatesWhatTheUnitComputes) {
  const std::vector<std::pair<const char*, std::vector<const char*>>> cases{
      {"fp8_e4m3 --like h100",
       {"`h100`", "at least -133", "2^(E - 13)", "13 fraction bits, toward zero", "0x7FFFFFFF"}},
      {"mx6", {"2^(L - 23)", "to FP32, to nearest even", "0x7FC00000", "2^(scale - 127)"}},
      {"int8 --result int32", {"two's complement, which wraps", "int32 result"}},
      {"nvfp4", {"E2M1", "per 16 elements), which is an E4M3 float"}},
      {"fp8_e5m2fnuz", {"bias 16", "NaN in the place of -0"}},
      {"mxfp4:rule=rceil --unit quantizer", {"by the rule `rceil`"}},
      {"mx9+mx4@4+int8",
       {"f=25/25/22", "past the last gives NaN", "256 × 3", "## Mode 2: `int8`",
        "multiplies 256 elements"}},
      {"mx6 --tile 2x3 --interleave 4 --load-on-valid",
       {"tile of 2x3", "word i × 3 + j", "the cycle 4 before it", "gate its clock"}},
      {"mx6 --target ice40 --dsp none", {"`ice40` FPGAs", "Every product is in LUTs"}}};
  for (const auto& [line, phrases] : cases) {
    const std::string page = datasheet(parse_unit(line), {});
    for (const char* phrase : phrases) EXPECT_THAT(page, testing::HasSubstr(phrase)) << line;
  }
}

TEST_F(Gen, NeedsNoToolAndLeavesNothingStale) {
  ASSERT_TRUE(run_bdr({"gen", "mx4", "--style", "reference", "-o", folder.string()}, {{"PATH", ""}})
                  .succeeded());
  gen("int4 -r 2");
  const TempDir fresh;
  ASSERT_TRUE(gen_into(fresh.path(), "int4 -r 2").succeeded());
  EXPECT_EQ(folder_contents(folder), folder_contents(fresh.path()));
}

TEST_F(Gen, KeepsOtherFiles) {
  write_file(folder / "notes.txt", "mine");
  gen("int4 -r 2 --style reference");
  edit_file(folder / "dut_decode.v", "endmodule", "endmodule // mine");
  const ProcessResult result = gen_into(folder, "int4 -r 2");
  EXPECT_TRUE(result.succeeded());
  EXPECT_THAT(result.err, testing::HasSubstr("dut_decode.v"));
  EXPECT_EQ(read_file(folder / "notes.txt"), "mine");
  EXPECT_THAT(read_file(folder / "dut_decode.v"), testing::HasSubstr("// mine"));
}

TEST_F(Gen, NeverOverwritesWhatItDidNotWrite) {
  for (const char* name : {"dut.v", "files.f", "datasheet.md", "manifest.json"}) {
    write_file(folder / name, "{}");
    expect_refused_and_untouched(name);
    fs::remove(folder / name);
  }
  fs::create_symlink("nowhere", folder / "dut.sdc");
  expect_refused_and_untouched("dut.sdc");
}

TEST_F(Gen, NeverOverwritesAnEdit) {
  gen("int4 -r 2");
  edit_file(folder / "dut.sdc", "set input_delay  0.0", "set input_delay  1.5");
  expect_refused_and_untouched("was edited");
  fs::remove(folder / "dut.sdc");
  edit_file(folder / "manifest.json", "\"top\"", "\"owner\": \"me\", \"top\"");
  expect_refused_and_untouched("was edited");
}

TEST_F(Gen, RefusesANewerManifest) {
  gen("int4 -r 2");
  edit_file(folder / "manifest.json", "\"manifest_version\": 3", "\"manifest_version\": 4");
  expect_refused_and_untouched("use a newer bdr");
}

TEST_F(Gen, RefusesBadNamesBeforeWriting) {
  for (const char* name : {"9lives", "a b", "../up", "a;b", "module", "logic", "clk_i", "é", ""}) {
    expect_refusal(run_bdr({"gen", "mx4", "-o", folder.string(), "--name", name}), kExitBadInput,
                   "--name");
  }
  EXPECT_FALSE(fs::exists(folder));
}

TEST_F(Gen, TheBenchPassesOnItsOwn) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  for (const char* arguments :
       {"bdr:m=2,k1=2 -r 4 --latency 3 --backpressure",
        "fp8 -r 2 --acc port --latency 0 --style reference",
        "mxfp4:k1=2,rule=even --unit quantizer --from fp16",
        "int4 -r 2 --result int32 --target ice40", "fp16 --like v100 --style reference",
        "int3+fp4_e2m1@2 -r 1 --tile 2x1 --interleave 2 --load-on-valid"}) {
    gen(arguments);
    const ProcessResult result = run_bench();
    EXPECT_TRUE(result.succeeded()) << result.out;
    EXPECT_THAT(result.out, testing::ContainsRegex("PASS: [1-9][0-9]+ results"));
  }
}

TEST_F(Gen, TheBenchFailsOnWrongRtlAndOnMissingVectors) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  gen("bdr:m=2,k1=2 -r 4 --style reference");
  edit_file(folder / "dut_multiply.v", "a_sign ^ b_sign", "a_sign | b_sign");
  for (const char* cause : {"outputs differ", "vectors end"}) {
    const ProcessResult result = run_bench();
    EXPECT_FALSE(result.succeeded());
    EXPECT_THAT(result.out, testing::HasSubstr(cause));
    EXPECT_THAT(result.out, testing::Not(testing::HasSubstr("PASS")));
    fs::remove(folder / "dut_tb.hex");
  }
}

TEST_F(Gen, TheCoreAndTheDatasheetMatchTheRtl) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  gen("fp8 -r 2 --backpressure");
  const std::string core = read_file(folder / "dut.core");
  EXPECT_THAT(core, testing::StartsWith("CAPI=2:\n"));
  for (const RtlFile& file : read_rtl(folder).files) {
    EXPECT_THAT(core, testing::HasSubstr("- " + file.name + "\n"));
  }
  const std::string page = read_file(folder / "datasheet.md");
  const std::size_t start = page.find("dut u_unit");
  write_file(folder / "user.v", fmt::format("module user;\n{}endmodule\n",
                                            page.substr(start, page.find("```", start) - start)));
  const ProcessResult result =
      run_in(folder, {"iverilog", "-Wportbind", "-tnull", "-c", "files.f", "user.v"});
  EXPECT_TRUE(result.succeeded()) << result.err;
  EXPECT_THAT(result.err, testing::Not(testing::HasSubstr("dangling")));
}

// Builds the bench as Edalize's `sim` flow does, from the options in the core.
TEST_F(Gen, TheCoresSimTargetPassesInVerilator) {
  gen("int2 -r 1");
  const std::string core = read_file(folder / "dut.core");
  EXPECT_THAT(core, testing::Not(testing::ContainsRegex("default_tool|tools:")));
  const std::size_t list = core.find('[', core.find("verilator_options", core.find("flow: sim")));
  auto line = nlohmann::json::parse(core.substr(list, core.find('\n', list) - list))
                  .get<std::vector<std::string>>();
  line.insert(line.begin(), {"verilator", "--Mdir", ".", "--cc", "--exe"});
  line.insert(line.end(), {"-f", "files.f", "dut_tb.v", "--top-module", "dut_tb"});
  const fs::path work = parent.path() / "work";  // Verilator's makefile refuses a space.
  fs::rename(folder, work);
  run_tool({.arguments = line, .directory = work});
  run_tool({.arguments = {"make", "-f", "Vdut_tb.mk", "OPT_FAST=-O0", "OPT_GLOBAL=-O0"},
            .directory = work});
  EXPECT_THAT(run_in(work, {work / "Vdut_tb"}).out, testing::HasSubstr("PASS: "));
}

class Constraints : public Gen {
 protected:
  // Maps a clocked and a combinational unit, and times each with its SDC.
  void expect_a_clock_of_ten_nanoseconds(const std::vector<fs::path>& liberty) {
    BDR_SKIP_WITHOUT_TOOL("sta");
    for (const char* arguments : {"mxfp4:k1=1 --unit quantizer --from fp16 --backpressure",
                                  "mxfp4:k1=1 --unit quantizer --from fp16 --latency 0"}) {
      gen(arguments);
      const SynthResult mapped =
          synthesize(parse_unit(arguments), {.liberty = liberty, .effort = Effort::Quick});
      write_file(folder / "timing.tcl",
                 fmt::format("read_liberty {{{}}}\nread_verilog {{{}}}\nlink_design {}\n"
                             "read_sdc dut.sdc\ncheck_setup\nreport_checks\n"
                             "puts \"seconds [format %.3g [[get_clocks clk] period]]\"\n",
                             (mapped.netlist.parent_path() / "cells.lib").string(),
                             mapped.netlist.string(), mapped.top));
      const ProcessResult result = run_in(folder, {"sta", "-no_splash", "-exit", "timing.tcl"});
      EXPECT_THAT(result.out, testing::HasSubstr("seconds 1e-08\n"));
      EXPECT_THAT(result.out, testing::HasSubstr("slack (MET)"));
      EXPECT_THAT(result.out + result.err, testing::Not(testing::ContainsRegex("Error|Warning")));
    }
  }
};

TEST_F(Constraints, HoldOnTheDefaultLibrary) { expect_a_clock_of_ten_nanoseconds({}); }

TEST_F(Constraints, HoldOnALibraryThatCountsPicoseconds) {
  BDR_SKIP_WITHOUT_SHARED("liberty/asap7");
  std::vector<fs::path> files;
  for (const char* part : {"INVBUF_RVT_TT_nldm_220122.lib.gz", "SEQ_RVT_TT_nldm_220123.lib",
                           "SIMPLE_RVT_TT_nldm_211120.lib.gz"}) {
    files.push_back(shared_path(fmt::format("liberty/asap7/asap7sc7p5t_{}", part)));
  }
  expect_a_clock_of_ten_nanoseconds(files);
}

TEST(PipelinePicture, ShowsEveryCutOnceAndInOrder) {
  Rtl rtl;
  rtl.steps = {{"first", 4, 100, 20, 1, 2}, {"second", 1, 80, 32, 1, 12}};
  rtl.cut_bits = {1400, 77, 50, 50, 50, 50, 50, 50, 50, 50, 50, 60, 32};
  const std::string svg = pipeline_svg(make_unit("mx4", {.latency = 13}), rtl);
  std::size_t at = 0;
  for (const char* text :
       {"cut 1: 1,400 flip-flops", "4 × first", "100 bits in, 20 out", "cut 2: 77", "second",
        "cuts 3 to 12: up to 60", "cut 13: 32", "data out: 32 bits"}) {
    at = svg.find(text, at);
    ASSERT_NE(at, std::string::npos) << text;
    EXPECT_EQ(svg.rfind(text), at) << text;
  }
}

}  // namespace
}  // namespace bdr::test
