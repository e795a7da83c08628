#include "support/support.h"

namespace bdr::test {
namespace {

TEST(DpiPackage, ComputesNewerFormatsAndComposedUnits) {
  BDR_SKIP_WITHOUT_TOOL("verilator");
  // Verilator builds with make, which takes no spaces in a path, so its inputs get local names.
  const TempDir work;
  fs::copy(source_dir() / "sim/capi/bdr_dpi.sv", work.path());
  fs::copy(source_dir() / "tests/library/dpi_bench.sv", work.path());
  fs::copy(build_dir() / "libbdr_c.so", work.path());
  const ProcessResult built = run_process(
      {.arguments = {"verilator", "--binary", "--top-module", "dpi_bench", "bdr_dpi.sv",
                     "dpi_bench.sv", "-LDFLAGS", std::string("../libbdr_c.so ") + BDR_CXX_FLAGS,
                     "-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0 VM_PARALLEL_BUILDS=0"},
       .directory = work.path()});
  ASSERT_EQ(built.exit_status, 0) << built.err;
  const ProcessResult ran = run_process({.arguments = {work.path() / "obj_dir/Vdpi_bench"},
                                         .environment = {{"LD_LIBRARY_PATH", build_dir()}}});
  EXPECT_THAT(ran.out, testing::HasSubstr("14 checks passed")) << ran.err;
}

}  // namespace
}  // namespace bdr::test
