// What a reader of the tuned Verilog is promised.
#include <gmock/gmock.h>

#include <algorithm>
#include <regex>

#include "bdr/core/unit_options.h"
#include "bdr/rtl_gen/generate.h"
#include "bdr/synth/liberty/generic.h"
#include "support/support.h"

namespace bdr {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

std::string module_text(const Rtl& rtl, const std::string& suffix) {
  const auto file = std::ranges::find(rtl.files, rtl.top + suffix + ".v", &RtlFile::name);
  return file == rtl.files.end() ? "" : file->text;
}

std::string all_text(const Rtl& rtl) {
  std::string text;
  for (const RtlFile& file : rtl.files) text += file.text;
  return text;
}

TEST(TunedVerilog, RepeatsAreLoopsSoTheTopDoesNotGrowWithR) {
  const auto lines = [](const char* unit) {
    return std::ranges::count(module_text(generate(parse_unit(unit)), ""), '\n');
  };
  EXPECT_LT(lines("fp8"), 300);
  EXPECT_LT(lines("fp8 -r 256"), lines("fp8") + 5);
}

TEST(TunedVerilog, OrdinaryArithmeticIsOperatorsAndTheHoldIsAnIf) {
  const Rtl rtl = generate(parse_unit("mx6"));
  EXPECT_THAT(module_text(rtl, "_scale"), HasSubstr("{1'b0, a_scale_i} + {1'b0, b_scale_i}"));
  EXPECT_THAT(module_text(rtl, "_sub_block"), HasSubstr("<< a_lift"));
  EXPECT_THAT(module_text(rtl, "_accumulate"), HasSubstr(">= 9'd254"));
  EXPECT_THAT(module_text(rtl, ""), HasSubstr("if (valid_q[0]) accumulator_q <= "));
}

// Verilator 5.048 miscompiles that.
TEST(TunedVerilog, NoLeftShiftReadsAnother) {
  const std::regex shift(R"((\w+) = ([^;]*) << )");
  int shifts = 0;
  for (const char* unit : {"mx9", "mx6", "mx9+mx6@2 --tile 2x2", "mxfp6_e2m3", "mx9:d2=2"}) {
    for (const RtlFile& file : generate(parse_unit(unit)).files) {
      std::vector<std::string> shifted;
      for (std::sregex_iterator at(file.text.begin(), file.text.end(), shift), end; at != end;
           ++at, ++shifts) {
        for (const std::string& name : shifted)
          EXPECT_THAT(at->str(2), Not(HasSubstr(name))) << unit;
        shifted.push_back(at->str(1));
      }
    }
  }
  EXPECT_GT(shifts, 0);
}

TEST(TunedVerilog, AdderCellsAreOnlyInLeavesThatStateTheirArithmetic) {
  for (const char* unit : {"mx9", "fp8 -r 8", "mx4 --latency 9", "mxint8 --optimize speed"}) {
    const Rtl rtl = generate(parse_unit(unit));
    int leaves = 0;
    for (const RtlFile& file : rtl.files) {
      if (file.text.find(" #(.W(") == std::string::npos) continue;
      ++leaves;
      EXPECT_THAT(file.text,
                  ContainsRegex("// [a-z_]+_o[^\n]* = .*\\(\\* bdr_leaf \\*\\)\nmodule"));
    }
    EXPECT_GT(leaves, 0) << unit;
  }
}

TEST(TunedVerilog, ARegisterIsNamedAfterTheWireThatItDelays) {
  const std::string text = all_text(generate(parse_unit("mx6 -r 32 --acc port --latency 12")));
  const std::regex load(R"((\w+?)(_bits)?_q\d+(_\d+)? <= \{?(\S+))");
  int registers = 0;
  for (std::sregex_iterator at(text.begin(), text.end(), load), end; at != end; ++at, ++registers) {
    EXPECT_THAT((*at)[4].str(), testing::StartsWith((*at)[1].str())) << at->str();
  }
  EXPECT_GT(registers, 30);
  EXPECT_THAT(text, HasSubstr("// Register cut 1 of 12."));
}

TEST(TunedVerilog, ALibrarysCostsChangeTheStructures) {
  const UnitConfig unit = parse_unit("int8 -r 2");
  GateCosts cheap_adders;
  cheap_adders.full_adder.area = 30;
  EXPECT_THAT(all_text(generate(unit)), HasSubstr("take_both"));
  EXPECT_THAT(all_text(generate(unit, "", cheap_adders)), Not(HasSubstr("take_both")));
}

TEST(TunedVerilog, FpgaUnitsUseOperatorsAndDspsAsAsked) {
  const auto multipliers = [](const std::string& unit) {
    const std::string text = all_text(generate(parse_unit(unit + " -r 32 --target xilinx")));
    EXPECT_THAT(text, Not(HasSubstr("full_adders"))) << unit;
    const std::regex multiply(R"(\*\s+\$signed)");
    return std::distance(std::sregex_iterator(text.begin(), text.end(), multiply), {});
  };
  EXPECT_EQ(multipliers("mx9"), 2);
  EXPECT_EQ(multipliers("mx9 --latency 9"), 2);
  EXPECT_EQ(multipliers("mx9 --dsp none"), 0);
  EXPECT_EQ(multipliers("mx6"), 0);
  EXPECT_EQ(multipliers("mx6 --dsp all"), 1);  // It does both of a pair's products.
}

TEST(TunedVerilog, ASumCountsSignsThatAreAlsoItsCarries) {
  const Rtl rtl = generate(parse_unit("mxfp6_e2m3 -r 32"));
  EXPECT_THAT(module_text(rtl, "_block_sum"), HasSubstr("negatives"));
}

TEST(Gen, NamesTheLibraryThatShapedAUnitAsText) {
  const TempDir folder;
  const fs::path library = folder.path() / "my`\ncells.lib";
  write_file(library, liberty::generic_library_text());
  const fs::path out = folder.path() / "out";
  const ProcessResult run =
      test::run_bdr({"gen", "int4", "--liberty", library, "--dont-use", "FA*", "-o", out});
  ASSERT_EQ(run.exit_status, 0) << run.err;
  for (const char* file : {"bdr_dot_int4.v", "bdr_dot_int4.sdc", "datasheet.md"}) {
    EXPECT_THAT(read_file(out / file),
                HasSubstr(R"(--liberty 'my\x60\x0acells.lib' --dont-use 'FA*' -o DIR)"));
  }
  EXPECT_THAT(read_file(out / "manifest.json"), HasSubstr("--liberty"));
}

TEST(Gen, RefusesALibraryWhereItChoosesNothing) {
  const TempDir folder;
  const auto gen = [&](std::vector<std::string> options) {
    options.insert(options.begin(), {"gen", "int4", "-r", "2", "-o", folder.path().string()});
    return test::run_bdr(options);
  };
  EXPECT_EQ(gen({"--liberty", "generic"}).exit_status, 0);
  EXPECT_THAT(gen({"--liberty", "generic", "--target", "ice40"}).err,
              HasSubstr("only the tuned style for an ASIC"));
  EXPECT_THAT(gen({"--dont-use", "X*"}).err, HasSubstr("needs --liberty or --period"));
}

}  // namespace
}  // namespace bdr
