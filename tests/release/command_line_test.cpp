// The released flags and JSON keys.
#include <regex>
#include <set>

#include "recorded.h"

namespace bdr::test {
namespace {

// Each flag of a --help text, followed by `=` if it takes a value. Newer CLI11s pad them.
std::set<std::string> flags_in(const std::string& help) {
  static const std::regex kOption(R"(^ {2,10}(-[-\w]+(?:, *-[-\w]+)*)( [^ ])?)");
  std::set<std::string> flags;
  for (const std::string& line : split(help, '\n')) {
    std::smatch match;
    if (!std::regex_search(line, match, kOption)) continue;
    for (const std::string& flag : split(replace_all(match.str(1), " ", ""), ',')) {
      flags.insert(match[2].matched ? flag + '=' : flag);
    }
  }
  return flags;
}

TEST_F(Recorded, EveryCommandKeepsEveryFlag) {
  std::size_t count = 0;
  for (const fs::directory_entry& help : fs::directory_iterator(root() / "help")) {
    const std::string command = help.path().filename();
    const std::set<std::string> released = flags_in(read_file(help));
    EXPECT_THAT(flags_in(bdr_line(command + " --help").out), testing::IsSupersetOf(released))
        << command;
    count += released.size();
  }
  EXPECT_EQ(count, 229U) << "the flags that the release had";
}

class RecordedLine : public Recorded, public testing::WithParamInterface<std::size_t> {};

TEST_P(RecordedLine, RunsAndKeepsItsJsonKeys) {
  const std::string line = lines_of(release_file("commands.txt")).at(GetParam() - 1);
  SCOPED_TRACE(line);
  const auto has = [&](const char* word) { return line.find(word) != std::string::npos; };
  if (has("icarus")) {
    BDR_SKIP_WITHOUT_TOOL("iverilog");
  }
  if (has("--timing") || has("--period")) {
    BDR_SKIP_WITHOUT_TOOL("sta");
  }
  const ProcessResult result = bdr_line(line, has("broken") ? kExitCheckFailed : kExitDone);
  expect_keys(json_in(fmt::format("json/{}.json", GetParam())), nlohmann::json::parse(result.out));
}

INSTANTIATE_TEST_SUITE_P(
    Commands, RecordedLine,
    testing::Range<std::size_t>(1, lines_of(release_file("commands.txt")).size() + 1));

TEST_F(Recorded, EveryListedFormatKeepsItsParameters) {
  const auto today = nlohmann::json::parse(bdr_line("formats --json").out);
  for (const nlohmann::json& released : json_in("json/2.json")) {
    const auto same = std::ranges::find_if(
        today, [&](const nlohmann::json& row) { return row["format"] == released["format"]; });
    ASSERT_NE(same, today.end()) << released["format"];
    for (const auto& [key, value] : released.items()) EXPECT_EQ(same->at(key), value) << key;
  }
}

}  // namespace
}  // namespace bdr::test
