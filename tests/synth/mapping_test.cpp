#include <algorithm>

#include "bdr/synth/mapping/anneal.h"
#include "bdr/synth/mapping/graph.h"
#include "bdr/synth/mapping/module_mapper.h"
#include "support/support.h"
#include "units.h"

namespace bdr::mapping {
namespace {

const GateSet& default_gates() { return gates_of(load_library({}, {})); }

// Six inputs, so that one word holds a whole truth table.
Logic random_logic(std::uint64_t seed) {
  Random random(seed);
  Logic logic;
  logic::Graph& graph = logic.graph;
  Word pool = graph.inputs(kMostCellInputs);
  pool.push_back(kFalse);
  const auto pick = [&] {
    const Lit literal = pool[random.below(static_cast<int>(pool.size()))];
    return literal.inverted_if(random.below(2) == 0);
  };
  for (int step = 0; step < 15; ++step) {
    const std::array in{pick(), pick(), pick()};
    for (const Op op : {Op::Sum, Op::Carry}) pool.push_back(graph.gate(op, in));
    for (const Op op : {Op::And, Op::Xor, Op::Mux})
      pool.push_back(graph.gate(op, {pick(), pick(), pick()}));
  }
  logic.outputs.assign(pool.end() - 8, pool.end());
  return logic;
}

std::vector<std::uint64_t> output_tables(const Network& network) {
  std::vector<std::uint64_t> values{0};
  values.insert(values.end(), kVariableTruth.begin(), kVariableTruth.end());
  const auto tables = [&](std::span<const Lit> literals) {
    std::vector<std::uint64_t> found;
    for (const Lit literal : literals) {
      found.push_back(literal.inverted() ? ~values[literal.node()] : values[literal.node()]);
    }
    return found;
  };
  for (int index = network.inputs + 1; index < network.size(); ++index) {
    const Node& node = network.nodes[index];
    const std::uint64_t made = apply_truth(default_gates()[node.gate].outputs[node.output].truth,
                                           node.inputs, tables(node.fanins()).data());
    values.push_back(node.flipped ? ~made : made);
  }
  return tables(network.outputs);
}

TEST(Annealing, KeepsTheFunctionOfRandomCircuits) {
  const GateSet& gates = default_gates();
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    const Network start = map_directly(random_logic(seed), gates);
    const AnnealOptions options{
        .sweeps = 20, .first_temperature = 0.6, .keep_delay = seed % 2 == 0, .seed = seed};
    const Network result = anneal(start, gates, options).network;
    ASSERT_EQ(output_tables(result), output_tables(start)) << seed;
    ASSERT_EQ(output_tables(expand_adders(result, gates)), output_tables(start)) << seed;
    ASSERT_EQ(serialize(anneal(start, gates, options).network), serialize(result)) << seed;
    ASSERT_EQ(output_tables(deserialize(serialize(result))), output_tables(start)) << seed;
  }
}

TEST(Annealing, FindsAnAdderSmallerThanTheLibrarysCell) {
  BDR_SKIP_WITHOUT_OSU018();
  const GateSet& gates = default_gates();
  const auto cheapest = std::ranges::min(gates[gates.adder()].variants, {}, &Variant::cost);
  EXPECT_EQ(cheapest.cost, 110 * kNandCost / 24);  // FAX1 is 120, and NAND2X1 24.
}

TEST(ModuleCheck, CatchesAWrongMapping) {
  const Logic logic = random_logic(1);
  Network network = map_directly(logic, default_gates());
  const TempDir work;
  EXPECT_TRUE(check_mapping(logic, network, default_gates(), work.path(), 0));
  network.outputs[0] = ~network.outputs[0];
  EXPECT_THROW(check_mapping(logic, network, default_gates(), work.path(), 0), ToolError);
}

}  // namespace
}  // namespace bdr::mapping
