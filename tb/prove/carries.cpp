#include "bdr/tb/prove/carries.h"

#include <algorithm>
#include <array>
#include <map>
#include <random>
#include <set>

#include "bdr/support/interrupt.h"

namespace bdr::proof {
namespace {

// What an adder adds in one column. In a half adder the third is a constant.
using Column = std::array<Lit, 3>;

class CarryFinder {
 public:
  CarryFinder(Graph& graph, const Word& word) : graph_(graph), word_(word) {
    std::mt19937_64 random(1);
    for (std::size_t round = 0; round < Signature().size(); ++round) {
      lanes_.emplace_back(graph, word).run([&](NodeId) { return random(); });
    }
    for (const Lit bit : word) summands_.insert(bit.node());
    for (const NodeId id : graph.cone(word)) {
      if (graph[id].op != Op::Xor) continue;
      const Lit x = graph[id].in[0], y = graph[id].in[1];
      summands_.insert({x.node(), y.node()});
      suggest({x, y, kFalse});
      for (const auto& [half, third] : {std::pair(x, y), std::pair(y, x)}) {
        const Node& node = graph[half.node()];
        if (node.op == Op::Xor) suggest({node.in[0], node.in[1], third});
      }
    }
  }

  Word run(const Deadline& deadline) {
    for (const NodeId id : summands_) {
      if (graph_[id].op == Op::And) find_adder(~Lit::of(id), deadline);
    }
    Substitution images{{0, kFalse}};
    for (const NodeId id : order_of(word_)) {
      Column in = fanin_of(id);
      for (Lit& bit : in) bit = image_of(images, bit);
      const Node node = graph_[id];
      images[id] = adders_.contains(id) ? ~carry_of(in)
                   : node.is_gate()     ? graph_.gate(node.op, in)
                                        : Lit::of(id);
    }
    Word result = word_;
    for (Lit& bit : result) bit = image_of(images, bit);
    return result;
  }

 private:
  using Signature = std::array<std::uint64_t, 8>;

  Lit carry_of(const Column& in) { return graph_.add(in[0], in[1], in[2]).carry; }

  [[nodiscard]] Signature signature_of(const Column& in) const {
    Signature signature{};
    std::ranges::transform(lanes_, signature.begin(), [&](const Lanes& values) {
      return apply_gate(Op::Carry, values[in[0]], values[in[1]], values[in[2]]);
    });
    return signature;
  }

  // An XOR does not tell which of its inputs are inverted.
  void suggest(const Column& in) {
    for (unsigned signs = 0; signs < 8; ++signs) {
      Column column = in;
      for (unsigned i = 0; i < 3; ++i) column[i] = in[i].inverted_if(((signs >> i) & 1) != 0);
      suggested_[signature_of(column)].push_back(column);
    }
  }

  [[nodiscard]] Column fanin_of(NodeId id) const {
    return adders_.contains(id) ? adders_.at(id) : graph_[id].in;
  }

  // Like Graph::cone(), but through the adders found so far, whose inputs may be later nodes.
  [[nodiscard]] std::vector<NodeId> order_of(const Word& roots) const {
    std::vector<NodeId> order;
    std::vector<bool> done(graph_.size());
    done[0] = true;
    for (Word open = roots; !open.empty();) {
      const NodeId id = open.back().node();
      const std::size_t waiting = open.size();
      for (const Lit bit : fanin_of(id)) {
        if (!done[bit.node()]) open.push_back(bit);
      }
      if (open.size() > waiting) continue;
      open.pop_back();
      if (!done[id]) order.push_back(id);
      done[id] = true;
    }
    return order;
  }

  void find_adder(Lit carry, const Deadline& deadline) {
    check_interrupt();
    std::vector<Column> columns = suggested_[signature_of({carry, carry, carry})];
    if (columns.empty() ||
        std::ranges::any_of(columns, [&](const Column& in) { return carry_of(in) == carry; })) {
      return;
    }
    // A carry reads its own column, which is suggested after those below it.
    const std::vector<NodeId> cone = graph_.cone({carry});
    std::erase_if(columns, [&](const Column& in) {
      return !std::ranges::binary_search(cone, in[0].node()) &&
             !std::ranges::binary_search(cone, in[1].node());
    });
    while (!columns.empty()) {
      const Column in = columns.back();
      columns.pop_back();
      const std::vector<NodeId> below = order_of({in.begin(), in.end()});
      if (std::ranges::find(below, carry.node()) != below.end()) continue;
      const Decision decision = decide(graph_, graph_.differ(carry, carry_of(in)), deadline);
      if (decision.never()) adders_[carry.node()] = in;
      if (decision.answer != Answer::Sometimes) return;
      Lanes values(graph_, word_);
      values.run(
          [&](NodeId id) { return decision.witness.contains(id) && decision.witness.at(id); });
      std::erase_if(columns, [&](const Column& other) {
        return apply_gate(Op::Carry, values[other[0]], values[other[1]], values[other[2]]) !=
               values[carry];
      });
    }
  }

  Graph& graph_;
  const Word& word_;
  std::vector<Lanes> lanes_;
  std::set<NodeId> summands_;  // The word's bits, and what an XOR reads.
  std::map<Signature, std::vector<Column>> suggested_;
  std::map<NodeId, Column> adders_;  // Each of these nodes is the inverse of that adder's carry.
};

}  // namespace

Word with_ripple_carries(Graph& graph, const Word& word, const std::function<bool(NodeId)>& inside,
                         const Deadline& deadline) {
  // What feeds the adders is made free, which keeps SAT quick and lets random patterns reach every
  // carry. One more gate stays, in case it is the first of an adder.
  std::set<NodeId> kept;
  const std::vector<NodeId> cone = graph.cone(word);
  for (const NodeId id : cone) {
    if (inside(id)) kept.insert({id, graph[id].in[0].node(), graph[id].in[1].node()});
  }
  Substitution freed, restored;
  for (const NodeId id : cone) {
    if (!graph[id].is_gate() || kept.contains(id)) continue;
    freed[id] = graph.input();
    restored[freed[id].node()] = Lit::of(id);
  }
  const Word network = graph.substitute(word, freed);
  return graph.substitute(CarryFinder(graph, network).run(deadline), restored);
}

}  // namespace bdr::proof
