// What the Verilog of both styles shares: the top's name and the header of each file.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "bdr/core/unit.h"

namespace bdr {

/// `top`, or the unit's default when it is empty. Throws InputError unless it can name a module
/// and a file: no keyword of Verilog or SystemVerilog, and no name of one of the unit's ports.
std::string checked_top(const UnitConfig& unit, const std::string& top);

/// One line such as `mx9 dot product, r=64, f=25, latency 2`.
std::string unit_summary(const UnitConfig& unit);

/// The `bdr gen` command that makes this unit, without its output folder.
std::vector<std::string> gen_words(const UnitConfig& unit, const std::string& top,
                                   const std::vector<std::string>& library_options);

/// The same as one line, for a comment or a page.
std::string gen_command(const UnitConfig& unit, const std::string& top,
                        const std::vector<std::string>& library_options);

/// Comment lines with the format, the latency and the command, and then an empty line.
std::string file_header(const UnitConfig& unit, const std::string& top,
                        const std::vector<std::string>& library_options = {},
                        std::string_view comment = "//");

/// `sum` for `sum_o` or `sum_i`. Any other name stays.
std::string without_direction(std::string_view port);

}  // namespace bdr
