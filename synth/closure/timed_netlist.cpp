#include "bdr/synth/closure/timed_netlist.h"

#include <algorithm>
#include <utility>

#include "bdr/synth/buffering.h"

namespace bdr::closure {
namespace {

constexpr int kTypicalFanout = 3;
constexpr ByEdge<Signal> kIdealClock{{{.arrival = 0, .paths = 1}, {.arrival = 0, .paths = 1}}};

// An input is as late as its load makes the driving cell.
Cell input_port_cell(const Cell& driver) {
  Cell port = driver;
  port.area = 0;
  port.clock.index = 0;
  for (TimingArc& arc : port.outputs[0].arcs) {
    for (LookupTable& table : arc.delay_ns) {
      const double unloaded = table.at(0, 0);
      for (double& value : table.values) value -= unloaded;
    }
  }
  return port;
}

Cell output_port_cell(const Cell& reader) {
  Cell port;
  port.inputs = reader.inputs;
  port.clock.index = port.data.index = 0;
  port.inputs[0].edge_capacitance_pf.fill(port.inputs[0].capacitance_pf);
  return port;
}

}  // namespace

TimedNetlist::TimedNetlist(const CellNetlist& netlist, const Library& library, WireLoad wires)
    : nets(netlist.net_count),
      port_cells_{input_port_cell(library.cells[fanout_cell(library)]),
                  output_port_cell(library.cells[fanout_cell(library)])},
      input_cell_(static_cast<int>(library.cells.size())),
      wires_(std::move(wires)),
      wire_per_reader_(wires_.capacitance_pf(kTypicalFanout) / kTypicalFanout),
      frame_{netlist.top, netlist.ports, {}} {
  for (const Cell& each : library.cells) cells_.push_back(&each);
  for (const Cell& each : port_cells_) cells_.push_back(&each);
  for (const Cell* each : cells_) {
    timings_.emplace_back();
    for (const CellPin& output : each->outputs) timings_.back().emplace_back(*each, output);
  }
  for (const CellNetlist::Instance& instance : netlist.instances) {
    Gate gate{instance.cell, static_cast<int>(gates.size())};
    std::ranges::copy(instance.inputs, gate.inputs.begin());
    for (std::size_t pin = 0; pin < instance.outputs.size(); ++pin) {
      const bool is_open = instance.outputs[pin] == CellNetlist::kUnconnected;
      gate.outputs[pin] = is_open ? static_cast<int>(nets.size()) : instance.outputs[pin];
      if (is_open) nets.emplace_back();
    }
    gates.push_back(gate);
  }
  add_ports();
  for (int index = 0; index < std::ssize(gates); ++index) {
    for (const int net : outputs(gates[index])) nets[net].driver = index;
  }
  for (int index = 0; index < std::ssize(gates); ++index) connect(index);
  for (int net = 0; net < std::ssize(nets); ++net) sum_demands(net);
}

void TimedNetlist::add_ports() {
  const int start = static_cast<int>(nets.size());
  nets.push_back({.signal = kIdealClock});
  for (CellNetlist::TopPort& port : frame_.ports) {
    for (int& net : port.nets) {
      if (port.direction == Direction::Output) {
        gates.push_back({input_cell_ + 1, 0, {net}});
        net = static_cast<int>(gates.size()) - 1;
      } else if (port.name == "clk_i") {
        nets[net].signal = kIdealClock;
      } else if (port.name != "rst_ni") {
        gates.push_back({input_cell_, 0, {start}, {net, kNone}});
      }
    }
  }
}

void TimedNetlist::connect(int index) {
  Gate& gate = gates[index];
  for (int pin = 0; pin < std::ssize(inputs(gate)); ++pin) {
    for (const int edge : {0, 1}) gate.demands[pin][edge] = {pin_load(gate.cell, pin, edge)};
    Net& net = nets[gate.inputs[pin]];
    if (net.driver != kNone) net.readers.push_back({index, pin});
  }
}

void TimedNetlist::sum_demands(int net) {
  Net& summed = nets[net];
  const int fanout = static_cast<int>(summed.readers.size());
  summed.demand.fill({wires_.capacitance_pf(fanout) - fanout * wire_per_reader_});
  for (const Reader& reader : summed.readers) {
    for (const int edge : {0, 1}) {
      summed.demand[edge].add(gates[reader.gate].demands[reader.pin][edge]);
    }
  }
}

InputSignals TimedNetlist::input_signals(const Gate& gate) const {
  InputSignals signals{};
  std::ranges::transform(inputs(gate), signals.begin(), [&](int net) { return &nets[net].signal; });
  return signals;
}

void TimedNetlist::time_gate(int index) {
  const Gate& gate = gates[index];
  for (int pin = 0; pin < std::ssize(outputs(gate)); ++pin) {
    Net& net = nets[gate.outputs[pin]];
    net.signal =
        timing(gate.cell, pin)
            .signal(input_signals(gate), {net.demand[0].load, net.demand[1].load}, sharpness);
  }
}

void TimedNetlist::sort_gates() {
  order_.clear();
  std::vector<bool> placed(gates.size(), false);
  for (int index = 0; index < std::ssize(gates); ++index) {
    placed[index] = gates[index].cell == kNone || cell(gates[index]).is_flip_flop();
    if (placed[index] && gates[index].cell != kNone) order_.push_back(index);
  }
  const auto place = [&](const auto& self, int index) -> void {
    if (index == kNone || placed[index]) return;
    placed[index] = true;
    for (const int net : inputs(gates[index])) self(self, nets[net].driver);
    order_.push_back(index);
  };
  for (int index = 0; index < std::ssize(gates); ++index) place(place, index);
}

double TimedNetlist::finish(const Gate& gate) const {
  const int pin = cell(gate).data.index;
  const auto ready = [&](int edge) {
    const Signal& signal = nets[gate.inputs[pin]].signal[edge];
    return signal.arrival + cell(gate).inputs[pin].setup_ns[edge].at(signal.slew, 0);
  };
  return std::max(ready(0), ready(1));
}

double TimedNetlist::time_all(double new_sharpness) {
  sharpness = new_sharpness;
  sort_gates();
  for (const int index : order_) time_gate(index);
  double period = 0;
  for (const Gate& gate : gates) {
    if (is_end(gate)) period = std::max(period, finish(gate));
  }
  return period;
}

void TimedNetlist::price_end(Gate& gate) const {
  // Very late data costs no more than slightly late data; its weight grows instead.
  constexpr double kMostLateness = 1;
  constexpr double kSlewStep = 1e-3;
  const int pin = cell(gate).data.index;
  const double due = std::max(deadline_, finish(gate) - kMostLateness / sharpness);
  for (const int edge : {0, 1}) {
    const Signal& signal = nets[gate.inputs[pin]].signal[edge];
    if (signal.paths == 0) continue;
    const LookupTable& table = cell(gate).inputs[pin].setup_ns[edge];
    const double setup = table.at(signal.slew, 0);
    Demand& demand = gate.demands[pin][edge];
    demand.price = gate.weight * growth((signal.arrival + setup - due) * sharpness) / signal.paths;
    demand.slew_price = demand.price * (table.at(signal.slew + kSlewStep, 0) - setup) / kSlewStep;
  }
}

void TimedNetlist::pass_back(Gate& gate) const {
  if (cell(gate).is_flip_flop()) return;
  for (ByEdge<Demand>& demand : gate.demands) demand = {{{demand[0].load}, {demand[1].load}}};
  for (int pin = 0; pin < std::ssize(outputs(gate)); ++pin) {
    const Net& net = nets[gate.outputs[pin]];
    timing(gate.cell, pin)
        .pass_back(input_signals(gate), net.signal, net.demand, sharpness, gate.demands);
  }
}

void TimedNetlist::price_gate(int index) {
  pass_back(gates[index]);
  for (const int net : inputs(gates[index])) sum_demands(net);
}

void TimedNetlist::price_all(double deadline) {
  deadline_ = deadline;
  for (Gate& gate : gates) {
    if (is_end(gate)) price_end(gate);
  }
  for (std::size_t left = order_.size(); left > 0; --left) {
    Gate& gate = gates[order_[left - 1]];
    for (const int net : outputs(gate)) sum_demands(net);
    pass_back(gate);
  }
}

int TimedNetlist::add_gate(int new_cell, const ByInput<int>& new_inputs, int origin) {
  const auto take = [](auto& items, std::vector<int>& unused) {
    if (unused.empty()) {
      unused.push_back(static_cast<int>(items.size()));
      items.emplace_back();
    }
    const int index = unused.back();
    unused.pop_back();
    return index;
  };
  const int index = take(gates, free_gates_);
  gates[index] = {new_cell, origin, new_inputs};
  for (std::size_t pin = 0; pin < cell(new_cell).outputs.size(); ++pin) {
    const int net = gates[index].outputs[pin] = take(nets, free_nets_);
    nets[net].driver = index;
    nets[net].demand = {};
  }
  connect(index);
  for (const int net : inputs(gates[index])) sum_demands(net);
  return index;
}

void TimedNetlist::move_readers(int from, std::size_t first, std::size_t end, int to) {
  std::vector<Reader>& readers = nets[from].readers;
  const auto moved = std::span(readers).subspan(first, end - first);
  for (const Reader& reader : moved) {
    gates[reader.gate].inputs[reader.pin] = to;
    if (nets[to].driver != kNone) nets[to].readers.push_back(reader);
  }
  const auto start = readers.begin() + static_cast<std::ptrdiff_t>(first);
  readers.erase(start, start + std::ssize(moved));
  sum_demands(from);
  sum_demands(to);
}

void TimedNetlist::remove_if_unused(int index) {
  if (index == kNone || gates[index].cell == kNone || is_port(gates[index])) return;
  const std::span<const int> read = inputs(gates[index]);
  const std::span<const int> driven = outputs(gates[index]);
  if (!std::ranges::all_of(driven, [&](int net) { return nets[net].readers.empty(); })) return;
  gates[index].cell = kNone;
  free_gates_.push_back(index);
  free_nets_.insert(free_nets_.end(), driven.begin(), driven.end());
  for (const int net : read) {
    std::erase_if(nets[net].readers, [&](const Reader& reader) { return reader.gate == index; });
    sum_demands(net);
  }
  for (const int net : read) remove_if_unused(nets[net].driver);
}

CellNetlist TimedNetlist::to_netlist(std::vector<int>& origins) const {
  CellNetlist netlist = frame_;
  netlist.net_count = static_cast<int>(nets.size());
  for (CellNetlist::TopPort& port : netlist.ports) {
    for (int& net : port.nets) {
      if (port.direction == Direction::Output) net = gates[net].inputs[0];
    }
  }
  origins.clear();
  for (const int index : order_) {
    const Gate& gate = gates[index];
    if (is_port(gate)) continue;
    CellNetlist::Instance instance{"", gate.cell, {inputs(gate).begin(), inputs(gate).end()}};
    for (const int net : outputs(gate)) {
      instance.outputs.push_back(nets[net].readers.empty() ? CellNetlist::kUnconnected : net);
    }
    netlist.instances.push_back(std::move(instance));
    origins.push_back(gate.origin);
  }
  return netlist;
}

}  // namespace bdr::closure
