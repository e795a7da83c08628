#include "bdr/rtl_gen/structures.h"

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <tuple>

#include "bdr/rtl_gen/lower/lowering.h"
#include "bdr/support/interrupt.h"

namespace bdr::hw {
namespace {

// Starts with every operation fast. Each change is tried on the whole unit, because a slower
// structure also moves the cuts, and may cost more in flip-flops than it saves in gates.
class StructureSearch {
 public:
  StructureSearch(const UnitConfig& unit, const words::Design& design, const GateCosts& costs)
      : unit_(unit), design_(design), target_(Target::of(unit, costs)), best_(lower()) {
    cut(best_);
  }

  Circuit run() && {
    if (!unit_.stage_delay || target_.fpga) return std::move(best_);
    try_ways();
    for (const Pace pace : {Pace::Lean, Pace::Small}) {
      for (const std::string& leaf : largest_leaves()) try_change(target_.slowed, leaf, pace);
    }
    return std::move(best_);
  }

 private:
  Circuit lower() {
    Circuit circuit{std::make_unique<Netlist>(target_), {}, {}, {}};
    Lowering lowering(*circuit.netlist, ways_);
    lowering.build(design_);
    ways_ = lowering.ways();
    circuit.results = lowering.bits(design_.pipelined);
    circuit.advance = lowering.bits(design_.advance).front();
    circuit.gate_area = target_.total_area(*circuit.netlist, circuit.results);
    return circuit;
  }

  // With two registers or more, the first is on the inputs. The last is on the outputs.
  void cut(Circuit& circuit) const {
    const int last_cycle = std::max(0, unit_.latency - 1);
    circuit.plan = schedule(*circuit.netlist, circuit.results, std::min(1, last_cycle), last_cycle,
                            unit_.stage_delay);
    const std::vector<int>& cuts = circuit.plan.cut_bits;
    circuit.cut_area = std::accumulate(cuts.begin(), cuts.end(), 0) * target_.cells.flip_flop_area;
  }

  [[nodiscard]] auto rank(const Circuit& circuit) const {
    const double allowed = unit_.stage_delay.value_or(0);
    const double period = std::max(allowed, circuit.plan.stage_delay);
    return std::tuple(std::max(period, circuit.plan.loop_delay), period,
                      circuit.gate_area + circuit.cut_area);
  }

  template <typename Choices, typename Key, typename Choice>
  void try_change(Choices& choices, const Key& key, const Choice& choice) {
    check_interrupt();
    const Choices before = choices;
    choices[key] = choice;
    Circuit trial = lower();
    // Many operations are built alike at two paces.
    const bool differs = trial.gate_area != best_.gate_area;
    if (differs) cut(trial);
    if (differs && rank(trial) < rank(best_)) {
      best_ = std::move(trial);
    } else {
      choices = before;
    }
  }

  void try_ways() {
    for (std::size_t place = 0; place < ways_.size(); ++place) {
      const Way first = ways_[place];
      for (std::size_t index = 0; index < first.node->operands.size(); ++index) {
        if (index != first.index) try_change(ways_, place, Way{first.node, index});
      }
    }
  }

  // Slack saves the most in these, so they are offered it first.
  [[nodiscard]] std::vector<std::string> largest_leaves() const {
    const Netlist& netlist = *best_.netlist;
    std::map<std::string, int> gates;
    for (int node = 1; node < netlist.size(); ++node) {
      const Module& module = netlist.modules[netlist.places[node].module];
      if (module.is_leaf && best_.plan.cycle[node] >= 0) gates[module.name] += module.total_copies;
    }
    std::vector<std::string> names;
    names.reserve(gates.size());
    for (const auto& [name, count] : gates) names.push_back(name);
    std::ranges::stable_sort(names, std::greater(),
                             [&](const std::string& name) { return gates.at(name); });
    return names;
  }

  const UnitConfig& unit_;
  const words::Design& design_;
  Target target_;
  std::vector<Way> ways_;
  Circuit best_;
};

}  // namespace

Circuit circuit_of(const UnitConfig& unit, const words::Design& design, const GateCosts& costs) {
  return StructureSearch(unit, design, costs).run();
}

}  // namespace bdr::hw
