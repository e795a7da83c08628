#pragma once

#include <string>

#include "bdr/synth/mapping/gates.h"

namespace bdr::mapping {

/// Reads ABC's mapping of logic.blif_without_adders() onto gates.genlib(), and puts the adders
/// back.
Network read_abc_mapping(const std::string& blif, const Logic& logic, const GateSet& gates);

}  // namespace bdr::mapping
