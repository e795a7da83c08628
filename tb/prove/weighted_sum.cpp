#include "bdr/tb/prove/weighted_sum.h"

#include <set>

namespace bdr::proof {
namespace {

constexpr Wide kMinusOne = ~Wide{0};

// Whether the two are never both true, judged from the gates just behind them. The eight or fewer
// nodes that feed those gates count as free, which can only turn a yes into a no.
bool exclude_each_other(const Graph& graph, Lit x, Lit y) {
  std::set<NodeId> inner{x.node(), y.node()};
  for (const Lit root : {x, y}) {
    const Node& node = graph[root.node()];
    if (node.is_gate()) inner.insert({node.in[0].node(), node.in[1].node()});
  }
  std::set<NodeId> nodes = inner;
  for (const NodeId id : inner) {
    if (graph[id].is_gate()) nodes.insert({graph[id].in[0].node(), graph[id].in[1].node()});
  }
  std::map<NodeId, std::uint64_t> lanes;
  const auto value = [&](Lit bit) {
    return bit.inverted() ? ~lanes[bit.node()] : lanes[bit.node()];
  };
  for (std::uint64_t round = 0; round < 4; ++round) {
    std::size_t leaves = 0;
    for (const NodeId id : nodes) {
      const Node& node = graph[id];
      lanes[id] = inner.contains(id) && node.is_gate()
                      ? apply_gate(node.op, value(node.in[0]), value(node.in[1]))
                      : variable_truth(leaves++, round);
    }
    if ((value(x) & value(y)) != 0) return false;
  }
  return true;
}

}  // namespace

Wide WeightedSum::wrapped(Wide value) const { return value & (kMinusOne >> (kWideBits - width_)); }

void WeightedSum::add(Lit bit, Wide weight) {
  if (bit.inverted()) {
    constant_ = wrapped(constant_ + weight);
    weight = 0 - weight;
  }
  if (bit.is_constant()) return;
  Wide& total = weights_[bit.node()];
  total = wrapped(total + weight);
  if (total == 0) weights_.erase(bit.node());
}

void WeightedSum::add(const Word& word, Wide weight) {
  for (const Lit bit : word) {
    add(bit, weight);
    weight *= 2;
  }
}

void WeightedSum::add(const WeightedSum& other, Wide weight) {
  add(kTrue, other.constant_ * weight);
  for (const auto& [id, own] : other.weights_) add(Lit::of(id), own * weight);
}

Word WeightedSum::nodes() const {
  Word word;
  for (const auto& entry : weights_) word.push_back(Lit::of(entry.first));
  return word;
}

Wide WeightedSum::weight_of(Lit bit) const {
  const Wide weight = weights_.contains(bit.node()) ? weights_.at(bit.node()) : 0;
  return bit.inverted() ? wrapped(0 - weight) : weight;
}

Wide WeightedSum::value(const Graph& graph, const Assignment& assignment) const {
  const std::vector<bool> values = evaluate(graph, nodes(), assignment);
  Wide total = constant_;
  std::size_t index = 0;
  for (const auto& entry : weights_) total += values[index++] ? entry.second : 0;
  return wrapped(total);
}

WeightedSum WeightedSum::substituted(Graph& graph, const Substitution& substitution) const {
  const Word images = graph.substitute(nodes(), substitution);
  WeightedSum sum(width_);
  sum.constant_ = constant_;
  std::size_t index = 0;
  for (const auto& entry : weights_) sum.add(images[index++], entry.second);
  return sum;
}

Word WeightedSum::to_word(Graph& graph) const {
  BitSum sum(width_);
  sum.add_product(graph, constant_word(constant_, width_), {kTrue});
  for (auto [id, weight] : weights_) {
    // A run of ones becomes a difference of two powers.
    for (std::size_t column = 0; column < width_; ++column, weight >>= 1) {
      if ((weight & 1) == 0) continue;
      const bool negative = (weight & 2) != 0;
      sum.add(Lit::of(id), column, negative);
      if (negative) ++weight;
    }
  }
  return sum.total(graph);
}

// The product of two bits is linear when one of their four combinations never occurs.
bool WeightedSum::add_product(const Graph& graph, NodeId x, NodeId y, Wide weight) {
  const Lit first = Lit::of(x);
  const Lit second = Lit::of(y);
  if (exclude_each_other(graph, first, second)) return true;
  if (exclude_each_other(graph, first, ~second)) {
    add(first, weight);
  } else if (exclude_each_other(graph, ~first, second)) {
    add(second, weight);
  } else if (exclude_each_other(graph, ~first, ~second)) {
    add(first, weight);
    add(~second, 0 - weight);
  } else {
    return false;
  }
  return true;
}

std::optional<WeightedSum> WeightedSum::rewritten(const Graph& graph,
                                                  const std::function<bool(NodeId)>& keep) const {
  WeightedSum open = *this;
  WeightedSum kept(width_);
  std::map<std::pair<NodeId, NodeId>, Wide> products;  // The later node first.
  // From the last node back, so that a weight is complete when its turn comes.
  while (!open.weights_.empty() || !products.empty()) {
    const NodeId id = open.weights_.empty() ? 0 : open.weights_.rbegin()->first;
    if (!products.empty() && products.rbegin()->first.first >= id) {
      const auto product = products.extract(std::prev(products.end()));
      const auto [x, y] = product.key();
      const Wide weight = wrapped(product.mapped());
      if (weight != 0 && !open.add_product(graph, x, y, weight)) return std::nullopt;
      continue;
    }
    const Wide weight = open.weights_.extract(id).mapped();
    const Node& node = graph[id];
    if (!node.is_gate() || keep(id)) {
      kept.add(Lit::of(id), weight);
      continue;
    }
    Wide& product = products[{node.in[1].node(), node.in[0].node()}];
    if (node.op == Op::Xor) {
      open.add(node.in[0], weight);
      open.add(node.in[1], weight);
      product -= 2 * weight;
      continue;
    }
    // (1 - x) r = r - x r, and likewise for an inverted right side.
    const Wide signed_weight = node.in[0].inverted() ? 0 - weight : weight;
    if (node.in[0].inverted()) open.add(node.in[1], weight);
    if (node.in[1].inverted()) open.add(Lit::of(node.in[0].node()), signed_weight);
    product += node.in[1].inverted() ? 0 - signed_weight : signed_weight;
  }
  kept.constant_ = open.constant_;
  return kept;
}

}  // namespace bdr::proof
