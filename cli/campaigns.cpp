// The long checks behind `make soak`, `make mutate` and `make verify-all`. They test bdr itself,
// so --help does not list them.
#include <algorithm>
#include <array>
#include <atomic>
#include <map>
#include <mutex>
#include <numeric>

#include "bdr/support/error.h"
#include "bdr/support/parallel.h"
#include "bdr/support/process.h"
#include "bdr/support/table.h"
#include "bdr/support/text.h"
#include "bdr/tb/campaigns/mutate.h"
#include "bdr/tb/campaigns/soak.h"
#include "bdr/tb/prove/prove.h"
#include "command.h"

namespace bdr::cli {
namespace {

class SoakCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.option("--cases", &cases_, "Random configurations to verify (default: 300)");
    arguments.option("--first", &first_, "Number of the first one (default: 0)");
    arguments.option("--seed", &seed_, "Seed of the configurations (default: 1)");
    arguments.option("--timeout", &proof_seconds_, "Seconds per proof; 0 skips them (default: 20)");
    arguments.jobs(&jobs_, "Configurations");
  }

  int run(const Arguments& /*arguments*/) override {
    if (proof_seconds_ < 0) throw InputError("--timeout must be 0 or more seconds");
    // A missing tool is one error, not a failure of every case.
    for (const char* tool : {"verilator", "g++", "iverilog"}) require_tool(tool);
    if (proof_seconds_ > 0) require_tool("yosys");
    std::atomic<std::uint64_t> failures = 0;
    parallel_for(cases_, jobs_, [&](std::size_t index) {
      const std::uint64_t number = first_ + index;
      const SoakCase run = soak_case(seed_, number);
      if (!check_simulation(number, run) || !check_proof(number, run.unit)) ++failures;
    });
    if (!proofs_.empty()) fmt::print("{}\n", proof_table().text());
    fmt::print("{} of {} configurations pass\n", cases_ - failures, cases_);
    return failures == 0 ? kExitDone : kExitCheckFailed;
  }

 private:
  static constexpr std::array kStatuses{ProofStatus::Proved, ProofStatus::Unknown,
                                        ProofStatus::Refuted};

  static bool check_simulation(std::uint64_t number, const SoakCase& run) {
    const bool failed = soak_failure(run).has_value();
    fmt::print(stderr, "{} {}: {}\n", failed ? "FAIL" : "pass", number, run.command());
    if (!failed) return true;
    const SoakCase small =
        shrink(run, [](const SoakCase& other) { return soak_failure(other).has_value(); });
    fmt::print("case {} fails; shrunk to: {}\n{}\n", number, small.command(),
               soak_failure(small).value_or("it did not fail again\n"));
    return false;
  }

  // Only a refutation fails: `unknown` says nothing about the unit.
  bool check_proof(std::uint64_t number, const UnitConfig& unit) {
    if (proof_seconds_ == 0 || unit.kind != UnitKind::Dot) return true;
    const auto status_of = [&](const UnitConfig& other) {
      return prove(other, generate(other), proof_seconds_).status;
    };
    const ProofStatus status = status_of(unit);
    fmt::print(stderr, "{} {}: bdr prove {}\n", status_name(status), number,
               shell_line(unit.arguments()));
    if (status == ProofStatus::Refuted) {
      const SoakCase small = shrink({unit}, [&](const SoakCase& other) {
        return status_of(other.unit) == ProofStatus::Refuted;
      });
      fmt::print("case {} is refuted; shrunk to: bdr prove {}\n", number,
                 shell_line(small.unit.arguments()));
    }
    const std::lock_guard lock(mutex_);
    ++proofs_["all"][status];
    for (const std::string& kind : unit_kinds(unit)) ++proofs_[kind][status];
    return status != ProofStatus::Refuted;
  }

  Table proof_table() {
    Table table{{"kind of unit"}, {}};
    for (const ProofStatus status : kStatuses) table.header.emplace_back(status_name(status));
    for (auto& [kind, counts] : proofs_) {
      std::vector<std::string>& row = table.rows.emplace_back(1, kind);
      for (const ProofStatus status : kStatuses) row.push_back(std::to_string(counts[status]));
    }
    return table;
  }

  std::uint64_t cases_ = 300;
  std::uint64_t first_ = 0;
  std::uint64_t seed_ = 1;
  double proof_seconds_ = 20;
  int jobs_ = 0;
  std::mutex mutex_;
  std::map<std::string, std::map<ProofStatus, int>> proofs_;
};

class MutateCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.option("format", &formats_,
                     "Formats (default: fourteen units that cover every stage)");
    arguments.option("--faults", &options_.faults, "Faults in each unit (default: 100)");
    arguments.option("--seed", &options_.seed, "Seed of the faults (default: 1)");
    arguments.option("--beats", &options_.beats, "Beats of stimulus (default: as in verify)");
    arguments.option("--timeout", &options_.proof_seconds, "Seconds per proof (default: 30)");
    arguments.jobs(&options_.jobs, "Processes");
    arguments.unit_options(&unit_options_);
  }

  int run(const Arguments& /*arguments*/) override {
    std::vector<UnitConfig> units = formats_.empty() ? mutation_units() : std::vector<UnitConfig>();
    for (const std::string& format : formats_) units.push_back(make_unit(format, unit_options_));
    std::map<std::string, Counts> stages;
    Counts total{};
    for (const UnitConfig& unit : units) {
      fmt::print(stderr, "planting faults in {}\n", shell_line(unit.arguments()));
      for (const Fault& fault : mutate(unit, options_)) {
        const auto fate = static_cast<std::size_t>(fault.fate);
        ++stages[fault.stage].at(fate);
        ++total.at(fate);
        if (fault.fate == FaultFate::Caught) continue;
        fmt::print("{} in {}, {}: {}\n", kFates.at(fate), shell_line(unit.arguments()), fault.stage,
                   fault.command);
      }
    }
    Table table{{"stage", "planted"}, {}};
    table.header.insert(table.header.end(), kFates.begin(), kFates.end());
    for (const auto& [stage, counts] : stages) table.rows.push_back(row(stage, counts));
    table.rows.push_back(row("all", total));
    // An undecided fault counts against the stimulus.
    const auto [caught, harmless, missed, undecided] = total;
    const int real = caught + missed + undecided;
    fmt::print("\n{}\ncaught {} of the {} faults not proved harmless ({:.1f}%; under 99% fails)\n",
               table.text(), caught, real, 100.0 * caught / std::max(real, 1));
    return 100 * caught >= 99 * real ? kExitDone : kExitCheckFailed;
  }

 private:
  static constexpr std::array kFates{"caught", "harmless", "missed", "undecided"};
  using Counts = std::array<int, kFates.size()>;

  static std::vector<std::string> row(const std::string& name, const Counts& counts) {
    std::vector<std::string> cells{
        name, std::to_string(std::accumulate(counts.begin(), counts.end(), 0))};
    for (const int count : counts) cells.push_back(std::to_string(count));
    return cells;
  }

  std::vector<std::string> formats_;
  UnitOptions unit_options_;
  MutateOptions options_;
};

class VerifyAllCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.option("format", &names_, "Formats (default: all named ones)");
    arguments.jobs(&jobs_, "Formats");
  }

  int run(const Arguments& /*arguments*/) override {
    std::vector<Format> formats = names_.empty() ? named_formats() : std::vector<Format>();
    for (const std::string& name : names_) formats.push_back(parse_format(name));
    Table table{
        {"format", "tuned", "corner classes", "reference", "SystemC", "Icarus", "quantizer"},
        std::vector<std::vector<std::string>>(formats.size())};
    parallel_for(formats.size(), jobs_, [&](std::size_t i) {
      table.rows[i] = row(formats[i]);
      fmt::print(stderr, "verified {}\n", formats[i].name);
    });
    fmt::print("{}", table.markdown());
    return failed_ ? kExitCheckFailed : kExitDone;
  }

 private:
  std::vector<std::string> row(const Format& format) {
    UnitOptions reference;
    reference.style = "reference";
    UnitOptions quantizer;
    quantizer.unit = "quantizer";
    const auto check = [&](const UnitOptions& unit, VerifyOptions options) {
      options.jobs = 1;
      return verify(make_unit(format.name, unit), options);
    };
    const VerifyReport tuned = check({}, {});
    return {format.name,
            verdict(tuned),
            fmt::format("{} of {}", tuned.coverage.corners_hit(), tuned.coverage.corners().size()),
            verdict(check(reference, {})),
            verdict(check({}, {.beats = 20'000, .simulator = SimulatorKind::SystemC})),
            verdict(check({}, {.beats = 100, .simulator = SimulatorKind::Icarus})),
            format.has_scale() ? verdict(check(quantizer, {})) : "n/a"};
  }

  std::string verdict(const VerifyReport& report) {
    if (report.passed()) return "pass";
    failed_ = true;
    return "FAIL";
  }

  std::vector<std::string> names_;
  int jobs_ = 0;
  std::atomic<bool> failed_ = false;
};

const bool kCampaignsRegistered =
    register_command<SoakCommand>("soak", "", "bdr soak --cases 20 --seed 7") &&
    register_command<MutateCommand>("mutate", "", "bdr mutate mx4 -r 32 --faults 100") &&
    register_command<VerifyAllCommand>("verify-all", "", "bdr verify-all");

}  // namespace
}  // namespace bdr::cli
