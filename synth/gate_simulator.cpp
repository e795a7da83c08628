#include "bdr/synth/gate_simulator.h"

#include <algorithm>
#include <random>

#include "bdr/logic/wiring.h"
#include "bdr/logic/words.h"
#include "bdr/sim/pins.h"
#include "bdr/support/interrupt.h"
#include "bdr/synth/clock_gates.h"

namespace bdr {
namespace {

using logic::Lit;
using logic::Word;

// The netlist as functions of its input ports and of what its flip-flops stored at the last edge.
struct CellFunctions {
  CellFunctions(const CellNetlist& netlist, const Library& library) {
    const std::vector<int> enables = clock_enables(netlist, library);
    logic::Wiring wiring(graph, [&](int) { return graph.input(); });
    for (int net = 2; net < netlist.net_count; ++net) wiring.add_net();
    logic::Bits next_nets;
    for (const CellNetlist::Instance& instance : netlist.instances) {
      const Cell& cell = library.cells[instance.cell];
      if (cell.is_clock_gate) continue;
      logic::Bits inputs = instance.inputs;
      if (cell.is_flip_flop()) {
        const auto level = [&](const ControlPin& pin) {
          if (pin.index < 0) return 0;
          return wiring.add_gate(logic::Op::Xor, {instance.inputs[pin.index], pin.inverted, 0});
        };
        const auto under_reset = [&](int stored) {
          const int preset = wiring.add_gate(logic::Op::Mux, {level(cell.preset), 1, stored});
          return wiring.add_gate(logic::Op::Mux, {level(cell.clear), 0, preset});
        };
        const int state = wiring.add_net();
        states.push_back(wiring.value(state));
        const int enable = enables[inputs[cell.clock.index]];
        next_nets.push_back(
            under_reset(wiring.add_gate(logic::Op::Mux, {enable, level(cell.data), state})));
        inputs = {under_reset(state)};
      }
      for (std::size_t pin = 0; pin < cell.outputs.size(); ++pin) {
        if (instance.outputs[pin] == CellNetlist::kUnconnected) continue;
        wiring.drive({instance.outputs[pin]}, inputs,
                     [&, truth = cell.outputs[pin].truth](const Word& in) {
                       return Word{from_truth(graph, truth, in)};
                     });
      }
    }
    for (int net = 0; net < netlist.net_count; ++net) nets.push_back(wiring.value(net));
    next_states = wiring.values(next_nets);
  }

  logic::Graph graph;
  Word nets;
  Word states;
  Word next_states;
};

}  // namespace

Recording simulate_gates(const UnitConfig& unit, const CellNetlist& netlist, const Library& library,
                         const Frames& inputs, std::uint64_t seed) {
  const PinLayout layout(unit);
  const auto nets_of = [&](const std::string& name) -> const std::vector<int>& {
    return std::ranges::find(netlist.ports, name, &CellNetlist::TopPort::name)->nets;
  };
  const CellFunctions cells(netlist, library);
  logic::Lanes lanes(cells.graph, joined(cells.nets, cells.next_states));
  std::vector<std::uint8_t> given(cells.graph.size());
  std::mt19937_64 random(seed);
  for (const Lit state : cells.states) given[state.node()] = random() & 1;
  Recording recording;
  recording.outputs = Frames(layout.output_words());
  for (std::size_t cycle = 0; cycle < inputs.size(); ++cycle) {
    check_interrupt();
    for (const Pin& pin : layout.inputs()) {
      for (int bit = 32 * pin.first_word; const int net : nets_of(pin.name)) {
        given[cells.nets[net].node()] = inputs[cycle][bit / 32] >> bit % 32 & 1;
        ++bit;
      }
    }
    lanes.run([&](logic::NodeId input) { return given[input]; });
    const std::span<std::uint32_t> frame = recording.outputs.append();
    for (const Pin& pin : layout.outputs()) {
      for (int bit = 32 * pin.first_word; const int net : nets_of(pin.name)) {
        frame[bit / 32] |= (lanes[cells.nets[net]] & 1) << bit % 32;
        ++bit;
      }
    }
    for (std::size_t i = 0; i < cells.states.size(); ++i) {
      given[cells.states[i].node()] = lanes[cells.next_states[i]] & 1;
    }
  }
  return recording;
}

}  // namespace bdr
