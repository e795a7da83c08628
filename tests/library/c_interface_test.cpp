#include <array>
#include <bit>
#include <cmath>

#include "bdr/sim/capi/bdr.h"
#include "bdr/support/resources.h"
#include "support/support.h"

namespace bdr {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

auto c_unit(const char* arguments) {
  return std::unique_ptr<BdrUnit, decltype(&bdr_unit_destroy)>(bdr_unit_create(arguments),
                                                               bdr_unit_destroy);
}

TEST(CInterface, TakesUnitOptions) {
  const auto unit = c_unit(" MX4 --b mx9  -r 32 --acc port --latency 3 --backpressure");
  ASSERT_NE(unit, nullptr) << bdr_last_error();
  EXPECT_EQ(bdr_port_width(unit.get(), "a_elem_i"), 96);
  EXPECT_EQ(bdr_port_width(unit.get(), "b_elem_i"), 256);
  EXPECT_EQ(bdr_port_width(unit.get(), "c_i"), 32);
  EXPECT_EQ(bdr_port_width(unit.get(), "a_mode_i"), 0);
  EXPECT_EQ(bdr_version(), version());
}

TEST(CInterface, FailuresAreReportedAndNotThrown) {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"mx99", "did you mean"},    {"mx9 -r 20", "multiple"},    {"mx9 -r x", "whole number"},
      {"mx9 -f", "needs a value"}, {"mx9 -q 1", "is no option"}, {nullptr, "NULL"}};
  for (const auto& [arguments, cause] : cases) {
    EXPECT_EQ(c_unit(arguments), nullptr);
    EXPECT_THAT(bdr_last_error(), HasSubstr(cause));
  }
  const std::array<std::uint32_t, 16> elem{};
  std::uint32_t acc = 7;
  EXPECT_NE(bdr_dot_beat(c_unit("mx9").get(), elem.data(), nullptr, nullptr, 0, elem.data(),
                         nullptr, nullptr, 0, &acc),
            0);
  EXPECT_THAT(bdr_last_error(), HasSubstr("NULL"));
  EXPECT_EQ(acc, 7U);
}

TEST(CInterface, FieldsCrossWordsAndSpareBitsAreIgnored) {
  const auto unit = c_unit("int5 -r 7");
  const std::array<float, 7> values{1, 0, 0, 0, 0, 0, -3};
  std::array<std::uint32_t, 3> elem{~0U, ~0U, ~0U};
  ASSERT_EQ(bdr_quantize_beat(unit.get(), 'b', values.data(), 0, elem.data(), nullptr, nullptr), 0);
  EXPECT_THAT(elem, ElementsAre(0x40000001U, 7U, ~0U));  // 11101 at bits 34 to 30.
  elem[1] |= ~7U;
  auto acc = std::bit_cast<std::uint32_t>(0.5F);
  ASSERT_EQ(bdr_dot_beat(unit.get(), elem.data(), nullptr, nullptr, 0, elem.data(), nullptr,
                         nullptr, 0, &acc),
            0);
  EXPECT_EQ(std::bit_cast<float>(acc), 10.5F);
}

TEST(CInterface, EachOperandHasItsOwnMode) {
  const std::uint32_t code = 0x3C;  // 1.5 as E4M3 and 1 as E5M2.
  std::uint32_t acc = 0;
  ASSERT_EQ(bdr_dot_beat(c_unit("fp8 -r 1").get(), &code, nullptr, nullptr, 0, &code, nullptr,
                         nullptr, 1, &acc),
            0);
  EXPECT_EQ(std::bit_cast<float>(acc), 1.5F);
}

TEST(CInterface, QuantizesAndMultipliesMatrices) {
  std::array<float, 4> matrix{5, 0.5, 1, -1};
  std::array<float, 2> product{};
  ASSERT_EQ(bdr_matmul(c_unit("mxfp4").get(), matrix.data(), &matrix[2], 2, 1, 2, product.data()),
            0);
  EXPECT_THAT(product, ElementsAre(3.5, 2));
  ASSERT_EQ(bdr_quantize("mxfp4", matrix.data(), 2, 2, matrix.data()), 0);
  EXPECT_THAT(matrix, ElementsAre(4, 0.5, 1, -1));
}

TEST(CInterface, NewerFormatsHaveTheirOwnCodes) {
  struct Case {
    const char* arguments;
    std::array<float, 16> values;
    std::uint64_t elem;
    std::uint32_t scale;
    float sum_of_squares;
  };
  for (const Case& one :
       {Case{"nvfp4 -r 16", {9, -1.5}, 0xA7, 0x3C, 83.25},  // 6 and -1, times 1.5.
        Case{"fp8_e4m3fnuz -r 2", {1000, -1}, 0xC07F, 0, 240 * 240 + 1},
        Case{"fp8_e4m3fnuz -r 2", {0x1p-10, NAN}, 0x8001, 0, NAN},
        Case{"fp8_e5m2fnuz -r 2", {INFINITY, -0.0}, 0x007F, 0, 57344.0 * 57344},
        Case{
            "tf32 -r 2", {1 + 0x3p-11, -2}, 0x60000ULL << 19 | 0x1FC02, 0, 5 + 0x1p-8 + 0x1p-18}}) {
    SCOPED_TRACE(one.arguments);
    const auto unit = c_unit(one.arguments);
    std::array<std::uint32_t, 2> elem{};
    std::uint32_t scale = 0;
    std::uint32_t acc = 0;
    ASSERT_EQ(
        bdr_quantize_beat(unit.get(), 'a', one.values.data(), 0, elem.data(), nullptr, &scale), 0);
    EXPECT_EQ(std::uint64_t{elem[1]} << 32 | elem[0], one.elem);
    EXPECT_EQ(scale, one.scale);
    ASSERT_EQ(bdr_dot_beat(unit.get(), elem.data(), nullptr, &scale, 0, elem.data(), nullptr,
                           &scale, 0, &acc),
              0);
    EXPECT_EQ(acc, std::bit_cast<std::uint32_t>(one.sum_of_squares));
  }
}

TEST(CInterface, Nvfp4MatricesHaveATensorScale) {
  std::array<float, 2> row{5376, 1000};  // g is 2, so a step of 1 is 896.
  float product = 0;
  ASSERT_EQ(bdr_matmul(c_unit("nvfp4").get(), row.data(), row.data(), 1, 1, 2, &product), 0);
  EXPECT_EQ(product, 37 * 896 * 896);
  ASSERT_EQ(bdr_quantize("nvfp4", row.data(), 1, 2, row.data()), 0);
  EXPECT_THAT(row, ElementsAre(5376, 896));
}

TEST(CInterface, ATileOfSeveralFormatsIsComputedByCell) {
  const auto unit = c_unit("int8+int4@2 -r 1 --tile 2x3");
  EXPECT_EQ(bdr_port_width(unit.get(), "b_elem_i"), 24);
  const std::uint32_t elem = 0x2F;
  std::uint32_t acc = 0;
  const auto beat = [&](const BdrUnit* on) {
    return bdr_dot_beat(on, &elem, nullptr, nullptr, 0, &elem, nullptr, nullptr, 0, &acc);
  };
  for (const char* whole : {"int8+int4@2 -r 1", "int8 -r 1 --tile 2x1"}) {
    EXPECT_NE(beat(c_unit(whole).get()), 0);
    EXPECT_THAT(bdr_last_error(), HasSubstr("bdr_unit_cell()"));
  }
  BdrUnit* cell = bdr_unit_cell(unit.get(), 1);
  EXPECT_EQ(beat(cell), 0);
  EXPECT_EQ(std::bit_cast<float>(acc), 5);
  bdr_unit_destroy(cell);
  EXPECT_EQ(bdr_unit_cell(unit.get(), 2), nullptr);
  EXPECT_THAT(bdr_last_error(), HasSubstr("no mode '2'"));
}

TEST(CInterface, TheCycleModelStallsAndResetsAtItsPins) {
  const std::unique_ptr<BdrModel, decltype(&bdr_model_destroy)> model(
      bdr_model_create(c_unit("int8+int4@2 -r 1 --tile 1x2 --latency 1 --backpressure").get()),
      bdr_model_destroy);
  const auto set = [&](const char* port, std::uint32_t word) {
    return bdr_model_set(model.get(), port, &word, 1);
  };
  const auto get = [&](const char* port) {
    std::array<std::uint32_t, 2> words{};
    EXPECT_EQ(bdr_model_get(model.get(), port, words.data(), 2), 0) << bdr_last_error();
    return words;
  };
  for (const char* port : {"in_valid_i", "in_last_i", "format_i"}) ASSERT_EQ(set(port, ~0U), 0);
  set("a_elem_i", 0xFF21);
  set("b_elem_i", 0x10'03);
  ASSERT_EQ(bdr_model_clock(model.get()), 0);
  EXPECT_EQ(get("in_ready_o")[0], 1U);
  set("out_ready_i", 0);
  set("a_elem_i", 0);
  bdr_model_clock(model.get());
  EXPECT_EQ(get("in_ready_o")[0], 0U);
  EXPECT_THAT(get("out_result_o"), ElementsAre(0x40400000U, 0x40000000U));  // 3 and 2
  set("rst_ni", 0);
  set("rst_ni", 1);
  EXPECT_EQ(get("out_valid_o")[0], 0U);
  for (const char* port : {"clk_i", "c_i", "out_valid_o"}) {
    EXPECT_NE(set(port, 1), 0);
    EXPECT_THAT(bdr_last_error(), HasSubstr("no input"));
  }
  std::uint32_t word = 0;
  EXPECT_NE(bdr_model_get(model.get(), "out_result_o", &word, 1), 0);
  EXPECT_THAT(bdr_last_error(), HasSubstr("takes 2 words"));
  EXPECT_NE(bdr_model_clock(nullptr), 0);
}

}  // namespace
}  // namespace bdr
