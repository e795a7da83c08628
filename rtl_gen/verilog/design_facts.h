// What the printing of every module needs to know about the whole design.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "bdr/rtl_gen/gates/schedule.h"

namespace bdr::hw {

/// A signal cut down to the span of its live bits.
struct LiveSignal {
  const Signal* signal;
  int low;
  Word bits;

  [[nodiscard]] bool is(SignalKind kind) const { return signal->kind == kind; }
  [[nodiscard]] bool is_register() const {
    return is(SignalKind::Register) || is(SignalKind::ResetRegister);
  }
};

struct DesignFacts {
  DesignFacts(const Netlist& design, const Schedule& schedule);

  /// The latest cycle of any of the bits; -1 outside the pipeline.
  [[nodiscard]] int cycle_of(const Word& bits) const;
  /// Of a module's port, on its outer side.
  [[nodiscard]] int cycle_of(const LiveSignal& port) const;
  /// Whether a pipeline register holds the node.
  [[nodiscard]] bool is_delayed(int node) const { return plan.last_read[node] > plan.cycle[node]; }
  [[nodiscard]] bool is_operator(int module) const {
    return netlist.modules[module].formula && !clocked[module];
  }

  const Netlist& netlist;
  const Schedule& plan;
  std::vector<bool> live;
  std::vector<int> uses;
  std::vector<std::vector<LiveSignal>> signals;  ///< Per module.
  std::vector<bool> clocked;
  std::vector<std::set<int>> cuts;  ///< Those that a module or its submodules hold, from 1.
  bool has_cut_enables = false;
  std::vector<std::string> names;  ///< Of the modules, made unique, without the top's in front.
};

}  // namespace bdr::hw
