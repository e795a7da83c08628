#include "bdr/tb/prove/graph.h"

#include <algorithm>
#include <array>
#include <unordered_set>

namespace bdr::proof {

Lit Graph::input() {
  nodes_.push_back({Gate::Input});
  return Lit::of(nodes_.size() - 1);
}

Word Graph::inputs(std::size_t count) {
  Word word(count);
  for (Lit& bit : word) bit = input();
  return word;
}

Lit Graph::add_gate(Gate gate, Lit a, Lit b) {
  if (a.code > b.code) std::swap(a, b);
  // The two kinds put their fan-in in opposite halves of the key, so they cannot collide.
  const std::uint64_t key = gate == Gate::And ? (std::uint64_t{a.code} << 32) | b.code
                                              : (std::uint64_t{b.code} << 32) | a.code;
  const auto [entry, is_new] = gates_.try_emplace(key, nodes_.size());
  if (is_new) nodes_.push_back({gate, a, b});
  return Lit::of(entry->second);
}

Lit Graph::both(Lit a, Lit b) {
  if (a == kFalse || b == kFalse || a == ~b) return kFalse;
  if (a == kTrue || a == b) return b;
  return b == kTrue ? a : add_gate(Gate::And, a, b);
}

Lit Graph::differ(Lit a, Lit b) {
  if (a.is_constant()) return b.inverted_if(a == kTrue);
  if (b.is_constant()) return a.inverted_if(b == kTrue);
  const bool invert = a.inverted() != b.inverted();
  if (a.node() == b.node()) return kFalse.inverted_if(invert);
  return add_gate(Gate::Xor, Lit::of(a.node()), Lit::of(b.node())).inverted_if(invert);
}

Lit Graph::choose(Lit select, Lit if_set, Lit if_clear) {
  if (if_set == if_clear) return if_set;
  const Lit set = both(select, if_set);
  return either(set, both(~select, if_clear));
}

Lit Graph::like(const Node& node, Lit left, Lit right) {
  return node.gate == Gate::And ? both(left, right) : differ(left, right);
}

std::vector<NodeId> Graph::cone(const Word& roots, const Substitution& stop) const {
  std::vector<bool> seen(nodes_.size());
  std::vector<NodeId> found;
  const auto visit = [&](Lit literal) {
    if (!seen[literal.node()]) found.push_back(literal.node());
    seen[literal.node()] = true;
  };
  for (const Lit root : roots) visit(root);
  for (std::size_t next = 0; next < found.size();) {
    const NodeId id = found[next++];
    if (!nodes_[id].has_fanin() || stop.contains(id)) continue;
    visit(nodes_[id].left);
    visit(nodes_[id].right);
  }
  std::ranges::sort(found);
  return found;
}

std::vector<NodeId> Graph::support(const Word& roots) const {
  std::vector<NodeId> found = cone(roots);
  std::erase_if(found, [&](NodeId id) { return nodes_[id].gate != Gate::Input; });
  return found;
}

Word Graph::substitute(const Word& roots, const Substitution& substitution) {
  Substitution images;
  const auto image = [&](Lit bit) { return images.at(bit.node()).inverted_if(bit.inverted()); };
  for (const NodeId id : cone(roots, substitution)) {
    const Node node = nodes_[id];
    const auto replacement = substitution.find(id);
    images.emplace(id, replacement != substitution.end() ? replacement->second
                       : node.has_fanin() ? like(node, image(node.left), image(node.right))
                                          : Lit::of(id));
  }
  Word result(roots.size());
  std::ranges::transform(roots, result.begin(), image);
  return result;
}

Word Graph::conjuncts(Lit root) const {
  Word found;
  std::unordered_set<std::uint32_t> seen{kTrue.code};
  for (Word open{root}; !open.empty();) {
    const Lit literal = open.back();
    open.pop_back();
    if (!seen.insert(literal.code).second) continue;
    const Node& node = nodes_[literal.node()];
    if (node.gate == Gate::And && !literal.inverted()) {
      open.insert(open.end(), {node.left, node.right});
    } else {
      found.push_back(literal);
    }
  }
  return found;
}

std::vector<bool> Graph::evaluate(const Word& roots, const Assignment& assignment) const {
  Lanes lanes(*this, roots);
  lanes.run([&](NodeId id) { return assignment.contains(id) && assignment.at(id) ? 1U : 0U; });
  std::vector<bool> values;
  for (const Lit root : roots) values.push_back((lanes[root] & 1) != 0);
  return values;
}

void bind(Substitution& substitution, Lit literal, Lit value) {
  if (literal.is_constant()) return;
  substitution.emplace(literal.node(), value.inverted_if(literal.inverted()));
}

Lanes::Lanes(const Graph& graph, const Word& roots)
    : graph_(graph), cone_(graph.cone(roots)), values_(graph.size()) {}

void Lanes::run(const std::function<std::uint64_t(NodeId)>& input) {
  for (const NodeId id : cone_) {
    const Node& node = graph_[id];
    if (node.gate == Gate::Input) values_[id] = input(id);
    if (node.gate == Gate::And) values_[id] = (*this)[node.left] & (*this)[node.right];
    if (node.gate == Gate::Xor) values_[id] = (*this)[node.left] ^ (*this)[node.right];
  }
}

std::uint64_t counting_lanes(std::size_t index, std::uint64_t round) {
  constexpr std::array<std::uint64_t, 6> kWithinRound{0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC,
                                                      0xF0F0F0F0F0F0F0F0, 0xFF00FF00FF00FF00,
                                                      0xFFFF0000FFFF0000, 0xFFFFFFFF00000000};
  if (index < kWithinRound.size()) return kWithinRound.at(index);
  return 0 - ((round >> (index - kWithinRound.size())) & 1);
}

}  // namespace bdr::proof
