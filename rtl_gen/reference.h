// The reference style: the modules of rtl/ under a top that sets their parameters.
#pragma once

#include <string>

#include "bdr/rtl_gen/generate.h"

namespace bdr {

/// `top` must have passed checked_top(). generate() is the usual way in.
Rtl generate_reference(const UnitConfig& unit, const std::string& top);

}  // namespace bdr
