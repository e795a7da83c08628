#include "bdr/synth/net_delays.h"

#include <algorithm>
#include <cmath>

#include "bdr/synth/buffering.h"

namespace bdr {
namespace {

// Keeps the time along any path within Picoseconds, whatever the tables say.
constexpr double kLongestArcPs = 1e5;

std::vector<double> loads_with_wires(const CellNetlist& netlist, const Library& library,
                                     const WireLoad& wires) {
  std::vector<int> readers(netlist.net_count);
  for (const CellNetlist::Instance& instance : netlist.instances) {
    for (const int net : instance.inputs) ++readers[net];
  }
  std::vector<double> loads = netlist.loads(library);
  for (int net = 0; net < netlist.net_count; ++net)
    loads[net] += wires.capacitance_pf(readers[net]);
  return loads;
}

void drive_net(int net, const CellPin& output, const std::vector<int>& inputs,
               NetFigures& figures) {
  if (net == CellNetlist::kUnconnected) return;
  const double load = figures.loads_pf[net];
  figures.delays[net].resize(inputs.size());
  for (const TimingArc& arc : output.arcs) {
    for (const int from : {0, 1}) {
      const double input_slew = figures.slews_ns[inputs[arc.input]][from];
      for (const int to : {0, 1}) {
        if (!arc.causes(from, to)) continue;
        double& slew = figures.slews_ns[net][to];
        slew = std::max(slew, arc.slew_ns[to].at(input_slew, load));
        Picoseconds& delay = figures.delays[net][arc.input][to];
        const double exact = arc.delay_ns[to].at(input_slew, load) * 1e3;
        const auto rounded = std::lround(std::clamp(exact, 1.0, kLongestArcPs));
        delay = std::max(delay, static_cast<Picoseconds>(rounded));
      }
    }
  }
}

}  // namespace

NetFigures net_figures(const CellNetlist& netlist, const Library& library, const WireLoad& wires) {
  NetFigures figures{loads_with_wires(netlist, library, wires),
                     std::vector<ByEdge<double>>(netlist.net_count), NetDelays(netlist.net_count)};
  const CellPin& buffer = library.cells[fanout_cell(library)].outputs.front();
  for (const CellNetlist::TopPort& port : netlist.ports) {
    if (port.direction != Direction::Input || port.name == "clk_i") continue;
    for (const int net : port.nets) drive_net(net, buffer, {0}, figures);
  }
  const auto drive_outputs = [&](const CellNetlist::Instance& instance) {
    const Cell& cell = library.cells[instance.cell];
    for (std::size_t pin = 0; pin < cell.outputs.size(); ++pin)
      drive_net(instance.outputs[pin], cell.outputs[pin], instance.inputs, figures);
  };
  for (const CellNetlist::Instance& instance : netlist.instances) {
    const Cell& cell = library.cells[instance.cell];
    if (cell.is_flip_flop() && !cell.is_clock_gate) drive_outputs(instance);
  }
  for (const int index : netlist.logic_order(library)) drive_outputs(netlist.instances[index]);
  return figures;
}

}  // namespace bdr
