// Both styles against the model, over every family and option.
#include <algorithm>
#include <cctype>

#include "bdr/tb/verify.h"
#include "support/support.h"
#include "support/units.h"

namespace bdr {
namespace {

void expect_verified(const std::string& line, SimulatorKind simulator, std::uint64_t beats) {
  const VerifyReport report =
      verify(test::unit_from_line(line), {.beats = beats, .simulator = simulator, .jobs = 1});
  EXPECT_EQ(report.beats, beats);
  EXPECT_GT(report.results, beats / 8);
  EXPECT_TRUE(report.passed()) << line << '\n'
                               << report.first_mismatch.value_or(Mismatch()).description;
}

std::string name_of_line(const testing::TestParamInfo<const char*>& info) {
  std::string name = info.param;
  const auto is_mark = [](unsigned char letter) { return std::isalnum(letter) == 0; };
  std::ranges::replace_if(name, is_mark, '_');
  return replace_all(replace_all(name, "___", "_"), "__", "_");
}

class BothStyles : public testing::TestWithParam<const char*> {};

TEST_P(BothStyles, TunedEqualsTheModel) {
  expect_verified(GetParam(), SimulatorKind::Verilator, 20'000);
}

TEST_P(BothStyles, ReferenceEqualsTheModel) {
  expect_verified(GetParam() + std::string(" --style reference"), SimulatorKind::Verilator, 20'000);
}

INSTANTIATE_TEST_SUITE_P(
    Equivalence, BothStyles,
    testing::Values(
        "mx9", "mx6 --b mx9 -r 32 --latency 5 --backpressure",
        "mx4 --b mx6 -r 48 -f 9 --align exponent --latency 1",
        "msfp12 -r 32 --acc port --latency 0 -f exact",
        "bdr:m=11,k1=4,k2=1,d1=5,d2=3 -r 12 --acc port --latency 8 --optimize speed", "fp8 -r 7",
        "fp8_e5m2 --b fp8_e4m3 -r 4 -f exact --acc port --latency 1",
        "bf16 --b fp16 -r 3 -f 40 --align exponent --optimize speed --latency 3", "fp4_e2m1 -r 16",
        "mxfp8_e5m2:k1=4 -r 8 --acc port --backpressure", "mxfp4:k1=8 --b mxfp8_e4m3:k1=8 -r 16",
        "mxint8:k1=4 --b mxfp6_e2m3:k1=4 -r 12", "int4 --b int8 -r 13 --latency 1 --backpressure",
        "vsq:bits=4,d2=6 -r 32 --acc port --latency 3", "nvfp4 -r 32",
        "fp8_e5m2fnuz --b fp8_e4m3fnuz -r 3 --sum-rounding zero --sum-bits 9 --nan ones",
        "vsq:bits=9,d2=8,k2=2 -r 4 --result int32 --latency 3",
        "tf32 --like a100 --latency 4 --backpressure",
        "bdr:m=4,k1=2+fp8+int4@2 -r 2 --interleave 3 --latency 6 --backpressure --load-on-valid",
        "bdr:m=2,k1=2+fp4_e2m1 -r 2 --tile 2x3 --acc port --latency 4 --load-on-valid",
        "fp8 -r 3 -f 12 --align exponent --addend window --min-exponent -9 --sum-bits 7 --acc "
        "port"),
    name_of_line);

class Quantizers : public testing::TestWithParam<const char*> {};

TEST_P(Quantizers, EqualTheSoftwareQuantizer) {
  expect_verified(GetParam() + std::string(" --unit quantizer"), SimulatorKind::Verilator, 10'000);
}

INSTANTIATE_TEST_SUITE_P(Equivalence, Quantizers,
                         testing::Values("mx9", "mxfp8_e4m3:k1=8 --from bf16 --latency 0",
                                         "bdr:m=3,k1=4,d1=4,d2=2 -r 8 --from fp16 --latency 1",
                                         "mxint8:k1=4 --from fp16 --latency 4 --backpressure",
                                         "mxfp4:k1=4 --optimize speed", "nvfp4",
                                         "mxfp8_e4m3:k1=2,rule=rceil",
                                         "mxfp4:k1=2,rule=even --from bf16",
                                         "mxfp6_e3m2:k1=2,rule=ceil --from fp16"),
                         name_of_line);

class FourState : public testing::TestWithParam<const char*> {};

TEST_P(FourState, NoValidOutputIsX) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  expect_verified(GetParam(), SimulatorKind::Icarus, 200);
}

INSTANTIATE_TEST_SUITE_P(
    Equivalence, FourState,
    testing::Values(
        "bdr:m=2,k1=4 -r 8", "bdr:m=2,k1=4 -r 8 --style reference",
        "fp8 -r 2 --latency 1 --backpressure",
        "fp8 -r 2 --latency 1 --backpressure --style reference",
        "mxfp4:k1=2 -r 4 --latency 6 --backpressure", "int4 -r 3 --acc port --latency 3",
        "int4+int2@2+int3 -r 2 --result int32 --tile 2x1 --interleave 2",
        "int4+int2@2+int3 -r 2 --result int32 --tile 2x1 --interleave 2 --style reference",
        "tf32+fp8_e4m3@4 --like ada --interleave 2 --load-on-valid --style reference",
        "fp16 --like v100 --latency 3 --style reference",
        "vsq:bits=3,d2=2,k2=2 -r 4 --acc port --latency 0 --style reference",
        "bdr:m=4,k1=4 --unit quantizer --from bf16 --latency 3 --backpressure"),
    name_of_line);

class Lockstep : public testing::TestWithParam<const char*> {};

TEST_P(Lockstep, EveryOutputEqualsTheSystemcModelInEveryCycle) {
  expect_verified(GetParam(), SimulatorKind::SystemC, 5'000);
}

INSTANTIATE_TEST_SUITE_P(
    Equivalence, Lockstep,
    testing::Values("mx4 -r 32 --latency 3 --backpressure",
                    "int4+int2@2+fp4_e2m1 -r 1 --tile 3x2 --interleave 2 --backpressure",
                    "fp8 -r 2 --acc port --latency 0 --align exponent "
                    "--addend window --sum-bits 9 --style reference",
                    "bdr:m=4,k1=8 --unit quantizer --from bf16"),
    name_of_line);

}  // namespace
}  // namespace bdr
