#include "bdr/tb/prove/words.h"

#include <stdexcept>

namespace bdr::proof {
namespace {

void require_same_width(const Word& a, const Word& b) {
  if (a.size() != b.size()) throw std::logic_error("a proof compared words of different widths");
}

}  // namespace

Word constant_word(Wide value, std::size_t width) {
  Word word;
  for (; word.size() < width; value >>= 1) word.push_back((value & 1) != 0 ? kTrue : kFalse);
  return word;
}

Wide word_value(const Graph& graph, const Word& word, const Assignment& assignment) {
  const std::vector<bool> bits = graph.evaluate(word, assignment);
  Wide value = 0;
  for (std::size_t i = bits.size(); i-- > 0;) value = 2 * value + (bits[i] ? 1 : 0);
  return value;
}

Word slice(const Word& word, std::size_t first, std::size_t count) {
  Word part(count);
  for (std::size_t i = 0; i < count; ++i) part[i] = word.at(first + i);
  return part;
}

Word joined(Word low, const Word& high) {
  low.insert(low.end(), high.begin(), high.end());
  return low;
}

Word zero_extended(Word word, std::size_t width) {
  word.resize(width, kFalse);
  return word;
}

Word sign_extended(Word word, std::size_t width) {
  const Lit sign = word.empty() ? kFalse : word.back();
  word.resize(width, sign);
  return word;
}

Word inverted(Word word) {
  for (Lit& bit : word) bit = ~bit;
  return word;
}

Lit any(Graph& graph, const Word& word) { return ~all(graph, inverted(word)); }

Lit all(Graph& graph, const Word& word) {
  Lit result = kTrue;
  for (const Lit bit : word) result = graph.both(result, bit);
  return result;
}

Lit unequal(Graph& graph, const Word& a, const Word& b) {
  require_same_width(a, b);
  Word differences(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) differences[i] = graph.differ(a[i], b[i]);
  return any(graph, differences);
}

Lit at_most(Graph& graph, const Word& a, const Word& b) {
  require_same_width(a, b);
  Lit result = kTrue;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const Lit smaller = graph.both(~a[i], b[i]);
    result = graph.either(smaller, graph.both(graph.either(~a[i], b[i]), result));
  }
  return result;
}

Word add(Graph& graph, const Word& a, const Word& b) {
  require_same_width(a, b);
  Word sum(a.size());
  Lit carry = kFalse;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const Lit differ = graph.differ(a[i], b[i]);
    const Lit generate = graph.both(a[i], b[i]);
    sum[i] = graph.differ(differ, carry);
    carry = graph.either(generate, graph.both(differ, carry));
  }
  return sum;
}

Lit within(Graph& graph, const Word& word, Wide limit) {
  const Lit small_positive = at_most(graph, word, constant_word(limit, word.size()));
  if (limit == 0) return small_positive;
  return graph.either(small_positive, at_most(graph, constant_word(0 - limit, word.size()), word));
}

}  // namespace bdr::proof
