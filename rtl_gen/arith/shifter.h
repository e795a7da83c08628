// Variable shifts. Each is built in several ways, and the smallest is kept.
#pragma once

#include "bdr/rtl_gen/arith/number.h"

namespace bdr::hw {

/// A word and what lies beyond each of its ends.
struct Filled {
  Word bits;
  Bit below = kZero;
  Bit above = kZero;
};

/// Bit j of the result is the value's bit j - offset - amount. The amount is unsigned.
Word shift_left(const Filled& value, const Number& amount, int offset, int width);

struct RightShift {
  Word bits;
  Bit sticky;  ///< Whether a one of the word ended below bit 0.
};

/// Bit j of the result is the value's bit j - offset + amount. The amount is unsigned.
Word shift_right(const Filled& value, const Number& amount, int offset, int width);
RightShift shift_right_sticky(const Filled& value, const Number& amount, int offset, int width);

/// The addend times 2^(amount - the least amount).
Addend scaled_up(const Addend& addend, const Number& amount);

}  // namespace bdr::hw
