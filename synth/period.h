// Finds the latency at which a unit meets a clock period.
#pragma once

#include <functional>
#include <string>

#include "bdr/synth/timing.h"

namespace bdr {

struct PeriodFit {
  UnitConfig unit;  ///< At the latency found; if none meets the period, the fastest one tried.
  TimingReport timing;
  std::string limit;  ///< Empty when the period is met; or else one line on what prevents it.
};

/// The generator's delay model proposes latencies from 2 up, and each is mapped and timed. The one
/// returned meets the period while the one below it does not. `on_trial` is told of each.
/// Throws InputError for the reference style, whose registers are not placed.
PeriodFit fit_period(const UnitConfig& unit, double period_ns, const SynthOptions& options,
                     const std::function<void(const PeriodFit&)>& on_trial = {});

}  // namespace bdr
