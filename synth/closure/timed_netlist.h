// A netlist that can be edited, with its static timing. It assumes what timing.tcl tells OpenSTA.
#pragma once

#include <span>
#include <vector>

#include "bdr/synth/closure/cell_timing.h"
#include "bdr/synth/netlist.h"

namespace bdr::closure {

inline constexpr int kNone = -1;

/// A cell. A port's bit is one too: a flip-flop of which only the output or the data is used.
struct Gate {
  int cell = kNone;  ///< kNone once removed.
  int origin = 0;    ///< The instance of the first netlist that it stems from.
  ByInput<int> inputs{};
  std::array<int, 2> outputs{kNone, kNone};
  double weight = 0;  ///< Of a flip-flop: what it costs that its data arrives at the deadline.
  ByInput<ByEdge<Demand>> demands{};
};

struct Reader {
  int gate = 0;
  int pin = 0;
};

/// The constants, the clock and the reset have no driver, and their readers are not listed.
struct Net {
  int driver = kNone;
  std::vector<Reader> readers{};
  ByEdge<Signal> signal{};
  ByEdge<Demand> demand{};
};

class TimedNetlist {
 public:
  TimedNetlist(const CellNetlist& netlist, const Library& library, WireLoad wires);

  /// Times every net, and returns the shortest clock period.
  double time_all(double new_sharpness);
  /// Prices every net, after time_all().
  void price_all(double deadline);
  /// When a flip-flop's data is ready, with its setup time.
  [[nodiscard]] double finish(const Gate& gate) const;
  /// Bring one gate's outputs, or its demands on its inputs, up to date.
  void time_gate(int index);
  void price_gate(int index);

  /// Its outputs are new nets.
  int add_gate(int cell, const ByInput<int>& inputs, int origin);
  /// Moves a net's readers from index `first` up to `end`.
  void move_readers(int from, std::size_t first, std::size_t end, int to);
  /// Removes a gate that nothing reads, and all that only it needed.
  void remove_if_unused(int index);

  /// The instances have no names; `origins` gets the origin of each.
  [[nodiscard]] CellNetlist to_netlist(std::vector<int>& origins) const;
  /// As of time_all(): the flip-flops, and then each gate after those that drive it.
  [[nodiscard]] const std::vector<int>& order() const { return order_; }
  [[nodiscard]] const Cell& cell(int index) const { return *cells_[index]; }
  [[nodiscard]] const Cell& cell(const Gate& gate) const { return *cells_[gate.cell]; }
  [[nodiscard]] const OutputTiming& timing(int cell, int output) const {
    return timings_[cell][output];
  }
  [[nodiscard]] std::span<const int> inputs(const Gate& gate) const {
    return {gate.inputs.data(), cell(gate).inputs.size()};
  }
  [[nodiscard]] std::span<const int> outputs(const Gate& gate) const {
    return {gate.outputs.data(), cell(gate).outputs.size()};
  }
  [[nodiscard]] bool is_port(const Gate& gate) const { return gate.cell >= input_cell_; }
  [[nodiscard]] bool is_end(const Gate& gate) const {
    return gate.cell != kNone && cell(gate).data.index >= 0;
  }
  /// With a typical share of the wire.
  [[nodiscard]] double pin_load(int cell, std::size_t pin, int edge) const {
    return cells_[cell]->inputs[pin].edge_capacitance_pf[edge] + wire_per_reader_;
  }

  std::vector<Gate> gates;
  std::vector<Net> nets;
  double sharpness = 0;  ///< In 1/ns.

 private:
  void add_ports();
  void connect(int index);
  void sum_demands(int net);
  void pass_back(Gate& gate) const;
  void price_end(Gate& gate) const;
  void sort_gates();
  [[nodiscard]] InputSignals input_signals(const Gate& gate) const;

  std::array<Cell, 2> port_cells_;
  std::vector<const Cell*> cells_;  // The library's, then those of an input and of an output.
  std::vector<std::vector<OutputTiming>> timings_;
  int input_cell_;
  WireLoad wires_;
  double wire_per_reader_;
  double deadline_ = 0;
  CellNetlist frame_;  // Only the ports. An output lists its gates in place of nets.
  std::vector<int> order_;
  std::vector<int> free_gates_;
  std::vector<int> free_nets_;
};

}  // namespace bdr::closure
