#include "bdr/synth/period.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "bdr/support/error.h"
#include "bdr/support/parallel.h"
#include "bdr/synth/gate_costs.h"

namespace bdr {
namespace {

constexpr int kDeepestLatency = 128;
constexpr int kMostRounds = 3;
// The estimate for `--optimize area` takes every carry to be slow.
constexpr double kUnhurriedEstimate = 1.3;

// A unit, and what the generator expects of it.
struct Proposal {
  UnitConfig unit;
  int stage_delay = 0;  // That it should keep.
  Rtl rtl;              // Without its files.

  [[nodiscard]] bool fits() const { return rtl.stage_delay <= stage_delay; }
  // Such a loop is as fast as it gets, so shorter stages cannot help it.
  [[nodiscard]] bool loop_is_over() const {
    return rtl.loop_is_the_limit() && rtl.loop_delay > stage_delay;
  }
  [[nodiscard]] auto outline() const {
    return std::tuple(unit.latency, rtl.stage_delay, rtl.loop_delay, rtl.estimated_area);
  }
};

// Picks a unit for a stage delay by the generator's estimates alone.
class Proposer {
 public:
  Proposer(UnitConfig unit, const SynthOptions& options, const OpenChoices& open)
      : unit_(std::move(unit)), options_(options), open_(open) {}

  [[nodiscard]] Proposal best(double stage_delay) const {
    if (open_.optimize || unit_.is_for_speed()) return at_best_latency(stage_delay, true);
    return unhurried(stage_delay);
  }

  // With the structures of `--optimize area`.
  [[nodiscard]] Proposal unhurried(double stage_delay) const {
    return at_best_latency(kUnhurriedEstimate * stage_delay, false);
  }

 private:
  [[nodiscard]] Proposal at(int latency, int stage_delay, bool picks_structures) const {
    UnitOptions options = unit_.options();
    options.latency = latency;
    if (picks_structures) options.stage_delay = stage_delay;
    if (open_.optimize) options.optimize = "area";
    Proposal proposal{make_unit(unit_.name(), options), stage_delay, {}};
    proposal.rtl = generate_for(proposal.unit, options_);
    proposal.rtl.files.clear();
    return proposal;
  }

  // The least latency that fits, and then more while that lets enough structures shrink.
  [[nodiscard]] Proposal at_best_latency(double delay, bool picks_structures) const {
    constexpr double kLongest = 100'000;
    constexpr double kWorthACycle = 0.995;
    const int stage_delay = static_cast<int>(std::lround(std::clamp(delay, 1.0, kLongest)));
    const auto at_latency = [&](int latency) { return at(latency, stage_delay, picks_structures); };
    if (!open_.latency) return at_latency(unit_.latency);
    Proposal best = at_latency(unit_.interleave + 1);
    while (!best.fits() && best.unit.latency < kDeepestLatency) {
      const int stages = best.unit.latency - 1;
      const auto needed = static_cast<int>(std::ceil(stages * best.rtl.stage_delay / stage_delay));
      Proposal deeper = at_latency(std::clamp(needed + 1, stages + 2, kDeepestLatency));
      if (deeper.rtl.stage_delay >= best.rtl.stage_delay) return best;
      best = std::move(deeper);
    }
    while (picks_structures && best.unit.latency < kDeepestLatency) {
      Proposal deeper = at_latency(best.unit.latency + 1);
      if (deeper.rtl.estimated_area > kWorthACycle * best.rtl.estimated_area) break;
      best = std::move(deeper);
    }
    return best;
  }

  UnitConfig unit_;
  const SynthOptions& options_;
  OpenChoices open_;
};

// Closes timing on a few proposals side by side, in rounds of shorter stages until one is in time
// at a fair price.
class PeriodSearch {
 public:
  PeriodSearch(const UnitConfig& unit, const SynthOptions& options, const OpenChoices& open,
               const std::function<void(const PeriodFit&)>& on_trial,
               const std::function<void(const UnitConfig&)>& on_start)
      : proposer_(unit, options, open),
        options_(options),
        open_(open),
        stage_delay_is_given_(unit.stage_delay),
        on_trial_(on_trial),
        on_start_(on_start) {}

  // A round tries `stage_delay` times each of `scales`.
  void run(double stage_delay, const std::vector<double>& scales, int rounds) {
    constexpr double kLeastStep = 0.82;
    for (int round = 0; round < rounds && (round == 0 || may_improve()); ++round) {
      std::vector<Proposal> proposals(scales.size());
      parallel_for(scales.size(), options_.jobs,
                   [&](std::size_t i) { proposals[i] = proposer_.best(stage_delay * scales[i]); });
      if (open_.optimize && scales.size() > 1) {
        // On a slow clock the unit may need no faster structure at all.
        Proposal plain = proposer_.unhurried(stage_delay);
        if (plain.fits() && plain.unit.latency <= proposals.front().unit.latency) {
          proposals.back() = std::move(plain);
        }
      }
      if (!try_all(std::move(proposals))) return;
      stage_delay *= std::min(kLeastStep, options_.period_ns / best_->fit.timing.delay_ns);
    }
  }

  [[nodiscard]] bool is_met() const {
    return best_ && best_->fit.timing.delay_ns <= options_.period_ns;
  }
  [[nodiscard]] const Proposal& best() const { return best_->proposal; }
  [[nodiscard]] PeriodFit result() const {
    PeriodFit fit = best_->fit;
    if (is_met()) return fit;
    fit.limit =
        fmt::format("{} cannot meet {} ns: at best {:.4g} ns, at latency {}; {}", fit.unit.name(),
                    options_.period_ns, fit.timing.delay_ns, fit.unit.latency, cause());
    return fit;
  }

 private:
  struct Trial {
    Proposal proposal;
    PeriodFit fit{};
  };

  // Where closing timing added much area, more registers or faster structures cost less.
  [[nodiscard]] bool may_improve() const {
    constexpr double kCostly = 1.1;
    if (!is_met()) return !loop_is_late();
    if (best().loop_is_over()) return false;
    SynthOptions unclosed = options_;
    unclosed.period_ns = 0;
    unclosed.keep_netlist = false;
    return best_->fit.timing.buffered_area > kCostly * synthesize(best().unit, unclosed).area;
  }

  // False if all were tried before.
  bool try_all(std::vector<Proposal> proposals) {
    std::vector<Trial> trials;
    for (Proposal& proposal : proposals) {
      if (!tried_.insert(proposal.outline()).second) continue;
      if (on_start_) on_start_(proposal.unit);
      trials.push_back({std::move(proposal)});
    }
    parallel_for(trials.size(), options_.jobs, [&](std::size_t i) {
      const UnitConfig& unit = trials[i].proposal.unit;
      trials[i].fit = {unit, analyze_timing(unit, synthesize(unit, options_), options_), ""};
    });
    const auto rank = [&](const Trial& trial) {
      const TimingReport& timing = trial.fit.timing;
      return std::pair(std::max(options_.period_ns, timing.delay_ns), timing.buffered_area);
    };
    for (const Trial& trial : trials) {
      if (on_trial_) on_trial_(trial.fit);
      if (!best_ || rank(trial) < rank(*best_)) best_ = trial;
    }
    return !trials.empty();
  }

  // OpenSTA times only a loop of one cycle alone.
  [[nodiscard]] bool loop_is_late() const {
    return best().loop_is_over() &&
           (best().unit.interleave > 1 || best_->fit.timing.loop_ns > options_.period_ns);
  }

  [[nodiscard]] std::string cause() const {
    const auto& [unit, timing, limit] = best_->fit;
    const bool is_unhurried = !unit.is_for_speed();
    const char* faster = is_unhurried ? "--optimize speed, " : "";
    if (loop_is_late()) {
      // Turns that share the loop's delay without hurrying it.
      constexpr double kRoom = 1.3;
      const int turns = static_cast<int>(
          std::ceil(kRoom * unit.interleave * timing.delay_ns / options_.period_ns));
      return fmt::format(
          "the accumulator's {} limits it; use {}--interleave {}, --acc port, or a longer period",
          unit.interleave > 1 ? fmt::format("loop of {} cycles", unit.interleave)
                              : fmt::format("one-cycle loop ({:.3g} ns)", timing.loop_ns),
          faster, turns);
    }
    if (stage_delay_is_given_ && best_->proposal.fits())
      return "its stages are too long; use a lower --stage-delay, or a longer period";
    if (!open_.latency) {
      return fmt::format("its stages are too long; use {}a higher --latency, or a longer period",
                         faster);
    }
    return "the delay of a register and the few gates behind it limits it; use a longer period or "
           "a faster library";
  }

  Proposer proposer_;
  const SynthOptions& options_;
  OpenChoices open_;
  bool stage_delay_is_given_;
  const std::function<void(const PeriodFit&)>& on_trial_;
  const std::function<void(const UnitConfig&)>& on_start_;
  std::set<std::tuple<int, double, double, double>> tried_;
  std::optional<Trial> best_;
};

}  // namespace

void check_period(double period_ns) {
  if (!(period_ns > 0)) throw InputError("--period must be above 0 ns, not {}", period_ns);
}

PeriodFit fit_period(const UnitConfig& unit, double period_ns, const SynthOptions& options,
                     const std::function<void(const PeriodFit&)>& on_trial, const OpenChoices& open,
                     const std::function<void(const UnitConfig&)>& on_start) {
  check_period(period_ns);
  if (unit.style == Style::Reference) {
    throw InputError(
        "the reference style leaves its registers to retiming; --period needs --style tuned");
  }
  if (unit.target != Fabric::Asic) {
    throw InputError("--period needs a cell library; on an FPGA, give --latency");
  }
  // A missing tool or a bad library should be reported before any mapping.
  sta_version();
  synth_setup(options);
  SynthOptions clocked = options;
  clocked.keep_netlist = true;
  clocked.period_ns = period_ns;

  const auto search = [&](const UnitConfig& which, const OpenChoices& choices) {
    return PeriodSearch(which, clocked, choices, on_trial, on_start);
  };
  if (unit.stage_delay) {
    PeriodSearch once = search(unit, open);
    once.run(*unit.stage_delay, {1}, 1);
    return once.result();
  }
  constexpr double kBolder = 1.08;
  PeriodSearch lone = search(unit.is_tile() ? unit.cell() : unit, open);
  const Library& library = load_library(options.liberty, options.dont_use);
  lone.run(fair_stage_delay(library, library.wire_load(options.wire_load), period_ns), {1, kBolder},
           kMostRounds);
  if (!unit.is_tile()) return lone.result();

  const bool is_unhurried = !lone.best().unit.stage_delay;
  UnitConfig whole = unit;
  if (is_unhurried) whole.optimize = Optimize::Area;
  PeriodSearch tile = search(whole, {open.latency, open.optimize && !is_unhurried});
  tile.run(lone.best().stage_delay / (is_unhurried ? kUnhurriedEstimate : 1), {1},
           lone.is_met() ? kMostRounds : 1);
  return tile.result();
}

}  // namespace bdr
