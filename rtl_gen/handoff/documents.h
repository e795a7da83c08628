// What a `gen` folder holds for people and for other tools.
#pragma once

#include <string>
#include <vector>

#include "bdr/core/ports.h"
#include "bdr/rtl_gen/generate.h"

namespace bdr {

/// The clock period of the SDC when none is asked for: the constraint that the paper uses.
inline constexpr double kDefaultPeriodNs = 10;

/// The FuseSoC core, the SDC, the datasheet and its picture. The core and the datasheet also name
/// the two files of standalone_bench().
std::vector<RtlFile> handoff_documents(const UnitConfig& unit, const Rtl& rtl,
                                       double period_ns = kDefaultPeriodNs);

/// The `a_` and `b_` ports.
std::vector<Port> operand_ports(const UnitConfig& unit);

/// One page of Markdown.
std::string datasheet(const UnitConfig& unit, const Rtl& rtl);

/// The steps from top to bottom, with their widths and the register cuts.
std::string pipeline_svg(const UnitConfig& unit, const Rtl& rtl);

}  // namespace bdr
