// Boolean functions as a graph of AND and XOR gates. Equal gates are stored once.
#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <unordered_map>
#include <vector>

namespace bdr::proof {

using NodeId = std::uint32_t;

/// A node's value, or its inverse.
struct Lit {
  std::uint32_t code = 0;

  [[nodiscard]] static Lit of(NodeId node) { return {2 * node}; }
  [[nodiscard]] NodeId node() const { return code / 2; }
  [[nodiscard]] bool inverted() const { return code % 2 != 0; }
  [[nodiscard]] bool is_constant() const { return node() == 0; }
  [[nodiscard]] Lit inverted_if(bool invert) const { return {code ^ (invert ? 1U : 0U)}; }
  Lit operator~() const { return inverted_if(true); }
  bool operator==(const Lit&) const = default;
};

inline constexpr Lit kFalse{0};
inline constexpr Lit kTrue{1};

/// Index 0 is the lowest bit.
using Word = std::vector<Lit>;

/// What to put in place of nodes. A replacement is used as it is, and not searched again.
using Substitution = std::unordered_map<NodeId, Lit>;

/// Values of inputs. One that is not listed is false.
using Assignment = std::unordered_map<NodeId, bool>;

enum class Gate : std::uint8_t { Constant, Input, And, Xor };

struct Node {
  Gate gate = Gate::Constant;
  Lit left{};  ///< Never inverted in an XOR.
  Lit right{};

  [[nodiscard]] bool has_fanin() const { return gate == Gate::And || gate == Gate::Xor; }
};

/// Node 0 is false, and every gate comes after its fan-in.
class Graph {
 public:
  Lit input();
  Word inputs(std::size_t count);
  Lit both(Lit a, Lit b);
  Lit either(Lit a, Lit b) { return ~both(~a, ~b); }
  Lit differ(Lit a, Lit b);
  Lit choose(Lit select, Lit if_set, Lit if_clear);
  /// A gate of the node's kind on other fan-in.
  Lit like(const Node& node, Lit left, Lit right);

  [[nodiscard]] const Node& operator[](NodeId node) const { return nodes_[node]; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }

  /// The nodes that the roots depend on, in order. The search ends at the keys of `stop`.
  [[nodiscard]] std::vector<NodeId> cone(const Word& roots, const Substitution& stop = {}) const;
  /// The inputs among them.
  [[nodiscard]] std::vector<NodeId> support(const Word& roots) const;
  Word substitute(const Word& roots, const Substitution& substitution);
  /// The literals whose AND is `root`, split as far as its gates allow.
  [[nodiscard]] Word conjuncts(Lit root) const;
  [[nodiscard]] std::vector<bool> evaluate(const Word& roots, const Assignment& assignment) const;

 private:
  Lit add_gate(Gate gate, Lit a, Lit b);

  std::vector<Node> nodes_{Node{}};
  std::unordered_map<std::uint64_t, NodeId> gates_;
};

/// Makes the literal, rather than its node, equal to `value`. A constant, or a node that already
/// has a replacement, is left alone.
void bind(Substitution& substitution, Lit literal, Lit value);

/// Evaluates a cone on 64 input patterns at a time.
class Lanes {
 public:
  Lanes(const Graph& graph, const Word& roots);

  /// Asks `input` for the 64 values of each input in the cone.
  void run(const std::function<std::uint64_t(NodeId)>& input);
  std::uint64_t operator[](Lit literal) const {
    return literal.inverted() ? ~values_[literal.node()] : values_[literal.node()];
  }

 private:
  const Graph& graph_;
  std::vector<NodeId> cone_;
  std::vector<std::uint64_t> values_;
};

/// The 64 lanes of variable `index` when the lanes of `round` count through all patterns.
std::uint64_t counting_lanes(std::size_t index, std::uint64_t round);

}  // namespace bdr::proof
