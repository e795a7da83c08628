#include <random>

#include "bdr/tb/prove/carries.h"
#include "bdr/tb/prove/diagram.h"
#include "bdr/tb/prove/sums.h"
#include "support/support.h"

namespace bdr::proof {
namespace {

// Random gates and adders over the nodes so far.
Word random_network(Graph& graph, Word nodes, std::mt19937& random) {
  const auto pick = [&] { return nodes[random() % nodes.size()].inverted_if(random() % 2 == 0); };
  for (int i = 0; i < 4; ++i) {
    const Word a{pick(), pick(), pick()};
    const Word b{pick(), pick(), pick()};
    nodes = joined(nodes, add(graph, a, b));
    nodes.push_back(graph.both(a[0], b[1]));
  }
  return nodes;
}

Assignment counted_pattern(const Word& inputs, unsigned pattern) {
  Assignment assignment;
  for (std::size_t i = 0; i < inputs.size(); ++i)
    assignment[inputs[i].node()] = ((pattern >> i) & 1) != 0;
  return assignment;
}

TEST(WeightedSum, RewritingAndAddersKeepTheValue) {
  std::mt19937 random(1);
  int rewritten = 0;
  for (int round = 0; round < 400; ++round) {
    Graph graph{Basis::AndXor};
    const Word inputs = graph.inputs(4);
    const Word nodes = random_network(graph, inputs, random);
    WeightedSum sum(1 + random() % 4);
    sum.add(slice(nodes, 4 + 4 * (random() % 4), 3), random());
    const NodeId frontier = random() % graph.size();
    const std::optional<WeightedSum> other =
        sum.rewritten(graph, [&](NodeId id) { return id < frontier; });
    rewritten += other && other->weights() != sum.weights() ? 1 : 0;
    const Word word = sum.to_word(graph);
    for (unsigned pattern = 0; pattern < 16; ++pattern) {
      const Assignment assignment = counted_pattern(inputs, pattern);
      ASSERT_TRUE(word_value(graph, word, assignment) == sum.value(graph, assignment));
      ASSERT_TRUE(other.value_or(sum).value(graph, assignment) == sum.value(graph, assignment));
    }
  }
  EXPECT_GT(rewritten, 50);
}

TEST(Decide, BothEnginesFindTheOnePatternAmongMillions) {
  for (const unsigned needle : {0U, 0x1A5C3E7U, 0x3FFFFFFU}) {
    Graph graph{Basis::AndXor};
    const Word inputs = graph.inputs(26);
    const Lit function = ~unequal(graph, inputs, constant_word(needle, inputs.size()));
    for (const Decision& decision : {decide_by_enumeration(graph, function, Deadline(600)),
                                     decide(graph, function, Deadline(600))}) {
      ASSERT_EQ(decision.answer, Answer::Sometimes);
      EXPECT_TRUE(word_value(graph, inputs, decision.witness) == needle);
    }
  }
}

TEST(Decide, RunningOutOfTimeIsNoProof) {
  Graph graph{Basis::AndXor};
  const Word a = graph.inputs(6), b = graph.inputs(6), c = graph.inputs(6);
  const Lit differs =
      unequal(graph, add(graph, add(graph, a, b), c), add(graph, a, add(graph, b, c)));
  EXPECT_TRUE(decide(graph, differs, Deadline(600)).never());
  EXPECT_TRUE(decide_by_enumeration(graph, differs, Deadline(600)).never());
  EXPECT_EQ(decide(graph, differs, Deadline(0)).answer, Answer::Unknown);
  EXPECT_EQ(decide_by_enumeration(graph, differs, Deadline(0)).answer, Answer::Unknown);
}

TEST(Decide, DiagramsFindAPatternInsideOrOutsideTheCases) {
  Graph graph{Basis::AndXor};
  const Word a = graph.inputs(12), b = graph.inputs(12);
  std::vector<NodeId> order;
  for (std::size_t i = a.size(); i-- > 0;) order.insert(order.end(), {a[i].node(), b[i].node()});
  const Word sum = add(graph, a, b);
  const auto is = [&](const Word& word, Wide value) {
    return ~unequal(graph, word, constant_word(value, word.size()));
  };
  const std::vector<DiagramCase> cases{{is(sum, 7), order}, {is(sum, 900), order}};
  for (const Wide total : {900, 901}) {
    const Lit function = all(graph, {is(a, 1234), is(sum, total)});
    const Decision decision = decide_by_diagrams(graph, kTrue, function, cases, Deadline(600));
    ASSERT_EQ(decision.answer, Answer::Sometimes);
    EXPECT_TRUE(evaluate(graph, {function}, decision.witness).front());
  }
  const Lit wrong = unequal(graph, inverted(add(graph, inverted(sum), b)), a);
  EXPECT_TRUE(decide_by_diagrams(graph, kTrue, wrong, cases, Deadline(600)).never());
  EXPECT_EQ(decide_by_diagrams(graph, kTrue, wrong, cases, Deadline(0)).answer, Answer::Unknown);
}

TEST(Decide, DiagramsSearchBothPathsOfAChoice) {
  Graph graph{Basis::AndXor};
  const Word a = graph.inputs(20), b = graph.inputs(20), signs = graph.inputs(2);
  std::vector<NodeId> order;
  for (std::size_t i = a.size(); i-- > 0;) order.insert(order.end(), {a[i].node(), b[i].node()});
  const Lit subtracts = graph.differ(signs[0], signs[1]);
  const Word sum = add(graph, a, b), difference = inverted(add(graph, inverted(a), b));
  Word result(a.size());
  for (std::size_t i = 0; i < a.size(); ++i)
    result[i] = graph.choose(subtracts, difference[i], sum[i]);
  for (const Wide wanted : {1200, 800, 1000}) {
    const Word values =
        joined(joined(constant_word(1000, 20), constant_word(200, 20)), constant_word(wanted, 20));
    const Lit function = ~unequal(graph, joined(joined(a, b), result), values);
    const Decision decision =
        decide_by_diagrams(graph, kTrue, function, {{kTrue, order}}, Deadline(600));
    EXPECT_EQ(decision.answer, wanted == 1000 ? Answer::Never : Answer::Sometimes);
    EXPECT_EQ(decision.never(), decision.method == "decision diagrams, 4 cases");
    EXPECT_NE(decision.never(), evaluate(graph, {function}, decision.witness).front());
  }
}

// Kogge and Stone's adder. The carry into the top bit is wrong where `fault` holds.
Word prefix_sum(Graph& graph, const Word& a, const Word& b, Lit fault = kFalse) {
  Word sum(a.size()), generate(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    sum[i] = graph.differ(a[i], b[i]);
    generate[i] = graph.both(a[i], b[i]);
  }
  Word propagate = sum;
  for (std::size_t span = 1; span < a.size(); span *= 2) {
    for (std::size_t i = a.size(); i-- > span;) {
      generate[i] = graph.either(generate[i], graph.both(propagate[i], generate[i - span]));
      propagate[i] = graph.both(propagate[i], propagate[i - span]);
    }
  }
  generate[a.size() - 2] = graph.either(generate[a.size() - 2], fault);
  for (std::size_t i = 1; i < a.size(); ++i) sum[i] = graph.differ(sum[i], generate[i - 1]);
  return sum;
}

TEST(Carries, ACarryThatIsWrongOnOnePatternIsNotReplaced) {
  Graph graph{Basis::AndXor};
  const Word a = graph.inputs(20), b = graph.inputs(20);
  const auto is_linear = [&](Lit fault) {
    const Word fast = prefix_sum(graph, a, b, fault);
    const Word slow = with_ripple_carries(
        graph, fast, [](NodeId) { return true; }, Deadline(600));
    EXPECT_TRUE(decide(graph, unequal(graph, fast, slow), Deadline(600)).never());
    WeightedSum sum(slow.size());
    sum.add(slow, 1);
    return sum.rewritten(graph, [](NodeId) { return false; }).has_value();
  };
  EXPECT_TRUE(is_linear(kFalse));
  EXPECT_FALSE(is_linear(~unequal(graph, joined(a, b), constant_word(0x1234501234, 40))));
}

class SumOfMany : public testing::Test {
 protected:
  SumOfMany() {
    for (Word& group : groups) group = graph.inputs(8);
  }

  // The groups as unsigned numbers, added in a chain from either end.
  Word chain(std::vector<Word> addends, std::size_t width, bool backward) {
    if (backward) std::ranges::reverse(addends);
    Word sum(width, kFalse);
    for (const Word& addend : addends) sum = add(graph, sum, extended(addend, width));
    return sum;
  }

  bool proves(const SumClaim& claim) {
    return SumProver(graph, true).prove(claim, groups, Deadline(600)).value_or(Decision()).never();
  }

  Graph graph{Basis::AndXor};
  std::vector<Word> groups{32};
};

TEST_F(SumOfMany, AnyOrderIsProvedEqual) {
  EXPECT_TRUE(proves({chain(groups, 14, false), chain(groups, 16, true)}));
}

TEST_F(SumOfMany, AFaultInALaterGroupIsNotTakenForTheFirst) {
  std::vector<Word> faulty = groups;
  const Lit trigger = all(graph, groups[20]);
  faulty[20][0] = graph.differ(faulty[20][0], trigger);
  const SumClaim claim{chain(faulty, 14, false), chain(groups, 14, true)};
  EXPECT_FALSE(proves(claim));
  EXPECT_TRUE(proves({claim.narrow, claim.wide, ~trigger}));
}

TEST_F(SumOfMany, PrefixAddersFeedEachOther) {
  std::vector<Word> sums = groups;
  for (std::size_t i = 0; i + 1 < sums.size(); i += 2)
    sums.push_back(prefix_sum(graph, extended(sums[i], 14), extended(sums[i + 1], 14)));
  EXPECT_TRUE(proves({sums.back(), chain(groups, 14, true)}));
}

TEST_F(SumOfMany, APartCountsOnlyIfItCannotWrap) {
  std::vector<Word> low, high;
  for (const Word& group : groups) {
    low.push_back(slice(group, 0, 4));
    high.push_back(slice(group, 4, 4));
  }
  const auto proves_with = [&](std::size_t low_bits, bool is_signed) {
    const std::vector<Word> parts{chain(low, low_bits, false), chain(high, 9, false)};
    const Word sum = add(graph, extended(parts[0], 14, is_signed),
                         extended(joined(Word(4, kFalse), parts[1]), 14));
    return proves({.narrow = sum, .wide = chain(groups, 14, true), .parts = parts});
  };
  EXPECT_TRUE(proves_with(9, false));
  EXPECT_TRUE(proves_with(10, true));
  EXPECT_FALSE(proves_with(8, false));
  EXPECT_FALSE(proves_with(9, true));
}

TEST_F(SumOfMany, AWordThatOverflowsOrIsOffByAConstantIsNotProved) {
  EXPECT_FALSE(proves({chain(groups, 13, false), chain(groups, 16, true)}));
  EXPECT_FALSE(proves(
      {add(graph, chain(groups, 14, false), constant_word(1, 14)), chain(groups, 14, true)}));
}

}  // namespace
}  // namespace bdr::proof
