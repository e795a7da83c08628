#include "bdr/tb/prove/sums.h"

#include <algorithm>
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

// The claim, with any fast adders that join the groups made into ripple adders.
SumClaim rippled(Graph& graph, SumClaim claim, const std::vector<Word>& groups,
                 const Deadline& deadline) {
  std::vector<Word*> words{&claim.narrow, &claim.wide};
  for (Word& part : claim.parts) words.push_back(&part);
  Word bits;
  for (const Word* word : words) bits = joined(std::move(bits), *word);
  const std::vector<int> group_of = group_of_nodes(graph, bits, groups);
  bits = with_ripple_carries(
      graph, bits, [&](NodeId id) { return group_of[id] == kManyGroups; }, deadline);
  std::size_t next = 0;
  for (Word* word : words) {
    for (Lit& bit : *word) bit = bits[next++];
  }
  return claim;
}

WeightedSum sum_of(const Word& word) {
  WeightedSum sum(word.size());
  sum.add(word, 1);
  return sum;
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

// -below <= word <= above, modulo 2^(its width).
Lit within(Graph& graph, const Word& word, Wide below, Wide above) {
  const Lit small_positive = at_most(graph, word, constant_word(above, word.size()));
  if (below == 0) return small_positive;
  return graph.either(small_positive, at_most(graph, constant_word(0 - below, word.size()), word));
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
                         : ~within(graph, claim.narrow, largest_of(claim), largest_of(claim));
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
  return claim.bounds == known.bounds && claim.facts == known.facts &&
         same(claim.difference, known.difference) && same(claim.share, known.share);
}

// Leaves the claim on the common inputs, and in the form in which it was first proved.
Decision SumProver::prove_group(GroupClaim& claim, const Word& inputs, const Deadline& deadline) {
  check_interrupt();
  if (deadline.passed()) return {Answer::Unknown, kOutOfTime};
  while (common_inputs_.size() < inputs.size()) common_inputs_.push_back(graph_.input());
  Substitution moved;
  for (std::size_t i = 0; i < inputs.size(); ++i) bind(moved, inputs[i], common_inputs_[i]);
  claim.difference = claim.difference.substituted(graph_, moved);
  claim.share = claim.share.substituted(graph_, moved);
  claim.facts = graph_.substitute(claim.facts, moved);
  std::ranges::sort(claim.facts);
  for (const auto& [known, decision] : proved_) {
    if (!follows_from(claim, known)) continue;
    claim = known;
    return decision;
  }

  const Lit differs = any(graph_, claim.difference.to_word(graph_));
  const Lit fails = graph_.either(differs, ~within(graph_, claim.share.to_word(graph_),
                                                   claim.bounds.below, claim.bounds.above));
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

// One claim for each group, which together give the whole. None if more than adders joins them.
std::vector<SumProver::GroupClaim> SumProver::split(const GroupClaim& whole,
                                                    const std::vector<Word>& groups) const {
  const std::vector<int> group_of = group_of_nodes(
      graph_, joined(joined(whole.difference.nodes(), whole.share.nodes()), whole.facts), groups);
  const auto differences = split_sum(graph_, whole.difference, group_of, groups.size());
  const auto shares = split_sum(graph_, whole.share, group_of, groups.size());
  if (!differences || !shares) return {};

  // Products share the range in proportion to their inputs, and terms share it equally.
  const auto size_of = [&](std::size_t group) -> Wide {
    return (*shares)[group].is_zero() ? 0 : multiplies_ ? groups[group].size() : 1;
  };
  Wide total = 0;
  for (std::size_t group = 0; group < groups.size(); ++group) total += size_of(group);
  std::vector<GroupClaim> claims;
  for (int group = 0; group < std::ssize(groups); ++group) {
    Word facts = whole.facts;
    std::erase_if(facts, [&](Lit fact) {
      const int owner = group_of[fact.node()];
      return owner != group && (owner != kNoGroup || multiplies_);
    });
    const auto part_of = [&, size = size_of(group)](Wide bound) {
      return size == 0 ? 0 : bound / total * size + bound % total * size / total;
    };
    const Bounds bounds{part_of(whole.bounds.below), part_of(whole.bounds.above)};
    claims.push_back({(*differences)[group], (*shares)[group], bounds, facts});
  }
  return claims;
}

// A part drops its top carries, so the algebra knows it only modulo its own width. But if its
// groups' shares are small enough, it is exactly their sum, and they can take its place.
void SumProver::open_parts(WeightedSum& sum, const SumClaim& claim, const std::vector<Word>& groups,
                           const Deadline& deadline) {
  std::set<NodeId> in_parts;
  for (const Word& part : claim.parts) {
    for (const Lit bit : part) in_parts.insert(bit.node());
  }
  if (in_parts.empty()) return;
  const std::vector<int> group_of = group_of_nodes(graph_, sum.nodes(), groups);
  sum =
      sum.rewritten(graph_,
                    [&](NodeId id) { return group_of[id] != kManyGroups || in_parts.contains(id); })
          .value_or(sum);
  for (const Word& part : claim.parts) {
    if (part.size() >= sum.width()) continue;
    const auto lowest = std::ranges::find(part, false, &Lit::is_constant);
    if (lowest == part.end()) continue;
    const Wide weight = sum.weight_of(*lowest) >> (lowest - part.begin());
    const Wide half = Wide{1} << (part.size() - 1);
    if (sum.wrapped(2 * half * weight) == 0) continue;
    const bool is_signed = sum.weight_of(part.back()) != sum.wrapped(half * weight);
    const Bounds bounds = is_signed ? Bounds{half, half - 1} : Bounds{0, 2 * half - 1};
    std::vector<GroupClaim> claims =
        split({WeightedSum(1), sum_of(part), bounds, conjuncts(graph_, claim.facts)}, groups);
    if (claims.empty()) return;
    WeightedSum opened = sum;
    opened.add(extended(part, sum.width(), is_signed), 0 - weight);
    for (std::size_t group = 0; group < groups.size(); ++group) {
      if (!prove_group(claims[group], groups[group], deadline).never()) return;
      Substitution back;
      for (std::size_t i = 0; i < groups[group].size(); ++i)
        bind(back, common_inputs_[i], groups[group][i]);
      const Word share = graph_.substitute(claims[group].share.to_word(graph_), back);
      opened.add(extended(share, sum.width(), is_signed), weight);
    }
    sum = opened;
  }
}

// The shares add up to `wide` and stay within the range of `narrow`, so `wide` does too. Two
// numbers in that range that are equal modulo 2^(narrow's width) are equal.
std::optional<Decision> SumProver::prove_by_algebra(const SumClaim& claim,
                                                    const std::vector<Word>& groups,
                                                    const Deadline& deadline) {
  GroupClaim whole{sum_of(claim.narrow),
                   sum_of(claim.wide),
                   {largest_of(claim), largest_of(claim)},
                   conjuncts(graph_, claim.facts)};
  whole.difference.add(claim.wide, 0 - Wide{1});
  open_parts(whole.difference, claim, groups, deadline);
  open_parts(whole.share, claim, groups, deadline);
  std::vector<GroupClaim> claims = split(whole, groups);
  if (claims.empty()) return std::nullopt;
  std::string method;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    Decision decision = prove_group(claims[group], groups[group], deadline);
    if (!decision.never()) return decision;
    if (group == 0) method = decision.method;
  }
  return Decision{Answer::Never, groups.size() > 1 ? "algebra, then " + method : method};
}

std::optional<Decision> SumProver::prove(const SumClaim& claim, const std::vector<Word>& groups,
                                         const Deadline& deadline) {
  if (claim.wide.size() > kWideBits) return std::nullopt;
  if (std::optional<Decision> decision = prove_by_algebra(claim, groups, deadline)) return decision;
  return prove_by_algebra(rippled(graph_, claim, groups, deadline), groups, deadline);
}

}  // namespace bdr::proof
