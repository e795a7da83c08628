// What stock tools make of a clock period: the baseline that fit_period() is compared with.
#pragma once

#include "bdr/synth/period.h"

namespace bdr {

/// The options under which synthesize() gives the netlists of fit_retimed().
SynthOptions retimed_options(SynthOptions options);

/// As fit_period(), for either style, through Flow::Retimed and without closing timing. The trials
/// do not depend on the period, so searches for several periods share them.
PeriodFit fit_retimed(const UnitConfig& unit, double period_ns, const SynthOptions& options,
                      bool open_latency);

}  // namespace bdr
