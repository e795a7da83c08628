#include "bdr/rtl_gen/ir/netlist.h"

#include <algorithm>
#include <stdexcept>

#include "bdr/rtl_gen/ir/cost.h"

namespace bdr::hw {

double Bit::arrival() const { return is_constant() ? 0 : netlist_->nodes[node()].arrival; }

Bit operator&(Bit a, Bit b) {
  if (a == kZero || b == kZero || a == ~b) return kZero;
  if (a == kOne || a == b) return b;
  if (b == kOne) return a;
  return a.netlist()->add_gate(Op::And, {a, b});
}

Bit operator|(Bit a, Bit b) { return ~(~a & ~b); }

Bit operator^(Bit a, Bit b) {
  if (a.is_constant()) return b.inverted_if(a.inverted());
  if (b.is_constant()) return a.inverted_if(b.inverted());
  if (a.node() == b.node()) return Bit(a != b);
  return a.netlist()
      ->add_gate(Op::Xor, {a.inverted_if(a.inverted()), b.inverted_if(b.inverted())})
      .inverted_if(a.inverted() != b.inverted());
}

Bit mux(Bit select, Bit if_set, Bit if_clear) {
  if (select == kOne || if_set == if_clear) return if_set;
  if (select == kZero) return if_clear;
  if (if_set == kZero || if_set == ~select) return ~select & if_clear;
  if (if_set == kOne || if_set == select) return select | if_clear;
  if (if_clear == kZero || if_clear == select) return select & if_set;
  if (if_clear == kOne || if_clear == ~select) return ~select | if_set;
  if (if_set == ~if_clear) return select ^ if_clear;
  return select.netlist()->add_gate(Op::Mux, {select, if_set, if_clear});
}

AdderOutputs full_adder(Bit a, Bit b, Bit c, int lane) {
  for (int turn = 0; turn < 3; ++turn) {
    if (c.is_constant()) return {(a ^ b) ^ c, c == kOne ? a | b : a & b};
    if (a == b) return {c, a};
    if (a == ~b) return {~c, c};
    std::swap(a, b);
    std::swap(b, c);
  }
  Netlist& netlist = *a.netlist();
  const int module = netlist.nodes[a.node()].module;
  const Bit sum =
      netlist.add_node({.op = Op::Sum, .module = module, .fanin = {a, b, c}, .lane = lane});
  return {sum, netlist.add_node({.op = Op::Carry, .module = module, .fanin = {sum}})};
}

Word named(const std::string& name, Word word) {
  const auto bit = std::ranges::find(word, false, &Bit::is_constant);
  if (bit != word.end()) {
    Netlist& netlist = *bit->netlist();
    netlist.signals.push_back(
        {.module = netlist.nodes[bit->node()].module, .name = name, .bits = word});
  }
  return word;
}

Bit named(const std::string& name, Bit bit) { return named(name, Word{bit}).front(); }

Netlist::Netlist(bool for_speed) : nodes(1), modules(1), for_speed_(for_speed) {}

Word Netlist::add_input(const std::string& name, int width, const std::string& meaning) {
  Word bits(width);
  for (Bit& bit : bits) bit = add_node({.op = Op::Input});
  signals.push_back({SignalKind::Input, kTopModule, name, bits, meaning});
  return bits;
}

void Netlist::add_output(const std::string& name, Word bits, const std::string& meaning) {
  signals.push_back({SignalKind::Output, kTopModule, name, std::move(bits), meaning});
}

Word Netlist::add_register(const std::string& name, int width, SignalKind kind) {
  Word bits(width);
  for (Bit& bit : bits) bit = add_node({.op = Op::Register});
  signals.push_back({kind, kTopModule, name, bits});
  return bits;
}

void Netlist::connect(const Word& registers, const Word& next) {
  for (std::size_t i = 0; i < registers.size(); ++i)
    nodes[registers[i].node()].fanin = {next.at(i)};
}

Bit Netlist::add_node(Node node) {
  // For area, a module ignores when its inputs come, so equal modules of different units match.
  if (node.op != Op::Register && (node.op != Op::Input || for_speed_)) {
    for (const Bit bit : node.fanin) node.arrival = std::max(node.arrival, bit.arrival());
    node.arrival += gate_delay(node.op);
  }
  nodes.push_back(std::move(node));
  return {this, static_cast<int>(nodes.size()) - 1};
}

std::size_t Netlist::GateHash::operator()(const GateKey& key) const {
  std::size_t hash = 0;
  for (const int part : key) hash = hash * 1000003 + static_cast<std::size_t>(part);
  return hash;
}

Netlist::GateKey Netlist::key_of(Op op, const Word& fanin) {
  GateKey key{static_cast<int>(op), 0, 0, 0};
  std::ranges::transform(fanin, key.begin() + 1, &Bit::literal);
  if (op != Op::Mux && key[1] > key[2]) std::swap(key[1], key[2]);
  return key;
}

Bit Netlist::add_gate(Op op, Word fanin) {
  const int module = nodes[fanin.front().node()].module;
  for (const Bit bit : fanin) {
    if (nodes[bit.node()].module != module) throw std::logic_error("a gate spans two modules");
  }
  const auto [gate, is_new] = gates_.emplace(key_of(op, fanin), nodes.size());
  if (is_new) add_node({.op = op, .module = module, .fanin = std::move(fanin)});
  return {this, gate->second};
}

std::vector<bool> Netlist::live_nodes() const {
  std::vector<bool> live(nodes.size());
  Word pending;
  for (const Signal& signal : signals) {
    if (signal.module != kTopModule || signal.kind != SignalKind::Output) continue;
    pending.insert(pending.end(), signal.bits.begin(), signal.bits.end());
  }
  while (!pending.empty()) {
    const int node = pending.back().node();
    pending.pop_back();
    if (node == 0 || live[node]) continue;
    live[node] = true;
    pending.insert(pending.end(), nodes[node].fanin.begin(), nodes[node].fanin.end());
  }
  return live;
}

Netlist::Checkpoint Netlist::checkpoint() const {
  return {nodes.size(), signals.size(), modules.size()};
}

void Netlist::roll_back(const Checkpoint& checkpoint) {
  for (; nodes.size() > checkpoint.nodes; nodes.pop_back()) {
    const Node& node = nodes.back();
    if (node.op == Op::And || node.op == Op::Xor || node.op == Op::Mux) {
      gates_.erase(key_of(node.op, node.fanin));
    }
  }
  signals.resize(checkpoint.signals);
  modules.resize(checkpoint.modules);
}

}  // namespace bdr::hw
