#include "bdr/synth/retimed.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "bdr/support/error.h"

namespace bdr {
namespace {

constexpr int kFirstRetimedLatency = 8;
constexpr int kDeepestRetimedLatency = 64;
// A trial is fruitless if it misses the period and keeps this share of the best one's delay.
constexpr double kNoGain = 0.97;
constexpr int kMostFruitless = 3;

}  // namespace

SynthOptions retimed_options(SynthOptions options) {
  options.flow = Flow::Retimed;
  options.period_ns = 0;
  options.keep_netlist = true;
  return options;
}

PeriodFit fit_retimed(const UnitConfig& unit, double period_ns, const SynthOptions& options,
                      bool open_latency) {
  check_period(period_ns);
  const SynthOptions stock = retimed_options(options);
  const auto trial = [&](int latency) {
    UnitConfig variant = unit;
    variant.latency = latency;
    return PeriodFit{variant, analyze_timing(variant, synthesize(variant, stock), stock), ""};
  };
  const auto rank = [&](const PeriodFit& fit) {
    return std::pair(std::max(period_ns, fit.timing.delay_ns), fit.timing.buffered_area);
  };
  // The latencies between these two are still open.
  int too_shallow = unit.interleave;
  int deep_enough = too_shallow + kDeepestRetimedLatency;
  PeriodFit last =
      trial(open_latency ? std::max(kFirstRetimedLatency, too_shallow + 1) : unit.latency);
  PeriodFit best = last;
  for (int fruitless = 0; open_latency && fruitless < kMostFruitless;) {
    (last.timing.delay_ns > period_ns ? too_shallow : deep_enough) = last.unit.latency;
    if (too_shallow + 1 == deep_enough) break;
    const double scaled = std::ceil(last.unit.latency * last.timing.delay_ns / period_ns);
    last = trial(static_cast<int>(std::clamp<double>(scaled, too_shallow + 1, deep_enough - 1)));
    if (last.timing.delay_ns > std::max(period_ns, kNoGain * best.timing.delay_ns)) ++fruitless;
    if (rank(last) < rank(best)) best = last;
  }
  if (best.timing.delay_ns > period_ns) {
    best.limit = fmt::format("{} cannot meet {} ns by retiming: at best {:.4g} ns, at latency {}",
                             unit.name(), period_ns, best.timing.delay_ns, best.unit.latency);
  }
  return best;
}

}  // namespace bdr
