// The second half of the paper's pipeline: terms are normalized to the largest, cut and added.
#pragma once

#include <vector>

#include "bdr/rtl_gen/units/term.h"

namespace bdr::words {

BeatSum reduce_terms(const UnitConfig& unit, const Terms& terms);

/// Whether f bits could cut a term.
bool needs_window(const UnitConfig& unit, const Terms& terms);

/// For terms that need it. Groups may differ in width; the first has the offset, shared exponent
/// and flags of all. With Align::Exponent they have one top bit.
BeatSum reduce_in_window(const UnitConfig& unit, const std::vector<Terms>& groups);

/// The same with the FP32 number `c` as one more term, as in a GPU's tensor core. The result's
/// flags leave out an Inf or NaN of c.
BeatSum reduce_with_addend(UnitConfig unit, const std::vector<Terms>& groups, const Value& c);

}  // namespace bdr::words
