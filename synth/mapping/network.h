// A mapped circuit in which inverters are implicit: a gate may read either literal of a node, and
// the node gets one inverter if anything reads the literal that its gate does not make.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "bdr/synth/mapping/logic.h"
#include "bdr/synth/truth.h"

namespace bdr::mapping {

class GateSet;

/// Values of Node::gate for nodes without a gate.
inline constexpr int kSource = -1;  ///< The constant or an input.
inline constexpr int kWire = -2;    ///< Equal to in[0]. tidy() removes these.

/// One output of a gate. An adder is two neighbouring nodes, the sum and then the carry.
struct Node {
  std::int16_t gate = kSource;
  std::uint8_t output = 0;
  std::uint8_t inputs = 0;
  bool flipped = false;  ///< The gate makes the complement of the node's value.
  bool sealed = false;   ///< Only its polarity may change, and no rewrite looks through it.
  int owner = 0;         ///< The module that it is counted under.
  std::array<Literal, kMostCellInputs> in{};

  [[nodiscard]] std::span<const Literal> fanins() const { return {in.data(), inputs}; }
  [[nodiscard]] std::span<Literal> fanins() { return {in.data(), inputs}; }
};

struct Network {
  std::vector<Node> nodes{1};
  int inputs = 0;  ///< They are the nodes from 1 on, and are added first.
  std::vector<Literal> outputs;

  Literal add_input();
  /// A node to connect() later. Until then it is 0.
  Literal add_wire();
  void connect(Literal wire, Literal driver) { nodes[node_of(wire)].in[0] = driver; }
  /// The gate's first output; the second, if any, is two higher.
  Literal add_gate(const GateSet& gates, int gate, std::span<const Literal> in, int owner = 0);
  /// Copies a tidy network without registers, and returns its outputs.
  std::vector<Literal> add_copy(const Network& part, std::span<const Literal> in, int owner);

  /// The literal that the node's gate makes.
  [[nodiscard]] Literal native(int node) const { return literal_of(node, nodes[node].flipped); }
  [[nodiscard]] int size() const { return static_cast<int>(nodes.size()); }
};

/// The same circuit without wires and dead nodes, and with each gate after its inputs.
Network tidy(const Network& network, const GateSet& gates);

/// Replaces each adder that is made of plain gates by these; with `cells_too`, each adder cell too.
Network expand_adders(const Network& network, const GateSet& gates, bool cells_too = false);

/// Maps each operation by itself, so the logic keeps its shape.
Network map_directly(const Logic& logic, const GateSet& gates);

/// These take a tidy network without registers.
std::string to_blif(const Network& network, const GateSet& gates);
std::string serialize(const Network& network);
Network deserialize(const std::string& text);

}  // namespace bdr::mapping
