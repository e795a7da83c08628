// Turns Yosys's cells into gates. A net's gates are built when its value is asked for, so their
// order depends only on the circuit, and cells that nothing needs are dropped.
#pragma once

#include <functional>
#include <stdexcept>

#include "bdr/logic/graph.h"
#include "bdr/logic/yosys_json.h"

namespace bdr::logic {

/// A loop, or a net with two drivers.
class BadWiring : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Whether each bit of the cell's output depends only on the like bits of its inputs, and a select.
bool is_bitwise(const YosysCell& cell);

/// On the rising edge.
struct FlipFlop {
  int clock = 0;
  int data = 0;
  int output = 0;
  int reset = -1;  ///< Asynchronous; -1 for none.
  bool reset_is_low = false;
  bool reset_value = false;
};

/// One copy of a module.
struct Scope {
  int offset = 0;                        ///< 0 for the first.
  std::vector<const YosysCell*> others;  ///< The cells that are neither logic nor flip-flops.

  /// The Wiring's numbers for the module's nets.
  [[nodiscard]] Bits nets(Bits bits) const;
};

class Wiring {
 public:
  using Function = std::function<Word(const Word&)>;

  /// `source` is asked once for each net that is needed and that no logic drives.
  Wiring(Graph& graph, std::function<Lit(int net)> source)
      : graph_(graph), source_(std::move(source)) {}

  /// The additions, subtractions and products of one Verilog expression become one BitSum.
  Scope add(const YosysModule& module);
  /// Takes the pins with the three inputs, the sums and the carries.
  void add_full_adders(const YosysCell& cell, const Scope& scope,
                       const std::array<const char*, 5>& pins);
  int add_net();
  /// Returns the output, which is a new net unless it is given.
  int add_gate(Op op, const std::array<int, 3>& in, int output = -1);
  void drive(const Bits& outputs, Bits inputs, Function function);
  void connect(const Bits& to, const Bits& from);
  void set(const Bits& nets, const Word& word) {
    drive(nets, {}, [word](const Word&) { return word; });
  }

  [[nodiscard]] bool is_driven(int net) const { return nets_[net].driver >= 0; }
  Lit value(int net);
  Word values(const Bits& nets);

  std::vector<FlipFlop> flip_flops;

 private:
  struct Driver {
    Bits outputs;
    Bits inputs;
    Function function;
    Word known{};          // The values of the first inputs.
    bool is_open = false;  // On the search's path.
  };
  struct Net {
    int driver = -1;
    Lit value{-1};
  };
  using Subexpressions = std::map<Bits, const YosysCell*>;

  bool add_bitwise(const YosysCell& cell, const Scope& scope);
  void add_sum(const YosysCell& cell, const Scope& scope, const Subexpressions& inner);
  bool add_operator(const YosysCell& cell, const Scope& scope);

  Graph& graph_;
  std::function<Lit(int)> source_;
  std::vector<Net> nets_{{.value = kFalse}, {.value = kTrue}};
  std::vector<Driver> drivers_;
};

}  // namespace bdr::logic
