// The second half of the paper's pipeline: normalize to the largest term, and reduce in f bits.
#pragma once

#include "bdr/rtl_gen/units/term.h"

namespace bdr::hw {

BeatSum reduce_terms(const Submodule& top, const UnitConfig& unit, const Terms& terms);

}  // namespace bdr::hw
