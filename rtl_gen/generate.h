// From a unit configuration to Verilog-2005 text, in either style.
#pragma once

#include <string>
#include <vector>

#include "bdr/core/unit.h"

namespace bdr {

struct RtlFile {
  std::string name;  ///< The one module inside, plus `.v`.
  std::string text;
};

/// One step of the datapath, for the datasheet.
struct DatapathStep {
  std::string name;
  int instances = 1;
  int input_bits = 0;   ///< Of one instance.
  int output_bits = 0;  ///< Of one instance.
  int first_cycle = 0;  ///< Register cuts between the unit's inputs and the step's first logic.
  int last_cycle = 0;   ///< The same, up to its last logic.
};

struct Rtl {
  std::string top;
  std::vector<RtlFile> files;       ///< A module comes before its users, so the top is last.
  std::vector<DatapathStep> steps;  ///< In data-flow order.
  std::vector<int> cut_bits;        ///< Data flip-flops of each register cut; `latency` of them.
  double stage_delay = 0;           ///< Tuned style: the slowest stage, in NAND2 delays.
  double loop_delay = 0;            ///< Tuned style: the accumulator's loop, in NAND2 delays.

  [[nodiscard]] bool loop_is_the_limit() const {
    return loop_delay > 0 && loop_delay >= stage_delay;
  }
};

/// The same arguments give the same bytes. An empty `top` means unit.default_top().
/// Throws InputError when `top` is no Verilog identifier.
Rtl generate(const UnitConfig& unit, const std::string& top = "");

}  // namespace bdr
