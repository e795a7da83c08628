// Proves that two adder networks give the same sum, one small group of inputs at a time.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "bdr/tb/prove/decide.h"
#include "bdr/tb/prove/weighted_sum.h"

namespace bdr::proof {

/// Two's complement words. The claim: wherever `facts` holds, `narrow` extended by its sign equals
/// `wide`, and its magnitude is within the limit.
struct SumClaim {
  Word narrow;
  Word wide;
  Lit facts = kTrue;
  Wide limit = ~Wide{0};  ///< The most negative number of `narrow`'s width is always beyond it.
  /// Narrower sums that may be among their addends, each signed or not.
  std::vector<Word> parts{};
};

/// The literals whose AND is `root`, split as far as its gates allow.
Word conjuncts(const Graph& graph, Lit root);

/// True where the claim fails.
Lit sum_violation(Graph& graph, const SumClaim& claim);

/// The difference of the two words is split into one weighted sum per group of inputs, each of
/// which must then be constant. `wide` is split too, and each group's share of it is bounded.
/// A group that is like one already proved, in this claim or an earlier one, costs nothing.
class SumProver {
 public:
  /// `multiplies`: the groups hold multipliers, which are enumerated where that is feasible and
  /// share no input.
  SumProver(Graph& graph, bool multiplies) : graph_(graph), multiplies_(multiplies) {}

  /// Each group lists inputs of the graph, like ones in like order. Other inputs are shared.
  /// Nothing is returned when more than adders joins the groups. A witness is only a hint: it
  /// breaks one group's part of the argument.
  std::optional<Decision> prove(const SumClaim& claim, const std::vector<Word>& groups,
                                const Deadline& deadline);

 private:
  /// From -below to above.
  struct Bounds {
    Wide below = 0;
    Wide above = 0;
    bool operator==(const Bounds&) const = default;
  };

  /// Where `facts` holds, `difference` is 0 and `share` is within the bounds.
  struct GroupClaim {
    WeightedSum difference;
    WeightedSum share;
    Bounds bounds;
    Word facts;
  };

  std::optional<Decision> prove_by_algebra(const SumClaim& claim, const std::vector<Word>& groups,
                                           const Deadline& deadline);
  void open_parts(WeightedSum& sum, const SumClaim& claim, const std::vector<Word>& groups,
                  const Deadline& deadline);
  [[nodiscard]] std::vector<GroupClaim> split(const GroupClaim& whole,
                                              const std::vector<Word>& groups) const;
  [[nodiscard]] bool follows_from(const GroupClaim& claim, const GroupClaim& known) const;
  Decision prove_group(GroupClaim& claim, const Word& inputs, const Deadline& deadline);

  Graph& graph_;
  bool multiplies_;
  Word common_inputs_;  // Every group is moved onto these, so that like groups share their nodes.
  std::vector<std::pair<GroupClaim, Decision>> proved_;
};

}  // namespace bdr::proof
