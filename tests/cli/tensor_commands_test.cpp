#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>
#include <tuple>

#include "bdr/support/text.h"
#include "io/tensor_samples.h"

namespace bdr::test {
namespace {

class TensorCommands : public TensorFileTest {
 protected:
  // Runs in the test's folder.
  ProcessResult bdr(const std::string& line) {
    return run_process(
        {.arguments = split(bdr_program().string() + "|" + replace_all(line, " ", "|"), '|'),
         .directory = path("")});
  }

  Tensor output_of(const std::string& line) {
    const ProcessResult result = bdr(line + " -o out.npy");
    EXPECT_EQ(result.exit_status, 0) << result.err;
    return read_tensor(path("out.npy"));
  }

  void save_row(const std::string& name, std::size_t length, float value) {
    write_npy(path(name), {{1, length}, std::vector<float>(length, value)});
  }

  // One row of mxfp4: 32 elements of 0.5 under a scale of 2, which no quantizer would choose.
  void save_checkpoint() {
    save(safetensors_file({{"w.blocks", "U8", {1, 1, 16}, std::string(16, '\x11')},
                           {"w.scales", "U8", {1, 1}, "\x80"}}),
         "m");
  }

  std::string hex_lines(const std::string& name) {
    const std::string text = read_file(path(name));
    EXPECT_THAT(text, testing::StartsWith("// bdr codes, version 1"));
    return text.substr(text.find('\n') + 1);
  }

  std::vector<float> array(const std::string& name) { return read_tensor(path(name)).values; }
};

TEST_F(TensorCommands, QuantizeKeepsTheShapeAndBlocksRunAlongTheAxis) {
  save("5 0.375\n0.125 0.375\n", "in");
  EXPECT_THAT(output_of("quantize mxfp4 in").values, testing::ElementsAre(4, 0.5, 0.125, 0.375));
  const Tensor down = output_of("quantize mxfp4 in --axis 0");
  EXPECT_THAT(down.values, testing::ElementsAre(4, 0.375, 0, 0.375));
  EXPECT_EQ(output_of("quantize mxfp4 in --axis -2").values, down.values);
  for (const Tensor& tensor :
       {Tensor{{}, {3}}, Tensor{{2, 0, 3}, {}}, Tensor{{1UL << 40, 0}, {}}}) {
    write_npy(path("in"), tensor);
    for (const char* format : {"mx9", "fp8", "int8 --axis 0"}) {
      EXPECT_EQ(output_of(fmt::format("quantize {} in --codes c", format)).shape, tensor.shape);
    }
  }
}

TEST_F(TensorCommands, QuantizeAppliesSoftwareScaling) {
  save("14 3.2\n28 6.4\n", "in");
  EXPECT_THAT(output_of("quantize int4 in").values, testing::ElementsAre(14, 4, 28, 8));
  EXPECT_THAT(output_of("quantize int4 in --scaling none").values,
              testing::ElementsAre(7, 3, 7, 6));
  EXPECT_THAT(output_of("quantize int4 in --scaling delayed --window 1").values,
              testing::ElementsAre(14, 4, 14, 6));
}

TEST_F(TensorCommands, CodesAreInPortOrder) {
  save("1.5 -1 0.5 0.25 8\n", "in");
  output_of("quantize bdr:m=3,k1=4 in --codes c -r 12");
  EXPECT_EQ(hex_lines("c/elem.hex"), "0000000424c6\n");
  EXPECT_EQ(hex_lines("c/micro.hex"), "0a\n");
  EXPECT_EQ(hex_lines("c/scale.hex"), "00827f\n");
  EXPECT_THAT(array("c/codes.npz:elem"), testing::ElementsAre(6, 12, 4, 2, 4, 0, 0, 0));
  EXPECT_THAT(array("c/codes.npz:micro"), testing::ElementsAre(0, 1, 0, 1));
  EXPECT_THAT(array("c/codes.npz:scale"), testing::ElementsAre(127, 130));
  EXPECT_THAT(array("c/codes.npz:shape"), testing::ElementsAre(5));
  EXPECT_THAT(array("c/codes.npz:version"), testing::ElementsAre(1));
}

TEST_F(TensorCommands, CodesOfAnotherFormatReplaceOnlyCodeFiles) {
  save("14 -4 2\n7 0 -1\n", "in");
  output_of("quantize mx9 in --codes c");
  save("mine", "c/mode.hex");
  output_of("quantize int4 in --codes c -r 2");
  EXPECT_EQ(hex_lines("c/elem.hex"), "e7\n01\n07\n0f\n");
  EXPECT_EQ(hex_lines("c/row_scale.hex"), "40000000\n3f800000\n");
  EXPECT_THAT(array("c/codes.npz:row_scale"), testing::ElementsAre(2, 1));
  EXPECT_FALSE(fs::exists(path("c/scale.hex")));
  EXPECT_EQ(read_file(path("c/mode.hex")), "mine");
}

TEST_F(TensorCommands, IcarusLoadsTheHexFiles) {
  save("1 2\n-1 57344\n", "in");
  output_of("quantize fp8 in --codes c -r 2");
  save(R"(module t; reg [15:0] e [0:1]; reg m [0:1];
          initial begin $readmemh("c/elem.hex", e); $readmemh("c/mode.hex", m);
          $display("%h %b %h %b", e[0], m[0], e[1], m[1]); end endmodule)",
       "t.v");
  run_tool({.arguments = {"iverilog", "t.v"}, .directory = path("")});
  EXPECT_EQ(run_tool({.arguments = {"vvp", "a.out"}, .directory = path("")}).out,
            "4038 0 7bbc 1\n");
}

TEST_F(TensorCommands, MatmulReportsCyclesAndError) {
  save("1 2 5\n0 -1 0.5\n", "a");
  save("1 1 1\n", "b");
  const ProcessResult result = bdr("matmul fp4_e2m1 a b -r 2 -o c.npy --json");
  const nlohmann::json report = nlohmann::json::parse(result.out).at(0);
  EXPECT_EQ(read_tensor(path("c.npy")).shape, (Shape{2, 1}));
  EXPECT_THAT(array("c.npy"), testing::ElementsAre(7, -0.5));  // 5 rounds to 4.
  EXPECT_EQ(report["beats"], 4);
  EXPECT_EQ(report["cycles"], 6);
  EXPECT_EQ(report["max_abs_error"], 1);
  EXPECT_DOUBLE_EQ(report["relative_error"], 1 / std::hypot(8, 0.5));
  EXPECT_THAT(result.err, testing::HasSubstr("B is [3] and is taken as [1, 3]"));
}

TEST_F(TensorCommands, MatmulRunsInTheChosenModeAndReportsUtilization) {
  save_checkpoint();
  write_npy(path("a"), {{3, 32}, std::vector<float>(96, 2.5)});
  const std::string line =
      "matmul int8+mxfp4@2 a m:w.blocks -r 32 --tile 2x2 --interleave 2 -o c.npy";
  const auto report = nlohmann::json::parse(bdr(line + " --mode mxfp4 --json").out).at(0);
  EXPECT_THAT(array("c.npy"), testing::ElementsAre(64, 64, 64));
  EXPECT_EQ(report["format"], "int8+mxfp4@2");
  EXPECT_EQ(report["format_a"], "mxfp4");
  EXPECT_EQ(report["own_bits"], nlohmann::json::array({"B"}));
  EXPECT_EQ(report["mode"], 1);
  EXPECT_EQ(report["r"], 64);
  EXPECT_EQ(report["cycles"], 5);
  EXPECT_EQ(report["utilization"], 96.0 / (5 * 256));
  EXPECT_THAT(bdr(line).out, testing::AllOf(testing::HasSubstr("mode 0 (int8)"),
                                            testing::HasSubstr("15.0% of 128 multiplies")));
  EXPECT_THAT(array("c.npy"), testing::Each(testing::FloatEq(80)));
  expect_refusal(bdr(line + " --mode mx9"), 2, "has no mode 'mx9'");
  expect_refusal(bdr("quantize mx9+mx6@2 a -o q.npy"), 2, "one format");
}

TEST_F(TensorCommands, ScaleRulesPickTheScale) {
  const std::vector<std::tuple<std::string, std::string, std::vector<float>>> cases{
      {"mxfp8_e4m3:rule=rceil", "480 0", {480, 0}},
      {"mxfp4:rule=even", "7 0", {8, 0}},
      {"mxfp4:rule=ceil", "5 0.5", {4, 0}}};
  for (const auto& [format, input, values] : cases) {
    save(input, "in");
    EXPECT_EQ(output_of("quantize " + format + " in --codes c").values, values) << format;
    EXPECT_THAT(array("c/codes.npz:scale"), testing::ElementsAre(128)) << format;
  }
}

TEST_F(TensorCommands, NewerFormatsHaveCodeFiles) {
  save("-1e-7 300", "in");
  output_of("quantize fp8_e4m3fnuz in --codes c -r 2");
  EXPECT_EQ(hex_lines("c/elem.hex"), "7f00\n");
  save("1 -2", "in");
  output_of("quantize tf32 in --codes c -r 1");
  EXPECT_EQ(hex_lines("c/elem.hex"), "1fc00\n60000\n");
  save("5376 -896", "in");
  EXPECT_THAT(output_of("quantize nvfp4 in --codes c -r 16").values,
              testing::ElementsAre(5376, -896));
  EXPECT_EQ(hex_lines("c/elem.hex"), "00000000000000a7\n");
  EXPECT_EQ(hex_lines("c/scale.hex"), "7e\n");
  EXPECT_EQ(hex_lines("c/row_scale.hex"), "40000000\n");
}

TEST_F(TensorCommands, TensorScalingSharesOneScale) {
  save("14 3.2\n28 6.4\n", "in");
  EXPECT_THAT(output_of("quantize int4 in --scaling tensor").values,
              testing::ElementsAre(16, 4, 28, 8));
  EXPECT_THAT(output_of("matmul int4 in in --scaling tensor").values,
              testing::ElementsAre(272, 480, 480, 848));
}

TEST_F(TensorCommands, StochasticRoundingIsUnbiasedAndFollowsTheSeed) {
  Tensor tensor{{1000, 32}, std::vector<float>(32'000, 0.3F)};
  for (std::size_t row = 0; row < 1000; ++row) tensor.values[32 * row] = 6;
  write_npy(path("in"), tensor);
  const std::string line = "quantize mxfp4 in --rounding stochastic --seed ";
  const std::vector<float> values = output_of(line + "5 -j 1 --codes c").values;
  EXPECT_NEAR((std::accumulate(values.begin(), values.end(), 0.0) - 6000) / 31'000, 0.3, 0.005);
  EXPECT_TRUE(array("c") == values);
  EXPECT_TRUE(output_of(line + "5 -j 3").values == values);
  EXPECT_FALSE(output_of(line + "6").values == values);
  save_row("ones", 32, 1);
  const std::vector<float> sums = output_of("matmul mxfp4 in ones --rounding stochastic").values;
  EXPECT_NEAR(std::accumulate(sums.begin(), sums.end(), 0.0) / 1000, 6 + 31 * 0.3, 0.2);
}

TEST_F(TensorCommands, QuantizeKeepsACheckpointsOwnCodes) {
  save_checkpoint();
  EXPECT_THAT(
      bdr("quantize mxfp4 m:w.blocks -o o.npy --codes c -r 32").err,
      testing::AllOf(testing::HasSubstr("decoded as mxfp4"), testing::HasSubstr("own bits")));
  EXPECT_EQ(hex_lines("c/scale.hex"), "80\n");
  EXPECT_EQ(hex_lines("c/elem.hex"), std::string(32, '1') + "\n");
  EXPECT_THAT(output_of("quantize mxfp4 m --codes c -r 32 --requantize").values, testing::Each(1));
  EXPECT_EQ(hex_lines("c/scale.hex"), "7d\n");
  EXPECT_THAT(bdr("quantize mxfp4 m -o o.npy --axis 0").err, testing::HasSubstr("cannot be used"));
}

TEST_F(TensorCommands, CodeFilesKeepTheirBlockAxis) {
  save("1 2 3\n4 5 6\n", "in");
  const Tensor first = output_of("quantize mx9 in --axis 0 --codes c");
  EXPECT_EQ(output_of("quantize mx9 c --codes d").values, first.values);
  EXPECT_TRUE(read_file(path("c/codes.npz")) == read_file(path("d/codes.npz")));
  save("1 1\n", "a");
  EXPECT_THAT(output_of("matmul mx9 a c").values, testing::ElementsAre(5, 7, 9));
}

TEST_F(TensorCommands, RawCodesAndStartValuesReachTheRtl) {
  save(safetensors_file(
           {{"w", "I8", {2, 2}, "\x80\x01\x7F\x80"}, {"w_scale", "F32", {}, bytes_of<float>({1})}}),
       "m");
  output_of("quantize int8 m --codes c");
  save("1 2\n3 4\n", "start");
  for (const std::string engine : {"model", "verilator"}) {
    EXPECT_THAT(output_of("matmul int8 c m -r 2 --c start --engine " + engine).values,
                testing::ElementsAre(16385 + 1, -16384 + 2, -16384 + 3, 32513 + 4))
        << engine;
  }
}

TEST_F(TensorCommands, MatmulAppliesACheckpointsScalesOutsideTheUnit) {
  BDR_SKIP_WITHOUT_SHARED("checkpoints");
  fs::create_directory_symlink(shared_path("checkpoints"), path("k"));
  for (const std::string format : {"mxfp4", "nvfp4"}) {
    const ProcessResult result =
        bdr(fmt::format("matmul {0} k/{0}.safetensors k/{0}.safetensors -o o.npy --json", format));
    const nlohmann::json report = nlohmann::json::parse(result.out).at(0);
    EXPECT_EQ(report["own_bits"], nlohmann::json({"A", "B"}));
    EXPECT_LT(report["relative_error"], 1e-6);
  }
  EXPECT_THAT(bdr("matmul fp8_e4m3 k/fp8_tiles.npy k/fp8_tiles.safetensors -o o.npy").err,
              testing::HasSubstr("scales change along a row"));
}

TEST_F(TensorCommands, MatmulMatchesAGpuFromItsStartValues) {
  BDR_SKIP_WITHOUT_SHARED("gpu");
  const std::string file = shared_path("gpu/h100_fp16.npz");
  constexpr std::size_t kRows = 40;
  for (const char* name : {"a", "b"}) {
    Tensor tensor = read_tensor(file + ":" + name);
    tensor.shape[0] = kRows;
    tensor.values.resize(kRows * tensor.columns());
    write_npy(path(name), tensor);
  }
  const std::vector<float> c = read_tensor(file + ":c").values;
  Tensor start{{kRows, kRows}, {}};
  for (std::size_t row = 0; row < kRows; ++row)
    start.values.insert(start.values.end(), kRows, c[row]);
  write_npy(path("c"), start);
  const Tensor found = output_of("matmul fp16 a b --c c --like h100");
  const Tensor measured = read_tensor(file + ":d");
  for (std::size_t i = 0; i < kRows; ++i)
    EXPECT_EQ(found.values[i * kRows + i], measured.values[i]);
}

TEST_F(TensorCommands, AnInt32ResultIsExact) {
  const auto result_of = [&](const std::string& options, const char* type) {
    const ProcessResult run = bdr("matmul int8 in in --result int32 -o o.npy --json" + options);
    EXPECT_EQ(nlohmann::json::parse(run.out).at(0)["max_abs_error"], 0) << options;
    EXPECT_EQ(list_tensors(path("o.npy")).at(0).type, type);
    return read_wide_tensor(path("o.npy")).values.at(0);
  };
  save_row("in", 4095, 127);
  EXPECT_EQ(result_of("", "int32"), 66'048'255);
  save(npy_file("<i4", "1, 1", bytes_of<std::int32_t>({1'000'000'002})), "c");
  EXPECT_EQ(result_of(" --c c", "int32"), 1'066'048'257);
  expect_refusal(bdr("matmul int8 in in --result int32 -o o.npy --c " + save("0.5", "half")),
                 kExitBadInput, "whole number");
  save_row("in", 4095, 63.5);
  EXPECT_EQ(result_of("", "float64"), 66'048'255 / 4.0);
}

TEST_F(TensorCommands, RefusalsLeaveNoOutput) {
  save("1 2 nan\n4 5 6\n", "in");
  save("1 2\n", "short");
  save(read_file(sample("float32.npy")).substr(0, 150), "cut.npy");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"quantize mx9 cut.npy -o o.npy", "cut off"},
      {"quantize mx9 none.npy -o o.npy", "No such file"},
      {"quantize mx9 in -o o.npy --axis 2", "no axis 2; choose one in -2..1"},
      {"quantize int8 in -o o.npy --axis 0", "[0, 2]"},
      {"quantize int8 short -o o.npy --scaling max", "none, amax"},
      {"quantize int8 short -o o.npy --window 4", "--scaling delayed"},
      {"quantize mx9 in -o o.csv", "end its name in .npy"},
      {"quantize mx9 in -o o.npy -r 32", "--codes"},
      {"quantize mx9 in -o o.npy --codes c -r 20", "multiple of the block size"},
      {"quantize mx9 in -o o.npy --codes in", "cannot create"},
      {"quantize mx9 in -o in/o.npy --codes c", "cannot create"},
      {"quantize mx9 in -o o.npy --seed 3", "--rounding stochastic"},
      {"matmul mx9 in in -o o.npy --c short", "--c is [2], but the result is [2, 2]"},
      {"matmul mx9 in short -o o.npy", "last axes must match"},
      {"matmul mx9 in in -o o.npy --engine gpu", "model, verilator, systemc"},
      {"matmul mx9 in in -o o.npy --unit quantizer", "dot unit"}};
  for (const auto& [line, cause] : cases) {
    expect_refusal(bdr(line), kExitBadInput, cause);
    EXPECT_EQ(std::distance(fs::directory_iterator(path("")), {}), 3) << line;
  }
}

TEST_F(TensorCommands, TheSameWeightsGiveTheSameResultFromEitherFile) {
  BDR_SKIP_WITHOUT_SHARED("weights/silero_vad_16k.safetensors");
  fs::create_directory_symlink(shared_path("weights"), path("w"));
  const Tensor tensor = output_of("quantize mx6 w/silero_vad_16k.safetensors:lstm_cell.weight_ih");
  EXPECT_EQ(tensor.shape, (Shape{512, 128}));
  EXPECT_EQ(tensor.values, output_of("quantize mx6 w/silero_lstm_weight_ih.npy").values);
  expect_refusal(bdr("quantize mx6 w/silero_vad_16k.safetensors -o o.npy"), kExitBadInput,
                 "lstm_cell.weight_hh, lstm_cell.weight_ih");
}

}  // namespace
}  // namespace bdr::test
