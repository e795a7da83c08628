#include "bdr/tb/prove/sums.h"

#include <algorithm>
#include <functional>
#include <set>

#include "bdr/support/interrupt.h"
#include "bdr/tb/prove/carries.h"

namespace bdr::proof {
namespace {

constexpr int kNoGroup = -1;
constexpr int kManyGroups = -2;

// For each node, the one group whose inputs it depends on.
std::vector<int> group_of_nodes(const Graph& graph, const Word& roots,
                                const std::vector<Word>& groups) {
  std::vector<int> group_of(graph.size(), kNoGroup);
  for (int group = 0; group < std::ssize(groups); ++group) {
    for (const Lit input : groups[group]) group_of[input.node()] = group;
  }
  for (const NodeId id : graph.cone(roots)) {
    if (!graph[id].is_gate()) continue;
    const int left = group_of[graph[id].in[0].node()];
    const int right = group_of[graph[id].in[1].node()];
    group_of[id] = left == kNoGroup                     ? right
                   : right == kNoGroup || right == left ? left
                                                        : kManyGroups;
  }
  return group_of;
}

// The word, with any fast adders that join the groups made into ripple adders.
Word rippled(Graph& graph, const Word& word, const std::vector<Word>& groups,
             const Deadline& deadline) {
  const std::vector<int> group_of = group_of_nodes(graph, word, groups);
  const auto joins = [&](NodeId id) { return group_of[id] == kManyGroups; };
  WeightedSum sum(word.size());
  sum.add(word, 1);
  if (sum.rewritten(graph, std::not_fn(joins))) return word;
  return with_ripple_carries(graph, word, joins, deadline);
}

// One sum per group, each 0 at all-zero inputs, that together equal `sum`.
std::optional<std::vector<WeightedSum>> split_sum(const Graph& graph, const WeightedSum& sum,
                                                  const std::vector<int>& group_of,
                                                  std::size_t groups) {
  std::optional<WeightedSum> rest =
      sum.rewritten(graph, [&](NodeId id) { return group_of[id] != kManyGroups; });
  if (!rest) return std::nullopt;
  std::vector<WeightedSum> parts(groups, WeightedSum(sum.width()));
  for (const auto& [id, weight] : rest->weights()) {
    if (group_of[id] >= 0) parts[group_of[id]].add(Lit::of(id), weight);
  }
  for (WeightedSum& part : parts) {
    part.add(kTrue, 0 - part.value(graph, {}));
    rest->add(part, 0 - Wide{1});
  }
  return rest->is_zero() ? std::optional(parts) : std::nullopt;
}

Wide largest_of(const SumClaim& claim) {
  return std::min(claim.limit, (Wide{1} << (std::min(claim.narrow.size(), kWideBits) - 1)) - 1);
}

// -limit <= word <= limit, in two's complement. The limit must fit below the sign.
Lit within(Graph& graph, const Word& word, Wide limit) {
  const Lit small_positive = at_most(graph, word, constant_word(limit, word.size()));
  if (limit == 0) return small_positive;
  return graph.either(small_positive, at_most(graph, constant_word(0 - limit, word.size()), word));
}

}  // namespace

Word conjuncts(const Graph& graph, Lit root) {
  Word found;
  std::set<Lit> seen{kTrue};
  for (Word open{root}; !open.empty();) {
    const Lit literal = open.back();
    open.pop_back();
    if (!seen.insert(literal).second) continue;
    const Node& node = graph[literal.node()];
    if (node.op == Op::And && !literal.inverted()) {
      open.insert(open.end(), {node.in[0], node.in[1]});
    } else {
      found.push_back(literal);
    }
  }
  return found;
}

Lit sum_violation(Graph& graph, const SumClaim& claim) {
  const Lit differ = unequal(graph, extended(claim.narrow, claim.wide.size(), true), claim.wide);
  const Lit low_bits = any(graph, slice(claim.narrow, 0, claim.narrow.size() - 1));
  const Lit beyond = claim.limit == SumClaim().limit
                         ? graph.both(claim.narrow.back(), ~low_bits)
                         : ~within(graph, claim.narrow, largest_of(claim));
  return graph.both(claim.facts, graph.either(differ, beyond));
}

bool SumProver::follows_from(const GroupClaim& claim, const GroupClaim& known) const {
  // Like groups may still differ in a few adders of the network, which algebra sees through.
  const auto same = [&](WeightedSum sum, const WeightedSum& other) {
    if (sum.width() != other.width()) return false;
    sum.add(other, 0 - Wide{1});
    const std::optional<WeightedSum> rest = sum.rewritten(graph_, [](NodeId) { return false; });
    return rest && rest->is_zero();
  };
  return claim.limit == known.limit && claim.facts == known.facts &&
         same(claim.difference, known.difference) && same(claim.share, known.share);
}

Decision SumProver::prove_group(GroupClaim claim, const Word& inputs, const Deadline& deadline) {
  while (common_inputs_.size() < inputs.size()) common_inputs_.push_back(graph_.input());
  Substitution moved;
  for (std::size_t i = 0; i < inputs.size(); ++i) bind(moved, inputs[i], common_inputs_[i]);
  claim.difference = claim.difference.substituted(graph_, moved);
  claim.share = claim.share.substituted(graph_, moved);
  claim.facts = graph_.substitute(claim.facts, moved);
  std::ranges::sort(claim.facts);
  for (const auto& [known, decision] : proved_) {
    if (follows_from(claim, known)) return decision;
  }

  const Lit differs = any(graph_, claim.difference.to_word(graph_));
  const Lit fails =
      graph_.either(differs, ~within(graph_, claim.share.to_word(graph_), claim.limit));
  const Lit violation = graph_.both(all(graph_, claim.facts), fails);
  Decision decision = multiplies_ && graph_.support({violation}).size() <= kMostEnumeratedInputs
                          ? decide_by_enumeration(graph_, violation, deadline)
                          : decide(graph_, violation, deadline);
  if (decision.never()) proved_.emplace_back(claim, decision);
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const auto value = decision.witness.extract(common_inputs_[i].node());
    if (value) decision.witness[inputs[i].node()] = value.mapped();
  }
  return decision;
}

// The shares add up to `wide` and stay within the range of `narrow`, so `wide` does too. Two
// numbers in that range that are equal modulo 2^(narrow's width) are equal.
std::optional<Decision> SumProver::prove(const SumClaim& claim, const std::vector<Word>& groups,
                                         const Deadline& deadline) {
  if (claim.wide.size() > kWideBits) return std::nullopt;
  const Word narrow = rippled(graph_, claim.narrow, groups, deadline);
  const Word wide = rippled(graph_, claim.wide, groups, deadline);
  WeightedSum difference(narrow.size());
  difference.add(narrow, 1);
  difference.add(wide, 0 - Wide{1});
  WeightedSum total(wide.size());
  total.add(wide, 1);
  const Word facts = conjuncts(graph_, claim.facts);
  const std::vector<int> group_of =
      group_of_nodes(graph_, joined(joined(narrow, wide), facts), groups);
  const auto differences = split_sum(graph_, difference, group_of, groups.size());
  const auto shares = split_sum(graph_, total, group_of, groups.size());
  if (!differences || !shares) return std::nullopt;

  // Products share the range in proportion to their inputs, and terms share it equally.
  const auto size_of = [&](const Word& group) { return multiplies_ ? group.size() : 1; };
  std::size_t inputs = 0;
  for (const Word& group : groups) inputs += size_of(group);
  const Wide largest = largest_of(claim);
  std::string method;
  for (int group = 0; group < std::ssize(groups); ++group) {
    check_interrupt();
    if (deadline.passed()) return Decision{Answer::Unknown, kOutOfTime};
    Word own_facts = facts;
    std::erase_if(own_facts, [&](Lit fact) {
      const int owner = group_of[fact.node()];
      return owner != group && (owner != kNoGroup || multiplies_);
    });
    const Wide size = size_of(groups[group]);
    const Wide limit = largest / inputs * size + largest % inputs * size / inputs;
    Decision decision = prove_group({(*differences)[group], (*shares)[group], limit, own_facts},
                                    groups[group], deadline);
    if (!decision.never()) return decision;
    if (group == 0) method = decision.method;
  }
  return Decision{Answer::Never, groups.size() > 1 ? "algebra, then " + method : method};
}

}  // namespace bdr::proof
