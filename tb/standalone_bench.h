// A self-checking Verilog bench that needs only a simulator.
#pragma once

#include <string>
#include <vector>

#include "bdr/rtl_gen/generate.h"
#include "bdr/tb/simulator.h"

namespace bdr {

/// `<top>_tb.v` and its vectors, `<top>_tb.hex`. The frames are as in a Stimulus.
std::vector<RtlFile> standalone_bench(const UnitConfig& unit, const std::string& top,
                                      const Frames& inputs, const Frames& expected);

/// The same, with the start of `bdr verify`'s stimulus and the model's results.
std::vector<RtlFile> standalone_bench(const UnitConfig& unit, const std::string& top);

}  // namespace bdr
