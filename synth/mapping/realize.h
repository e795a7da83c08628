#pragma once

#include "bdr/synth/mapping/flatten.h"
#include "bdr/synth/netlist.h"

namespace bdr::mapping {

struct Realized {
  CellNetlist netlist;
  std::vector<int> owners;  ///< Of each instance.
};

/// Places a cell for each gate and each implied inverter. Every adder must be a cell by now.
/// Gated clocks are left as add_clock_gates() takes them.
Realized realize(const FlatDesign& design, const std::string& top, const std::vector<Port>& ports,
                 const GateSet& gates);

}  // namespace bdr::mapping
