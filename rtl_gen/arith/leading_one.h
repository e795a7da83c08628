// Finding the largest: the leading one of a word, and the maximum of many.
#pragma once

#include <optional>
#include <vector>

#include "bdr/rtl_gen/arith/number.h"

namespace bdr::hw {

/// The index of the highest one, or 0 for a zero word.
Number leading_one(const Word& word);

/// The largest of the unsigned values whose `counts` bit is set, or 0 if there is none.
Word maximum(std::vector<Word> values, Word counts);

struct Normalized {
  Word bits;   ///< The top `keep` bits after the shift.
  Bit sticky;  ///< Whether any bit below those is one.
  Number shift;
};

struct NormalizerShape {
  int shift_bits;
  int keep;
  int skipped_bits = 0;         ///< This many low bits of the shift stay zero.
  std::optional<Word> limit{};  ///< The largest shift allowed.
};

/// Shifts `word` left until its top bit differs from `sign`, as far as the shape allows.
Normalized normalize(Word word, Bit sign, const NormalizerShape& shape);

}  // namespace bdr::hw
