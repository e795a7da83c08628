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
  std::vector<std::string> library_options{};  ///< Those of the costs that shaped it.
  double estimated_area =
      0;  ///< Tuned style: the datapath's gates and cuts, by the target's costs.

  [[nodiscard]] bool loop_is_the_limit() const {
    return loop_delay > 0 && loop_delay >= stage_delay;
  }
};

/// The same arguments give the same bytes. An empty `top` means unit.default_top().
/// Throws InputError when `top` is no Verilog identifier.
Rtl generate(const UnitConfig& unit, const std::string& top = "");

struct GateCost {
  double area = 0;
  double delay = 0;  ///< With a light load.
};

/// The cheapest way to get each function from a cell library, in whichever polarity is smallest.
/// Only the ratios matter. The defaults are those of a generic ASIC process.
struct GateCosts {
  GateCost nand2{24, 1};
  GateCost aoi21{26, 1.3};
  GateCost aoi22{40, 1.6};
  GateCost xor2{48, 1.8};
  GateCost mux2{42, 1.8};
  GateCost full_adder{113, 3.6};
  std::vector<std::string> library_options{};  ///< What tells `bdr gen` to use these costs.
  double flip_flop_area = 96;
};

/// The same, with the tuned style's structures chosen for a library. An FPGA unit ignores `costs`.
Rtl generate(const UnitConfig& unit, const std::string& top, const GateCosts& costs);

}  // namespace bdr
