// Finds the smallest unit that meets a clock period.
#pragma once

#include <functional>
#include <string>

#include "bdr/synth/timing.h"

namespace bdr {

struct PeriodFit {
  UnitConfig unit;  ///< The smallest that meets the period; if none does, the fastest one tried.
  TimingReport timing;
  std::string limit;  ///< Empty when the period is met; or else one line on what prevents it.
};

/// The unit options that a search may change.
struct OpenChoices {
  bool latency = true;
  bool optimize = false;  ///< Whether Optimize::Area may get a stage delay, as Speed always does.
};

/// The generator's estimates propose latencies and stage delays; a stage delay that the unit has
/// stays. Each trial is synthesized with SynthOptions::period_ns and timed, two at a time, and
/// `on_start` and `on_trial` are told of it. A tile starts from what suits a lone unit.
/// Throws InputError for the reference style, whose registers are not placed.
PeriodFit fit_period(const UnitConfig& unit, double period_ns, const SynthOptions& options,
                     const std::function<void(const PeriodFit&)>& on_trial = {},
                     const OpenChoices& open = {},
                     const std::function<void(const UnitConfig&)>& on_start = {});

/// Throws InputError unless it is above 0.
void check_period(double period_ns);

}  // namespace bdr
