// Shrinks a mapped network by simulated annealing. Every move keeps the function, and the same
// arguments give the same result.
#pragma once

#include <cstdint>
#include <vector>

#include "bdr/synth/mapping/gates.h"

namespace bdr::mapping {

struct AnnealOptions {
  int sweeps = 0;                ///< Each tries to re-express every gate once.
  int polarity_sweeps = 2;       ///< Cheap sweeps that only choose polarities, after each of those.
  double first_temperature = 0;  ///< In NAND areas.
  double last_temperature = 0;
  /// The share of an inverter that an output of the wrong polarity costs. Below 1 when the
  /// reader of the output may well take either.
  double output_inverter = 1;
  bool keep_delay = false;  ///< The longest path may not grow.
  std::uint64_t seed = 1;
};

struct Annealed {
  Network network;
  std::int64_t cost = 0;
};

/// Takes and returns a tidy network.
Annealed anneal(const Network& network, const GateSet& gates, const AnnealOptions& options);

/// For each node of a tidy network, in the unit of GateOutput::delay.
std::vector<int> arrival_times(const Network& network, const GateSet& gates);

}  // namespace bdr::mapping
