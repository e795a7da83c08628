// Rough areas, by which plan_slots() compares plans before any gate is built.
#pragma once

#include "bdr/rtl_gen/units/slots.h"

namespace bdr::words {

/// Of one slot of the bank in one cell, with its share of the decoders.
double slot_area(const SlotPlan& plan, const Bank& bank);

/// Of all slots, and the adders that join them into terms.
double plan_area(const SlotPlan& plan);

}  // namespace bdr::words
