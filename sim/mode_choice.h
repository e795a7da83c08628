// Picks the mode that a unit of several formats works in. A unit of one format has only mode 0.
#pragma once

#include <string_view>

#include "bdr/core/unit.h"

namespace bdr {

/// The `format_i` that an index, a format or a format with its rate names. Throws InputError.
int find_mode(const UnitConfig& unit, std::string_view text);

/// One of UnitConfig::mode_units(). Throws InputError past the last.
UnitConfig mode_unit(const UnitConfig& unit, int mode);

}  // namespace bdr
