// Wiring and logic on values. A result is unsigned unless its function takes a range, and where one
// word is expected, an array stands for all its bits, item 0 lowest.
#pragma once

#include <functional>
#include <vector>

#include "bdr/rtl_gen/words/node.h"

namespace bdr::words {

/// A node whose result is any pattern of `width` bits.
Value word_of(decltype(Node::op) op, std::vector<Value> operands, int width);

Value constant(std::uint64_t value, int width);
inline Value flag(bool value) { return constant(value ? 1 : 0, 1); }

/// `width` bits from `low` up. Below bit 0 are zeros, and above the top is the sign.
Value slice(const Value& word, int low, int width);
inline Value resized(const Value& word, int width) { return slice(word, 0, width); }
/// The first part is lowest.
Value concat(const std::vector<Value>& parts);
/// The word's bits from `low` up, as a number in a range that the caller vouches for.
Value within(const Range& range, const Value& word, int low = 0);
/// The value times 2^places.
Value moved_up(const Value& value, int places);
Value as_signed(const Value& word);

/// Words of one width as an array.
Value array_of(const std::vector<Value>& words);
Value items(const Value& array, int first, int count = 1);
/// The word's low bits as `count` items of `width` bits.
Value split(const Value& word, int width, int count);
/// The array of what `change` makes of each item.
Value each(const Value& array, const std::function<Value(const Value&)>& change);
/// The items of all arrays, in a range that holds them.
Value joined(const std::vector<Value>& arrays);
inline Value repeated(const Value& array, int times) { return joined(std::vector(times, array)); }

/// A single bit applies to every bit of the other side, and any other narrower side is extended.
/// If `a` has no bits, neither has the result.
Value operator&(const Value& a, const Value& b);
Value operator|(const Value& a, const Value& b);
Value operator^(const Value& a, const Value& b);
Value operator~(const Value& word);
Value select(const Value& condition, const Value& if_set, const Value& if_clear);

struct Choice {
  Value condition;
  Value value;
};
/// The value whose condition is set, in a range that holds them all; anything, unless exactly one
/// is set. Of arrays, each item comes from those that have it. A bit that is the same in every
/// choice costs no gate.
Value choose(const std::vector<Choice>& choices);

Value any(const Value& word);
Value all(const Value& word);
/// Compares unsigned values.
Value at_least(const Value& a, const Value& b);
Value at_least(const Value& a, std::uint64_t bound);

}  // namespace bdr::words
