// Static timing of a mapped unit, with OpenSTA.
#pragma once

#include <string>

#include "bdr/synth/synth.h"

namespace bdr {

struct TimingReport {
  double delay_ns = 0;       ///< The shortest clock period; for latency 0, input to output.
  double loop_ns = 0;        ///< The same for an accumulator's one-cycle loop; 0 without one.
  double buffered_area = 0;  ///< Of the netlist that was timed, which has buffers.
  fs::path folder;           ///< In the cache: that netlist, the script and the paths.
};

/// `result` must have a netlist, which gets buffer trees unless it was closed for
/// SynthOptions::period_ns. Throws ToolError.
TimingReport analyze_timing(const UnitConfig& unit, const SynthResult& result,
                            const SynthOptions& options);

std::string sta_version();

}  // namespace bdr
