#include "bdr/synth/closure/plain_adders.h"

#include <algorithm>
#include <vector>

namespace bdr::closure {
namespace {

mapping::Logic with_plain_adders(const mapping::Logic& logic) {
  using logic::Lit;
  using logic::Op;
  mapping::Logic plain;
  logic::Graph& graph = plain.graph;
  std::vector<int> depths{0};
  const auto depth = [&](Lit literal) {
    for (int id = static_cast<int>(depths.size()); id < graph.size(); ++id) {
      int deepest = 0;
      for (const Lit in : graph[id].fanins()) deepest = std::max(deepest, depths[in.node()]);
      depths.push_back(deepest + (graph[id].op > Op::And ? 2 : 1));
    }
    return depths[literal.node()];
  };
  logic::Word copies(logic.graph.size(), logic::kFalse);
  for (int id = 1; id < logic.graph.size(); ++id) {
    logic::Node node = logic.graph[id];
    for (Lit& in : node.in) in = image_of(copies, in);
    if (node.op < Op::Sum) {
      copies[id] = node.is_gate() ? graph.gate(node.op, node.in) : graph.input();
    } else if (node.op == Op::Sum) {
      std::ranges::stable_sort(node.in, {}, depth);
      const auto [a, b, latest] = node.in;
      const Lit both = graph.both(a, b);
      const Lit differ = graph.both(graph.either(a, b), ~both);
      const Lit passes = graph.both(differ, latest);
      copies[id] = graph.both(graph.either(differ, latest), ~passes);
      copies[id + 1] = graph.either(both, passes);
    }
  }
  for (const Lit output : logic.outputs) plain.outputs.push_back(image_of(copies, output));
  return plain;
}

}  // namespace

mapping::Logic logic_to_map(const UnitConfig& unit, const mapping::Module& module,
                            const mapping::GateSet& gates) {
  // An adder cell that is smaller than its gates stays, but for the few around the loop.
  const int smallest =
      std::ranges::min(gates[gates.adder()].variants, {}, &mapping::Variant::cost).gate;
  const bool keeps_cells = gates[smallest].cell >= 0 && module.stage != "accumulate";
  if (unit.style != Style::Tuned || !unit.is_for_speed() || keeps_cells) return module.logic;
  return with_plain_adders(module.logic);
}

}  // namespace bdr::closure
