#include "support/support.h"

#include <algorithm>
#include <cstdlib>

namespace bdr::test {

fs::path source_dir() { return BDR_SOURCE_DIR; }
fs::path build_dir() { return BDR_BUILD_DIR; }
fs::path bdr_program() { return BDR_PROGRAM; }
fs::path shared_path(const std::string& relative) { return fs::path(BDR_SHARED_DIR) / relative; }

ProcessResult run_bdr(std::vector<std::string> arguments,
                      std::vector<std::pair<std::string, std::string>> environment) {
  arguments.insert(arguments.begin(), bdr_program().string());
  return run_process({.arguments = std::move(arguments), .environment = std::move(environment)});
}

void expect_refusal(const ProcessResult& result, int exit_status, const std::string& cause) {
  EXPECT_EQ(result.exit_status, exit_status) << result.err;
  EXPECT_THAT(result.err, testing::HasSubstr(cause));
  EXPECT_EQ(std::ranges::count(result.err, '\n'), 1) << result.err;
}

}  // namespace bdr::test

int main(int argc, char** argv) {
  // Tests share one cache in the build folder and leave the user's alone.
  setenv("BDR_CACHE_DIR", (bdr::test::build_dir() / "test-cache").c_str(), 0);
  testing::InitGoogleMock(&argc, argv);
  return RUN_ALL_TESTS();
}
