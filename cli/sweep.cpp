#include "bdr/sweep/sweep.h"

#include <array>

#include "bdr/support/choice.h"
#include "bdr/support/error.h"
#include "bdr/sweep/periods.h"
#include "bdr/sweep/space.h"
#include "command.h"
#include "sweep_output.h"

namespace bdr::cli {
namespace {

class SweepCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.required("-o,--output", &output_.folder,
                       "The sweep's folder; alone, it resumes that sweep");
    declare_space(arguments);
    declare_settings(arguments);
    declare_execution(arguments);
    arguments.option("--min-qsnr", &output_.min_db,
                     "Print the cheapest design that reaches so many dB");
    arguments.option("--fidelity", &fidelity_, "Rank by qsnr (default) or dot: the unit's own SNR");
    arguments.flag("--equal-throughput", &equal_throughput_,
                   "Scale each area to the baseline's multiplies per beat");
    arguments.option("--cost", &cost_, "With --period: rank by area (default) or energy");
    arguments.flag("--json", &output_.json, "Print one JSON array, with an object per design");
  }

  int run(const Arguments& arguments) override {
    if (output_.folder.empty()) throw InputError("-o needs the name of a folder");
    sweep::SweepRequest request{.folder = output_.folder,
                                .designs = designs(arguments),
                                .settings = settings(arguments),
                                .ranking = ranking(),
                                .jobs = jobs_,
                                .slurm = slurm(arguments),
                                .verify = verification(arguments),
                                .remeasure = remeasure_};
    const std::vector<double> periods =
        periods_ ? sweep::parse_periods(*periods_) : std::vector<double>();
    if (periods.size() > 1 || sweep::has_periods(request.folder)) {
      arguments.refuse({"--min-qsnr"}, "picks a design at one clock; name that period's folder");
      return print_periods(sweep::run_periods(request, periods, !no_reference_), output_);
    }
    arguments.refuse({"--no-reference"}, "belongs to a --period with several values");
    if (!periods.empty()) {
      if (!request.settings) {
        request.settings =
            sweep::Folder(request.folder).read_plan().value_or(sweep::Plan()).settings;
      }
      request.settings->synth.period_ns = periods.front();
    }
    return print_sweep(sweep::run_sweep(request), output_);
  }

 private:
  using Flags = std::vector<std::string>;

  void declare_space(Arguments& arguments) {
    arguments.option("format", &space_.formats, "Formats to add to the sweep");
    arguments.option("--preset", &space_.preset, "paper or quick; ranges replace the preset's own");
    arguments.option("--m", &space_.m, "Magnitude bits of bdr formats, as in 2..7 or 2,4,7");
    arguments.option("--k1", &space_.k1, "Block sizes (default: 16); a span such as 8..64 doubles");
    arguments.option("--k2", &space_.k2, "Sub-block sizes (default: 2); a span doubles");
    arguments.option("--d1", &space_.d1, "Scale bits (default: 8)");
    arguments.option("--d2", &space_.d2, "Microexponent bits (default: 1)");
    arguments.option("-r", &space_.r, "Elements per beat (default: 64, or k1); a span doubles");
    arguments.option("-f", &space_.f, "Window bits, as in 8..24:4,exact,default");
    arguments.option("--latency", &space_.latency, "Latencies (default: 2)");
    arguments.unit_options(&space_.common, {"-r", "-f", "--latency", "--unit", "--from", "--b"});
  }

  void declare_settings(Arguments& arguments) {
    arguments.option("--liberty", &liberty_,
                     "A Liberty file of your library (default: osu018, or else generic)");
    arguments.option("--dont-use", &settings_.synth.dont_use, "A pattern of cells to leave out");
    arguments.option("--effort", &effort_, "quick (default), normal or high, as in bdr synth");
    arguments.option(
        "--period", &periods_,
        "Compare at this clock, in ns; several, as in 3.5,5,8, plot area and energy against it");
    arguments.flag("--no-reference", &no_reference_, "Leave the reference style out of that plot");
    arguments.option("--timeout", &settings_.synth.timeout_seconds, "Seconds for each tool run");
    arguments.option("--input", &settings_.input, "Your tensor, or a file of them, for the QSNR");
    arguments.option("--axis", &settings_.axis, "Its axis that blocks run along (default: -1)");
    arguments.option("--distribution", &settings_.samples.distribution, distribution_names());
    arguments.option("--vectors", &vectors_, "Random vectors (default: 10000)");
    arguments.option("--length", &length_, "Their length (default: 256)");
    arguments.option("--seed", &settings_.samples.seed,
                     "Their seed, and that of stochastic rounding (default: 1)");
    arguments.scaling_options(&scaling_, "delayed");
  }

  void declare_execution(Arguments& arguments) {
    arguments.jobs(&jobs_, "Parallel jobs on this machine");
    arguments.flag("--remeasure", &remeasure_, "Measure again what another bdr or Yosys measured");
    arguments.flag("--verify", &verify_, "Also co-simulate each design on the frontier");
    arguments.option("--beats", &beats_, "Beats of each co-simulation (default: as bdr verify)");
    arguments.option("--sim", &simulator_, "verilator (default), systemc or icarus");
    arguments.option("--executor", &executor_, "local (default) or slurm");
    arguments.option("--partition", &slurm_.partition, "Slurm partition");
    arguments.option("--account", &slurm_.account, "Slurm account");
    arguments.option("--sbatch", &slurm_.sbatch_arguments, "For sbatch, as in --sbatch=--time=30");
    arguments.option("--max-tasks", &slurm_.max_tasks, "Tasks in a Slurm array (default: 100)");
    arguments.option("--retries", &slurm_.retries,
                     "Further tries of lost Slurm tasks (default: 3)");
    arguments.option("--patience", &slurm_.patience_seconds,
                     "Seconds to bear a held job or a silent Slurm (default: 300)");
  }

  [[nodiscard]] std::vector<UnitConfig> designs(const Arguments& arguments) const {
    if (!space_.names_formats()) {
      Flags flags{"--preset", "--m", "-r", "-f", "--latency"};
      flags.insert(flags.end(), space_.common.given.begin(), space_.common.given.end());
      arguments.refuse(flags, "needs designs; give --preset quick, --m 2..7 or formats");
      return {};
    }
    sweep::Space space = sweep::expand(space_);
    if (space.skipped > 0) {
      fmt::print(stderr, "sweep: pairs of format and r left out, as r is no multiple of k1: {}\n",
                 space.skipped);
    }
    if (!space.refused.empty()) {
      fmt::print(stderr, "sweep: formats left out, as the options do not apply to them: {} ({})\n",
                 space.refused.size(), space.refused.begin()->second);
    }
    return std::move(space.designs);
  }

  // A command line that names neither designs nor settings continues with the folder's.
  [[nodiscard]] std::optional<sweep::Settings> settings(const Arguments& arguments) const {
    Flags random{"--distribution", "--vectors", "--length", "--seed"};
    const Flags others{"--liberty", "--dont-use", "--effort", "--timeout", "--input",
                       "--scaling", "--window",   "--axis",   "--rounding"};
    if (!space_.names_formats() && !arguments.any_given(random) && !arguments.any_given(others)) {
      return std::nullopt;
    }
    sweep::Settings chosen = settings_;
    chosen.scaling = make_scaling(scaling_, kQsnrScaling);
    chosen.scaling.seed = chosen.samples.seed;
    if (arguments.given("--input")) {
      if (settings_.input.empty()) throw InputError("--input needs the name of a file");
      if (chosen.scaling.rounding == ElementRounding::Stochastic) std::erase(random, "--seed");
      arguments.refuse(random, "describes random vectors; drop it or --input");
    } else {
      arguments.refuse({"--axis"}, "picks an axis of a tensor; add --input");
    }
    if (settings_.synth.timeout_seconds < 0)
      throw InputError("--timeout must be 0 or more seconds");
    chosen.synth.liberty.assign(liberty_.begin(), liberty_.end());
    chosen.synth.effort = parse_effort(effort_);
    chosen.samples.vectors = vectors_;
    chosen.samples.length = length_;
    return chosen;
  }

  [[nodiscard]] sweep::Ranking ranking() const {
    constexpr std::array<std::string_view, 2> kFidelities{"qsnr", "dot"};
    constexpr std::array<std::string_view, 2> kCosts{"area", "energy"};
    return {.by_dot_snr = parse_choice<bool>("--fidelity", fidelity_, kFidelities),
            .equal_throughput = equal_throughput_,
            .by_energy = parse_choice<bool>("--cost", cost_, kCosts)};
  }

  [[nodiscard]] std::optional<sweep::SlurmOptions> slurm(const Arguments& arguments) const {
    constexpr std::array<std::string_view, 2> kExecutors{"local", "slurm"};
    if (parse_choice<bool>("--executor", executor_, kExecutors)) return slurm_;
    arguments.refuse(
        {"--partition", "--account", "--sbatch", "--max-tasks", "--retries", "--patience"},
        "is for Slurm; add --executor slurm");
    return std::nullopt;
  }

  [[nodiscard]] std::optional<VerifyOptions> verification(const Arguments& arguments) const {
    if (!verify_) {
      arguments.refuse({"--beats", "--sim"}, "is for co-simulation; add --verify");
      return std::nullopt;
    }
    VerifyOptions options{.simulator = parse_simulator(simulator_)};
    if (arguments.given("--beats")) options.beats = beats_;
    if (options.beats == 0U) throw InputError("--beats must be 1 or more");
    return options;
  }

  SweepOutput output_;
  sweep::SpaceRequest space_;
  sweep::Settings settings_;
  sweep::SlurmOptions slurm_;
  std::vector<std::string> liberty_;
  std::string effort_{effort_name(settings_.synth.effort)};
  std::uint64_t vectors_ = settings_.samples.vectors;
  std::uint64_t length_ = settings_.samples.length;
  ScalingWords scaling_;
  std::string executor_ = "local";
  std::string simulator_ = "verilator";
  std::string fidelity_ = "qsnr";
  std::string cost_ = "area";
  std::optional<std::string> periods_;
  std::uint64_t beats_ = 0;
  int jobs_ = 0;
  bool verify_ = false;
  bool remeasure_ = false;
  bool no_reference_ = false;
  bool equal_throughput_ = false;
};

const bool kSweepRegistered = register_command<SweepCommand>(
    "sweep",
    "Explore a design space: fidelity against synthesized cost, and cost against the clock",
    "bdr sweep --m 2..7 --k1 8..32 --d2 0,1 --min-qsnr 25 -o out");

}  // namespace
}  // namespace bdr::cli
