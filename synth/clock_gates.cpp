#include "bdr/synth/clock_gates.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "bdr/synth/tools.h"

namespace bdr {

void add_clock_gates(CellNetlist& netlist, const Library& library) {
  const std::optional<int> gate = library.clock_gate();
  if (!gate || netlist.ports.back().name != kClockEnablesPort) return;
  const std::vector<int> enables = netlist.ports.back().nets;
  netlist.ports.pop_back();
  std::vector<int>& clocks =
      std::ranges::find(netlist.ports, "clk_i", &CellNetlist::TopPort::name)->nets;
  const Cell& cell = library.cells[*gate];
  for (std::size_t i = 0; i < enables.size(); ++i) {
    std::vector<int> inputs(cell.inputs.size(), 0);
    inputs[cell.clock.index] = clocks.front();
    inputs[cell.data.index] = enables[i];
    netlist.instances.push_back({fmt::format("clock_gate_{}", i), *gate, inputs, {clocks[i + 1]}});
  }
  clocks.resize(1);
}

std::vector<int> clock_enables(const CellNetlist& netlist, const Library& library) {
  std::vector<int> enables(netlist.net_count, 0);
  for (const CellNetlist::TopPort& port : netlist.ports) {
    if (port.name == "clk_i") enables[port.nets.front()] = 1;
  }
  for (const CellNetlist::Instance& instance : netlist.instances) {
    const Cell& cell = library.cells[instance.cell];
    if (cell.is_clock_gate && enables[instance.inputs[cell.clock.index]] == 1) {
      enables[instance.outputs.front()] = instance.inputs[cell.data.index];
    }
  }
  return enables;
}

std::string clock_gate_model(const Cell& gate) {
  std::vector<std::string> enables;
  for (int pin = 0; pin < std::ssize(gate.inputs); ++pin) {
    if (pin != gate.clock.index) enables.push_back(gate.inputs[pin].name);
  }
  return flow_script("clock_gate.v.in", {{"NAME", gate.name},
                                         {"CLOCK", gate.inputs[gate.clock.index].name},
                                         {"ENABLES", fmt::format("{}", fmt::join(enables, ", "))},
                                         {"OUTPUT", gate.outputs.front().name}});
}

}  // namespace bdr
