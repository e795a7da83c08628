// A unit's Verilog as Yosys reads it: gates and flip-flops in a Graph.
#pragma once

#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "bdr/logic/yosys_json.h"
#include "bdr/rtl_gen/generate.h"
#include "bdr/tb/prove/decide.h"

namespace bdr::proof {

using PortWords = std::map<std::string, Word>;

/// The wires that have a `bdr_cut` attribute, by its value. Copies are in the order of their
/// numbers. A value that ends in `:K` counts for mode K only.
using Hints = std::multimap<std::string, Word>;

/// The proof cannot go on, which says nothing about the design being right or wrong.
class Undecided : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Register {
  Lit state;  ///< An input of the graph: what was stored at the last edge.
  Lit next;
  bool has_reset = false;
  bool reset_value = false;
};

/// An asynchronous reset acts for whole cycles: on a flip-flop's output and on its next value.
/// Each X, Z or undriven bit is an input of the graph, free in every cycle.
struct Circuit {
  PortWords outputs;
  std::vector<Register> registers;
  Hints hints;

  /// The same circuit with some inputs replaced.
  [[nodiscard]] Circuit with(Graph& graph, const Substitution& substitution) const;
};

/// Runs Yosys. Ports other than the unit's are an InputError.
YosysDesign read_design(const UnitConfig& unit, const Rtl& rtl, const Deadline& deadline);

/// Flattens the design onto the given inputs. Throws Undecided at a latch, a loop, a second driver,
/// or a clock or reset that is not the port.
Circuit read_circuit(Graph& graph, const YosysDesign& design, const YosysModule& top,
                     const PortWords& inputs);

}  // namespace bdr::proof
