// What a structure costs in area and delay, on a cell library or on an FPGA family.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bdr/logic/graph.h"
#include "bdr/rtl_gen/generate.h"

namespace bdr::hw {

class Bit;
class Netlist;

struct FpgaFamily {
  int lut_inputs = 0;
  int dsp_wide_bits = 0;  ///< Of a DSP's factors, with their signs.
  int dsp_narrow_bits = 0;
  int narrowest_dsp_product = 0;  ///< Yosys leaves narrower ones to LUTs.
  double carry_delay = 0;  ///< Of one bit of a carry chain, in the delay of a LUT and its wire.
  double dsp_delay = 0;
};

/// How much area an operation spends on short paths.
enum class Pace {
  Small,  ///< None: carries ripple.
  Lean,   ///< Trees in place of chains, but adders take a few levels more than they must.
  Fast,
};

/// Delays are in NAND2 delays. Areas are in the library's unit, or in LUTs.
struct Target {
  static Target of(const UnitConfig& unit, const GateCosts& costs);

  /// The area of the gates from `first_node` on that `outputs` need, for one copy of their module.
  [[nodiscard]] double area(const Netlist& netlist, int first_node,
                            const std::vector<Bit>& outputs) const;
  /// The same for all copies of all modules, on a cell library.
  [[nodiscard]] double total_area(const Netlist& netlist, const std::vector<Bit>& outputs) const;
  /// The area that a module may spend, over all its copies, to be one NAND2 delay faster.
  [[nodiscard]] double delay_price(const std::string& module) const;
  [[nodiscard]] Pace pace(const std::string& module) const;
  /// What one more bit in a sum costs.
  [[nodiscard]] double summand_area() const;
  /// Of a gate that drives `fanout` inputs, through buffers where it needs them.
  [[nodiscard]] double delay(logic::Op op, int fanout = 1) const;
  /// The part of that which the readers cause.
  [[nodiscard]] static double load_delay(int fanout);
  /// How much later than the other two a full adder's last input may come.
  [[nodiscard]] double adder_grace() const;
  /// The cost of a carry chain, and of a DSP block, on an FPGA.
  [[nodiscard]] GateCost carry_chain(int bits) const;
  [[nodiscard]] GateCost dsp_block() const;
  /// Of LUTs side by side.
  [[nodiscard]] static GateCost luts(int count);

  bool for_speed = false;  ///< Whether builders heed delays. Without it, every pace is Small.
  GateCosts cells{};
  std::optional<FpgaFamily> fpga{};
  DspUse dsp = DspUse::None;
  std::map<std::string, Pace> slowed{};  ///< By name, the modules that are not Fast.
};

}  // namespace bdr::hw
