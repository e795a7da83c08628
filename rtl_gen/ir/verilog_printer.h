#pragma once

#include <string>
#include <vector>

#include "bdr/rtl_gen/generate.h"
#include "bdr/rtl_gen/ir/netlist.h"

namespace bdr::hw {

struct PrintOptions {
  std::string top;
  std::string header;                   ///< Comment lines that start every file.
  std::vector<std::string> port_order;  ///< The top's ports; may include clk_i and rst_ni.
  std::vector<std::pair<std::string, int>> constants;  ///< Printed as the top's localparams.
  std::string advance;  ///< A top-level port that enables every register, or empty.
};

/// One Verilog-2005 file per module, users after what they use. Dead logic is left out.
std::vector<RtlFile> print_verilog(const Netlist& netlist, const PrintOptions& options);

}  // namespace bdr::hw
