#include "bdr/synth/mapping/network.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <stdexcept>

#include "bdr/logic/lanes.h"
#include "bdr/synth/mapping/gates.h"

namespace bdr::mapping {
namespace {

class Tidier {
 public:
  Tidier(const Network& old, const GateSet& gates)
      : old_(old), gates_(gates), copies_(old.nodes.size(), kUnseen) {}

  Network run() {
    fresh_.nodes.reserve(old_.nodes.size() + old_.nodes.size() / 4);
    copies_[0] = kFalse;
    for (int input = 1; input <= old_.inputs; ++input) copies_[input] = fresh_.add_input();
    for (const Lit output : old_.outputs) fresh_.outputs.push_back(copy(output));
    while (!open_registers_.empty()) {
      const int index = open_registers_.back();
      open_registers_.pop_back();
      Node node = fresh_.nodes[index];
      for (Lit& input : node.fanins()) input = copy(input);
      fresh_.nodes[index] = node;
    }
    return std::move(fresh_);
  }

 private:
  static constexpr Lit kUnseen{-1};
  static constexpr Lit kOpen{-2};

  Lit copy(Lit literal) {
    const int index = literal.node();
    if (copies_[index] == kOpen) throw std::logic_error("the design has a combinational loop");
    if (copies_[index] == kUnseen) copy_node(index);
    return image_of(copies_, literal);
  }

  void copy_node(int index) {
    Node node = old_.nodes[index];
    copies_[index] = kOpen;
    if (node.gate == kWire) {
      copies_[index] = copy(node.in[0]);
      return;
    }
    if (gates_[node.gate].is_register()) {
      open_registers_.push_back(fresh_.size());
    } else {
      for (Lit& input : node.fanins()) input = copy(input);
    }
    // One half of an adder may have become another gate; its place is then held by a dead node.
    const int first = index - node.output;
    for (int output = 0; output < std::ssize(gates_[node.gate].outputs); ++output) {
      const Node& half = old_.nodes[first + output];
      if (half.gate == node.gate) copies_[first + output] = Lit::of(fresh_.size());
      node.output = output;
      node.flipped = half.flipped;
      fresh_.nodes.push_back(node);
    }
  }

  const Network& old_;
  const GateSet& gates_;
  Word copies_;
  std::vector<int> open_registers_;
  Network fresh_;
};

Lit add_nand(Network& network, const GateSet& gates, Lit a, Lit b) {
  const std::uint64_t truth = gates[gates.basic_gate()].outputs[0].truth;
  const bool is_or_like = ((truth ^ truth >> 1) & 1) != 0;  // The odd row is that of two zeros.
  const Lit output = network.add_gate(
      gates, gates.basic_gate(), std::array{a.inverted_if(is_or_like), b.inverted_if(is_or_like)});
  return output.inverted_if((truth & 0b10) == 0);
}

// Any library can make the three NANDs of a multiplexer, but most have something smaller.
Lit add_choice(Network& network, const GateSet& gates, const logic::Node& choice) {
  const auto [select, first, second] = choice.in;
  const bool is_xor = choice.op == Op::Xor;
  const std::span<const Structure> known =
      gates.structures().find(logic::truth_of(choice.op) & 0xFFFF);
  if (!known.empty()) {
    const Node outer = instantiate(known.front(), choice.in, 0, gates, network);
    return network.add_gate(gates, outer.gate, outer.fanins());
  }
  const Lit if_one = add_nand(network, gates, select, is_xor ? ~first : first);
  const Lit if_zero = add_nand(network, gates, ~select, is_xor ? first : second);
  return add_nand(network, gates, if_one, if_zero);
}

}  // namespace

Lit Network::add_input() {
  nodes.emplace_back();
  return Lit::of(++inputs);
}

Lit Network::add_wire() {
  nodes.push_back({.gate = kWire, .inputs = 1});
  return Lit::of(size() - 1);
}

Lit Network::add_gate(const GateSet& gates, int gate, std::span<const Lit> in, int owner) {
  const Lit first = Lit::of(size());
  Node node{.gate = static_cast<std::int16_t>(gate),
            .inputs = static_cast<std::uint8_t>(in.size()),
            .owner = owner};
  std::ranges::copy(in, node.in.begin());
  for (; node.output < gates[gate].outputs.size(); ++node.output) nodes.push_back(node);
  return first;
}

Word Network::add_copy(const Network& part, std::span<const Lit> in, std::optional<int> owner) {
  Word copies{kFalse};
  copies.insert(copies.end(), in.begin(), in.end());
  for (int node = size(); std::ssize(copies) < part.size(); ++node) copies.push_back(Lit::of(node));
  for (int index = part.inputs + 1; index < part.size(); ++index) {
    Node& node = nodes.emplace_back(part.nodes[index]);
    node.owner = owner.value_or(node.owner);
    for (Lit& input : node.fanins()) input = image_of(copies, input);
  }
  Word results = part.outputs;
  for (Lit& result : results) result = image_of(copies, result);
  return results;
}

Network tidy(const Network& network, const GateSet& gates) { return Tidier(network, gates).run(); }

Network expand_adders(const Network& network, const GateSet& gates, bool cells_too) {
  Network expanded = network;
  for (int index = 0; index < network.size(); ++index) {
    const Node& node = network.nodes[index];
    if (node.gate < 0 || node.output != 0 || gates[node.gate].recipe.outputs.empty()) continue;
    if (gates[node.gate].cell >= 0 && !cells_too) continue;
    const Word made = expanded.add_copy(gates[node.gate].recipe, node.fanins(), node.owner);
    for (const int output : {0, 1}) {
      const Lit value = made[output].inverted_if(network.nodes[index + output].flipped);
      expanded.nodes[index + output] = {.gate = kWire, .inputs = 1, .in = {value}};
    }
  }
  return tidy(expanded, gates);
}

Network map_directly(const Logic& logic, const GateSet& gates) {
  Network network;
  Word copies(logic.graph.size(), kFalse);
  for (int i = 0; i < logic.graph.size(); ++i) {
    if (logic.graph[i].op == Op::Input) copies[i] = network.add_input();
  }
  for (int i = 0; i < logic.graph.size(); ++i) {
    logic::Node node = logic.graph[i];
    for (Lit& input : node.in) input = image_of(copies, input);
    if (node.op == Op::And) copies[i] = ~add_nand(network, gates, node.in[0], node.in[1]);
    if (node.op == Op::Xor || node.op == Op::Mux) copies[i] = add_choice(network, gates, node);
    if (node.op == Op::Sum) copies[i] = network.add_gate(gates, gates.adder(), node.in);
    if (node.op == Op::Carry) copies[i] = Lit::of(copies[i - 1].node() + 1);
  }
  for (const Lit output : logic.outputs) network.outputs.push_back(image_of(copies, output));
  return tidy(network, gates);
}

std::string serialize(const Network& network) {
  const auto codes = [](std::span<const Lit> literals) {
    std::string text;
    for (const Lit literal : literals) text += fmt::format(" {}", literal.code);
    return text;
  };
  std::string text =
      fmt::format("{} {}{}\n", network.inputs, network.outputs.size(), codes(network.outputs));
  for (const Node& node : network.nodes) {
    if (node.gate == kSource) continue;
    text += fmt::format("{} {} {:d} {}{}\n", node.gate, node.output, node.flipped, node.inputs,
                        codes(node.fanins()));
  }
  return text;
}

Network deserialize(const std::string& text) {
  std::istringstream stream(text);
  const auto next = [&] {
    int number = 0;
    stream >> number;
    return number;
  };
  Network network;
  for (int inputs = next(); inputs > 0; --inputs) network.add_input();
  network.outputs.resize(next());
  for (Lit& output : network.outputs) output = {next()};
  for (Node node; stream >> node.gate; network.nodes.push_back(node)) {
    node.output = next();
    node.flipped = next() != 0;
    node.inputs = next();
    for (Lit& input : node.fanins()) input = {next()};
  }
  return network;
}

}  // namespace bdr::mapping
