#include <fcntl.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "bdr/support/descriptor.h"
#include "bdr/support/resources.h"
#include "support/support.h"

namespace bdr::test {
namespace {

std::vector<std::string> listed_commands() {
  const std::string help = run_bdr({"--help"}).out;
  std::vector<std::string> names;
  const std::size_t heading = std::min(help.find("Subcommands:"), help.find("SUBCOMMANDS:"));
  for (const std::string& line : split(help.substr(heading), '\n')) {
    if (line.starts_with("  ") && line[2] != ' ') names.push_back(split(trim(line), ' ').front());
  }
  return names;
}

TEST(CommandLine, PrintsItsVersion) {
  const ProcessResult result = run_bdr({"--version"});
  EXPECT_EQ(result.exit_status, 0);
  EXPECT_EQ(result.out, fmt::format("bdr {}\n", version()));
}

TEST(CommandLine, EachHelpHasAnExampleWithRealOptions) {
  const std::vector<std::string> names = listed_commands();
  EXPECT_THAT(names, testing::IsSupersetOf({"doctor", "formats", "gen", "matmul", "prove", "qsnr",
                                            "quantize", "sweep", "synth", "verify"}));
  for (const std::string& name : names) {
    const ProcessResult help = run_bdr({name, "--help"});
    EXPECT_EQ(help.exit_status, 0);
    const std::size_t example = help.out.find("Example:\n  bdr " + name);
    ASSERT_NE(example, std::string::npos) << name;
    const std::string options = replace_all(help.out.substr(0, example), ",", " ");
    std::istringstream words(help.out.substr(example));
    for (std::string word; words >> word;) {
      if (!word.starts_with('-')) continue;
      EXPECT_THAT(options, testing::HasSubstr(" " + word + " ")) << name;
    }
  }
}

TEST(CommandLine, BadUsageGetsOneLine) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"verfy", "did you mean 'verify'"},
      {"--verbose", "bdr --help"},
      {"formats --jsn", "--jsn; see `bdr formats --help`"},
      {"gen", "format is required"},
      {"gen mx9", "--output is required"},
      {"gen mx9 mx6 -o x", "mx6"},
      {"gen mx9 -o x -r", "-r"},
      {"gen mx9 -o x -r 16 -r 32", "-r"},
      {"gen mx9 -o x -r 1.5", "-r takes a whole number; '1.5' is not one"},
      {"gen mx9 -o x -r 0x20", "is not one"},
      {"gen mx9 -o x -r 4294967312", "too large"},
      {"gen mx9 -o x -r 020", "not 20"},
      {"gen mx9 -o x --latency -1", "0..256"},
      {"gen fp16 -o x --like h100 --nan quiet", "--like h100 has --nan ones"},
      {"quantize int8 x -o x --window -1", "0 or more"},
      {"formats mx\n9", "'mx\\x0a9'"}};
  for (const auto& [line, cause] : cases) {
    const ProcessResult result = run_bdr(split(line, ' '));
    expect_refusal(result, kExitBadInput, cause);
    EXPECT_EQ(result.out, "") << line;
  }
  expect_refusal(run_bdr({}), kExitBadInput, "bdr --help");
}

TEST(CommandLine, SharedOptionsMeanTheSameInEveryCommand) {
  // Each line is wrong in a way that is found after the options were taken.
  for (const std::string line : {"quantize mx0 x -o x.npy", "matmul mx0 x x -o x.npy", "qsnr mx0",
                                 "sweep mx0 -o x", "verify mx0", "synth mx0"}) {
    const auto run = [&](const char* options) { return run_bdr(split(line + options, ' ')); };
    expect_refusal(run(" -j 0"), kExitBadInput, "unknown format 'mx0'");
    expect_refusal(run(" -j -1"), kExitBadInput, "--jobs must be in 0..1024");
    if (line.starts_with("verify") || line.starts_with("synth")) continue;
    expect_refusal(run(" --scaling amax --window 5"), kExitBadInput, "unknown format 'mx0'");
  }
}

TEST(CommandLine, JsonHasAnObjectPerFormat) {
  const auto array = nlohmann::json::parse(run_bdr({"formats", "MX6", "--json", "int4"}).out);
  ASSERT_EQ(array.size(), 2U);
  EXPECT_EQ(array[0]["format"], "mx6");
  EXPECT_EQ(array[1]["bits_per_element"], 4);
}

TEST(CommandLine, ColourAppearsOnlyOnATerminal) {
  EXPECT_THAT(run_bdr({"nonsense"}).err, testing::StartsWith("bdr: error: "));
  const Descriptor terminal(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC), "a terminal");
  ASSERT_EQ(unlockpt(terminal.get()), 0);
  const fs::path screen_path = ptsname(terminal.get());
  const Descriptor stays_open(open(screen_path.c_str(), O_RDWR | O_NOCTTY), "a terminal");
  run_process(
      {.arguments = {"env", "-u", "NO_COLOR", bdr_program(), "nonsense"}, .log = screen_path});
  std::string screen(256, '\0');
  ASSERT_GT(read(terminal.get(), screen.data(), screen.size()), 0);
  EXPECT_THAT(screen, testing::HasSubstr("\033[1;31merror:"));
}

TEST(Doctor, FindsTheToolsThatMakeInstalls) {
  const ProcessResult result = run_bdr({"doctor", "--json"});
  EXPECT_EQ(result.exit_status, 0) << result.err;
  std::map<std::string, std::string> versions;
  for (const auto& tool : nlohmann::json::parse(result.out))
    versions[tool["tool"]] = tool["version"];
  EXPECT_THAT(versions["verilator"], testing::StartsWith("Verilator "));
  EXPECT_THAT(versions["yosys"], testing::StartsWith("Yosys "));
}

TEST(Doctor, SaysHowToInstallWhatIsMissingOrBroken) {
  const TempDir tools;
  fs::create_symlink(require_tool("false"), tools.path() / "sta");
  fs::create_symlink(require_tool("true"), tools.path() / "verilator");
  const ProcessResult result = run_bdr({"doctor"}, {{"PATH", tools.path()}});
  expect_refusal(result, kExitToolFailed, "apt-get install g++ yosys\n");
  EXPECT_THAT(result.out, testing::ContainsRegex("iverilog +missing.*optional"));
  EXPECT_THAT(result.out, testing::ContainsRegex("sta +broken"));
  EXPECT_THAT(result.out, testing::ContainsRegex("yosys +missing"));
}

}  // namespace
}  // namespace bdr::test
