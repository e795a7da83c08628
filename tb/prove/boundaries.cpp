#include "bdr/tb/prove/boundaries.h"

#include "bdr/tb/prove/words.h"

namespace bdr::proof {
namespace {

std::vector<Word> stage_ports(const std::vector<StageInstance>& instances, const char* stage,
                              const char* port, bool nested = false) {
  std::vector<Word> words;
  for (const StageInstance& instance : instances) {
    if (instance.stage == stage && instance.is_nested == nested && instance.wires.contains(port)) {
      words.push_back(instance.wires.at(port));
    }
  }
  return words;
}

Word only_port(const std::vector<StageInstance>& instances, const char* stage, const char* port,
               bool nested = false) {
  const std::vector<Word> words = stage_ports(instances, stage, port, nested);
  return words.size() == 1 ? words.front() : Word();
}

Boundaries::Side find_side(const std::vector<StageInstance>& instances) {
  const auto port = [&](const char* name) { return only_port(instances, "accumulate", name); };
  Word flags;
  for (const char* name : {"special_i", "nan_i", "plus_inf_i", "minus_inf_i"})
    flags = joined(flags, port(name));
  return {stage_ports(instances, "hadamard", "sum_o"), port("sum_i"), port("exponent_i"),
          port("c_i"), flags};
}

// Items `first` to `first + count` of a port that has one item for each `per` elements.
void append_items(Word& word, const DesignPair& pair, const Induction& step,
                  const std::string& port, int per, int first, int count) {
  if (!pair.inputs.contains(port)) return;
  const Word& bits = pair.inputs.at(port);
  const std::size_t item_bits = bits.size() / (pair.unit.r / per);
  const Substitution& beat = step.cycles.front();
  for (const Lit bit : slice(bits, first / per * item_bits, count / per * item_bits)) {
    if (beat.contains(bit.node())) word.push_back(beat.at(bit.node()));
  }
}

}  // namespace

std::vector<Lit*> Boundaries::literals() {
  std::vector<Word*> words{&mode_exponent, &heights, &top_exponent, &addend_exponent};
  for (Side* side : {&tuned, &reference}) {
    words.insert(words.end(), {&side->sum, &side->exponent, &side->addend, &side->flags});
    for (Word& word : side->block_sums) words.push_back(&word);
  }
  std::vector<Lit*> places{&finite, &has_term};
  for (Word* word : words) {
    for (Lit& bit : *word) places.push_back(&bit);
  }
  return places;
}

Boundaries find_boundaries(Graph& graph, const Induction& step) {
  Boundaries found;
  found.tuned = find_side(step.tuned);
  found.reference = find_side(step.reference);
  found.mode_exponent = only_port(step.tuned, "accumulate", "mode_exponent_i");
  found.finite = ~any(graph, found.reference.flags);
  found.top_exponent = only_port(step.reference, "accumulate", "top_exponent");
  found.addend_exponent = only_port(step.reference, "accumulate", "c_exponent");
  found.heights = only_port(step.reference, "normalize", "values_i", true);
  if (!found.heights.empty() && !found.reference.exponent.empty()) {
    const Word terms = only_port(step.reference, "normalize", "terms_i");
    const std::size_t count = found.heights.size() / found.reference.exponent.size();
    Word nonzero;
    for (std::size_t i = 0; i < count && count <= terms.size(); ++i) {
      const std::size_t width = terms.size() / count;
      nonzero.push_back(any(graph, slice(terms, i * width, width - 1)));
    }
    found.has_term = any(graph, nonzero);
  }
  return found;
}

Word element_inputs(const DesignPair& pair, const Induction& step, int first, int count) {
  Word word;
  append_items(word, pair, step, "a_elem_i", 1, first, count);
  append_items(word, pair, step, "b_elem_i", 1, first, count);
  append_items(word, pair, step, "a_micro_i", pair.unit.a.k2, first, count);
  append_items(word, pair, step, "b_micro_i", pair.unit.b.k2, first, count);
  return word;
}

Word scale_inputs(const DesignPair& pair, const Induction& step, int block) {
  const int k1 = pair.unit.a.k1;
  Word word;
  append_items(word, pair, step, "a_scale_i", k1, block * k1, k1);
  append_items(word, pair, step, "b_scale_i", k1, block * k1, k1);
  return word;
}

}  // namespace bdr::proof
