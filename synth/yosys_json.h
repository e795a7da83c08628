// Reading what Yosys's `write_json` wrote. A cell that has no meaning here is a ToolError.
#pragma once

#include "bdr/synth/mapping/hierarchy.h"
#include "bdr/synth/netlist.h"

namespace bdr {

/// From bitwise cells, adders, flip-flops and instances. With `gate_clocks`, a flip-flop without
/// reset that keeps its value through a multiplexer gets an enable in place of that.
mapping::Hierarchy read_hierarchy(const fs::path& file, const std::string& top, bool gate_clocks);

/// From one module of library cells.
CellNetlist read_mapped_json(const fs::path& file, const std::string& top,
                             const std::vector<Port>& ports, const Library& library);

}  // namespace bdr
