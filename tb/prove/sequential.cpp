#include "bdr/tb/prove/sequential.h"

#include <algorithm>

#include "bdr/logic/words.h"
#include "bdr/support/interrupt.h"

namespace bdr::proof {
namespace {

Substitution always_ready(const DesignPair& pair) {
  if (!pair.unit.backpressure) return {};
  return {{pair.inputs.at("out_ready_i").front().node(), kTrue}};
}

Lit out_valid(const Circuit& circuit) {
  return circuit.outputs.contains("out_valid_o") ? circuit.outputs.at("out_valid_o").front()
                                                 : kTrue;
}

Word data_and_valid(const Circuit& circuit) {
  return joined(circuit.outputs.at("out_result_o"), {out_valid(circuit)});
}

// Gives a literal's value in a cycle, from an arbitrary state in cycle 0. It builds only what is
// asked for, so a datapath is copied once however long its pipeline is.
class Unroller {
 public:
  Unroller(DesignPair& pair, const Circuit& first, const Circuit& second)
      : graph_(pair.graph), values_(pair.unit.latency + 1), is_control_(graph_.size()) {
    for (const char* port : {"rst_ni", "in_valid_i"}) {
      if (pair.inputs.contains(port)) is_control_[pair.inputs.at(port).front().node()] = true;
    }
    for (const Circuit* circuit : {&first, &second}) {
      for (const Register& flip_flop : circuit->registers) {
        next_[flip_flop.state.node()] = flip_flop.next;
        is_control_[flip_flop.state.node()] = flip_flop.has_reset;
      }
    }
    for (NodeId id = 1; id < graph_.size(); ++id) {
      const Node& node = graph_[id];
      if (node.is_gate())
        is_control_[id] = is_control_[node.in[0].node()] && is_control_[node.in[1].node()];
    }
  }

  // Call before at().
  void assume(Lit literal, int cycle, Lit value) { bind(values_.at(cycle), literal, value); }

  Lit at(Lit literal, int cycle) {
    for (open_.emplace_back(literal.node(), cycle); !open_.empty();) {
      const auto [id, when] = open_.back();
      if (id == 0 || values_[when].contains(id) || try_build(id, when)) open_.pop_back();
    }
    return known(literal, cycle);
  }

  Word at(Word word, int cycle) {
    check_interrupt();
    for (Lit& bit : word) bit = at(bit, cycle);
    return word;
  }

  // Each bit as of the first cycle in which something needed it, or else false.
  [[nodiscard]] Hints as_used(Hints hints) const {
    for (auto& hint : hints) {
      for (Lit& bit : hint.second) bit = first_value(bit);
    }
    return hints;
  }

 private:
  [[nodiscard]] Lit known(Lit literal, int cycle) const {
    if (literal.is_constant()) return literal;
    return values_[cycle].at(literal.node()).inverted_if(literal.inverted());
  }

  [[nodiscard]] Lit first_value(Lit literal) const {
    for (int cycle = 0; cycle < std::ssize(values_); ++cycle) {
      if (literal.is_constant() || values_[cycle].contains(literal.node()))
        return known(literal, cycle);
    }
    return kFalse;
  }

  bool request(Lit literal, int cycle) {
    if (literal.is_constant() || values_[cycle].contains(literal.node())) return true;
    open_.emplace_back(literal.node(), cycle);
    return false;
  }

  bool try_build(NodeId id, int cycle) {
    const Node node = graph_[id];
    if (node.is_gate()) {
      // Control goes first, so that what an enable shuts out is never built.
      auto [a, b] = std::pair(node.in[0], node.in[1]);
      if (is_control_[b.node()]) std::swap(a, b);
      if (!request(a, cycle)) return false;
      if (node.op == Op::And && known(a, cycle) == kFalse && is_control_[a.node()]) b = a;
      if (!request(b, cycle)) return false;
      values_[cycle][id] = graph_.gate(node.op, {known(a, cycle), known(b, cycle)});
    } else if (cycle > 0 && next_.contains(id)) {
      if (!request(next_.at(id), cycle - 1)) return false;
      values_[cycle][id] = known(next_.at(id), cycle - 1);
    } else {
      values_[cycle][id] = graph_.input();
    }
    return true;
  }

  Graph& graph_;
  Substitution next_;
  std::vector<Substitution> values_;
  std::vector<bool> is_control_;
  std::vector<std::pair<NodeId, int>> open_;
};

// Whether the flip-flop's value can come back to it, through those with a reset, in so many cycles.
bool comes_back(const Graph& graph, const Circuit& circuit, Lit state, int cycles) {
  std::vector<NodeId> sources{state.node()};
  for (int cycle = 0; cycle < cycles; ++cycle) {
    Word next;
    for (const Register& flip_flop : circuit.registers) {
      if (flip_flop.has_reset && std::ranges::binary_search(sources, flip_flop.state.node()))
        next.push_back(flip_flop.next);
    }
    sources = graph.support(next);
  }
  return std::ranges::binary_search(sources, state.node());
}

// Of the ring of flip-flops with a reset, one for each turn, the one that the datapath reads. True
// when it has left its reset value.
Lit running_flag(const Graph& graph, const Circuit& circuit, int turns) {
  Word data;
  for (const Register& flip_flop : circuit.registers) {
    if (!flip_flop.has_reset) data.push_back(flip_flop.next);
  }
  const std::vector<NodeId> read = graph.support(data);
  Word flags;
  for (const Register& flip_flop : circuit.registers) {
    if (flip_flop.has_reset && std::ranges::binary_search(read, flip_flop.state.node()) &&
        comes_back(graph, circuit, flip_flop.state, turns)) {
      flags.push_back(flip_flop.state.inverted_if(flip_flop.reset_value));
    }
  }
  if (flags.size() != 1) throw Undecided("no single flag marks a running dot product");
  return flags.front();
}

// The invariant is assumed by giving these bits values, so they must be 32 flip-flops of their own.
Word accumulator_bits(const Circuit& circuit) {
  Substitution unclaimed;
  for (const Register& flip_flop : circuit.registers) {
    if (!flip_flop.has_reset) unclaimed[flip_flop.state.node()] = kTrue;
  }
  for (const Lit bit : circuit.outputs.at("out_result_o")) {
    if (unclaimed.erase(bit.node()) == 0) throw Undecided("out_result_o is not a plain register");
  }
  return circuit.outputs.at("out_result_o");
}

struct Pipeline {
  Pipeline(DesignPair& pair, const Circuit& original)
      : circuit(original.with(pair.graph, always_ready(pair))),
        running(pair.unit.accumulates() ? running_flag(pair.graph, circuit, pair.unit.interleave)
                                        : kFalse) {}

  Circuit circuit;
  Lit running;
};

// With the reset in cycle 0, this covers the cycles up to `latency`, and the step does the rest.
Lit start_violation(DesignPair& pair, const Pipeline& tuned, const Pipeline& reference) {
  if (pair.unit.is_combinational()) return kFalse;
  Unroller time(pair, tuned.circuit, reference.circuit);
  time.assume(pair.inputs.at("rst_ni").front(), 0, kFalse);
  Word active;
  for (int cycle = 0; cycle <= pair.unit.latency; ++cycle) {
    for (const Pipeline* design : {&tuned, &reference}) {
      active.push_back(time.at(out_valid(design->circuit), cycle));
      if (cycle > 0) active.push_back(time.at(design->running, cycle));
    }
  }
  return any(pair.graph, active);
}

void assume_invariant(Graph& graph, Unroller& time, int cycle, const Pipeline& design,
                      const Induction& step) {
  time.assume(design.running, cycle, step.running);
  const Word bits = accumulator_bits(design.circuit);
  for (std::size_t i = 0; i < bits.size(); ++i) {
    time.assume(bits[i], cycle, graph.choose(step.running, step.accumulator[i], graph.input()));
  }
}

// Adds the control's claim for the steps in which the `assumed` inputs are true, and returns the
// result's.
BeatCase follow_beat(DesignPair& pair, const Pipeline& tuned, const Pipeline& reference,
                     const Word& assumed, Induction& step) {
  Graph& graph = pair.graph;
  const int last = pair.unit.latency;
  Unroller time(pair, tuned.circuit, reference.circuit);
  Substitution constants;
  for (const Lit bit : assumed) bind(constants, bit, kTrue);
  for (int cycle = 0; cycle <= last; ++cycle) {
    for (const auto& [name, bits] : pair.inputs) {
      const Word values = graph.substitute(step.cycles[cycle].at(name), constants);
      for (std::size_t i = 0; i < bits.size(); ++i) time.assume(bits[i], cycle, values[i]);
    }
  }
  if (pair.unit.accumulates()) {
    assume_invariant(graph, time, last - pair.unit.interleave, tuned, step);
    assume_invariant(graph, time, last - pair.unit.interleave, reference, step);
  }
  const Word tuned_flags = time.at(Word{out_valid(tuned.circuit), tuned.running}, last);
  const Word reference_flags = time.at(Word{out_valid(reference.circuit), reference.running}, last);
  const Lit applies = all(graph, assumed);
  Lit differs = any(graph, reference_flags);
  if (differs != kFalse) {
    const Word tuned_result = time.at(tuned.circuit.outputs.at("out_result_o"), last);
    const Word reference_result = time.at(reference.circuit.outputs.at("out_result_o"), last);
    differs = graph.both(differs, unequal(graph, tuned_result, reference_result));
  }
  step.control_violation = graph.either(
      step.control_violation, graph.both(applies, unequal(graph, tuned_flags, reference_flags)));
  return {pair.unit, step.cycles.front(), graph.both(applies, differs),
          time.as_used(tuned.circuit.hints), time.as_used(reference.circuit.hints)};
}

// The hints of that mode, and those of all.
Hints hints_of_mode(const Hints& hints, int code) {
  const std::string ending = ':' + std::to_string(code);
  Hints own;
  for (const auto& [role, word] : hints) {
    const std::string plain = role.substr(0, role.find(':'));
    if (role == plain || role.ends_with(ending)) own.emplace(plain, word);
  }
  return own;
}

}  // namespace

Lit stall_violation(DesignPair& pair) {
  Graph& graph = pair.graph;
  const Lit out_ready = pair.inputs.at("out_ready_i").front();
  Word cases;
  for (const Circuit* circuit : {&pair.tuned, &pair.reference}) {
    Word failures;
    const Circuit ready = circuit->with(graph, always_ready(pair));
    const Lit advances = graph.either(~out_valid(*circuit), out_ready);
    failures.push_back(graph.differ(circuit->outputs.at("in_ready_o").front(), advances));
    failures.push_back(unequal(graph, data_and_valid(*circuit), data_and_valid(ready)));
    for (std::size_t i = 0; i < ready.registers.size(); ++i) {
      const Register& flip_flop = circuit->registers[i];
      const Lit expected = graph.choose(advances, ready.registers[i].next, flip_flop.state);
      failures.push_back(graph.differ(flip_flop.next, expected));
    }
    // With the handshake fixed, each enable folds and the datapath drops out of the claim.
    const Lit fails = any(graph, failures);
    for (const Lit valid : {out_valid(*circuit), ~out_valid(*circuit)}) {
      for (const Lit taken : {out_ready, ~out_ready}) {
        Substitution fixed;
        bind(fixed, valid, kTrue);
        bind(fixed, taken, kTrue);
        cases.push_back(all(graph, {valid, taken, graph.substitute({fails}, fixed).front()}));
      }
    }
  }
  return any(graph, cases);
}

Induction make_induction(DesignPair& pair) {
  const Pipeline tuned(pair, pair.tuned);
  const Pipeline reference(pair, pair.reference);
  Induction step;
  step.start_violation = start_violation(pair, tuned, reference);
  if (pair.unit.accumulates()) {
    step.running = pair.graph.input();
    step.accumulator = pair.graph.inputs(kFp32.bits());
  }
  step.cycles.resize(pair.unit.latency + 1);
  for (PortWords& cycle : step.cycles) {
    for (const auto& [name, bits] : pair.inputs) cycle[name] = pair.graph.inputs(bits.size());
  }
  const PortWords& first = step.cycles.front();
  Word assumed;
  for (int cycle = 0; cycle < pair.unit.latency; ++cycle)
    assumed.push_back(step.cycles[cycle].at("rst_ni").front());
  if (!pair.unit.is_combinational()) {
    const Lit valid = first.at("in_valid_i").front();
    step.idle_violation =
        follow_beat(pair, tuned, reference, joined(assumed, {~valid}), step).violation;
    assumed.push_back(valid);
  }
  const std::vector<UnitConfig> modes = pair.unit.mode_units();
  for (int code = 0; code < 1 << pair.unit.format_bits(); ++code) {
    Word with_code = assumed;
    for (int i = 0; i < pair.unit.format_bits(); ++i)
      with_code.push_back(first.at("format_i")[i].inverted_if(((code >> i) & 1) == 0));
    const BeatCase beat = follow_beat(pair, tuned, reference, with_code, step);
    if (code < std::ssize(modes)) {
      step.beats.push_back({modes[code], first, beat.violation, hints_of_mode(beat.tuned, code),
                            hints_of_mode(beat.reference, code)});
    } else {
      step.spare_violation = pair.graph.either(step.spare_violation, beat.violation);
    }
  }
  return step;
}

}  // namespace bdr::proof
