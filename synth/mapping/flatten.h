#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "bdr/core/ports.h"
#include "bdr/synth/mapping/gates.h"
#include "bdr/synth/mapping/hierarchy.h"

namespace bdr::mapping {

/// What Node::owner refers to: a module, as used in one stage.
struct Owner {
  int module = 0;
  std::string stage;
  std::int64_t instances = 0;
};

struct FlatDesign {
  /// Its inputs and outputs are the bits of the ports, in order. The enables of the gated clocks
  /// follow as further outputs.
  Network network;
  std::vector<Owner> owners;
};

/// How often each module occurs in the whole design.
std::vector<std::int64_t> count_instances(const Hierarchy& hierarchy);

/// A part is an outermost module that occurs at least `copies` times, with all that it holds.
struct PartPlan {
  std::int64_t copies = 0;
  std::function<Network(const Network&)> polish{};  ///< Empty: there are no parts.
};

/// Copies each module's mapped logic once for each instance, and adds the flip-flops. Each part is
/// flattened and polished once, and then copied. Throws InputError when the library has no
/// flip-flop of the kind needed.
FlatDesign flatten(const Hierarchy& hierarchy, const std::vector<Network>& mapped,
                   const std::vector<Port>& ports, const GateSet& gates, const PartPlan& parts);

}  // namespace bdr::mapping
