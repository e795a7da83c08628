// All that depends on one operand alone. A tile builds it once for each row and column.
#pragma once

#include <vector>

#include "bdr/rtl_gen/units/slots.h"

namespace bdr::words {

struct DecodedOperand {
  std::vector<Factors> banks;
  Operand ports;  ///< The fields that are still needed, as words, with no format.
  Value is_nan;   ///< Some element or power-of-two scale is NaN.

  [[nodiscard]] DecodedOperand through(const Passage& pass) const;
};

/// A mode's fields on that side, from the low bits of the ports.
Operand fields_of_mode(const UnitConfig& mode, int side, const Operand& ports);

/// Bit k of `is_mode` is set in mode k.
DecodedOperand decode_operand(const SlotPlan& plan, int side, const Operand& ports,
                              const Value& is_mode);

}  // namespace bdr::words
