// The first half of the paper's pipeline: the Hadamard product, reduced to one term per block.
#pragma once

#include "bdr/rtl_gen/units/term.h"

namespace bdr::hw {

Terms hadamard_terms(const Submodule& top, const UnitConfig& unit, Operand a, Operand b);

}  // namespace bdr::hw
