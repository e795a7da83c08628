// scripts/install-packages.sh, run with stand-ins for the system's tools.
#include "support/support.h"

namespace bdr::test {
namespace {

using testing::HasSubstr;

class PackageInstaller : public testing::Test {
 protected:
  // Every package but yosys and libgtest-dev is installed.
  PackageInstaller() {
    for (const char* tool : {"dirname", "env"}) {
      fs::create_symlink(require_tool(tool), tools_.path() / tool);
    }
    stand_in("dpkg-query", R"(for name; do case $name in
                                yosys) printf 'config-files:yosys ' ;; libgtest-dev) ;;
                                *) printf 'installed:%s ' "$name" ;; esac; done; exit 1)");
    stand_in("apt-get", R"(echo "apt-get $*")");
    stand_in("id", "echo 0");
  }

  void stand_in(const char* name, const std::string& script) {
    write_file(tools_.path() / name, "#!/bin/sh\n" + script + "\n");
    fs::permissions(tools_.path() / name, fs::perms::owner_all);
  }

  ProcessResult install(std::vector<std::string> groups, const char* consent = "yes") {
    groups.insert(groups.begin(), source_dir() / "scripts/install-packages.sh");
    return run_process({.arguments = groups,
                        .environment = {{"PATH", tools_.path()}, {"INSTALL_PACKAGES", consent}}});
  }

 private:
  TempDir tools_;
};

TEST_F(PackageInstaller, InstallsOnlyWhatTheGroupsLack) {
  const ProcessResult build = install({"build"});
  EXPECT_THAT(build.err, HasSubstr("Installing missing packages (INSTALL_PACKAGES=no opts out)"));
  EXPECT_THAT(build.out, testing::MatchesRegex("apt-get update.*apt-get install.*=300 yosys\n"));
  EXPECT_THAT(install({"build", "test"}).out, testing::EndsWith(" yosys libgtest-dev\n"));
  const ProcessResult lint = install({"lint"});
  EXPECT_EQ(lint.out + lint.err, "");
}

TEST_F(PackageInstaller, CanBeTurnedOff) {
  const ProcessResult result = install({"build"}, "no");
  expect_refusal(result, 0, "as asked: yosys");
  EXPECT_EQ(result.out, "");
}

TEST_F(PackageInstaller, UsesSudoWhenNotRoot) {
  stand_in("id", "echo 1000");
  expect_refusal(install({"build"}), 1, "As root, run: apt-get install yosys");
  stand_in("sudo", R"(printf 'sudo '; "$@")");
  EXPECT_THAT(install({"build"}).out, HasSubstr("sudo apt-get install"));
}

TEST_F(PackageInstaller, AFailedInstallStopsTheBuild) {
  stand_in("apt-get", "exit 100");
  EXPECT_EQ(install({"build"}).exit_status, 100);
}

}  // namespace
}  // namespace bdr::test
