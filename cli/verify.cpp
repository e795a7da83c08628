#include "bdr/tb/verify.h"

#include <algorithm>

#include "bdr/support/error.h"
#include "bdr/support/table.h"
#include "bdr/support/text.h"
#include "chosen_units.h"
#include "command.h"
#include "json_output.h"

namespace bdr::cli {
namespace {

struct Verified {
  UnitConfig unit;
  VerifyReport report;
  std::string replay;
};

class VerifyCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.option("format", &formats_, "Formats to verify; optional with --rtl");
    arguments.option("--beats", &beats_,
                     "Beats to run (default: 100000, more to exhaust a small unit; Icarus: 2000; "
                     "fewer for a tile)");
    arguments.option("--seed", &options_.seed, "Seed of the stimulus and registers (default: 1)");
    arguments.option("--rtl", &folder_, "A `gen` folder, with its files as they now are");
    arguments.option("--sim", &simulator_, "verilator (default), systemc or icarus");
    arguments.option("--trace", &trace_,
                     "VCD file to write: the cycles before the first mismatch, or the first ones");
    arguments.option("--timeout", &options_.hang_seconds,
                     "Seconds without a finished cycle that count as a hang (default: 30)");
    arguments.jobs(&options_.jobs, "Processes");
    arguments.flag("--json", &json_, kJsonHelp);
    arguments.unit_options(&unit_options_);
  }

  int run(const Arguments& arguments) override {
    const std::vector<UnitConfig> units = chosen_units(arguments, formats_, unit_options_, folder_);
    read_options(arguments, units.size());
    std::vector<Verified> results;
    for (const UnitConfig& unit : units) {
      const Design design = folder_.empty() ? generated_design(unit) : folder_design(folder_);
      Verified& result = results.emplace_back(Verified{unit, verify(unit, design, options_), ""});
      if (!result.report.first_mismatch) continue;
      const Mismatch& mismatch = *result.report.first_mismatch;
      result.replay = replay_command(unit, mismatch.replay_beats);
      fmt::print(json_ ? stderr : stdout, "{}: {}  replay: {}\n\n", unit.name(),
                 mismatch.description, result.replay);
    }
    if (json_) {
      Json array = Json::array();
      for (const Verified& result : results) array.push_back(to_json(result));
      print_json(array);
    } else {
      fmt::print("{}\n{}", corner_table(results).text(), summary_table(results).text());
      if (!trace_.empty()) fmt::print("waveform: {}\n", printable(trace_));
    }
    const auto passed = [](const Verified& result) { return result.report.passed(); };
    return std::ranges::all_of(results, passed) ? kExitDone : kExitCheckFailed;
  }

 private:
  void read_options(const Arguments& arguments, std::size_t units) {
    options_.simulator = parse_simulator(simulator_);
    if (arguments.given("--beats")) options_.beats = beats_;
    if (options_.hang_seconds <= 0) throw InputError("--timeout must be more than 0 seconds");
    if (!arguments.given("--trace")) return;
    if (units > 1) throw InputError("--trace writes one waveform; give one format");
    options_.trace = trace_;
    if (!options_.trace.has_filename() || fs::is_directory(options_.trace)) {
      throw InputError("--trace takes a file, such as wave.vcd, not {}", quote(trace_));
    }
    make_directories(options_.trace.parent_path());
  }

  [[nodiscard]] std::string replay_command(const UnitConfig& unit, std::uint64_t beats) const {
    std::vector<std::string> words = unit.arguments();
    words.insert(words.begin(), {"bdr", "verify"});
    if (!folder_.empty()) words.insert(words.end(), {"--rtl", folder_});
    if (options_.simulator != SimulatorKind::Verilator) {
      words.insert(words.end(), {"--sim", std::string(simulator_name(options_.simulator))});
    }
    words.insert(words.end(),
                 {"--seed", std::to_string(options_.seed), "--beats", std::to_string(beats)});
    return shell_line(words);
  }

  [[nodiscard]] Json to_json(const Verified& result) const {
    const VerifyReport& report = result.report;
    Json corners = Json::object();
    for (const CornerCount& corner : report.coverage.corners()) corners[corner.name] = corner.hits;
    Json object{{"format", result.unit.name()},
                {"unit", shell_line(result.unit.arguments())},
                {"sim", simulator_name(options_.simulator)},
                {"seed", options_.seed},
                {"beats", report.beats},
                {"cycles", report.cycles},
                {"results", report.results},
                {"mismatches", report.mismatches},
                {"exhaustive", report.exhaustive},
                {"corners", corners},
                {"shift_distances", report.coverage.distances()},
                {"shift_distances_hit", report.coverage.distances_hit()}};
    if (!trace_.empty()) object["trace"] = trace_;
    if (const auto& mismatch = report.first_mismatch) {
      object["first_mismatch"] = {{"cycle", mismatch->cycle},
                                  {"port", mismatch->port},
                                  {"expected", mismatch->expected},
                                  {"actual", mismatch->actual},
                                  {"description", mismatch->description},
                                  {"replay", result.replay}};
      if (result.unit.is_tile()) object["first_mismatch"]["cells"] = differing_cells(*mismatch);
    }
    return object;
  }

  static Table corner_table(const std::vector<Verified>& results) {
    Table table{{"corner class hits"}, {}};
    const auto set = [&](const std::string& name, const std::string& text) {
      auto row = std::ranges::find_if(table.rows, [&](const auto& at) { return at[0] == name; });
      if (row == table.rows.end()) row = table.rows.emplace(row, results.size() + 1, "-");
      row->front() = name;
      row->at(table.header.size() - 1) = text;
    };
    for (const Verified& result : results) {
      table.header.push_back(result.unit.name());
      for (const CornerCount& corner : result.report.coverage.corners()) {
        set(corner.name, with_commas(static_cast<double>(corner.hits)));
      }
    }
    return table;
  }

  [[nodiscard]] Table summary_table(const std::vector<Verified>& results) const {
    Table table{{"unit", "sim", "beats", "results", "corners", "shifts", "mismatches", "status"},
                {}};
    const auto number = [](std::uint64_t value) { return with_commas(static_cast<double>(value)); };
    for (const auto& [unit, report, replay] : results) {
      const Coverage& coverage = report.coverage;
      const char* verdict = report.exhaustive ? "pass, exhaustive" : "pass";
      table.rows.push_back(
          {shell_line(unit.arguments()), std::string(simulator_name(options_.simulator)),
           number(report.beats), number(report.results),
           fmt::format("{}/{}", coverage.corners_hit(), coverage.corners().size()),
           coverage.distances() == 0
               ? "-"
               : fmt::format("{}/{}", coverage.distances_hit(), coverage.distances()),
           number(report.mismatches), report.passed() ? verdict : "FAIL"});
    }
    return table;
  }

  std::vector<std::string> formats_;
  UnitOptions unit_options_;
  VerifyOptions options_;
  std::uint64_t beats_ = 0;
  std::string folder_;
  std::string simulator_ = "verilator";
  std::string trace_;
  bool json_ = false;
};

const bool kVerifyRegistered = register_command<VerifyCommand>(
    "verify", "Simulate the RTL against the bit-exact, cycle-accurate model",
    "bdr verify mx9 mx6 --latency 4 --backpressure");

}  // namespace
}  // namespace bdr::cli
