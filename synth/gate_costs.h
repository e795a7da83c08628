#pragma once

#include "bdr/rtl_gen/generate.h"
#include "bdr/synth/liberty/library.h"

namespace bdr {

/// What the mapper pays for the generator's gates: areas in the library's unit, and delays in those
/// of its basic gate.
GateCosts gate_costs(const Library& library);

/// The generator's stage delay that closing timing brings down to this period at a fair price.
double fair_stage_delay(const Library& library, const WireLoad& wires, double period_ns);

}  // namespace bdr
