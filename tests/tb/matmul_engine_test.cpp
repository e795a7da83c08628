#include "bdr/tb/matmul_engine.h"

#include <nlohmann/json.hpp>
#include <tuple>

#include "bdr/sim/qsnr.h"
#include "bdr/support/text.h"
#include "support/support.h"
#include "support/units.h"

namespace bdr {
namespace {

TEST(MatmulEngine, TrainedWeightsThroughTheRtlEqualTheModel) {
  BDR_SKIP_WITHOUT_SHARED("weights/silero_vad_16k.safetensors");
  const std::string weights = test::shared_path("weights/silero_vad_16k.safetensors").string();
  const TempDir work;
  const auto multiply = [&](const std::string& engine) {
    const fs::path output = work.path() / (engine + ".npy");
    const ProcessResult result = test::run_bdr({"matmul", "mx9", weights + ":lstm_cell.weight_ih",
                                                weights + ":lstm_cell.weight_hh", "-o",
                                                output.string(), "--engine", engine, "--json"});
    EXPECT_EQ(result.exit_status, 0) << result.err;
    EXPECT_EQ(nlohmann::json::parse(result.out).at(0).at("cycles"), 512 * 512 * 2 + 2) << engine;
    return read_file(output);
  };
  const std::string model = multiply("model");
  EXPECT_TRUE(multiply("verilator") == model);
  EXPECT_TRUE(multiply("systemc") == model);
}

TEST(MatmulEngine, TrainedWeightsThroughATileEqualEachFormatsOwnModel) {
  BDR_SKIP_WITHOUT_SHARED("weights/silero_vad_16k.safetensors");
  const std::string weights = test::shared_path("weights/silero_vad_16k.safetensors").string();
  const TempDir work;
  const auto multiply = [&](const std::string& unit) {
    const fs::path output = work.path() / "c.npy";
    std::vector<std::string> words = split("matmul " + unit, ' ');
    words.insert(words.end(), {weights + ":lstm_cell.weight_ih", weights + ":lstm_cell.weight_hh",
                               "-o", output.string()});
    const ProcessResult result = test::run_bdr(words);
    EXPECT_EQ(result.exit_status, 0) << result.err;
    return std::pair(read_file(output), result.out);
  };
  for (const auto& [format, r, cycles] :
       {std::tuple("mx9", 16, "524,290"), {"mx6", 32, "262,146"}, {"mx4", 64, "131,074"}}) {
    const auto [tiled, report] = multiply(
        fmt::format("mx9+mx6@2+mx4@4 -r 16 --tile 2x2 --engine verilator --mode {}", format));
    EXPECT_TRUE(tiled == multiply(fmt::format("{} -r {}", format, r)).first) << format;
    EXPECT_THAT(report, testing::HasSubstr(cycles));
  }
}

TEST(MatmulEngine, RaggedProductsEqualTheModelUnderEveryInterface) {
  const Tensor a = make_samples({.vectors = 5, .length = 37, .seed = 1});
  const Tensor b = make_samples({.vectors = 3, .length = 37, .seed = 2});
  for (const char* line : {"fp8 -r 7", "msfp12 -r 32 --acc port --latency 0 -f exact",
                           "vsq:bits=4,d2=6 -r 32 --acc port --latency 3",
                           "int4 --b int8 -r 13 --latency 1 --backpressure"}) {
    const UnitConfig unit = test::unit_from_line(line);
    const std::vector<float> expected = matmul(unit, a, b).c.values;
    for (const SimulatorKind kind : {SimulatorKind::Verilator, SimulatorKind::SystemC}) {
      const std::unique_ptr<MatmulEngine> engine = make_rtl_engine(kind, 1);
      EXPECT_EQ(matmul(unit, a, b, {{}, 1, engine.get()}).c.values, expected) << line;
    }
  }
}

TEST(MatmulEngine, RaggedTilesInTurnsEqualTheLoneUnitOfEachMode) {
  const Tensor a = make_samples({.vectors = 5, .length = 37, .seed = 1});
  const Tensor b = make_samples({.vectors = 7, .length = 37, .seed = 2});
  const Tensor start = make_samples({.vectors = 5, .length = 7, .seed = 3});
  const std::vector<double> c(start.values.begin(), start.values.end());
  const std::unique_ptr<MatmulEngine> engine = make_rtl_engine(SimulatorKind::SystemC, 1);
  PlainEngine plain(1);
  struct Case {
    const char* line;
    int mode;
    const char* lone;
  };
  for (const auto& [line, mode, lone] :
       {Case{"mx9+mx6@2 -r 16 --tile 2x3 --interleave 4", 1, "mx6 -r 32"},
        Case{"int4@3+fp8 -r 5 --tile 3x2 --acc port --latency 0", 1, "fp8 -r 5"},
        Case{"mx4+mx9 --b mx6 -r 16 --tile 8x1 --acc port --load-on-valid", 0, "mx4 --b mx6 -r 16"},
        Case{"fp16+fp8_e4m3@2 --like h100 --interleave 2 --backpressure", 1,
             "fp8_e4m3 --like h100"},
        Case{"int8+int4@2 -r 4 --result int32 --tile 1x4 --interleave 16", 1,
             "int4 -r 8 --result int32"}}) {
    const UnitConfig unit = test::unit_from_line(line);
    for (const std::span<const double> from : {std::span<const double>(), {c}}) {
      const Tensor expected = matmul(test::unit_from_line(lone), a, b, {.c = from}).c;
      for (MatmulEngine* own : std::vector<MatmulEngine*>{nullptr, &plain, engine.get()}) {
        EXPECT_EQ(matmul(unit, a, b, {{}, 1, own, from, mode}).c.values, expected.values) << line;
      }
    }
  }
}

TEST(MatmulEngine, StartValuesReachEveryKindOfAccumulator) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const Tensor a = make_samples({.vectors = 3, .length = 37, .seed = 1});
  const Tensor b = make_samples({.vectors = 2, .length = 37, .seed = 2});
  const std::vector<double> c{1.5, -700, 0, 3, 12, -0.25};
  for (const char* line :
       {"fp16 --like v100 --style reference", "int8 -r 3 --result int32 --style reference"}) {
    const UnitConfig unit = test::unit_from_line(line);
    const std::vector<float> expected = matmul(unit, a, b, {.c = c}).c.values;
    EXPECT_NE(expected, matmul(unit, a, b).c.values) << line;
    for (const SimulatorKind kind : {SimulatorKind::Icarus, SimulatorKind::SystemC}) {
      const std::unique_ptr<MatmulEngine> engine = make_rtl_engine(kind, 1);
      EXPECT_EQ(matmul(unit, a, b, {{}, 1, engine.get(), c}).c.values, expected) << line;
    }
  }
}

}  // namespace
}  // namespace bdr
