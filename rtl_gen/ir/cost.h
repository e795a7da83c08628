// Rough area and delay of a netlist, for choosing between structures and placing registers.
// The figures follow the cells of osu018; only their ratios matter.
#pragma once

#include <functional>
#include <vector>

#include "bdr/rtl_gen/ir/netlist.h"

namespace bdr::hw {

/// In NAND2 delays, with a light load.
double gate_delay(Op op);
/// The extra delay of driving this many inputs through buffers.
double fanout_delay(int fanout);

/// The area of one full adder, which is also what one more bit in a sum costs.
inline constexpr double kAdderArea = 113;

/// The area of the gates from `first_node` on that `outputs` need, for one copy of their module.
double estimate_area(const Netlist& netlist, std::size_t first_node, const Word& outputs);

/// Builds each alternative, and keeps the one with the least area. `outputs` lists the bits that a
/// result needs, and each of those that is not constant adds `area_per_output`.
template <typename Result>
Result cheapest(Netlist& netlist, const std::vector<std::function<Result()>>& alternatives,
                const std::function<Word(const Result&)>& outputs, double area_per_output = 0) {
  std::size_t best = 0;
  double best_area = 0;
  for (std::size_t i = 0; alternatives.size() > 1 && i < alternatives.size(); ++i) {
    const Netlist::Checkpoint start = netlist.checkpoint();
    const Word bits = outputs(alternatives[i]());
    double area = estimate_area(netlist, start.nodes, bits);
    for (const Bit bit : bits) area += bit.is_constant() ? 0 : area_per_output;
    netlist.roll_back(start);
    if (i == 0 || area < best_area) {
      best = i;
      best_area = area;
    }
  }
  return alternatives[best]();
}

}  // namespace bdr::hw
