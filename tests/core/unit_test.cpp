#include "bdr/core/unit.h"

#include <fmt/format.h>

#include <set>

#include "bdr/core/ports.h"
#include "bdr/core/unit_options.h"
#include "bdr/support/text.h"
#include "support/support.h"

namespace bdr {
namespace {

// "r=32 f=exact" sets the members of those names.
UnitConfig unit_with(const std::string& format, const std::string& settings) {
  UnitOptions options;
  for (const std::string& setting : split(settings, ' ')) {
    const std::vector<std::string> sides = split(setting, '=');
    unit_option(sides[0]).set(options, sides.size() > 1 ? sides[1] : "true");
  }
  return make_unit(format, options);
}

std::string port_summary(const UnitConfig& unit) {
  std::string text;
  for (const Port& port : unit_ports(unit)) {
    EXPECT_EQ(port.name.ends_with("_o"), port.direction == Direction::Output) << port.name;
    text += port.name + (port.width() > 1 ? fmt::format(":{} ", port.width()) : " ");
  }
  return std::string(trim(text));
}

TEST(Unit, DefaultLengthIs64OrOneBlock) {
  EXPECT_EQ(make_unit("mx9").r, 64);
  EXPECT_EQ(make_unit("bdr:m=3,k1=256").r, 256);
  EXPECT_EQ(unit_with("mxfp4", "unit=quantizer").r, 32);
  EXPECT_EQ(unit_with("mx9", "r=48").r, 48);
}

TEST(Unit, DefaultWindowIs25OrTheExactWidth) {
  EXPECT_EQ(make_unit("mx9").f, 25);
  EXPECT_FALSE(make_unit("mx9").is_exact());
  // E2M1 products run from 2^-2 to 36, which is 8 bits and a sign.
  EXPECT_EQ(make_unit("fp4_e2m1").f, 9);
  EXPECT_TRUE(make_unit("fp4_e2m1").is_exact());
  EXPECT_FALSE(unit_with("fp4_e2m1", "f=8").is_exact());
  EXPECT_TRUE(unit_with("fp4_e2m1", "f=100").is_exact());
}

TEST(Unit, ExactWindowSpansAllTerms) {
  EXPECT_EQ(unit_with("fp8_e4m3", "f=exact").f, 37);  // 2^-18 to 448^2, which is above 2^17.
  EXPECT_EQ(unit_with("fp8", "f=EXACT").f, 65);       // 2^-32 to 57344^2, which is above 2^31.
  EXPECT_EQ(unit_with("mx9", "f=exact").f, 529);      // 2^-268 to just under 2^260.
  EXPECT_EQ(unit_with("nvfp4", "f=exact").f, 48);     // 2^-20 to 16 (6 * 448)^2, above 2^26.
  EXPECT_EQ(largest_block_exponent(parse_format("nvfp4"), parse_format("nvfp4")), 9);
  EXPECT_EQ(largest_block_exponent(parse_format("mx9"), parse_format("mx9")), 5);
  EXPECT_EQ(largest_block_exponent(parse_format("mxint8"), parse_format("mxint8")), 7);
}

TEST(Unit, IntegersAreAlwaysExact) {
  EXPECT_EQ(unit_with("int8", "f=4").f, 22);  // 64 times 128^2 is 2^20.
  EXPECT_TRUE(unit_with("vsq:bits=8,d2=10", "f=4").is_exact());
}

TEST(Unit, RefusalsNameTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"r=24", "multiple of the block size k1=16"},
      {"r=0", "16..1024"},
      {"r=1040", "16..1024"},
      {"f=3", "4.."},
      {"f=wide", "'exact' or a number"},
      {"b=fp8", "cannot be paired"},
      {"b=bdr:m", "name=number"},
      {"latency=-1", "0..256"},
      {"latency=0", "--acc port"},
      {"latency=0 acc=port backpressure", "needs a clock"},
      {"style=fast", "tuned, reference"},
      {"from=bf16", "--unit quantizer"},
      {"unit=quantizer from=fp8", "fp32, bf16, fp16"},
      {"unit=quantizer style=reference", "no reference style"},
      {"unit=quantizer f=8", "describe a dot unit"}};
  for (const auto& refused : cases) {
    EXPECT_THAT([&] { unit_with("mx9", refused.first); }, test::refuses_with(refused.second));
  }
  EXPECT_THAT([] { unit_with("bdr:m=4,k1=8", "b=mx9"); }, test::refuses_with("same size"));
  EXPECT_THAT([] { unit_with("int8", "unit=quantizer"); }, test::refuses_with("no scale"));
}

TEST(Unit, ArgumentsAndOptionsNameTheSameUnit) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"r=64 f=25 b=mx6", "mx6"},
      {"b=mx9 r=32 f=exact acc=port latency=0",
       "mx6 --b mx9 -r 32 -f exact --acc port --latency 0"},
      {"f=12 align=exponent style=reference backpressure",
       "mx6 -f 12 --align exponent --style reference --backpressure"},
      {"unit=quantizer from=bf16 optimize=speed",
       "mx6 --unit quantizer --from bf16 --optimize speed"}};
  for (const auto& [settings, line] : cases) {
    const UnitConfig unit = unit_with("mx6", settings);
    EXPECT_EQ(shell_line(unit.arguments()), line);
    EXPECT_EQ(make_unit("mx6", unit.options()).arguments(), unit.arguments());
  }
  EXPECT_EQ(unit_with("bdr:m=3,d2=2", "b=mx9").default_top(), "bdr_dot_bdr_m3_d22_x_mx9");
}

TEST(Unit, EveryOptionSurvivesArgumentsAndStoredText) {
  std::set<std::string> seen;
  for (const std::string line :
       {"mx6 --unit quantizer --from fp16 --latency 3 --optimize speed --backpressure",
        "fp8_e4m3 --b fp8_e5m2 --like h100 --style reference --acc port --target ice40",
        "mx4 --latency 3 --interleave 2 --tile 2x3 --stage-delay 30 --load-on-valid",
        "fp16 --like v100", "int8 --result int32 --target xilinx --dsp none",
        "fp4_e2m1 -r 3 -f 9 --align exponent --addend window --min-exponent -3",
        "nvfp4 --sum-rounding zero --sum-bits 7 --nan ones", "mxfp4:rule=even --b mxfp4"}) {
    const UnitConfig unit = parse_unit(line);
    EXPECT_EQ(shell_line(unit.arguments()), line);
    UnitOptions stored;
    for (const UnitOption& option : unit_option_table()) {
      unit_option(option.key).set(stored, option.get(unit.options()));
    }
    EXPECT_EQ(make_unit(unit.a.name, stored).arguments(), unit.arguments());
    for (const std::string& word : unit.arguments()) seen.insert(word);
  }
  for (const UnitOption& option : unit_option_table()) {
    EXPECT_TRUE(seen.contains(std::string(option.flag))) << option.flag;
  }
}

TEST(Unit, AGpuIsARowOfGeneralOptions) {
  UnitOptions options = parse_unit("e4m3 --like H100 -r 32 --nan ones").options();
  options.like.clear();
  EXPECT_EQ(shell_line(make_unit("e4m3", options).arguments()),
            "fp8_e4m3 -r 32 -f 16 --align exponent --addend window --min-exponent -133 "
            "--sum-rounding zero --sum-bits 13 --nan ones");
  EXPECT_FALSE(parse_unit("fp4_e2m1 --align exponent --addend window").is_exact());
}

TEST(Unit, OnlyTunedFpgaUnitsUseDsps) {
  EXPECT_EQ(parse_unit("mx9").dsp, DspUse::None);
  EXPECT_EQ(parse_unit("mx9 --target xilinx").dsp, DspUse::Wide);
  EXPECT_EQ(parse_unit("mx9 --target ice40 --dsp all").dsp, DspUse::All);
  EXPECT_EQ(parse_unit("mx9 --target xilinx --style reference").dsp, DspUse::None);
}

TEST(Unit, MeaninglessCombinationsAreRefused) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"fp8_e4m3 --like a100", "takes fp16, bf16, tf32"},
      {"fp8_e4m3 --like b200", "no model of how the b200 multiplies fp8_e4m3"},
      {"fp8_e4m3fnuz --like h100", "no model"},
      {"mx9 --like h100", "no model"},
      {"fp16 --like t4", "v100, a100, ada, h100, b200"},
      {"fp16 --b bf16 --like h100", "only the two FP8 types mix"},
      {"fp16 --like h100 -r 64", "--like h100 has -r 16"},
      {"fp16 --like h100 -f exact", "has -f 28"},
      {"fp16 --like h100 --align leading-one", "has --align exponent"},
      {"fp16 --like h100 --sum-rounding nearest", "has --sum-rounding zero"},
      {"fp16 --like v100 --min-exponent -9", "has no --min-exponent"},
      {"fp16 --like h100 --result int32", "for int and vsq"},
      {"fp16 --addend window", "add --align exponent"},
      {"mx9 --align exponent --addend window", "scalar floats"},
      {"fp16 --align exponent --addend window -f exact", "never exact"},
      {"fp16 --align exponent --addend window --min-exponent 255", "-254..254"},
      {"fp16 --min-exponent 0", "add --addend window"},
      {"fp16 --sum-bits 24", "1..23"},
      {"fp16 --sum-bits 0", "1..23"},
      {"int8 --result int32 --sum-bits 9", "describes an FP32 result"},
      {"nvfp4 --align exponent", "scales that are exponents"},
      {"nvfp4 --b mxfp4:k1=16", "cannot be paired"},
      {"mx9 --dsp none", "is for FPGAs"},
      {"mx9 --target xilinx --style reference --dsp all", "tuned style"},
      {"mx9 --unit quantizer --nan ones", "describe a dot unit"},
      {"mx9+", "lacks a format"},
      {"@2", "lacks a format"},
      {"mx9+mx7", "did you mean"},
      {"mx9 --b mx9+mx6", "give one format here"},
      {"mx9+mx6@0", "1..1024"},
      {"mx9+mx6@1.5", "whole number"},
      {"mx9+mx4@32", "r must be in 1..32 for mx4 at rate 32"},
      {"mx9+mxfp4 -r 16", "for mxfp4 with 16 elements"},
      {"int8+mx9 --result int32", "for int and vsq"},
      {"mx9+mx6 --unit quantizer", "one format"},
      {"int2+int3+int4+int5+int6+int7+int8+int9+int10", "1..8 formats"},
      {"fp16+fp8_e4m3 --like h100", "has -r 32"},
      {"mx9 --tile 4", "MxN"},
      {"mx9 --tile 17x1", "1..16"},
      {"mx9 --tile 2x2x2", "MxN"},
      {"mx9+mx4@2 --tile 16x16", "the limit is 16384"},
      {"mx9 --tile 2x2 --unit quantizer", "describe a dot unit"},
      {"mx9 --interleave 0", "1..255"},
      {"mx9 --interleave 2 --latency 2", "a latency of 3 or more"},
      {"mx9 --interleave 2 --acc port", "drop one"},
      {"mx9 --acc port --latency 0 --load-on-valid", "needs registers"},
      {"mx9 --latancy 3", "did you mean '--latency'"},
      {"mx9 latency 3", "no option"},
      {"mx9 -r", "needs a value"}};
  for (const auto& refused : cases) {
    EXPECT_THAT([&] { parse_unit(refused.first); }, test::refuses_with(refused.second));
  }
}

TEST(Modes, EachIsItsFormatsOwnUnitAtItsRate) {
  const std::vector<UnitConfig> modes = parse_unit("MX9+int4@2 -r 32 --tile 2x3").mode_units();
  ASSERT_EQ(modes.size(), 2);
  EXPECT_EQ(modes[0].arguments(), parse_unit("mx9 -r 32 --tile 2x3").arguments());
  EXPECT_EQ(modes[1].arguments(), parse_unit("int4 --tile 2x3").arguments());
  EXPECT_EQ(parse_unit("mx6@2").arguments(), parse_unit("mx6 -r 128").arguments());
  const std::vector<UnitConfig> gpu = parse_unit("fp16+e4m3@2 --like h100").mode_units();
  EXPECT_EQ(gpu[0].rounding.fraction_bits, 23);
  EXPECT_EQ(gpu[1].rounding.fraction_bits, 13);
}

TEST(Modes, AreSpelledAsTheyWereGiven) {
  for (const std::string line :
       {"mx9+mx6@2+mx4@4", "mx6@2+mx9 -r 16", "int8+mx6 -f 12", "fp8+mx9 -f exact",
        "mx9+mx4 --b mx4", "fp16+fp8_e4m3@2 --like h100", "mx4 --latency 4 --interleave 3",
        "mx4+mx6 --tile 1x2 --load-on-valid"}) {
    EXPECT_EQ(shell_line(parse_unit(line).arguments()), line);
  }
  EXPECT_EQ(parse_unit("mx4 --interleave 3").latency, 4);
  EXPECT_EQ(parse_unit("mx9+mx6@2").default_top(), "bdr_dot_mx9_mx6x2");
  EXPECT_EQ(parse_unit("bdr:m=3,k1=8,k2=4,d1=8,d2=2+bdr:m=5,k1=8,k2=4,d1=8,d2=2+mx4").default_top(),
            "bdr_dot_3_formats");
}

TEST(Ports, AreAsWideAsTheWidestModeForEachOperandOfATile) {
  EXPECT_EQ(port_summary(parse_unit("mx9+mx4@4+fp8 --tile 2x3 --acc port --latency 0")),
            "format_i:2 a_elem_i:1536 a_micro_i:256 a_scale_i:256 a_mode_i:2 b_elem_i:2304 "
            "b_micro_i:384 b_scale_i:384 b_mode_i:3 c_i:192 out_result_o:192");
}

TEST(Ports, KnowWhichOfTheirCopiesBelongsToACell) {
  const UnitConfig unit = parse_unit("int4+int2@2 --tile 2x3 --acc port --latency 1");
  std::string shares;
  for (const Port& port : unit_ports(unit)) {
    shares +=
        fmt::format("{}:{}/{} ", port.name, port.copy_of(unit.tile, 3), port.copies_in(unit.tile));
  }
  EXPECT_EQ(shares,
            "clk_i:0/1 rst_ni:0/1 in_valid_i:0/1 format_i:0/1 a_elem_i:1/2 b_elem_i:0/3 c_i:3/6 "
            "out_valid_o:0/1 out_result_o:3/6 ");
}

TEST(Ports, FollowTheFormatAndTheOptions) {
  EXPECT_EQ(port_summary(unit_with("mx4", "b=msfp16")),
            "clk_i rst_ni in_valid_i in_last_i a_elem_i:192 a_micro_i:32 a_scale_i:32 "
            "b_elem_i:512 b_scale_i:32 out_valid_o out_result_o:32");
  EXPECT_EQ(port_summary(unit_with("fp8", "r=2 acc=port latency=0")),
            "a_elem_i:16 a_mode_i b_elem_i:16 b_mode_i c_i:32 out_result_o:32");
  EXPECT_EQ(port_summary(unit_with("vsq:bits=4,d2=6", "r=32 backpressure")),
            "clk_i rst_ni in_valid_i in_ready_o in_last_i a_elem_i:128 a_micro_i:12 b_elem_i:128 "
            "b_micro_i:12 out_valid_o out_ready_i out_result_o:32");
  EXPECT_EQ(port_summary(unit_with("mx6", "unit=quantizer from=bf16")),
            "clk_i rst_ni in_valid_i in_data_i:256 out_valid_o out_elem_o:80 out_micro_o:8 "
            "out_scale_o:8");
}

}  // namespace
}  // namespace bdr
