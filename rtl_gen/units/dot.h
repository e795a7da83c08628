// The datapath of a dot unit: alone or as a tile, for one format or several.
#pragma once

#include "bdr/rtl_gen/units/term.h"

namespace bdr::words {

/// The ports' values. The operands have no format.
struct DotInputs {
  Operand a;
  Operand b;
  Value format;
  Value c;         ///< 32 bits for each cell.
  Value is_valid;  ///< If given, the results are c while it is low.
};

/// 32 bits for each cell, as one word.
Value dot_results(const UnitConfig& unit, const DotInputs& inputs);

}  // namespace bdr::words
