// A mapped circuit in which inverters are implicit: a gate may read either literal of a node, and
// the node gets one inverter if anything reads the literal that its gate does not make.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bdr/logic/graph.h"
#include "bdr/logic/truth.h"

namespace bdr::mapping {

using logic::kFalse;
using logic::kTrue;
using logic::Lit;
using logic::Op;
using logic::Word;

class GateSet;

/// The combinational logic of one module, before mapping. It holds no names, so equal modules of
/// different units have equal text and share a cache entry.
struct Logic {
  logic::Graph graph;
  Word outputs;
};

/// Values of Node::gate for nodes without a gate.
inline constexpr int kSource = -1;  ///< The constant or an input.
inline constexpr int kWire = -2;    ///< Equal to in[0]. tidy() removes these.

/// One output of a gate. An adder is two neighbouring nodes, the sum and then the carry.
struct Node {
  std::int16_t gate = kSource;
  std::uint8_t output = 0;
  std::uint8_t inputs = 0;
  bool flipped = false;     ///< The gate makes the complement of the node's value.
  bool sealed = false;      ///< Only its polarity may change, and no rewrite looks through it.
  std::uint16_t clock = 0;  ///< Of a register: 0 runs freely, and the others are gated.
  int owner = 0;            ///< The module that it is counted under.
  std::array<Lit, kMostCellInputs> in{};

  [[nodiscard]] std::span<const Lit> fanins() const { return {in.data(), inputs}; }
  [[nodiscard]] std::span<Lit> fanins() { return {in.data(), inputs}; }
};

struct Network {
  std::vector<Node> nodes{1};
  int inputs = 0;  ///< They are the nodes from 1 on, and are added first.
  Word outputs;

  Lit add_input();
  /// A node to connect() later. Until then it is 0.
  Lit add_wire();
  void connect(Lit wire, Lit driver) { nodes[wire.node()].in[0] = driver; }
  /// The gate's first output; the second, if any, is the next node.
  Lit add_gate(const GateSet& gates, int gate, std::span<const Lit> in, int owner = 0);
  /// Copies a tidy network, and returns its outputs. Without an `owner`, nodes keep theirs.
  Word add_copy(const Network& part, std::span<const Lit> in, std::optional<int> owner = {});

  /// The literal that the node's gate makes.
  [[nodiscard]] Lit native(int node) const { return Lit::of(node, nodes[node].flipped); }
  [[nodiscard]] int size() const { return static_cast<int>(nodes.size()); }
};

/// The same circuit without wires and dead nodes, and with each gate after its inputs.
Network tidy(const Network& network, const GateSet& gates);

/// Replaces each adder that is made of plain gates by these; with `cells_too`, each adder cell too.
Network expand_adders(const Network& network, const GateSet& gates, bool cells_too = false);

/// Maps each operation by itself, so the logic keeps its shape.
Network map_directly(const Logic& logic, const GateSet& gates);

/// These take a tidy network without registers.
std::string serialize(const Network& network);
Network deserialize(const std::string& text);

}  // namespace bdr::mapping
