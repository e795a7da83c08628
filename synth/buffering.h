#pragma once

#include "bdr/synth/netlist.h"

namespace bdr {

inline constexpr int kMostFanout = 8;

/// The cell that buffer_fanout() builds its trees from: a buffer, or else an inverter.
int fanout_cell(const Library& library);

/// Adds buffer trees until no net but the clock has more than kMostFanout readers. Readers with
/// the longest way ahead of them stay nearest to the driver.
CellNetlist buffer_fanout(CellNetlist netlist, const Library& library);

}  // namespace bdr
