// From terms to a beat's result. The modes of a unit share the window and the accumulator.
#pragma once

#include <vector>

#include "bdr/rtl_gen/units/term.h"

namespace bdr::words {

struct BeatControl {
  /// Bit k is set in mode k, and one more past the last mode. Empty for one format.
  Value is_mode;
  Value is_valid;  ///< If given, the result is c while it is low.
};

/// The 32 bits of c plus the terms of the mode that is in use.
Value beat_result(const std::vector<UnitConfig>& modes, const std::vector<Terms>& terms,
                  const BeatControl& control, const Value& c);

}  // namespace bdr::words
