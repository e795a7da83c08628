// Multiplies decoded operands in their banks, and joins the results into each mode's terms.
#pragma once

#include <vector>

#include "bdr/rtl_gen/units/decoded_operand.h"

namespace bdr::words {

struct CellInputs {
  DecodedOperand a;
  DecodedOperand b;
  Value is_mode;
  std::vector<Value> shared_products;  ///< For each bank; see Operands.
};

/// Each mode's terms are those of its own unit, while that mode is in use.
std::vector<Terms> terms_of_modes(const SlotPlan& plan, const CellInputs& inputs);

}  // namespace bdr::words
