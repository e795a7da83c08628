#include "bdr/synth/timed_simulator.h"

#include <algorithm>
#include <limits>

#include "bdr/synth/clock_gates.h"

namespace bdr {
namespace {

constexpr Picoseconds kNever = std::numeric_limits<Picoseconds>::max();

}  // namespace

TimedSimulator::TimedSimulator(const UnitConfig& unit, const CellNetlist& netlist,
                               const Library& library, const NetDelays& delays)
    : enables_(clock_enables(netlist, library)),
      values_(netlist.net_count),
      changes_(netlist.net_count, {kNever}) {
  const PinLayout layout(unit);
  for (const CellNetlist::TopPort& port : netlist.ports) {
    const Pin* pin = layout.find(port.name);
    if (pin == nullptr || port.direction != Direction::Input) continue;
    for (int bit = 32 * pin->first_word; const int net : port.nets)
      input_bits_.push_back({net, bit++});
  }
  for (const CellNetlist::Instance& instance : netlist.instances) {
    const Cell& cell = library.cells[instance.cell];
    if (!cell.is_flip_flop() || cell.is_clock_gate) continue;
    for (std::size_t pin = 0; pin < cell.outputs.size(); ++pin) {
      const int net = instance.outputs[pin];
      if (net == CellNetlist::kUnconnected) continue;
      registers_.push_back(
          {&cell, instance.inputs, cell.outputs[pin].truth, net, delays[net][cell.clock.index]});
      values_[net] = cell.outputs[pin].truth & 1;
    }
  }
  values_[1] = 1;
  for (const int index : netlist.logic_order(library)) {
    const CellNetlist::Instance& instance = netlist.instances[index];
    for (std::size_t pin = 0; pin < instance.outputs.size(); ++pin) {
      Gate gate{library.cells[instance.cell].outputs[pin].truth, instance.outputs[pin],
                static_cast<int>(instance.inputs.size())};
      if (gate.net == CellNetlist::kUnconnected) continue;
      std::ranges::copy(instance.inputs, gate.inputs.begin());
      std::ranges::copy(delays[gate.net], gate.delays.begin());
      values_[gate.net] = gate.truth >> starting_row(gate) & 1;
      gates_.push_back(gate);
    }
  }
}

unsigned TimedSimulator::starting_row(const Gate& gate) const {
  unsigned row = 0;
  for (int i = 0; i < gate.input_count; ++i) row |= values_[gate.inputs[i]] << i;
  return row;
}

bool TimedSimulator::next_value(const Register& stored) const {
  const auto is_active = [&](const ControlPin& pin) {
    return pin.index >= 0 && value(stored.inputs[pin.index]) != pin.inverted;
  };
  const Cell& cell = *stored.cell;
  if (!value(enables_[stored.inputs[cell.clock.index]])) return value(stored.net);
  const bool state = !is_active(cell.clear) && (is_active(cell.preset) || is_active(cell.data));
  return (stored.truth >> (state ? 1 : 0) & 1) != 0;
}

void TimedSimulator::launch(int net, bool level, Picoseconds time) {
  changes_[net] = {time, kNever};
  if (level == value(net)) changes_[net] = {kNever};
}

// Logic has no loops, so a gate's whole waveform follows from those of its inputs, and no queue of
// events is needed.
void TimedSimulator::propagate(const Gate& gate) {
  std::array<const Picoseconds*, kMostInputs> next{};
  Picoseconds now = kNever;
  for (int i = 0; i < gate.input_count; ++i) {
    next[i] = changes_[gate.inputs[i]].data();
    now = std::min(now, *next[i]);
  }
  std::vector<Picoseconds>& changes = changes_[gate.net];
  changes.clear();
  unsigned row = starting_row(gate);
  unsigned heading_for = values_[gate.net];
  while (now != kNever) {
    Picoseconds delay = kNever;
    Picoseconds later = kNever;
    for (int i = 0; i < gate.input_count; ++i) {
      const unsigned changed = *next[i] == now ? 1 : 0;
      row ^= changed << i;
      next[i] += changed;
      delay = std::min(delay, changed != 0 ? gate.delays[i][heading_for ^ 1] : kNever);
      later = std::min(later, *next[i]);
    }
    if ((gate.truth >> row & 1) != heading_for) {
      heading_for ^= 1;
      const bool is_recalled = !changes.empty() && changes.back() > now;
      is_recalled ? changes.pop_back() : changes.push_back(now + delay);
    }
    now = later;
  }
  changes.push_back(kNever);
}

void TimedSimulator::run_cycle(std::span<const std::uint32_t> inputs, Activity& activity) {
  for (std::size_t net = 0; net < enables_.size(); ++net) {
    activity.clock_edges[net] += value(enables_[net]) ? 2 : 0;
  }
  for (const auto [net, bit] : input_bits_) launch(net, (inputs[bit / 32] >> bit % 32 & 1) != 0, 0);
  for (const Register& stored : registers_) {
    const bool level = next_value(stored);
    launch(stored.net, level, stored.delays[level ? 1 : 0]);
  }
  for (const Gate& gate : gates_) propagate(gate);
  for (std::size_t net = 0; net < changes_.size(); ++net) {
    const std::size_t count = changes_[net].size() - 1;
    if (count == 0) continue;
    activity.transitions[net] += count;
    activity.settled[net] += count & 1;
    activity.latest = std::max(activity.latest, changes_[net][count - 1]);
    values_[net] ^= count & 1;
  }
}

}  // namespace bdr
