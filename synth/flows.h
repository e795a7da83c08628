// The ways from RTL to cells. Each works in a folder and leaves its scripts there.
#pragma once

#include "bdr/rtl_gen/generate.h"
#include "bdr/synth/netlist.h"
#include "bdr/synth/synth.h"

namespace bdr {

struct FlowJob {
  const UnitConfig& unit;
  const Rtl& rtl;
  const Library& library;
  const SynthOptions& options;
  fs::path work;
};

struct FlowOutput {
  CellNetlist netlist;
  std::vector<ModuleArea> modules;  ///< Their areas are still 0.
  std::vector<int> owners;          ///< For each instance, an index into `modules`.
};

FlowOutput run_module_flow(const FlowJob& job);
FlowOutput run_flat_flow(const FlowJob& job);
FlowOutput run_retimed_flow(const FlowJob& job);

}  // namespace bdr
