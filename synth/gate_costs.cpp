#include "bdr/synth/gate_costs.h"

#include <algorithm>
#include <bit>
#include <utility>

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

const mapping::Gate& smallest_register(const GateSet& gates) {
  const auto rank = [&](int gate) {
    return std::pair(!gates[gate].is_register(), gates[gate].cost);
  };
  int best = 0;
  for (int gate = 1; gate < gates.size(); ++gate) best = rank(gate) < rank(best) ? gate : best;
  return gates[best];
}

struct Step {
  double delay_ns = 0;
  double slew_ns = 0;
};

// The mean over a cell's arcs and edges.
Step typical_step(const Cell& cell, double slew_ns, double load_pf) {
  Step sum;
  int count = 0;
  for (const TimingArc& arc : cell.outputs[0].arcs) {
    if (cell.is_flip_flop() && arc.input != cell.clock.index) continue;
    for (const int edge : {0, 1}) {
      sum.delay_ns += arc.delay_ns[edge].at(slew_ns, load_pf);
      sum.slew_ns += arc.slew_ns[edge].at(slew_ns, load_pf);
      count += arc.delay_ns[edge].empty() ? 0 : 1;
    }
  }
  return {sum.delay_ns / std::max(count, 1), sum.slew_ns / std::max(count, 1)};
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
          .flip_flop_area = scaled({smallest_register(gates).cost, 0}).area};
}

double fair_stage_delay(const Library& library, const WireLoad& wires, double period_ns) {
  constexpr int kFanout = 3;
  constexpr int kChainLength = 4;   // Slews have settled by then.
  constexpr double kSqueeze = 1.6;  // Measured on osu018 and sky130.
  constexpr double kShortest = 8;
  const Cell& basic = library.cells[library.basic_gate];
  const double load = kFanout * basic.inputs[0].capacitance_pf + wires.capacitance_pf(kFanout);
  Step gate;
  for (int i = 0; i < kChainLength; ++i) gate = typical_step(basic, gate.slew_ns, load);
  const GateSet& gates = mapping::gates_of(library);
  const Cell& flip_flop = library.cells[smallest_register(gates).cell];
  const ByEdge<LookupTable>& setup = flip_flop.inputs[flip_flop.data.index].setup_ns;
  const double register_ns = typical_step(flip_flop, 0, load).delay_ns +
                             std::max(setup[0].at(gate.slew_ns, 0), setup[1].at(gate.slew_ns, 0));
  return gate.delay_ns > 0
             ? std::max(kShortest, kSqueeze * (period_ns - register_ns) / gate.delay_ns)
             : kShortest;
}

}  // namespace bdr
