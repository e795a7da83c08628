// Units of several formats, such as `mx9+mx6@2`. Each mode is checked as a unit of its own.
#pragma once

#include <string_view>

#include "bdr/core/unit.h"

namespace bdr {

/// make_unit() for a name that names_modes(). One format with a rate is that format's own unit.
UnitConfig make_unit_of_modes(std::string_view list, const UnitOptions& options);

/// UnitConfig::options() for a unit that has_modes().
UnitOptions options_of_modes(const UnitConfig& unit);

}  // namespace bdr
