// Measures the stimulus: plants faults in a unit with Yosys and counts those that verify() sees.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "bdr/core/unit.h"

namespace bdr {

enum class FaultFate {
  Caught,     ///< The stimulus showed a mismatch.
  Harmless,   ///< It survived, and is proved never to change an output.
  Missed,     ///< It survived, but a solver or a longer stimulus found inputs that show it.
  Undecided,  ///< It survived those too.
};

struct Fault {
  std::string stage;
  std::string command;  ///< The Yosys command that plants it, with its place in the source.
  FaultFate fate = FaultFate::Caught;
};

struct MutateOptions {
  int faults = 100;  ///< Shared out evenly over the unit's stages.
  std::uint64_t seed = 1;
  std::uint64_t beats = 0;  ///< Of the stimulus that is measured; 0 for the default.
  double proof_seconds = 30;
  int jobs = 0;
};

/// One simulator holds all the faults, and each run switches one of them on.
std::vector<Fault> mutate(const UnitConfig& unit, const MutateOptions& options = {});

/// The units that `make mutate` uses. Together they have every stage, family and arrangement.
std::vector<UnitConfig> mutation_units();

}  // namespace bdr
