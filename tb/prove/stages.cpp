#include "bdr/tb/prove/stages.h"

#include <algorithm>

#include "bdr/tb/prove/alignment.h"
#include "bdr/tb/prove/sums.h"

namespace bdr::proof {
namespace {

// The beats fall into three cases: not finite, finite with no term but zero, and the rest. The
// steps follow in that order, and each may assume that the earlier cases do not apply.
class StageProver {
 public:
  StageProver(Graph& graph, const BeatCase& beat, const Deadline& deadline, Journal& journal)
      : graph_(graph),
        beat_(beat),
        unit_(beat.unit),
        deadline_(deadline),
        journal_(journal),
        goal_(beat.violation),
        at_(find_boundaries(graph_, beat)) {}

  StagedResult run() {
    if (at_.tuned.sum.empty() || at_.reference.sum.empty()) return {};
    cut_addend();
    prove_non_finite();
    prove_block_sums();
    prove_products();
    prove_zero_beat();
    // Cutting the exponent parts the terms of a sum. But it would part a lone term from its shift.
    const bool is_lone = term_groups().size() == 1;
    if (is_lone) find_lift();
    if (is_lone) prove_beat_sum();
    prove_exponent();
    if (!is_lone) prove_beat_sum();
    cut_beat_sum();
    prove_accumulate();
    return result_;
  }

 private:
  [[nodiscard]] Decision refute(Lit violation, double share = 0.3) const {
    return decide(graph_, violation, deadline_.share(share));
  }

  void attempt(const char* name, const char* claim, const std::function<Decision()>& work) {
    const Decision decision = journal_.record(name, claim, work);
    result_.proved &= decision.never();
    if (decision.answer != Answer::Sometimes || result_.suspect != kTrue) return;
    Word pinned;
    for (const auto& [id, value] : decision.witness)
      pinned.push_back(Lit::of(id).inverted_if(!value));
    std::ranges::sort(pinned);
    result_.suspect = graph_.substitute({all(graph_, pinned)}, meaning_).front();
  }

  // Frees the word's nodes and returns the word as it then is.
  Word free_word(const Word& word, Substitution& cut) {
    for (const Lit bit : word) bind(cut, bit, graph_.input());
    return graph_.substitute(word, cut);
  }

  // Like free_word(), for a cut that stays: it remembers what each new input stands for.
  Word cut_word(const Word& word, Substitution& cut) {
    const Word originals = graph_.substitute(word, meaning_);
    Word inputs = free_word(word, cut);
    for (std::size_t i = 0; i < word.size(); ++i) bind(meaning_, inputs[i], originals[i]);
    return inputs;
  }

  static void bind_word(Substitution& cut, const Word& word, const Word& value) {
    for (std::size_t i = 0; i < word.size(); ++i) bind(cut, word[i], value.at(i));
  }

  void apply(const Substitution& cut) {
    std::vector<Lit*> places = at_.literals();
    places.insert(places.end(), {&goal_, &ranges_, &covers_terms_});
    Word before;
    for (const Lit* place : places) before.push_back(*place);
    const Word after = graph_.substitute(before, cut);
    for (std::size_t i = 0; i < after.size(); ++i) *places[i] = after[i];
  }

  [[nodiscard]] Word both_sums() const { return joined(at_.tuned.sum, at_.reference.sum); }
  [[nodiscard]] Word both_exponents() const {
    return joined(at_.tuned.exponent, at_.reference.exponent);
  }
  Lit known() { return all(graph_, {at_.finite, ranges_, at_.has_term}); }

  static SumClaim claim_of(const Word& tuned, const Word& reference, Lit facts) {
    return tuned.size() <= reference.size() ? SumClaim{tuned, reference, facts}
                                            : SumClaim{reference, tuned, facts};
  }

  // Puts one free word in place of both, with the range that the claim gives it.
  Word cut_sum(const SumClaim& claim, Substitution& cut) {
    Word sum = cut_word(claim.narrow, cut);
    bind_word(cut, claim.wide, extended(sum, claim.wide.size(), true));
    ranges_ = graph_.both(ranges_, ~sum_violation(graph_, {sum, sum, kTrue, claim.limit}));
    return sum;
  }

  void cut_addend() {
    const Word &tuned = at_.tuned.addend, &reference = at_.reference.addend;
    if (tuned.size() != reference.size() || !refute(unequal(graph_, tuned, reference)).never())
      return;
    Substitution cut;
    bind_word(cut, reference, cut_word(tuned, cut));
    apply(cut);
  }

  void prove_non_finite() {
    if (at_.finite == kTrue) return;
    attempt("non-finite", "a beat with Inf or NaN gives the same result", [&] {
      Substitution cut;
      free_word(joined(both_sums(), both_exponents()), cut);
      return refute(graph_.substitute({graph_.both(~at_.finite, goal_)}, cut).front());
    });
  }

  // Tries ever larger groups of elements, until only adders join them.
  Decision prove_block(SumProver& prover, const SumClaim& claim, int first, int count,
                       const Deadline& deadline) {
    const Format& a = unit_.a;
    const Format& b = unit_.b;
    for (int size = std::max(a.has_micro() ? a.k2 : 1, b.has_micro() ? b.k2 : 1); size < 2 * count;
         size *= 2) {
      std::vector<Word> groups;
      for (int i = 0; i < count; i += size) {
        groups.push_back(field_inputs(beat_, first + i, std::min(size, count - i)));
      }
      if (std::optional<Decision> decision = prover.prove(claim, groups, deadline))
        return *decision;
    }
    return decide(graph_, sum_violation(graph_, claim), deadline);
  }

  // Proves a claim about each of several words that multipliers make, and cuts them.
  void prove_words(const char* name, const char* text, const std::vector<SumClaim>& claims,
                   const std::function<Decision(SumProver&, int, const Deadline&)>& prove) {
    attempt(name, text, [&] {
      const Deadline deadline = deadline_.share(0.6);
      SumProver prover(graph_, true);
      Decision decision{Answer::Never};
      for (int i = 0; i < std::ssize(claims) && decision.never(); ++i)
        decision = prove(prover, i, deadline);
      return decision;
    });
    Substitution cut;
    terms_.clear();
    for (const SumClaim& claim : claims) terms_.push_back(cut_sum(claim, cut));
    apply(cut);
  }

  void prove_block_sums() {
    const int blocks = static_cast<int>(at_.reference.block_sums.size());
    if (blocks == 0 || std::ssize(at_.tuned.block_sums) != blocks || unit_.r % blocks != 0) return;
    std::vector<SumClaim> claims;
    for (int block = 0; block < blocks; ++block) {
      SumClaim claim =
          claim_of(at_.tuned.block_sums[block], at_.reference.block_sums[block], at_.finite);
      // A product with the scales only has room for the largest sum: that of the largest codes.
      Assignment ones;
      for (const NodeId id : graph_.support(claim.narrow)) ones[id] = true;
      if (unit_.a.has_float_scale()) claim.limit = word_value(graph_, claim.narrow, ones);
      claim.parts = at_.partial_sums;
      claims.push_back(claim);
    }
    prove_words("block sums", "every block has the same exact sum of products", claims,
                [&, size = unit_.r / blocks](SumProver& prover, int i, const Deadline& deadline) {
                  return prove_block(prover, claims[i], i * size, size, deadline);
                });
  }

  // Skipped where the styles scale their significands differently.
  void prove_products() {
    const std::vector<Word> groups = term_groups();
    const std::size_t count = unit_.r / unit_.a.k1;
    if (at_.tuned.products.size() != count || at_.reference.products.size() != count) return;
    const Word sign(unit_.a.has_scale() ? 0 : 1, kFalse);
    std::vector<SumClaim> claims;
    for (std::size_t i = 0; i < count; ++i) {
      claims.push_back(claim_of(joined(at_.tuned.products[i], sign),
                                joined(at_.reference.products[i], sign), ranges_));
    }
    if (random_witness(graph_, sum_violation(graph_, claims.front()))) return;
    prove_words("products", "every term has the same product of significands", claims,
                [&](SumProver& prover, int i, const Deadline& deadline) {
                  return prover.prove(claims[i], {groups[i]}, deadline).value_or(Decision());
                });
  }

  // The inputs of each term, as they are after the cuts so far.
  [[nodiscard]] std::vector<Word> term_groups() const {
    const int k1 = unit_.a.k1;
    std::vector<Word> groups;
    for (int term = 0; term < unit_.r / k1; ++term) {
      Word inputs = term < std::ssize(terms_) ? terms_[term] : Word();
      std::erase_if(inputs, [](Lit bit) { return bit.is_constant(); });
      groups.push_back(joined(inputs, field_inputs(beat_, term * k1, k1)));
    }
    if (unit_.addend == AddendJoin::Window) groups.push_back(at_.reference.addend);
    return groups;
  }

  Decision prove_sum_of_terms(const SumClaim& claim) {
    const Deadline deadline = deadline_.share(0.5);
    const std::optional<Decision> decision =
        SumProver(graph_, false).prove(claim, term_groups(), deadline);
    return decision && decision->answer != Answer::Sometimes
               ? *decision
               : decide(graph_, sum_violation(graph_, claim), deadline);
  }

  void prove_zero_beat() {
    if (at_.has_term == kTrue) return;
    attempt("zero beat", "a beat whose terms are all zero gives the same result", [&] {
      Substitution cut;
      free_word(both_exponents(), cut);
      const Lit zero_beat = all(graph_, {at_.finite, ranges_, ~at_.has_term});
      for (const Word& sum : {at_.tuned.sum, at_.reference.sum}) {
        Decision decision =
            prove_sum_of_terms({graph_.substitute(sum, cut), Word(sum.size(), kFalse), zero_beat});
        if (!decision.never()) return decision;
      }
      bind_word(cut, both_sums(), Word(both_sums().size(), kFalse));
      return refute(graph_.both(at_.finite, graph_.substitute({goal_}, cut).front()));
    });
  }

  [[nodiscard]] bool lifts_to_top() const { return lift_ == std::ssize(at_.reference.sum); }

  // How far the reference's sum lies above the tuned one.
  Word lift_of(const Word& sum) {
    constexpr std::size_t kBits = 16;
    Word lift = constant_word(lift_, kBits);
    if (!lifts_to_top()) return lift;
    const Word negated = add(graph_, inverted(sum), {kTrue, kFalse});
    for (std::size_t i = 0; i + 1 < sum.size(); ++i) {
      const Lit is_one = graph_.choose(sum.back(), negated[i], sum[i]);
      const Word room = constant_word(at_.reference.sum.size() - 2 - i, kBits);
      for (std::size_t bit = 0; bit < kBits; ++bit)
        lift[bit] = graph_.choose(is_one, room[bit], lift[bit]);
    }
    return lift;
  }

  Word lifted(const Word& sum) {
    if (lift_ == 0) return sum;
    return shifted_left(graph_, extended(sum, at_.reference.sum.size(), true), lift_of(sum));
  }

  // The tuned style hands a lone term to its adder as it is. The reference moves it up in the
  // window first, either by a constant or until its leading one is at the top.
  void find_lift() {
    for (const int width = static_cast<int>(at_.reference.sum.size()); lift_ <= width; ++lift_) {
      const SumClaim claim = claim_of(lifted(at_.tuned.sum), at_.reference.sum, known());
      if (!random_witness(graph_, sum_violation(graph_, claim))) return;
    }
    lift_ = 0;
  }

  // The reference's exponent if the tuned one, maybe inverted, differs from it by a constant.
  Word predicted_exponent(const Word& tuned, bool invert, Wide offset) {
    BitSum sum(at_.reference.exponent.size());
    const Word own = invert ? inverted(tuned) : tuned;
    for (const Word& word : {own, at_.mode_exponent, constant_word(offset, kWideBits)}) {
      sum.add_product(graph_, word, {kTrue});
    }
    sum.add_product(graph_, lift_of(at_.tuned.sum), {kTrue}, true);
    return sum.total(graph_);
  }

  // A number that the word never exceeds, found from the top bit down.
  Word upper_bound(const Word& word) {
    Word bound(word.size(), kFalse);
    for (std::size_t i = word.size(); i-- > 0;) {
      bound[i] = kTrue;
      if (refute(graph_.both(known(), at_most(graph_, bound, word)), 0.02).never())
        bound[i] = kFalse;
    }
    return bound;
  }

  // For each term, that its height is at most the exponent; or else, at least.
  Word compare_heights(const Word& exponent, bool at_least = false) {
    Word results;
    for (std::size_t i = 0; i + exponent.size() <= at_.heights.size(); i += exponent.size()) {
      const Word height = slice(at_.heights, i, exponent.size());
      results.push_back(at_least ? at_most(graph_, exponent, height)
                                 : at_most(graph_, height, exponent));
    }
    return results;
  }

  // What the solver would not find by itself, among many terms: each style's exponent is the
  // largest height. The tuned one is found bit by bit, and its lowest one comes from such a term.
  Word maximum_lemmas(const Word& tuned, const Word& predicted) {
    Word lemmas =
        inverted(joined(compare_heights(at_.reference.exponent), compare_heights(predicted)));
    Lit none_reaches = ~any(graph_, compare_heights(predicted, true));
    const Lit too_high = none_reaches;
    for (const Lit bit : tuned) {
      for (const Lit cause : inverted(conjuncts(graph_, ~bit)))
        lemmas.push_back(graph_.both(none_reaches, cause));
      none_reaches = graph_.both(none_reaches, ~bit);
    }
    lemmas.insert(lemmas.end(),
                  {too_high, ~any(graph_, compare_heights(at_.reference.exponent, true))});
    return lemmas;
  }

  void prove_exponent() {
    const Word tuned = at_.tuned.exponent;
    const Word reference = at_.reference.exponent;
    if (tuned.empty() || std::ranges::all_of(reference, &Lit::is_constant)) return;
    const Assignment sample = refute(known()).witness;
    const auto offset = [&](bool invert) {
      return word_value(graph_, reference, sample) -
             word_value(graph_, predicted_exponent(tuned, invert, 0), sample);
    };
    const auto mismatch = [&](bool invert) {
      return graph_.both(
          known(), unequal(graph_, reference, predicted_exponent(tuned, invert, offset(invert))));
    };
    const bool invert =
        random_witness(graph_, mismatch(false)) && !random_witness(graph_, mismatch(true));
    covers_terms_ = all(graph_, compare_heights(reference));
    const Word lemmas = maximum_lemmas(invert ? inverted(tuned) : tuned,
                                       predicted_exponent(tuned, invert, offset(invert)));
    Word highest, lowest;
    attempt("exponent", "the sum has the same exponent, up to a constant", [&] {
      highest = upper_bound(tuned);
      lowest = inverted(upper_bound(inverted(tuned)));
      const Lit violation = graph_.either(mismatch(invert), ~covers_terms_);
      return decide(graph_, graph_.both(known(), violation), deadline_.share(0.6), known(), lemmas);
    });
    Substitution cut;
    const Word exponent = cut_word(tuned, cut);
    bind_word(cut, reference, predicted_exponent(exponent, invert, offset(invert)));
    apply(cut);
    ranges_ = all(graph_,
                  {ranges_, at_most(graph_, lowest, exponent), at_most(graph_, exponent, highest)});
  }

  void prove_beat_sum() {
    const Word sum = at_.tuned.sum;
    const SumClaim claim =
        claim_of(lifted(sum), at_.reference.sum, graph_.both(known(), covers_terms_));
    // A lone block's sum may already be the sum of the beat.
    if (terms_.size() == 1 && claim.narrow == terms_.front() &&
        claim.wide == extended(claim.narrow, claim.wide.size(), true)) {
      return;
    }
    attempt("beat sum", "the terms are shifted, cut and added to the same sum", [&] {
      const Decision decision = prove_sum_of_terms(claim);
      return decision.never() && lift_ != 0 ? refute(sum_violation(graph_, {sum, sum, claim.facts}))
                                            : decision;
    });
  }

  void cut_beat_sum() {
    const Word sum = at_.tuned.sum;
    Substitution cut;
    if (lift_ == 0) cut_sum(claim_of(sum, at_.reference.sum, kTrue), cut);
    if (lift_ != 0) bind_word(cut, at_.reference.sum, lifted(cut_sum({sum, sum}, cut)));
    apply(cut);
  }

  // Where the reference's sum follows its leading one, the addend is placed against the tuned sum.
  std::vector<DiagramCase> cases() {
    Boundaries at = at_;
    if (lifts_to_top()) {
      Substitution top_bit;
      bind_word(
          top_bit, at.tuned.sum,
          constant_word(Wide{1} << (std::clamp<std::size_t>(at.tuned.sum.size(), 2, kWideBits) - 2),
                        at.tuned.sum.size()));
      at.top_exponent = graph_.substitute(at.top_exponent, top_bit);
      at.reference.sum = at.tuned.sum;
    }
    return alignment_cases(graph_, at);
  }

  void prove_accumulate() {
    attempt("accumulate", "any sum, exponent and addend give the same result", [&] {
      const Word flags = joined(at_.tuned.flags, at_.reference.flags);
      Decision decision = refute(graph_.both(at_.finite, any(graph_, flags)));
      if (!decision.never()) return decision;
      Substitution cut;
      bind_word(cut, flags, Word(flags.size(), kFalse));
      const Lit goal = graph_.substitute({goal_}, cut).front();
      ranges_ = graph_.both(ranges_, at_.finite);
      const Lit violation = graph_.both(facts_about({goal}), goal);
      const std::vector<DiagramCase> alignments = cases();
      if (alignments.empty() || random_witness(graph_, violation)) return refute(violation, 0.9);
      // Out of its range an exponent may wrap, which would spoil the order of a case.
      return decide_by_diagrams(graph_, facts_about(at_.tuned.exponent), violation, alignments,
                                deadline_.share(0.9));
    });
  }

  // The ranges of the words that these functions read.
  Lit facts_about(const Word& functions) {
    const std::vector<NodeId> inputs = graph_.support(functions);
    Word facts = conjuncts(graph_, ranges_);
    std::erase_if(facts,
                  [&](Lit fact) { return !std::ranges::includes(inputs, graph_.support({fact})); });
    return all(graph_, facts);
  }

  Graph& graph_;
  const BeatCase& beat_;
  const UnitConfig& unit_;
  const Deadline& deadline_;
  Journal& journal_;
  Lit goal_;
  Boundaries at_;
  Lit ranges_ = kTrue;        // What is proved of the words that were cut.
  Lit covers_terms_ = kTrue;  // No term's height is above the exponent.
  std::vector<Word> terms_;   // The inputs that stand for the block sums or products.
  int lift_ = 0;              // See find_lift(). The sum's width stands for the top.
  Substitution meaning_;
  StagedResult result_{true};
};

}  // namespace

StagedResult prove_stages(Graph& graph, const BeatCase& beat, const Deadline& deadline,
                          Journal& journal) {
  return StageProver(graph, beat, deadline, journal).run();
}

}  // namespace bdr::proof
