// The units that a command works on: named ones, those for a period, or that of an --rtl folder.
#pragma once

#include <string>
#include <vector>

#include "command.h"
#include "synth_options.h"

namespace bdr::cli {

/// With --rtl, the manifest says what the folder holds. A format or option may repeat that, but
/// not change it. Throws InputError.
std::vector<UnitConfig> chosen_units(const Arguments& arguments,
                                     const std::vector<std::string>& formats,
                                     const UnitOptions& options, const std::string& folder);

/// The unit as asked for, or with --period the one that its search finds. Throws InputError for a
/// mapping option that has no effect on the Verilog, and Error when the period is missed.
UnitConfig unit_to_generate(const Arguments& arguments, const MappingArguments& mapping,
                            const UnitConfig& asked);

}  // namespace bdr::cli
