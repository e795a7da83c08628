// The Slurm executor against the scripts in mock_slurm/. `make test-slurm` uses a real Slurm.
#include <csignal>

#include "sweep_fixture.h"

namespace bdr::sweep {
namespace {

using testing::HasSubstr;

class MockSlurm : public SweepFixture {
 protected:
  MockSlurm() {
    search_first(test::source_dir() / "tests/sweep/mock_slurm");
    environment.emplace_back("MOCK_SLURM", work.path().string());
  }

  ProcessResult sweep_on_slurm(const std::string& options = "") {
    return sweep("int2 int3 int4 -r 2 --executor slurm " + options);
  }

  [[nodiscard]] std::vector<std::string> submitted() const {
    return split(trim(read_file(work.path() / "submitted")), '\n');
  }
};

TEST_F(MockSlurm, RetriesALostTaskAndEqualsALocalRun) {
  write_file(work.path() / "lose", "1_0\n");
  const ProcessResult result = sweep_on_slurm("--partition long --account chips --sbatch=--time=9");
  ASSERT_EQ(result.exit_status, kExitDone) << result.err;
  EXPECT_THAT(result.err, HasSubstr("retrying 2 lost designs"));
  EXPECT_THAT(submitted(), testing::SizeIs(2));
  EXPECT_THAT(submitted(),
              testing::Each(testing::AllOf(HasSubstr("--time=9 --partition=long --account=chips"),
                                           HasSubstr("--array=0-1 "))));
  const std::string from_slurm = results();
  folder = work.path() / "local";
  sweep("int2 int3 int4 -r 2");
  EXPECT_EQ(results(), from_slurm);
}

TEST_F(MockSlurm, ListsDesignsThatStayLost) {
  write_file(work.path() / "lose", "1_1\n2_0\n");
  const ProcessResult result = sweep_on_slurm("--retries 1 --json");
  const nlohmann::json rows = rows_of(result, kExitToolFailed);
  EXPECT_THAT(result.err,
              HasSubstr("int4 -r 2 failed: its Slurm task was lost in 2 tries; it left"));
  EXPECT_EQ(row_for(rows, "int3")["status"], "ok");
}

TEST_F(MockSlurm, ANodeWithAnotherYosysMeasuresNothing) {
  wrap_tool("yosys", R"([ -z "$SLURM_ARRAY_TASK_ID" ] || exec echo "Yosys 0.1")");
  const ProcessResult result = sweep_on_slurm("--retries 0");
  EXPECT_EQ(result.exit_status, kExitToolFailed);
  EXPECT_THAT(result.err, testing::ContainsRegex("int2 -r 2 failed: .*there, 'Yosys 0.1' now"));
}

TEST_F(MockSlurm, AnInterruptCancelsTheArray) {
  write_file(work.path() / "hold", "");
  EXPECT_EQ(sweep_on_slurm().signal_number, SIGTERM);
  EXPECT_EQ(read_file(work.path() / "cancelled"), "1\n");
}

TEST_F(MockSlurm, ReportsWhySbatchRefused) {
  write_file(work.path() / "refuse", "");
  const ProcessResult result = sweep_on_slurm();
  EXPECT_EQ(result.exit_status, kExitToolFailed);
  EXPECT_THAT(result.err, HasSubstr("invalid partition"));
}

}  // namespace
}  // namespace bdr::sweep
