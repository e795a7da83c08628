#include "bdr/sim/matmul.h"

#include <cmath>

#include "bdr/sim/qsnr.h"
#include "support/support.h"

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
