// The units that a checking command works on: named ones, or the one in an --rtl folder.
#pragma once

#include <string>
#include <vector>

#include "command.h"

namespace bdr::cli {

/// With --rtl, the manifest says what the folder holds. A format or option may repeat that, but
/// not change it. Throws InputError.
std::vector<UnitConfig> chosen_units(const Arguments& arguments,
                                     const std::vector<std::string>& formats,
                                     const UnitOptions& options, const std::string& folder);

}  // namespace bdr::cli
