// The reference style: the modules of rtl/ under a top that sets their parameters.
#pragma once

#include <string>
#include <string_view>

#include "bdr/rtl_gen/generate.h"

namespace bdr {

/// `top` must have passed checked_top(). generate() is the usual way in.
Rtl generate_reference(const UnitConfig& unit, const std::string& top);

// Its parts.

/// The name under `top` of the module `bdr_<module>`.
std::string reference_module_name(std::string_view module, const std::string& top);
/// Adds the files that are written for the unit, with no header. The last is `rtl.top`'s.
void add_reference_tops(const UnitConfig& unit, Rtl& rtl);
/// Fills in the steps and the register cuts.
void describe_reference(const UnitConfig& unit, Rtl& rtl);

}  // namespace bdr
