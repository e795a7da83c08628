#include "bdr/sim/matmul.h"

#include <cmath>

#include "bdr/core/unit_options.h"
#include "bdr/sim/mode_choice.h"
#include "bdr/sim/qsnr.h"
#include "support/support.h"
#include "support/units.h"

namespace bdr::matmul_test {
namespace {

using testing::ElementsAre;

TEST(ModelMatmul, MultipliesByTheTransposeAndPadsK) {
  const Tensor a{{2, 3}, {1, 2, 3, -1, 0, 4}};
  const Tensor b{{3, 1, 3}, {1, 0, 0, 1, 1, 1, 0, 2, -1}};
  for (const char* name : {"mx9", "mxfp4", "fp8", "int4"}) {
    const MatmulResult result = matmul(make_unit(name), a, b, {{Scaling::None}});
    EXPECT_THAT(result.c.shape, ElementsAre(2, 3));
    EXPECT_THAT(result.c.values, ElementsAre(1, 6, 1, -1, 3, -4)) << name;
    EXPECT_EQ(result.beats, 6U);
  }
}

TEST(ModelMatmul, AppliesSoftwareScalesOutsideTheUnit) {
  // The rows become [7, 2] times 2 and [7, -1] times 1/4.
  const MatmulResult result = matmul(make_unit("int4"), {{2}, {14, 3}}, {{2}, {1.75, -0.3F}});
  EXPECT_THAT(result.c.values, ElementsAre((49 - 2) * 0.5));
}

TEST(ModelMatmul, StartsFromC) {
  const Tensor one{{1}, {1}};
  const std::vector<double> c{0x1p24, 0x1p24 + 2};
  // Each beat rounds on its own, so adding c at the end would give 2^24 + 2 and 2^24 + 4.
  const MatmulResult result = matmul(parse_unit("fp16 -r 1"), {{2, 2}, {1, 1, 1, 1}}, {{2}, {1, 1}},
                                     {.scaling = {}, .c = c});
  EXPECT_THAT(result.c.values, ElementsAre(0x1p24F, 0x1p24F + 4));
  EXPECT_THAT([&] { matmul(make_unit("fp16"), one, one, {.scaling = {}, .c = c}); },
              test::refuses_with("C has 2 values"));
  // With software scales the result is still A Bᵀ + C.
  const Tensor a{{2, 1}, {14, 28}};
  const std::vector<double> small{6, -8};
  for (const char* line : {"int4", "int4 --result int32"}) {
    const MatmulOptions options{.scaling = {}, .c = small};
    const Tensor b{{1}, {7}};
    const MatmulResult scaled = matmul(parse_unit(line), a, b, options);
    EXPECT_THAT(scaled.c.values, ElementsAre(104, 188));
    EXPECT_TRUE(scaled.scaled);
    EXPECT_EQ(matmul_error(a, b, scaled, options).max_abs, 0);
  }
}

TEST(ModelMatmul, Int32ResultsAreExactAndWrap) {
  const UnitConfig unit = parse_unit("int8 --result int32");
  const Tensor row{{4095}, std::vector<float>(4095, 127)};
  const MatmulResult result = matmul(unit, row, row);
  EXPECT_THAT(result.exact, ElementsAre(66'048'255));
  EXPECT_FALSE(result.scaled);
  EXPECT_EQ(matmul_error(row, row, result, {}).max_abs, 0);
  std::vector<double> c{INT32_MAX};
  EXPECT_THAT(matmul(unit, row, row, {.scaling = {}, .c = c}).exact,
              ElementsAre(INT32_MIN + 66'048'254.0));
  c[0] += 1;
  EXPECT_THAT([&] { matmul(unit, row, row, {.scaling = {}, .c = c}); },
              test::refuses_with("int32 cannot hold"));
}

TEST(ModelMatmul, UsesCodesAsTheyAre) {
  QuantizedTensor raw{parse_format("int8"), {1, 2}, {{{0x80, 1}, {}, {}}}, {0.5}};
  EXPECT_THAT(matmul(make_unit("int8"), raw, raw).c.values, ElementsAre((128 * 128 + 1) / 4.0));
  EXPECT_THAT([&] { matmul(make_unit("int4"), raw, raw); },
              test::refuses_with("A holds int8 codes"));
  raw.rows[0].elem.pop_back();
  EXPECT_THAT([&] { matmul(make_unit("int8"), raw, raw); }, test::refuses_with("needs 2 elements"));
}

TEST(ModelMatmul, OperandsDoNotShareRandomNumbers) {
  // Each 0.25 becomes 0 or 0.5. Rounding alike would double the sum.
  const Tensor row{{4096}, std::vector<float>(4096, 0.25)};
  const ScalingOptions stochastic{.method = {}, .rounding = ElementRounding::Stochastic};
  EXPECT_NEAR(matmul(make_unit("fp4_e2m1"), row, row, {stochastic}).c.values[0], 256, 30);
}

TEST(ModelMatmul, CountsCycles) {
  const Tensor ones{{2, 130}, std::vector<float>(260, 1)};
  UnitOptions options;
  options.latency = 6;
  EXPECT_EQ(matmul(make_unit("mx9", options), ones, ones).cycles, 4U * 3 + 6);
  options.acc = "port";  // Four dot products cannot fill six stages.
  EXPECT_EQ(matmul(make_unit("mx9", options), ones, ones).cycles, 2U * 6 + 4 + 6);
  options.latency = 0;
  const MatmulResult chained = matmul(make_unit("mx9", options), ones, ones);
  EXPECT_EQ(chained.cycles, 12U);
  EXPECT_THAT(chained.c.values, testing::Each(130));
}

TEST(ModelMatmul, CountsTheCyclesOfTilesTurnsAndModes) {
  const Tensor a{{5, 130}, std::vector<float>(650, 1)};
  const Tensor b{{4, 130}, std::vector<float>(520, 1)};
  const auto run = [&](const std::string& options, const MatmulOptions& how = {}) {
    return matmul(test::unit_from_line("mx9+mx4@4 --tile 2x3 " + options), a, b, how);
  };
  const MatmulResult slow = run("");  // Three by two patches of three beats.
  EXPECT_EQ(slow.beats, 18U);
  EXPECT_EQ(slow.cycles, 20U);
  EXPECT_DOUBLE_EQ(slow.utilization, 5 * 4 * 130.0 / (20 * 6 * 64));
  EXPECT_DOUBLE_EQ(run("", {.mode = 1}).utilization, 5 * 4 * 130.0 / (8 * 6 * 256));
  EXPECT_EQ(run("--interleave 3").cycles, 18U + 4);
  EXPECT_EQ(run("--interleave 4").cycles, 12U + 4 + 4 + 2 + 5);  // The second group has two.
  const std::vector<double> c(20);
  EXPECT_EQ(run("--interleave 4", {.c = c}).cycles, 18U + 5);
  EXPECT_THAT([&] { run("", {.mode = 2}); }, test::refuses_with("no mode '2'"));
}

TEST(ModeChoice, TakesAnIndexOrAFormat) {
  const UnitConfig unit = make_unit("mx9@2+mx9+mxfp4@4+int8@2+int8@4");
  for (const auto& [text, mode] :
       {std::pair("4", 4), {"MX9", 1}, {"mx9@2", 0}, {"mxfp4_e2m1", 2}, {"int8@4", 4}}) {
    EXPECT_EQ(find_mode(unit, text), mode) << text;
  }
  for (const char* text : {"5", "-1", "mx6", "mxfp4@2", "mx9@", "1.0", ""}) {
    EXPECT_THAT([&] { find_mode(unit, text); }, test::refuses_with("has no mode")) << text;
  }
  EXPECT_THAT([&] { find_mode(unit, "int8"); }, test::refuses_with("several rates"));
  EXPECT_EQ(find_mode(make_unit("mx6@2"), "mx6@2"), 0);
}

TEST(ModelMatmul, EmptyOperandsAndBadOnes) {
  const UnitConfig unit = make_unit("int8");
  const Tensor row{{2}, {1, 2}};
  EXPECT_THAT(matmul(unit, {{2, 0}, {}}, {{1, 0}, {}}).c.values, ElementsAre(0, 0));
  EXPECT_THAT(matmul(unit, {{0, 2}, {}}, row).c.shape, ElementsAre(0, 1));
  EXPECT_THAT(
      [&] {
        matmul(unit, row, {{2, 1}, {1, 2}});
      },
      test::refuses_with("A is [1,2] and B is [2,1]"));
  EXPECT_THAT(
      [&] {
        matmul(unit, row, {{1, 2}, {1, NAN}});
      },
      test::refuses_with("B: the value at [0, 1] is NaN"));
}

TEST(ModelMatmul, ErrorIsAgainstTheFp64Product) {
  const Tensor a{{3, 1}, {3, 4, 5}};
  const Tensor b{{1}, {1}};
  const MatmulError error = matmul_error(a, b, {{3, 1}, {3, 4.5, NAN}});
  EXPECT_EQ(error.max_abs, 0.5);
  EXPECT_DOUBLE_EQ(error.relative, 0.1);
  EXPECT_DOUBLE_EQ(error.snr_db, 20);
  EXPECT_EQ(error.compared, 2U);
  EXPECT_EQ(error.not_finite, 1U);
  EXPECT_FALSE(error.sampled);
  EXPECT_EQ(matmul_error(a, b, a).snr_db, HUGE_VAL);
}

TEST(ModelMatmul, ErrorOfALargeProductIsSampledAndSaysSo) {
  const Tensor a = make_samples({"normal", 600, 800, 1});
  const Tensor b = make_samples({"normal", 600, 800, 2});
  const Tensor c = matmul(make_unit("mx9"), a, b).c;
  const MatmulError sampled = matmul_error(a, b, c);
  const MatmulError full = matmul_error(a, b, c, 0, true);
  EXPECT_TRUE(sampled.sampled);
  EXPECT_EQ(sampled.compared, 4096U);
  EXPECT_FALSE(full.sampled);
  EXPECT_EQ(full.compared, c.values.size());
  EXPECT_NEAR(sampled.snr_db, full.snr_db, 0.5);
  EXPECT_NEAR(full.snr_db, 46.6 - 3, 0.2);  // Two operands double the noise.
}

}  // namespace
}  // namespace bdr::matmul_test
