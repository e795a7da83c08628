#pragma once

#include "bdr/rtl_gen/generate.h"

namespace bdr {

/// The tuned style: a netlist built for this one configuration, pipelined and printed.
Rtl generate_tuned(const UnitConfig& unit, const std::string& top);

}  // namespace bdr
