#include "bdr/synth/period.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <optional>
#include <utility>

#include "bdr/support/error.h"
#include "bdr/synth/closure/cell_timing.h"

namespace bdr {
namespace {

constexpr int kFirstLatency = 2;
constexpr int kDeepestLatency = 128;
// Closing timing pays until a stage takes about this share of the delay that the generator expects.
constexpr double kBestSqueeze = 0.7;
// With a stage less, closing timing costs at least this many times the area.
constexpr double kLeastGrowth = 1.5;

// Tries the latencies of units that are otherwise the same.
class LatencySearch {
 public:
  // A unit of `area_to_beat` is already known.
  LatencySearch(UnitConfig unit, const SynthOptions& options, double area_to_beat,
                std::function<void(const PeriodFit&)> on_trial)
      : unit_(std::move(unit)),
        options_(options),
        least_area_(area_to_beat),
        on_trial_(std::move(on_trial)) {}

  void try_given_latency() {
    if (may_win(unit_.latency, 0)) meets(unit_.latency);
  }

  void run() {
    const double gate_delay =
        closure::basic_delay(load_library(options_.liberty, options_.dont_use));
    int latency = first_within(options_.period_ns / kBestSqueeze / gate_delay, kFirstLatency);
    int failed = kFirstLatency - 1;
    while (may_win(latency, 0) && !meets(latency)) {
      if (stage_delay(latency) <= stage_delay(kDeepestLatency)) return;
      failed = latency;
      latency = first_within(stage_delay(latency) * options_.period_ns / last_delay_, latency + 1);
    }
    // Fewer stages save registers, and more stages save fast gates.
    const int start = latency;
    const auto added_area = [&] { return std::max(0.0, last_area_ - unclosed_area(latency)); };
    while (shallower(latency) > failed &&
           may_win(shallower(latency), kLeastGrowth * added_area()) && wins(shallower(latency))) {
      latency = shallower(latency);
    }
    if (latency < start) return;
    while (stage_delay(latency) > stage_delay(kDeepestLatency) && may_win(deeper(latency), 0) &&
           wins(deeper(latency))) {
      latency = deeper(latency);
    }
  }

 private:
  static int shallower(int latency) { return latency - 1 - latency / 12; }
  static int deeper(int latency) { return std::min(kDeepestLatency, latency + 1 + latency / 12); }

  [[nodiscard]] UnitConfig at_latency(int latency) const {
    UnitOptions options = unit_.options();
    options.latency = latency;
    return make_unit(unit_.name(), options);
  }

  // By the generator's model, in delays of a NAND.
  double stage_delay(int latency) {
    if (!estimates_.contains(latency))
      estimates_[latency] = generate_for(at_latency(latency), options_).stage_delay;
    return estimates_[latency];
  }

  // The lowest latency from `low` on whose stages are that short, or as short as any can be.
  int first_within(double delay, int low) {
    if (stage_delay(low) <= delay) return low;
    delay = std::max(delay, stage_delay(kDeepestLatency));
    for (int high = kDeepestLatency; low < high;) {
      const int middle = std::min((low + high) / 2, 2 * low);
      if (stage_delay(middle) <= delay) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  [[nodiscard]] double unclosed_area(int latency) const {
    SynthOptions options = options_;
    options.period_ns = 0;
    return synthesize(at_latency(latency), options).area;
  }

  // Mapping takes a fraction of the time of closing timing, which seldom saves area.
  [[nodiscard]] bool may_win(int latency, double added_area) const {
    return std::isinf(least_area_) || unclosed_area(latency) + added_area < least_area_;
  }

  bool meets(int latency) {
    const UnitConfig unit = at_latency(latency);
    const PeriodFit fit{unit, analyze_timing(unit, synthesize(unit, options_), options_), ""};
    on_trial_(fit);
    last_delay_ = fit.timing.delay_ns;
    last_area_ = fit.timing.buffered_area;
    if (last_delay_ > options_.period_ns) return false;
    least_area_ = std::min(least_area_, last_area_);
    return true;
  }

  bool wins(int latency) { return meets(latency) && last_area_ == least_area_; }

  UnitConfig unit_;
  const SynthOptions& options_;
  double least_area_;
  std::function<void(const PeriodFit&)> on_trial_;
  double last_delay_ = 0;
  double last_area_ = 0;
  std::map<int, double> estimates_;
};

std::string limit_of(const PeriodFit& fastest, double period_ns, const OpenChoices& open) {
  const UnitConfig& unit = fastest.unit;
  const char* faster = unit.optimize == Optimize::Area ? "--optimize speed, " : "";
  std::string cause =
      "the delay of a register and the few gates behind it limits it; use a longer period or a "
      "faster library";
  const bool loop_is_late = fastest.timing.loop_ns > period_ns;
  if (!open.latency && !(loop_is_late && generate(unit).loop_is_the_limit())) {
    cause = fmt::format("its stages are too long; use {}a higher --latency, or a longer period",
                        faster);
  } else if (unit.accumulates()) {
    cause = fmt::format(
        "the accumulator's one-cycle loop ({:.3g} ns) {}; use {}--acc port, or a longer period",
        fastest.timing.loop_ns, loop_is_late ? "limits it" : "sets how finely the rest is cut",
        faster);
  }
  return fmt::format("{} cannot meet {} ns: at best {:.4g} ns, at latency {}; {}", unit.name(),
                     period_ns, fastest.timing.delay_ns, unit.latency, cause);
}

}  // namespace

PeriodFit fit_period(const UnitConfig& unit, double period_ns, const SynthOptions& options,
                     const std::function<void(const PeriodFit&)>& on_trial,
                     const OpenChoices& open) {
  if (!(period_ns > 0)) throw InputError("--period must be above 0 ns, not {}", period_ns);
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

  const auto rank = [&](const PeriodFit& fit) {
    return std::pair(std::max(period_ns, fit.timing.delay_ns), fit.timing.buffered_area);
  };
  std::optional<PeriodFit> best;
  const auto search = [&](Optimize optimize, double area_to_beat) {
    UnitConfig variant = unit;
    variant.optimize = optimize;
    LatencySearch latencies(variant, clocked, area_to_beat, [&](const PeriodFit& trial) {
      if (on_trial) on_trial(trial);
      if (!best || rank(trial) < rank(*best)) best = trial;
    });
    open.latency ? latencies.run() : latencies.try_given_latency();
  };
  search(open.optimize ? Optimize::Speed : unit.optimize, std::numeric_limits<double>::infinity());
  if (best->timing.delay_ns > period_ns) {
    best->limit = limit_of(*best, period_ns, open);
  } else if (open.optimize) {
    search(Optimize::Area, best->timing.buffered_area);
  }
  return *best;
}

}  // namespace bdr
