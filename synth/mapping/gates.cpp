#include "bdr/synth/mapping/gates.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <mutex>
#include <tuple>

#include "bdr/synth/mapping/anneal.h"

namespace bdr::mapping {
namespace {

constexpr std::uint64_t kAdderSearches = 160;
constexpr std::uint64_t kLongAdderSearches = 8;

GateOutput make_output(std::uint64_t truth, int inputs, int pin, int delay) {
  const std::vector<Cube> ones = cover_of(truth, inputs);
  const std::vector<Cube> zeros = cover_of(~truth, inputs);
  const auto work = [](const std::vector<Cube>& cubes) {
    int literals = 0;
    for (const Cube cube : cubes) literals += 1 + std::popcount(cube.used);
    return literals;
  };
  const bool complement = work(zeros) < work(ones);
  return {truth, pin, delay, complement ? zeros : ones, complement};
}

std::uint64_t transformed(std::uint64_t truth, int inputs, const Variant& variant) {
  std::array<std::uint64_t, 4> columns{};
  for (int pin = 0; pin < inputs; ++pin) {
    const int source = variant.source[pin];
    const bool negated = (variant.negated_inputs >> source & 1) != 0;
    columns[pin] = negated ? ~kVariableTruth[source] : kVariableTruth[source];
  }
  return apply_truth(truth, inputs, columns.data()) & truth_mask(inputs);
}

bool is_sum(std::uint64_t truth) { return truth == kSumTruth || (truth ^ 0xFF) == kSumTruth; }

bool is_carry(std::uint64_t truth) {
  for (int negated = 0; negated < 8; ++negated) {
    if (transformed(truth, 3, {0, 0, {0, 1, 2}, negated, 0}) == kCarryTruth) return true;
  }
  return false;
}

// What gates have in common when they differ only in the polarity of their outputs.
using GateFamily = std::tuple<Gate::Kind, int, std::vector<std::uint64_t>>;

// Also notes in the variant which outputs differ from the family's.
GateFamily family_of(const Gate& gate, Variant& variant) {
  std::vector<std::uint64_t> tables;
  variant.negated_outputs = 0;
  for (const GateOutput& output : gate.outputs) {
    const std::uint64_t truth = transformed(output.truth, gate.inputs, variant);
    variant.negated_outputs |= static_cast<int>(truth & 1) << tables.size();
    tables.push_back((truth & 1) != 0 ? truth ^ truth_mask(gate.inputs) : truth);
  }
  return {gate.kind, gate.inputs, tables};
}

// Leaves out a variant that is no smaller than another one with inverters around it.
void keep_useful(std::vector<Variant>& kept, const Variant& variant, int inverter_cost) {
  const auto beats = [&](const Variant& a, const Variant& b) {
    const int inverters = std::popcount<unsigned>(a.negated_inputs ^ b.negated_inputs) +
                          std::popcount<unsigned>(a.negated_outputs ^ b.negated_outputs);
    return a.cost + inverters * inverter_cost <= b.cost;
  };
  if (std::ranges::any_of(kept, [&](const Variant& old) { return beats(old, variant); })) return;
  std::erase_if(kept, [&](const Variant& old) { return beats(variant, old); });
  kept.push_back(variant);
}

// A full adder with the outputs and the third input complemented as the three bits of `polarity`
// say. Complementing everything gives the other cases. A sum that reuses the carry is often the
// smaller shape, and annealing seldom gets from one shape to the other.
Logic adder_logic(int polarity, bool reuse_carry) {
  Logic logic;
  logic::Graph& graph = logic.graph;
  const Lit a = graph.input();
  const Lit b = graph.input();
  const Lit c = graph.input().inverted_if((polarity & 4) != 0);
  const Lit both = graph.both(a, b);
  const Lit differ = graph.both(graph.either(a, b), ~both);
  const Lit carry = graph.either(both, graph.both(differ, c));
  const Lit not_just_two = graph.either(both, ~carry);
  const Lit sum =
      reuse_carry ? graph.both(graph.either(differ, c), not_just_two) : graph.differ(differ, c);
  logic.outputs = {sum.inverted_if((polarity & 1) != 0), carry.inverted_if((polarity & 2) != 0)};
  return logic;
}

// The smallest such adder of plain gates that a search finds.
Gate search_adder(const GateSet& gates, int polarity) {
  Annealed best;
  for (std::uint64_t seed = 0; seed < kAdderSearches; ++seed) {
    // Most searches are short and cold, which keeps the shape. A few wander further.
    const bool wanders = seed < kLongAdderSearches;
    const AnnealOptions options{.sweeps = wanders ? 80 : 4,
                                .first_temperature = wanders ? 0.45 : 0.1,
                                .last_temperature = 0.1,
                                .seed = seed};
    const Logic logic = adder_logic(polarity, seed % 4 != 0);
    Annealed found = anneal(map_directly(logic, gates), gates, options);
    if (seed == 0 || found.cost < best.cost) best = std::move(found);
  }
  Gate gate{.inputs = 3, .cost = static_cast<int>(best.cost), .recipe = std::move(best.network)};
  const Variant inputs{0, 0, {0, 1, 2}, polarity & 4, 0};
  const std::vector<int> arrival = arrival_times(gate.recipe, gates);
  for (const int output : {0, 1}) {
    const std::uint64_t truth = transformed(output == 0 ? kSumTruth : kCarryTruth, 3, inputs);
    gate.outputs.push_back(make_output((polarity >> output & 1) != 0 ? truth ^ 0xFF : truth, 3, 0,
                                       arrival[gate.recipe.outputs[output].node()]));
  }
  return gate;
}

}  // namespace

GateSet::GateSet(const Library& library)
    : library_(library),
      basic_cell_(library.cells[library.basic_gate]),
      inverter_cell_(library.smallest(1, kInverterTruth).value_or(-1)),
      inverter_cost_(cost_of(library.cells.at(inverter_cell_))) {
  for (int index = 0; index < std::ssize(library.cells); ++index) {
    const Cell& cell = library.cells[index];
    if (cell.is_clock_gate) continue;
    if (cell.is_flip_flop()) {
      add_registers(index);
    } else if (cell.inputs.size() >= 2 && cell.outputs.size() == 1) {
      add_cell(index);
    }
  }
  while (gates_[basic_gate_].cell != library.basic_gate) ++basic_gate_;
  structures_ = StructureTable(*this);
  find_variants();
  add_adders();
  find_variants();
}

int GateSet::cost_of(const Cell& cell) const {
  return static_cast<int>(
      std::clamp(std::round(cell.area / library_.nand2_area * kNandCost), 1.0, 1e6));
}

int GateSet::delay_of(const CellPin& output) const {
  const double load = 2 * basic_cell_.inputs[0].capacitance_pf;
  const double unit = basic_cell_.outputs[0].delay_ns.at(load);
  if (unit <= 0) return 4;
  return static_cast<int>(std::clamp(std::round(4 * output.delay_ns.at(load) / unit), 1.0, 100.0));
}

void GateSet::keep_if_smallest(Gate gate) {
  const auto same = std::ranges::find_if(gates_, [&](const Gate& old) {
    return old.kind == gate.kind && old.inputs == gate.inputs &&
           old.reset_value == gate.reset_value &&
           std::ranges::equal(old.outputs, gate.outputs, {}, &GateOutput::truth,
                              &GateOutput::truth);
  });
  if (same == gates_.end()) {
    gates_.push_back(std::move(gate));
  } else if (gate.cost < same->cost) {
    if (gate.is_adder()) gate.recipe = same->recipe;
    *same = std::move(gate);
  }
}

void GateSet::add_cell(int index) {
  const Cell& cell = library_.cells[index];
  Gate gate{.inputs = static_cast<int>(cell.inputs.size()), .cost = cost_of(cell), .cell = index};
  for (int pin = 0; pin < std::ssize(cell.outputs); ++pin) {
    const CellPin& output = cell.outputs[pin];
    gate.outputs.push_back(make_output(output.truth, gate.inputs, pin, delay_of(output)));
  }
  if (gate.is_adder()) {
    if (is_sum(gate.outputs[1].truth)) std::swap(gate.outputs[0], gate.outputs[1]);
    if (!is_sum(gate.outputs[0].truth) || !is_carry(gate.outputs[1].truth)) return;
  }
  keep_if_smallest(std::move(gate));
}

void GateSet::add_registers(int index) {
  const Cell& cell = library_.cells[index];
  for (int pin = 0; pin < std::ssize(cell.outputs); ++pin) {
    const bool shows_complement = cell.outputs[pin].truth == kInverterTruth;
    const std::uint64_t truth =
        shows_complement == cell.data.inverted ? kBufferTruth : kInverterTruth;
    Gate gate{Gate::Kind::Register, 1, {make_output(truth, 1, pin, 1)}, cost_of(cell), index};
    keep_if_smallest(gate);
    gate.kind = Gate::Kind::ResetRegister;
    gate.inputs = 2;
    for (const bool state : {false, true}) {
      gate.reset = state ? cell.preset : cell.clear;
      gate.reset_value = state != shows_complement;
      if (gate.reset.index >= 0) keep_if_smallest(gate);
    }
  }
}

void GateSet::add_adders() {
  std::vector<Gate> adders(8);
  for (int polarity = 0; polarity < 8; ++polarity) adders[polarity] = search_adder(*this, polarity);
  adder_ = size();
  gates_.insert(gates_.end(), adders.begin(), adders.end());
  for (int index = 0; index < std::ssize(library_.cells); ++index) {
    const Cell& cell = library_.cells[index];
    if (!cell.is_flip_flop() && cell.inputs.size() == 3 && cell.outputs.size() == 2)
      add_cell(index);
  }
}

void GateSet::find_variants() {
  const auto has_variants = [](const Gate& gate) {
    return gate.inputs <= 4 && gate.kind != Gate::Kind::ResetRegister;
  };
  std::map<GateFamily, std::vector<Variant>> families;
  for (int index = 0; index < size(); ++index) {
    const Gate& gate = gates_[index];
    if (!has_variants(gate)) continue;
    Variant variant{index, gate.cost, {0, 1, 2, 3}, 0, 0};
    do {
      for (int negated = 0; negated < 1 << gate.inputs; ++negated) {
        variant.negated_inputs = negated;
        std::vector<Variant>& family = families[family_of(gate, variant)];
        keep_useful(family, variant, inverter_cost_);
      }
    } while (std::next_permutation(variant.source.begin(), variant.source.begin() + gate.inputs));
  }
  for (Gate& gate : gates_) {
    if (!has_variants(gate)) continue;
    Variant own{0, 0, {0, 1, 2, 3}, 0, 0};
    gate.variants = families.at(family_of(gate, own));
    for (Variant& variant : gate.variants) variant.negated_outputs ^= own.negated_outputs;
  }
}

std::string GateSet::genlib() const {
  const auto timing = [](int delay) {
    return fmt::format("PIN * UNKNOWN 1 999 {0} 0 {0} 0", delay);
  };
  const auto area = [](int cost) { return cost / 50.0; };
  std::string text = fmt::format(
      "GATE zero 0 y=CONST0;\nGATE one 0 y=CONST1;\nGATE not {} y=!a; {}\nGATE wire {} y=a; {}\n",
      area(inverter_cost_), timing(3), area(2 * inverter_cost_), timing(6));
  for (int index = 0; index < size(); ++index) {
    const Gate& gate = gates_[index];
    if (gate.is_register() || gate.is_adder()) continue;
    std::vector<std::string> terms;
    int used = 0;
    for (const Cube cube : gate.outputs[0].cover) {
      std::vector<std::string> factors;
      for (int i = 0; i < gate.inputs; ++i) {
        if ((cube.used >> i & 1) == 0) continue;
        factors.push_back(fmt::format("{}{}", (cube.values >> i & 1) != 0 ? "" : "!", "abcdef"[i]));
      }
      used |= cube.used;
      terms.push_back(fmt::format("{}", fmt::join(factors, "*")));
    }
    if (std::popcount<unsigned>(used) != gate.inputs) continue;
    text += fmt::format("GATE g{} {} y={}({}); {}\n", index, area(gate.cost),
                        gate.outputs[0].cover_is_complement ? "!" : "", fmt::join(terms, "+"),
                        timing(gate.outputs[0].delay));
  }
  return text;
}

const GateSet& gates_of(const Library& library) {
  static std::mutex mutex;
  static std::map<const Library*, GateSet> built;
  const std::lock_guard lock(mutex);
  return built.try_emplace(&library, library).first->second;
}

}  // namespace bdr::mapping
