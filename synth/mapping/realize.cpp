#include "bdr/synth/mapping/realize.h"

#include <fmt/format.h>

#include "bdr/synth/clock_gates.h"

namespace bdr::mapping {
namespace {

class Realizer {
 public:
  Realizer(const FlatDesign& design, const GateSet& gates)
      : design_(design), gates_(gates), nets_(2 * design.network.nodes.size(), -1) {
    nets_[kFalse.code] = 0;
    nets_[kTrue.code] = 1;
    for (int node = 1; node < design.network.size(); ++node) {
      nets_[design.network.native(node).code] = result.netlist.add_net();
    }
  }

  void add_ports(const std::vector<Port>& ports) {
    std::size_t gated = design_.network.outputs.size();
    for (const Port& port : ports) gated -= port.direction == Direction::Output ? port.width() : 0;
    int inputs = 0;
    int outputs = 0;
    for (const Port& port : ports) {
      CellNetlist::TopPort placed{port.name, port.direction};
      for (int bit = 0; bit < port.width(); ++bit) {
        const bool is_input = port.direction == Direction::Input;
        placed.nets.push_back(
            net(is_input ? Lit::of(++inputs) : design_.network.outputs[outputs++], 0));
      }
      if (port.name == "clk_i") {
        clocks_ = placed.nets;
        for (std::size_t i = 0; i < gated; ++i) clocks_.push_back(result.netlist.add_net());
        placed.nets = clocks_;
      }
      result.netlist.ports.push_back(std::move(placed));
    }
    if (gated == 0) return;
    CellNetlist::TopPort enables{kClockEnablesPort, Direction::Output};
    for (const Lit enable : std::span(design_.network.outputs).last(gated)) {
      enables.nets.push_back(net(enable, 0));
    }
    result.netlist.ports.push_back(std::move(enables));
  }

  void add_gate(int index) {
    const Node& node = design_.network.nodes[index];
    const Gate& gate = gates_[node.gate];
    const Cell& cell = gates_.library().cells.at(gate.cell);
    std::vector<int> inputs;
    for (const Lit input : node.fanins()) inputs.push_back(net(input, node.owner));
    if (gate.is_register()) inputs = register_inputs(gate, cell, inputs, node.clock);
    std::vector<int> outputs(cell.outputs.size(), CellNetlist::kUnconnected);
    for (int output = 0; output < std::ssize(gate.outputs); ++output) {
      outputs[gate.outputs[output].pin] = nets_[design_.network.native(index + output).code];
    }
    place(gate.cell, node.owner, std::move(inputs), std::move(outputs));
  }

  Realized result;

 private:
  // An inverter counts under its driver, or under its first reader if a port or register drives it.
  int net(Lit literal, int reader) {
    int& own = nets_[literal.code];
    if (own >= 0) return own;
    own = result.netlist.add_net();
    const Node& driver = design_.network.nodes[literal.node()];
    place(gates_.inverter_cell(), gates_.is_logic(driver) ? driver.owner : reader,
          {nets_[(~literal).code]}, {own});
    return own;
  }

  [[nodiscard]] std::vector<int> register_inputs(const Gate& gate, const Cell& cell,
                                                 const std::vector<int>& fanins, int clock) const {
    std::vector<int> inputs(cell.inputs.size());
    for (const ControlPin& idle : {cell.clear, cell.preset}) {
      if (idle.index >= 0) inputs[idle.index] = idle.inverted ? 1 : 0;
    }
    inputs[cell.clock.index] = clocks_.at(clock);
    inputs[cell.data.index] = fanins[0];
    if (fanins.size() > 1) inputs[gate.reset.index] = fanins[1];
    return inputs;
  }

  void place(int cell, int owner, std::vector<int> inputs, std::vector<int> outputs) {
    const bool is_register = gates_.library().cells[cell].is_flip_flop();
    std::string name = fmt::format("{}_{}", is_register ? "register" : design_.owners[owner].stage,
                                   result.owners.size());
    result.netlist.instances.push_back(
        {std::move(name), cell, std::move(inputs), std::move(outputs)});
    result.owners.push_back(owner);
  }

  const FlatDesign& design_;
  const GateSet& gates_;
  std::vector<int> nets_;  // Of each literal.
  std::vector<int> clocks_;
};

}  // namespace

Realized realize(const FlatDesign& design, const std::string& top, const std::vector<Port>& ports,
                 const GateSet& gates) {
  Realizer realizer(design, gates);
  realizer.result.netlist.top = top;
  realizer.add_ports(ports);
  for (int index = 0; index < design.network.size(); ++index) {
    const Node& node = design.network.nodes[index];
    if (node.gate >= 0 && node.output == 0) realizer.add_gate(index);
  }
  return std::move(realizer.result);
}

}  // namespace bdr::mapping
