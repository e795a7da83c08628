#pragma once

#include <vector>

#include "bdr/rtl_gen/gates/word.h"

namespace bdr::hw {

/// Adds columns of two bits; the lowest may hold a third. The carries ripple, except where they
/// would then come more than `spare_levels` after the fastest network for these arrival times.
Word prefix_add(const std::vector<Word>& columns, int spare_levels);

}  // namespace bdr::hw
