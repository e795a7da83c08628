#pragma once

#include <cstdint>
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
  Network network;  ///< Its inputs and outputs are the bits of the ports, in order.
  std::vector<Owner> owners;
};

/// How often each module occurs in the whole design.
std::vector<std::int64_t> count_instances(const Hierarchy& hierarchy);

/// Copies each module's mapped logic once for each instance, and adds the flip-flops, which all
/// run on `clk_i`. Throws InputError when the library has none of the kind needed.
FlatDesign flatten(const Hierarchy& hierarchy, const std::vector<Network>& mapped,
                   const std::vector<Port>& ports, const GateSet& gates);

}  // namespace bdr::mapping
