#pragma once

#include <functional>
#include <vector>

#include "bdr/rtl_gen/gates/netlist.h"

namespace bdr::hw {

/// Builds and forgets each alternative, and names the first with the least area, in which a fast
/// module counts delay too. `outputs` lists the bits that a result needs, and each of those that is
/// not constant adds `area_per_output`.
template <typename Result>
std::size_t cheapest_index(Netlist& netlist,
                           const std::vector<std::function<Result()>>& alternatives,
                           const std::function<Word(const Result&)>& outputs,
                           double area_per_output = 0) {
  std::size_t best = 0;
  double best_cost = 0;
  for (std::size_t i = 0; alternatives.size() > 1 && i < alternatives.size(); ++i) {
    const Netlist::Checkpoint start = netlist.checkpoint();
    const Word bits = outputs(alternatives[i]());
    double cost = netlist.target().area(netlist, start.nodes, bits);
    Bit last;
    for (const Bit bit : bits) {
      cost += bit.is_constant() ? 0 : area_per_output;
      if (bit.arrival() > last.arrival()) last = bit;
    }
    const Module& module = netlist.modules[netlist.places[last.node()].module];
    cost += last.arrival() * netlist.target().delay_price(module.name) / module.total_copies;
    netlist.roll_back(start);
    if (i == 0 || cost < best_cost) {
      best = i;
      best_cost = cost;
    }
  }
  return best;
}

/// Keeps that alternative.
template <typename Result>
Result cheapest(Netlist& netlist, const std::vector<std::function<Result()>>& alternatives,
                const std::function<Word(const Result&)>& outputs, double area_per_output = 0) {
  return alternatives[cheapest_index(netlist, alternatives, outputs, area_per_output)]();
}

}  // namespace bdr::hw
