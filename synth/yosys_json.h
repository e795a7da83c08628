// Reading what Yosys's `write_json` wrote. A cell that has no meaning here is a ToolError.
#pragma once

#include "bdr/synth/mapping/hierarchy.h"
#include "bdr/synth/netlist.h"

namespace bdr {

/// From bitwise cells, adders, flip-flops and instances.
mapping::Hierarchy read_hierarchy(const fs::path& file, const std::string& top);

/// From one module of library cells.
CellNetlist read_mapped_json(const fs::path& file, const std::string& top,
                             const std::vector<Port>& ports, const Library& library);

}  // namespace bdr
