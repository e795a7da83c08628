#include "bdr/tb/prove/boundaries.h"

#include <algorithm>
#include <functional>

#include "bdr/core/ports.h"
#include "bdr/logic/words.h"

namespace bdr::proof {
namespace {

std::vector<Word> hinted(const Hints& hints, const char* role) {
  std::vector<Word> words;
  for (const auto& hint : hints) {
    if (hint.first == role) words.push_back(hint.second);
  }
  return words;
}

// Formats that round differently have an accumulator each, and a beat reaches only one of them.
Hints without_unread_copies(const Hints& hints, const std::vector<NodeId>& cone) {
  Hints read = hints;
  std::erase_if(read, [&](const auto& hint) {
    return hint.first.starts_with("beat_") && hints.count(hint.first) > 1 &&
           std::ranges::none_of(hint.second, [&](Lit bit) {
             return !bit.is_constant() && std::ranges::binary_search(cone, bit.node());
           });
  });
  return read;
}

Word only(const Hints& hints, const char* role) {
  const std::vector<Word> words = hinted(hints, role);
  const bool agree = std::ranges::adjacent_find(words, std::not_equal_to()) == words.end();
  return agree && !words.empty() ? words.front() : Word();
}

Boundaries::Side find_side(const Hints& hints) {
  Word flags;
  for (const Word& word : hinted(hints, "non_finite")) flags = joined(flags, word);
  return {hinted(hints, "block_sum"),   hinted(hints, "product"), only(hints, "beat_sum"),
          only(hints, "beat_exponent"), only(hints, "addend"),    flags};
}

}  // namespace

std::vector<Lit*> Boundaries::literals() {
  std::vector<Word*> words{&mode_exponent, &heights, &top_exponent, &addend_exponent};
  for (Word& word : partial_sums) words.push_back(&word);
  for (Side* side : {&tuned, &reference}) {
    words.insert(words.end(), {&side->sum, &side->exponent, &side->addend, &side->flags});
    for (Word& word : side->block_sums) words.push_back(&word);
    for (Word& word : side->products) words.push_back(&word);
  }
  std::vector<Lit*> places{&finite, &has_term};
  for (Word* word : words) {
    for (Lit& bit : *word) places.push_back(&bit);
  }
  return places;
}

Boundaries find_boundaries(Graph& graph, const BeatCase& beat) {
  Boundaries found;
  found.tuned = find_side(without_unread_copies(beat.tuned, graph.cone({beat.violation})));
  found.reference = find_side(beat.reference);
  found.mode_exponent = only(beat.tuned, "mode_exponent");
  found.partial_sums = hinted(beat.tuned, "partial_sum");
  // An accumulator that several formats share may be wider than this one's sum.
  Word& sum = found.tuned.sum;
  while (sum.size() > 1 && sum.back() == sum[sum.size() - 2]) sum.pop_back();
  found.finite = ~any(graph, found.reference.flags);
  found.top_exponent = only(beat.reference, "top_exponent");
  found.addend_exponent = only(beat.reference, "addend_exponent");
  found.heights = only(beat.reference, "heights");
  if (!found.heights.empty() && !found.reference.exponent.empty()) {
    const Word terms = only(beat.reference, "terms");
    const std::size_t count = found.heights.size() / found.reference.exponent.size();
    Word nonzero;
    for (std::size_t i = 0; i < count && count <= terms.size(); ++i) {
      const std::size_t width = terms.size() / count;
      nonzero.push_back(any(graph, slice(terms, i * width, width - 1)));
    }
    found.has_term = any(graph, terms.empty() ? found.heights : nonzero);
  }
  return found;
}

Word field_inputs(const BeatCase& beat, int first, int count) {
  Word word;
  for (const Port& port : unit_ports(beat.unit)) {
    const Format& format = port.owner() == PortOwner::Row ? beat.unit.a : beat.unit.b;
    const int per = port.name.ends_with("_elem_i")    ? 1
                    : port.name.ends_with("_micro_i") ? format.k2
                    : port.name.ends_with("_scale_i") ? format.k1
                                                      : 0;
    if (per == 0 || per > count) continue;
    word = joined(word, slice(beat.inputs.at(port.name), first / per * port.item_bits,
                              count / per * port.item_bits));
  }
  return word;
}

}  // namespace bdr::proof
