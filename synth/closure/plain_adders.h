#pragma once

#include "bdr/core/unit.h"
#include "bdr/synth/mapping/gates.h"
#include "bdr/synth/mapping/hierarchy.h"

namespace bdr::closure {

/// The logic to map for a module. Structures for speed count on a full adder's latest input passing
/// the fewest gates, but the mapper takes its inputs in any order, so there it is spelled out.
mapping::Logic logic_to_map(const UnitConfig& unit, const mapping::Module& module,
                            const mapping::GateSet& gates);

}  // namespace bdr::closure
