#include <cmath>
#include <nlohmann/json.hpp>

#include "bdr/sim/io/tensor_file.h"
#include "support/support.h"

namespace bdr::qsnr_command_test {
namespace {

nlohmann::json qsnr_json(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {"qsnr", "--json"});
  const ProcessResult result = test::run_bdr(arguments);
  EXPECT_EQ(result.exit_status, 0) << result.err;
  return nlohmann::json::parse(result.out);
}

TEST(QsnrCommand, ReportsEachFormatBesideItsBound) {
  const nlohmann::json report = qsnr_json({"MX9", "fp8_e4m3"});
  ASSERT_EQ(report.size(), 2U);
  EXPECT_EQ(report[0]["format"], "mx9");
  EXPECT_NEAR(report[0]["qsnr_db"], 46.63, 0.1);
  EXPECT_NEAR(report[0]["bound_db"], 34.74, 0.01);
  EXPECT_EQ(report[1]["scaling"], "delayed");
  EXPECT_TRUE(report[1].at("bound_db").is_null());
}

TEST(QsnrCommand, AListOfFormatsGivesEachModeAtItsOwnLength) {
  const auto report = [](const char* name, const char* r) {
    return qsnr_json({name, "--vectors", "32", "-r", r, "-f", "8"});
  };
  const nlohmann::json modes = report("mx9+mx6@2", "16");
  ASSERT_EQ(modes.size(), 2U);
  EXPECT_EQ(modes[0], report("mx9", "16")[0]);
  EXPECT_EQ(modes[1], report("mx6", "32")[0]);
  EXPECT_NE(modes[1], report("mx6", "16")[0]);
}

TEST(QsnrCommand, TriesEachWindowOnce) {
  const nlohmann::json report = qsnr_json({"mx9", "int8", "--vectors", "32", "-f", "8,12,exact"});
  const nlohmann::json& dot = report[0]["dot"];
  ASSERT_EQ(dot.size(), 3U);
  EXPECT_EQ(dot[0]["f"], 8);
  EXPECT_LT(dot[0]["unit_snr_db"], dot[1]["unit_snr_db"]);
  EXPECT_EQ(dot[2]["cuts"], false);
  EXPECT_EQ(report[1]["dot"].size(), 1U);
  EXPECT_THAT(test::run_bdr({"qsnr", "mx9", "--vectors", "8", "--dot"}).out,
              testing::AllOf(testing::HasSubstr("34.74"), testing::HasSubstr("unit dB")));
}

TEST(QsnrCommand, MeasuresEachTensorOfAFile) {
  BDR_SKIP_WITHOUT_SHARED("weights");
  const std::string file = test::shared_path("weights/silero_vad_16k.safetensors");
  const nlohmann::json all = qsnr_json({"mx6", "--input", file});
  const nlohmann::json one = qsnr_json({"mx6", "--input", file + ":lstm_cell.weight_ih"});
  ASSERT_EQ(all.size(), 1U);
  ASSERT_EQ(all[0]["tensors"].size(), list_tensors(file).size());
  const auto is_the_one = [&](const nlohmann::json& entry) {
    return entry["tensor"] == "lstm_cell.weight_ih" && entry["qsnr_db"] == one[0]["qsnr_db"];
  };
  EXPECT_EQ(std::count_if(all[0]["tensors"].begin(), all[0]["tensors"].end(), is_the_one), 1);
  EXPECT_GT(one[0]["worst_db"], one[0]["bound_db"]);
}

TEST(QsnrCommand, ScoresACheckpointsWeightsAndNamesItsScales) {
  BDR_SKIP_WITHOUT_SHARED("checkpoints");
  const std::string stem = test::shared_path("checkpoints/nvfp4");
  const ProcessResult run =
      test::run_bdr({"qsnr", "mx6", "--json", "--input", stem + ".safetensors"});
  const nlohmann::json report = nlohmann::json::parse(run.out).at(0);
  EXPECT_EQ(report["tensors"].size(), 1U);
  EXPECT_EQ(report["qsnr_db"], qsnr_json({"mx6", "--input", stem + ".npy"})[0]["qsnr_db"]);
  EXPECT_THAT(run.err, testing::AllOf(testing::HasSubstr("skipped 'fc.weight_scale'"),
                                      testing::HasSubstr("skipped 'fc.weight_scale_2'"),
                                      testing::HasSubstr("decoded as nvfp4")));
}

TEST(QsnrCommand, Nvfp4BeatsMxfp4OnRealWeights) {
  BDR_SKIP_WITHOUT_SHARED("weights");
  const std::string file = test::shared_path("weights/silero_lstm_weight_ih.npy");
  const nlohmann::json report = qsnr_json({"nvfp4", "mxfp4", "--input", file});
  EXPECT_NEAR(report[0]["pooled_db"], 20.62, 0.005);
  EXPECT_NEAR(report[1]["pooled_db"], 18.34, 0.005);
  EXPECT_EQ(report[0]["scaling"], "tensor");
  const auto stochastic = [&](const char* seed) -> double {
    return qsnr_json(
        {"mxfp4", "--input", file, "--rounding", "stochastic", "--seed", seed})[0]["pooled_db"];
  };
  EXPECT_LT(stochastic("1"), 17);
  EXPECT_NE(stochastic("1"), stochastic("2"));
}

TEST(QsnrCommand, MeasuresAUnitLikeAGpu) {
  const auto unit_db = [](const char* gpu) -> double {
    return qsnr_json({"fp16", "--vectors", "16", "--like", gpu})[0]["dot"].at(0)["unit_snr_db"];
  };
  EXPECT_LT(unit_db("v100"), unit_db("h100"));
}

TEST(QsnrCommand, VectorsRunAlongTheChosenAxis) {
  const TempDir folder;
  const std::string file = folder.path() / "x.npy";
  write_npy(file, {{2, 3}, {1, 0x1p-10F, 1, 1, 0x1p-10F, 1}});
  EXPECT_EQ(qsnr_json({"mx4", "--input", file})[0]["exact_vectors"], 0);
  const nlohmann::json columns = qsnr_json({"mx4", "--input", file, "--axis", "0"})[0];
  EXPECT_EQ(columns["exact_vectors"], 3);
  EXPECT_TRUE(columns.at("qsnr_db").is_null());
}

TEST(QsnrCommand, RefusesBadInput) {
  const TempDir folder;
  const std::string zeros = folder.path() / "zeros.npy";
  const std::string nan = folder.path() / "nan.npy";
  write_npy(zeros, {{2}, {0, 0}});
  write_npy(nan, {{2}, {1, NAN}});
  const auto refuses = [](const std::string& flag, const std::string& value, const char* cause) {
    test::expect_refusal(test::run_bdr({"qsnr", "mx9", flag, value}), kExitBadInput, cause);
  };
  refuses("--input", zeros, "no signal");
  refuses("--input", nan, "[1] is NaN");
  refuses("--distribution", "cauchy", "student-t");
  refuses("--vectors", "0", "--vectors times --length");
  refuses("--length", "99999999999999", "--vectors times --length");
  refuses("-f", "8,3", "f must be");
  refuses("--input=" + zeros, "--seed=3", "--seed describes random vectors");
}

}  // namespace
}  // namespace bdr::qsnr_command_test
