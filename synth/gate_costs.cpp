#include "bdr/synth/gate_costs.h"

#include <algorithm>
#include <bit>
#include <limits>

#include "bdr/logic/truth.h"
#include "bdr/synth/mapping/gates.h"

namespace bdr {
namespace {

using mapping::GateSet;

// On the mapper's scales.
struct Price {
  int cost;
  int delay;
};

int slowest_output(const mapping::Gate& gate) {
  return std::ranges::max(gate.outputs, {}, &mapping::GateOutput::delay).delay;
}

// A variable that is read in both polarities needs an inverter, unless a whole word shares it.
// `basic_gates` in `levels` make the function where no one or two cells do.
Price cheapest_circuit(const GateSet& gates, std::uint64_t truth, int basic_gates, int levels,
                       unsigned shared_literals = 0) {
  const mapping::Gate& basic = gates[gates.basic_gate()];
  Price best{basic_gates * basic.cost, levels * slowest_output(basic)};
  for (const std::uint64_t polarity : {truth, ~truth}) {
    for (const mapping::Structure& circuit :
         gates.structures().find(static_cast<std::uint16_t>(polarity))) {
      const unsigned own = circuit.literals & ~shared_literals;
      const int cost = circuit.cost + std::popcount(own & own >> 1 & 0x55U) * gates.inverter_cost();
      if (cost > best.cost) continue;
      const int inner = circuit.inner < 0 ? 0 : slowest_output(gates[circuit.inner]);
      const int delay = inner + slowest_output(gates[circuit.outer]);
      if (cost < best.cost || delay < best.delay) best = {cost, delay};
    }
  }
  return best;
}

Price cheapest_adder(const GateSet& gates) {
  const mapping::Variant best =
      std::ranges::min(gates[gates.adder()].variants, {}, &mapping::Variant::cost);
  return {best.cost, slowest_output(gates[best.gate])};
}

int smallest_register(const GateSet& gates) {
  int cost = std::numeric_limits<int>::max();
  for (int gate = 0; gate < gates.size(); ++gate) {
    if (gates[gate].is_register()) cost = std::min(cost, gates[gate].cost);
  }
  return cost;
}

}  // namespace

GateCosts gate_costs(const Library& library) {
  const GateSet& gates = mapping::gates_of(library);
  const double basic_delay = slowest_output(gates[gates.basic_gate()]);
  const auto scaled = [&](const Price& price) {
    return GateCost{price.cost * library.nand2_area / mapping::kNandCost,
                    price.delay / basic_delay};
  };
  const std::uint64_t a = kVariableTruth[0];
  const std::uint64_t b = kVariableTruth[1];
  const std::uint64_t c = kVariableTruth[2];
  const std::uint64_t d = kVariableTruth[3];
  return {.nand2 = scaled(cheapest_circuit(gates, a & b, 1, 1)),
          .aoi21 = scaled(cheapest_circuit(gates, (a & b) | c, 2, 2)),
          .aoi22 = scaled(cheapest_circuit(gates, (a & b) | (c & d), 3, 2)),
          .xor2 = scaled(cheapest_circuit(gates, a ^ b, 4, 3)),
          .mux2 = scaled(cheapest_circuit(gates, (a & b) | (~a & c), 3, 2, 0b11)),
          .full_adder = scaled(cheapest_adder(gates)),
          .flip_flop_area = scaled({smallest_register(gates), 0}).area};
}

}  // namespace bdr
