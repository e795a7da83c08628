#include "bdr/core/format.h"

#include "support/support.h"

namespace bdr {
namespace {

TEST(Format, NamedFormatsHaveThePapersBitsPerElement) {
  EXPECT_EQ(parse_format("MX9").bits_per_element(), 9);
  EXPECT_EQ(parse_format("mx6").bits_per_element(), 6);
  EXPECT_EQ(parse_format("mx4").bits_per_element(), 4);
  EXPECT_EQ(parse_format("msfp12").bits_per_element(), 4.5);
  EXPECT_EQ(parse_format("mxfp4").bits_per_element(), 4.25);
  EXPECT_EQ(parse_format("mxfp4:k1=16").bits_per_element(), 4.5);
  EXPECT_EQ(parse_format("nvfp4").bits_per_element(), 4.5);
  EXPECT_EQ(parse_format("vsq:bits=4,d2=8").bits_per_element(), 4.5);
}

TEST(Format, CanonicalNamesParseBack) {
  EXPECT_EQ(parse_format("mx9").canonical_name(), "bdr:m=7,k1=16,k2=2,d1=8,d2=1");
  EXPECT_EQ(parse_format("bdr:m=7,d2=0,k2=64").canonical_name(),
            parse_format("msfp16").canonical_name());
  for (const Format& format : named_formats()) {
    EXPECT_EQ(parse_format(format.canonical_name()).canonical_name(), format.canonical_name());
  }
}

TEST(Format, OtherLibrariesNamesBecomeOurs) {
  const std::vector<std::pair<std::string, std::string>> cases{{"E4M3", "fp8_e4m3"},
                                                               {"float8_e4m3fn", "fp8_e4m3"},
                                                               {"torch.float8_e5m2", "fp8_e5m2"},
                                                               {"float8_e5m2fnuz", "fp8_e5m2fnuz"},
                                                               {"e4m3fnuz", "fp8_e4m3fnuz"},
                                                               {"e3m4", "fp8_e3m4"},
                                                               {"bfloat16", "bf16"},
                                                               {"torch.int8", "int8"},
                                                               {"float4_e2m1fn", "fp4_e2m1"}};
  for (const auto& [theirs, ours] : cases) EXPECT_EQ(parse_format(theirs).name, ours);
  EXPECT_EQ(parse_format("torch.mx9:k1=8").name, "mx9:k1=8");
  EXPECT_EQ(parse_format("tf32").canonical_name(), "fp19_e8m10");
  EXPECT_EQ(parse_format("mxfp4:rule=Even").canonical_name(), "mxfp4_e2m1:k1=32,rule=even");
  EXPECT_EQ(parse_format("mxfp4:rule=floor").canonical_name(), "mxfp4_e2m1:k1=32");
}

TEST(Format, FloatTypesKnowTheirLargestValue) {
  EXPECT_EQ(kE4M3.max_code(), 0x7EU);
  EXPECT_EQ(kE4M3.max_exponent(), 8);
  EXPECT_EQ(kE5M2.max_code(), 0x7BU);
  EXPECT_EQ(kFp32.max_code(), 0x7F7FFFFFU);
  EXPECT_EQ(parse_format("fp4_e2m1").float_type.max_exponent(), 2);
}

TEST(Format, RefusalsNameTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"mx99", "did you mean 'mx9'"},
      {"int#", "unknown format"},
      {"bdr", "m is missing"},
      {"bdr:m=17", "m must be in 1..16"},
      {"bdr:m=99999999999999999999", "m must be in 1..16"},
      {"bdr:m=4,k1=4,k2=8", "k2=8 is larger than k1=4"},
      {"bdr:m=4,k1=12", "power of two"},
      {"bdr:m=4,m=5", "twice"},
      {"bdr:m=4,k3=1", "no parameter 'k3'"},
      {"bdr:m", "name=number"},
      {"fp8_e4m4", "write fp9_e4m4"},
      {"fp11_e9m1", "2..8"},
      {"float8_e4m3", "ml_dtypes gives this type an Inf"},
      {"fp6_e3m2fnuz", "unknown format"},
      {"e9m1", "2..8"},
      {"mxfp4:rule=up", "rule must be one of floor, ceil, even, rceil"},
      {"mx9:rule=even", "no parameter 'rule'"},
      {"nvfp4:k1=32", "it takes none"},
      {"int1", "2..16"},
      {"vsq:bits=4,d2=11", "d2 must be in 1..10"}};
  for (const auto& refused : cases) {
    EXPECT_THAT([&] { parse_format(refused.first); }, test::refuses_with(refused.second));
  }
}

TEST(FloatType, ThatOfAnIntegerElementHasNoBias) {
  for (const char* name : {"mx9", "int8", "mxint8"}) {
    EXPECT_EQ(parse_format(name).element_float(true).bias(), 0) << name;
  }
}

}  // namespace
}  // namespace bdr
