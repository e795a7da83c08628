#include "bdr/rtl_gen/asic/leading_one.h"

#include <algorithm>
#include <bit>

namespace bdr::hw {
namespace {

Word leading_one_bits(const Word& word) {
  if (word.size() < 2) return {};
  const int half = static_cast<int>(std::bit_ceil(word.size())) / 2;
  const Word upper = slice(word, half, width_of(word) - half);
  const Bit in_upper = any(upper);
  const Word lower_index = leading_one_bits(slice(word, 0, half)) & ~in_upper;
  return concat(
      {resized(leading_one_bits(upper), width_of(lower_index)) | lower_index, {in_upper}});
}

// Counts the leading copies of the sign all at once, where a stage at a time would be slow.
Word count_leading(const Word& word, Bit sign, int shift_bits, const std::optional<Word>& limit) {
  const int span = 1 << shift_bits;
  Word stops = slice(word, width_of(word) - span, span) ^ sign;
  for (int shift = 0; limit && shift < span; ++shift) {
    Bit& stop = stops[span - 1 - shift];
    const Bit high_bits = any(slice(*limit, shift_bits, width_of(*limit) - shift_bits));
    Word matches{~high_bits};
    for (int i = shift_bits - 1; i >= 0; --i) {
      matches.push_back(slice(*limit, i, 1).front().inverted_if(((shift >> i) & 1) == 0));
    }
    stop = stop | all(matches);
  }
  return named("leading", ~leading_one_bits(stops));
}

Word tournament(std::vector<Word> values) {
  while (values.size() > 1) {
    std::vector<Word> winners;
    for (std::size_t i = 0; i + 1 < values.size(); i += 2) {
      winners.push_back(
          named("larger", mux(greater(values[i], values[i + 1]), values[i], values[i + 1])));
    }
    if (values.size() % 2 == 1) winners.push_back(values.back());
    values = std::move(winners);
  }
  return values.front();
}

}  // namespace

Number leading_one(const Word& word) {
  return {leading_one_bits(word), {0, std::max(0, width_of(word) - 1) * 1.0}};
}

Word maximum(std::vector<Word> values, Word counts) {
  if (wants_speed(values.front())) {
    for (std::size_t v = 0; v < values.size(); ++v) values[v] = values[v] & counts[v];
    return tournament(std::move(values));
  }
  // This takes fewer gates than comparators and multiplexers.
  Word largest(values.front().size());
  for (int i = width_of(largest) - 1; i >= 0; --i) {
    const std::string place = std::to_string(i);
    Word plane;
    for (const Word& value : values) plane.push_back(value[i]);
    const Word ones = named("ones" + place, counts & named("plane" + place, plane));
    largest[i] = named("largest_bit" + place, any(ones));
    counts = named(
        "in_the_lead" + place, counts & (plane | ~largest[i]),
        i + 1 == width_of(largest)
            ? "From the top bit down, a value drops out when it has a zero where another has a one."
            : "");
  }
  return largest;
}

Normalized normalize(Word word, Bit sign, const words::op::Normalize& shape,
                     const std::optional<Word>& limit) {
  const int shift_bits = shape.shift_bits;
  const int keep = shape.keep;
  const bool fast = wants_speed(word);
  Word shift = fast ? count_leading(word, sign, shift_bits, limit) : Word(shift_bits);
  std::fill_n(shift.begin(), shape.skipped_bits, kZero);
  Bit at_limit = limit ? ~any(slice(*limit, shift_bits, width_of(*limit) - shift_bits)) : kZero;
  named("at_limit", {at_limit}, "Set while the shift so far equals the limit's upper bits.");
  Bit sticky;
  const auto keep_top = [&](int count) { return slice(word, width_of(word) - count, count); };
  const int reach = keep + (1 << shift_bits) - 1;
  if (width_of(word) > reach) {
    sticky = any(slice(word, 0, width_of(word) - reach));
    word = keep_top(reach);
  }
  for (int i = shift_bits - 1; i >= 0; --i) {
    const int step = 1 << i;
    if (!fast && i >= shape.skipped_bits) {
      const Bit allowed = limit ? slice(*limit, i, 1).front() : kOne;
      const Bit all_ones = all(keep_top(step));
      const Bit is_redundant = mux(sign, all_ones, ~any(keep_top(step)));
      shift[i] = named("shift" + std::to_string(step), is_redundant & (allowed | ~at_limit));
      at_limit = named("at_limit" + std::to_string(step), at_limit & (shift[i] | ~allowed));
    }
    // Bits that later steps cannot bring into the top `keep` only count as sticky.
    const int width = std::min(width_of(word), keep + step - 1);
    sticky = sticky | (~shift[i] & any(slice(word, 0, width_of(word) - width)));
    word = named("left" + std::to_string(step),
                 mux(shift[i], slice(word, width_of(word) - width - step, width), keep_top(width)));
  }
  return {keep_top(keep), sticky, Number::from_unsigned(shift)};
}

}  // namespace bdr::hw
