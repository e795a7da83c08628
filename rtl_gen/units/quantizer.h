// The hardware quantizer: floats in, the fields of a bdr or OCP format out.
#pragma once

#include "bdr/rtl_gen/units/term.h"

namespace bdr::hw {

/// `data` holds unit.r floats of unit.source.
Operand quantize_blocks(const Submodule& top, const UnitConfig& unit, const Word& data);

}  // namespace bdr::hw
