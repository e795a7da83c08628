// The first half of the paper's pipeline: the Hadamard product, reduced to one term per block.
#pragma once

#include <string>

#include "bdr/rtl_gen/units/products.h"

namespace bdr::words {

/// The products in one exact term; 0 where each is a term with an exponent of its own.
int block_length(const UnitConfig& unit);

/// Of a lone unit of one format.
Terms hadamard_terms(const UnitConfig& unit, const Operands& operands);

// The steps of that, for units that share their multipliers.

/// Terms with no values yet: their offset, top bit and shared exponent.
Terms term_frame(const UnitConfig& unit, const Operands& operands);
/// The sums of the biased codes, and each block's NaN flag.
std::pair<Value, Value> multiply_power_scales(const Value& a_scales, const Value& b_scales);
/// Multiplies the terms by their float scales, and returns each block's NaN flag.
Value apply_float_scales(const Operands& operands, Terms& terms, const std::string& hint);

}  // namespace bdr::words
