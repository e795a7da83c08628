// A unit as gates: one logic graph, with the modules, ports, names and registers around it.
//
// A repeated module is stored once. Its input bits list what each copy is wired to, and each copy's
// output bits point at the one driver, so the whole hierarchy is one acyclic graph.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bdr/logic/graph.h"
#include "bdr/rtl_gen/gates/target.h"
#include "bdr/rtl_gen/naming.h"

namespace bdr::hw {

/// A literal that knows its netlist, so that operators can add gates to it.
class Bit {
 public:
  constexpr Bit() = default;
  constexpr Bit(Netlist* netlist, logic::Lit literal) : netlist_(netlist), literal_(literal) {}
  constexpr explicit Bit(bool value) : literal_(logic::kFalse.inverted_if(value)) {}

  [[nodiscard]] int node() const { return literal_.node(); }
  [[nodiscard]] logic::Lit literal() const { return literal_; }
  [[nodiscard]] bool inverted() const { return literal_.inverted(); }
  [[nodiscard]] bool is_constant() const { return literal_.is_constant(); }
  [[nodiscard]] Bit inverted_if(bool invert) const {
    return {netlist_, literal_.inverted_if(invert)};
  }
  /// May be null for a constant.
  [[nodiscard]] Netlist* netlist() const { return netlist_; }
  /// When the bit settles, in NAND2 delays.
  [[nodiscard]] double arrival() const;

  Bit operator~() const { return inverted_if(true); }
  bool operator==(const Bit& other) const { return literal_ == other.literal_; }

 private:
  Netlist* netlist_ = nullptr;
  logic::Lit literal_;
};

inline constexpr Bit kZero{false};
inline constexpr Bit kOne{true};

/// Index 0 is the lowest bit.
using Word = std::vector<Bit>;

// Gates are numbered as they are made, and compilers evaluate a call's arguments in different
// orders. So that all give the same RTL, only one argument of a call may make gates.
Bit operator&(Bit a, Bit b);
Bit operator|(Bit a, Bit b);
Bit operator^(Bit a, Bit b);
Bit mux(Bit select, Bit if_set, Bit if_clear);

struct AdderOutputs {
  Bit sum;
  Bit carry;
};
/// Adders with the same `lane` in neighbouring columns are printed as one vector.
AdderOutputs full_adder(Bit a, Bit b, Bit c, int lane);

/// Gives the word a wire of this name in the Verilog, and returns it.
Word named(const std::string& name, Word word, const std::string& reason = "");
Bit named(const std::string& name, Bit bit);

enum class Role {
  Gate,
  Input,     ///< Sources: the parent's bit for each copy; none at the top.
  Output,    ///< One copy's output, in the parent. Source: the driver in the child.
  Register,  ///< Its Signal says what it loads.
};

/// Where a node of the graph stands in the design.
struct Place {
  Role role = Role::Gate;
  int module = 0;
  Word sources{};
  int lane = 0;   ///< For a Sum, see full_adder(). For an Output, the copy.
  int group = 0;  ///< The first of a run of nodes that no register cut may part.
  double arrival = 0;
  int lead = 0;  ///< A Register is read this many cycles before the pipeline's last.
};

enum class SignalKind { Wire, Input, Output, Register, ResetRegister, CutEnables };

/// A named vector of a module. Constant bits are holes that the printer leaves out where it can.
struct Signal {
  SignalKind kind = SignalKind::Wire;
  int module = 0;
  std::string name{};
  Word bits{};
  std::string meaning{};
  std::string hint{};
  std::vector<Word> copies{};  ///< For a submodule's output: the bits in the parent, per copy.
  Word next{};                 ///< For a register.
  Bit enable{};
};

/// A Verilog expression that says all that a module does.
struct Formula {
  std::string text;            ///< With @0@, @1@ and so on for the operands.
  std::vector<Word> operands;  ///< The module's own inputs.
  Word result;                 ///< Its outputs in the parent.
  Word table{};                ///< Constants that the text reads as @TABLE@.
};

struct Module {
  std::string name;   ///< Without the top's name in front.
  std::string stage;  ///< For the area breakdown; empty to share the parent's.
  std::string description;
  int copies = 1;  ///< In one parent.
  int parent = -1;
  int total_copies = 1;  ///< In the whole unit.

  // A leaf is one word operation. It is printed as its formula, unless registers cut through it.
  bool is_leaf = false;
  std::string label{};   ///< Names its result in the parent.
  std::string reason{};  ///< The comment there.
  std::optional<Formula> formula{};
  std::optional<GateCost> whole_cost{};  ///< Set when it must stay uncut, for an FPGA's hard logic.
};

inline constexpr int kTopModule = 0;

class Netlist {
 public:
  explicit Netlist(const Target& target) : places(1), modules(1), target_(target) {}
  Netlist(const Netlist&) = delete;
  Netlist& operator=(const Netlist&) = delete;

  [[nodiscard]] const Target& target() const { return target_; }
  [[nodiscard]] int size() const { return graph_.size(); }
  [[nodiscard]] logic::Op op(int node) const { return graph_[node].op; }
  [[nodiscard]] Bit bit(int node) const;
  /// A gate's inputs or a port's sources. That of a Carry is its Sum.
  [[nodiscard]] Word fanin(int node) const;
  /// The node that comes last to a full adder, and gets Target::adder_grace(). For other gates, 0.
  [[nodiscard]] int graced_input(int node) const;

  Bit add_gate(logic::Op op, Bit a, Bit b, Bit c);
  /// A port or a register. Without a group, it forms its own.
  Bit add_source(Place place);
  /// An input or a register of the top module.
  Word add_top_source(SignalKind kind, const std::string& name, int width,
                      const std::string& meaning = "");

  /// The nodes that the top's outputs depend on.
  [[nodiscard]] std::vector<bool> live_nodes() const;

  struct Checkpoint {
    int nodes;
    std::size_t signals;
    std::size_t modules;
  };
  [[nodiscard]] Checkpoint checkpoint() const { return {size(), signals.size(), modules.size()}; }
  /// Forgets all that was built since.
  void roll_back(const Checkpoint& checkpoint);

  std::vector<Place> places;  ///< For each node.
  std::vector<Signal> signals;
  std::vector<Module> modules;

 private:
  Target target_;
  logic::Graph graph_;
};

}  // namespace bdr::hw
