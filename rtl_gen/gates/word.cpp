#include "bdr/rtl_gen/gates/word.h"

#include <algorithm>

namespace bdr::hw {
namespace {

struct Comparison {
  Bit greater;
  Bit at_least;
};

Comparison compare(const Word& a, const Word& b) {
  if (a.size() == 1) return {a[0] & ~b[0], a[0] | ~b[0]};
  const int half = width_of(a) / 2;
  const int rest = width_of(a) - half;
  const Comparison low = compare(slice(a, 0, half), slice(b, 0, half));
  const Comparison high = compare(slice(a, half, rest), slice(b, half, rest));
  return {high.greater | (high.at_least & low.greater),
          high.greater | (high.at_least & low.at_least)};
}

}  // namespace

Netlist* netlist_of(const Word& word) {
  const auto variable = std::ranges::find(word, false, &Bit::is_constant);
  return variable == word.end() ? nullptr : variable->netlist();
}

Pace pace_of(const Word& word) {
  const auto bit = std::ranges::find(word, false, &Bit::is_constant);
  if (bit == word.end()) return Pace::Small;
  const Netlist& netlist = *bit->netlist();
  return netlist.target().pace(netlist.modules[netlist.places[bit->node()].module].name);
}

Word constant_word(std::uint64_t value, int width) {
  Word word;
  for (; width_of(word) < width; value >>= 1) word.emplace_back((value & 1) != 0);
  return word;
}

std::uint64_t constant_value(const Word& word) {
  std::uint64_t value = 0;
  for (const Bit bit : reversed(word)) value = 2 * value + (bit == kOne ? 1 : 0);
  return value;
}

Word slice(const Word& word, int low, int count) {
  Word part;
  for (int i = low; i < low + count; ++i)
    part.push_back(i >= 0 && i < width_of(word) ? word[i] : kZero);
  return part;
}

Word concat(const std::vector<Word>& parts) {
  Word word;
  for (const Word& part : parts) word.insert(word.end(), part.begin(), part.end());
  return word;
}

std::vector<Word> split_bus(const Word& bus, int count) {
  const int width = width_of(bus) / count;
  std::vector<Word> words(count);
  for (int i = 0; i < count; ++i) words[i] = slice(bus, i * width, width);
  return words;
}

Word reversed(Word word) {
  std::ranges::reverse(word);
  return word;
}

Word resized(Word word, int width, Bit fill) {
  word.resize(width, fill);
  return word;
}

Word operator~(Word word) { return std::move(word) ^ kOne; }

Word operator&(Word word, Bit bit) {
  for (Bit& own : word) own = own & bit;
  return word;
}

Word operator|(Word word, Bit bit) { return ~(~std::move(word) & ~bit); }

Word operator^(Word word, Bit bit) {
  for (Bit& own : word) own = own ^ bit;
  return word;
}

Word operator&(Word a, const Word& b) { return ~(~std::move(a) | ~b); }

Word operator|(Word a, const Word& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] = a[i] | b.at(i);
  return a;
}

Word mux(Bit select, const Word& if_set, Word if_clear) {
  for (std::size_t i = 0; i < if_clear.size(); ++i)
    if_clear[i] = mux(select, if_set.at(i), if_clear[i]);
  return if_clear;
}

Bit any(const Word& word) {
  Word level = word;
  std::erase(level, kZero);
  while (level.size() > 1) {
    Word next;
    for (std::size_t i = 0; i < level.size(); i += 2) {
      next.push_back(i + 1 < level.size() ? level[i] | level[i + 1] : level[i]);
    }
    level = std::move(next);
  }
  return level.empty() ? kZero : level.front();
}

Bit all(const Word& word) { return ~any(~word); }

Bit at_least(const Word& a, const Word& b) {
  if (wants_speed(concat({a, b}))) return ~compare(b, a).greater;
  Bit result = kOne;
  for (int i = 0; i < width_of(a); ++i) result = full_adder(a[i], ~b.at(i), result, 0).carry;
  return result;
}

Word any_below(const Word& word) {
  Word prefix = slice(word, -1, width_of(word));
  if (wants_speed(word)) {
    for (int span = 1; span < width_of(word); span *= 2) {
      for (int i = 0; i < width_of(word); ++i) {
        if ((i & span) != 0) prefix[i] = prefix[i] | prefix[(i & -span) - 1];
      }
    }
  } else {
    for (int i = 1; i < width_of(word); ++i) prefix[i] = prefix[i] | prefix[i - 1];
  }
  return prefix;
}

}  // namespace bdr::hw
