// The generator's netlist: a graph of single bits with constant folding and sharing.
//
// A repeated module is stored once. Its input bits list what each copy is wired to, and each copy's
// output bits point at the one driver, so the whole hierarchy is one acyclic graph.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

namespace bdr::hw {

class Netlist;

/// A constant, or a node's output, possibly inverted. Operators add gates to the node's netlist.
class Bit {
 public:
  constexpr Bit() = default;
  constexpr explicit Bit(bool value) : literal_(value ? 1 : 0) {}
  Bit(Netlist* netlist, int node) : netlist_(netlist), literal_(2 * node) {}

  [[nodiscard]] int node() const { return literal_ / 2; }
  [[nodiscard]] int literal() const { return literal_; }
  [[nodiscard]] bool inverted() const { return literal_ % 2 != 0; }
  [[nodiscard]] bool is_constant() const { return node() == 0; }
  [[nodiscard]] Bit inverted_if(bool invert) const { return invert ? ~*this : *this; }
  /// Null for a constant.
  [[nodiscard]] Netlist* netlist() const { return netlist_; }
  /// When the bit settles, in NAND2 delays.
  [[nodiscard]] double arrival() const;

  Bit operator~() const {
    Bit other = *this;
    other.literal_ ^= 1;
    return other;
  }
  bool operator==(const Bit& other) const { return literal_ == other.literal_; }

 private:
  Netlist* netlist_ = nullptr;
  int literal_ = 0;
};

inline constexpr Bit kZero{false};
inline constexpr Bit kOne{true};

/// Index 0 is the lowest bit.
using Word = std::vector<Bit>;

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
Word named(const std::string& name, Word word);
Bit named(const std::string& name, Bit bit);

enum class Op {
  Constant,
  Input,   ///< Fan-in: the parent's bit for each copy; none at the top.
  Output,  ///< One copy's output, in the parent. Fan-in: the driver in the child.
  And,
  Xor,
  Mux,       ///< Fan-in: select, if set, if clear.
  Sum,       ///< A full adder. The next node is its Carry.
  Carry,     ///< Fan-in: the Sum.
  Register,  ///< Fan-in: the next value, which may be a later node.
};

struct Node {
  Op op = Op::Constant;
  int module = 0;
  Word fanin{};
  double arrival = 0;
  int lane = 0;  ///< For a Sum, see full_adder(). For an Output, the copy.
};

enum class SignalKind { Wire, Input, Output, Register, ResetRegister };

/// A named vector of a module. Constant bits are holes that the printer leaves out where it can.
struct Signal {
  SignalKind kind = SignalKind::Wire;
  int module = 0;
  std::string name{};
  Word bits{};
  std::string meaning{};
  std::vector<Word> copies{};  ///< For a submodule's output: the bits in the parent, per copy.
};

struct Module {
  std::string name;   ///< Without the top's name in front.
  std::string stage;  ///< For the area breakdown; empty to share the parent's.
  std::string description;
  int parent = -1;
  int copies = 1;        ///< In one parent.
  int total_copies = 1;  ///< In the whole unit.
};

inline constexpr int kTopModule = 0;

class Netlist {
 public:
  explicit Netlist(bool for_speed);
  Netlist(const Netlist&) = delete;
  Netlist& operator=(const Netlist&) = delete;

  /// Whether builders should spend area on short paths.
  [[nodiscard]] bool for_speed() const { return for_speed_; }

  Word add_input(const std::string& name, int width, const std::string& meaning);
  void add_output(const std::string& name, Word bits, const std::string& meaning);
  /// Registers of the top module whose next value is given later, with connect().
  Word add_register(const std::string& name, int width, SignalKind kind);
  void connect(const Word& registers, const Word& next);

  Bit add_node(Node node);
  /// Like add_node(), but returns an equal gate if there is one.
  Bit add_gate(Op op, Word fanin);

  /// The nodes that the top's outputs depend on.
  [[nodiscard]] std::vector<bool> live_nodes() const;

  struct Checkpoint {
    std::size_t nodes;
    std::size_t signals;
    std::size_t modules;
  };
  [[nodiscard]] Checkpoint checkpoint() const;
  /// Forgets all that was built since.
  void roll_back(const Checkpoint& checkpoint);

  std::vector<Node> nodes;  ///< A node follows its fan-in, registers aside. Node 0 is the constant.
  std::vector<Signal> signals;
  std::vector<Module> modules;

 private:
  using GateKey = std::array<int, 4>;
  struct GateHash {
    std::size_t operator()(const GateKey& key) const;
  };
  static GateKey key_of(Op op, const Word& fanin);

  bool for_speed_;
  std::unordered_map<GateKey, int, GateHash> gates_;
};

}  // namespace bdr::hw
