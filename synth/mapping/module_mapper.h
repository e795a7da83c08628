// Maps one module's logic: ABC offers starting points, annealing shrinks the best, and ABC checks
// it.
#pragma once

#include "bdr/support/files.h"
#include "bdr/synth/mapping/gates.h"

namespace bdr::mapping {

struct ModulePlan {
  bool use_abc = true;
  int sweeps = 0;
  bool keep_delay = false;
  double timeout_seconds = 0;
};

struct MappedModule {
  Network network;         ///< With the inputs and outputs of the logic, in order.
  fs::path folder;         ///< In the cache, with the scripts. Empty for logic that is only wires.
  bool undecided = false;  ///< ABC gave up on its check.
};

/// Throws ToolError.
MappedModule map_module(const Logic& logic, const GateSet& gates, const ModulePlan& plan);

/// True when ABC finds the two equal, and false when it gives up. A difference is a ToolError.
bool check_mapping(const Logic& logic, const Network& network, const GateSet& gates,
                   const fs::path& work, double timeout_seconds);

}  // namespace bdr::mapping
