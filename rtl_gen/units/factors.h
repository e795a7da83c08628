// An operand that is decoded outside the multipliers, so that several can share the work.
#pragma once

#include <functional>
#include <string>

#include "bdr/rtl_gen/words/bits.h"

namespace bdr::words {

/// Takes an array through a port, or repeats it, given its name.
using Passage = std::function<Value(const std::string& name, const Value& array)>;

/// Arrays with an item for each element, or for each run of neighbours. Any but the significands
/// may be empty.
struct Factors {
  Value signs{};
  Value significands{};
  Value exponents{};  ///< A float's exponent, or the left shift that a microexponent leaves.
  Value is_special{};
  Value is_zero{};
  // For a tile's row tables; see table_pair().
  Value pair_sums{};  ///< Operand a: the sum of two neighbouring significands.
  Value negatives{};  ///< Operand b, with signs: each significand, negated.
  Value row_picks{};  ///< Operand b, without: row_picks() of two neighbours.

  [[nodiscard]] Factors through(const Passage& pass) const;
};

}  // namespace bdr::words
