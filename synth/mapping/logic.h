// The combinational logic of one module, before mapping. It holds no names, so equal modules of
// different units have equal text and share a cache entry.
#pragma once

#include <array>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace bdr::mapping {

/// Twice a node's index, plus one for its complement. Node 0 is the constant 0.
using Literal = int;
inline constexpr Literal kFalse = 0;
inline constexpr Literal kTrue = 1;

constexpr int node_of(Literal literal) { return literal >> 1; }
constexpr bool is_negated(Literal literal) { return (literal & 1) != 0; }
constexpr Literal negate_if(Literal literal, bool negate) { return literal ^ (negate ? 1 : 0); }
constexpr Literal literal_of(int node, bool negate = false) { return negate_if(2 * node, negate); }

/// A full adder is a Sum node and, right after it, a Carry node.
enum class Operation { Constant, Input, And, Xor, Mux, Sum, Carry };

struct LogicNode {
  Operation operation = Operation::Constant;
  std::array<Literal, 3> in{};  ///< A Mux has the select, then the values for 1 and for 0.
};

/// Nodes follow their inputs. Constants are folded and equal nodes are shared.
class Logic {
 public:
  Literal add_input();
  Literal add_and(Literal a, Literal b);
  Literal add_or(Literal a, Literal b) { return add_and(a ^ 1, b ^ 1) ^ 1; }
  Literal add_xor(Literal a, Literal b);
  Literal add_mux(Literal select, Literal if_one, Literal if_zero);
  /// The sum and the carry.
  std::pair<Literal, Literal> add_adder(std::array<Literal, 3> in);

  [[nodiscard]] const std::vector<LogicNode>& nodes() const { return nodes_; }
  [[nodiscard]] bool has_gates() const;

  /// The whole function as BLIF, with inputs and outputs in order.
  [[nodiscard]] std::string blif() const;
  /// The logic around the adders: their outputs are inputs `n<node>` like the others, and their
  /// inputs follow the outputs `o<index>`.
  [[nodiscard]] std::string blif_without_adders() const;

  std::vector<Literal> outputs;

 private:
  Literal share(Operation operation, std::array<Literal, 3> in);
  [[nodiscard]] std::string print(const std::vector<Literal>& roots, bool cut_adders) const;

  std::vector<LogicNode> nodes_{1};
  std::map<std::pair<Operation, std::array<Literal, 3>>, Literal> known_;
};

}  // namespace bdr::mapping
