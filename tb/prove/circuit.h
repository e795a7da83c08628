// A unit's Verilog as Yosys reads it: gates and flip-flops in a Graph.
#pragma once

#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "bdr/rtl_gen/generate.h"
#include "bdr/tb/prove/graph.h"

namespace bdr::proof {

using PortWords = std::map<std::string, Word>;

/// The proof cannot go on, which says nothing about the design being right or wrong.
class Undecided : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct FlipFlop {
  Lit state;  ///< An input of the graph: what was stored at the last edge.
  Lit next;
  bool has_reset = false;
  bool reset_value = false;
};

/// An instance of a module that has a `bdr_stage` attribute.
struct StageInstance {
  std::string stage;
  bool is_nested = false;  ///< Inside another such instance.
  PortWords wires;         ///< The ports, and in the accumulate stage every named wire.
};

/// An asynchronous reset acts for whole cycles: on a flip-flop's output and on its next value.
/// Each X, Z or undriven bit is an input of the graph, free in every cycle.
struct Circuit {
  PortWords outputs;
  std::vector<FlipFlop> flip_flops;
  std::vector<StageInstance> instances;  ///< Copies of a module are in the order of their numbers.

  /// The same circuit with some inputs replaced.
  [[nodiscard]] Circuit with(Graph& graph, const Substitution& substitution) const;
};

/// Runs Yosys and returns its JSON netlist. Throws Undecided after `timeout_seconds`.
std::string gate_netlist(const Rtl& rtl, double timeout_seconds);

/// Flattens that netlist onto the given inputs. Ports other than the unit's are an InputError.
/// Throws Undecided at a latch, a loop, a second driver, or a clock or reset that is not the port.
Circuit read_circuit(Graph& graph, const std::string& netlist, const std::string& top,
                     const UnitConfig& unit, const PortWords& inputs);

}  // namespace bdr::proof
