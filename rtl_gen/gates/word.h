// Wiring and bitwise logic on words.
#pragma once

#include <cstdint>
#include <vector>

#include "bdr/rtl_gen/gates/netlist.h"

namespace bdr::hw {

inline int width_of(const Word& word) { return static_cast<int>(word.size()); }

/// The netlist that the word's bits belong to, or null if all are constant.
Netlist* netlist_of(const Word& word);
/// That of the module which the word is in.
Pace pace_of(const Word& word);
/// Whether logic on this word should spend area on short paths.
inline bool wants_speed(const Word& word) { return pace_of(word) != Pace::Small; }

Word constant_word(std::uint64_t value, int width);
/// Of the lowest 64 bits of a constant word.
std::uint64_t constant_value(const Word& word);
/// `count` bits from `low` up. Positions outside the word are zero.
Word slice(const Word& word, int low, int count);
/// The first part is lowest.
Word concat(const std::vector<Word>& parts);
/// Cuts a bus into `count` equal words.
std::vector<Word> split_bus(const Word& bus, int count);
Word reversed(Word word);
/// Cut to `width`, or extended with `fill`.
Word resized(Word word, int width, Bit fill = kZero);

Word operator~(Word word);
Word operator&(Word word, Bit bit);
Word operator|(Word word, Bit bit);
Word operator^(Word word, Bit bit);
Word operator&(Word a, const Word& b);
Word operator|(Word a, const Word& b);
Word mux(Bit select, const Word& if_set, Word if_clear);

Bit any(const Word& word);
Bit all(const Word& word);
/// These compare unsigned words of one width.
Bit at_least(const Word& a, const Word& b);
inline Bit greater(const Word& a, const Word& b) { return ~at_least(b, a); }
/// Bit i is any() of the bits below i.
Word any_below(const Word& word);

}  // namespace bdr::hw
