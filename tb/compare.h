// Compares what a simulator recorded with what the model expects, and explains a difference.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bdr/tb/stimulus.h"

namespace bdr {

struct Difference {
  std::size_t cycle = 0;
  std::string port;
  std::string expected;  ///< Hex digits.
  std::string actual;    ///< The same; `x` marks an unknown one.
};

struct Comparison {
  std::uint64_t results = 0;     ///< Results that the model handed over.
  std::uint64_t mismatches = 0;  ///< Cycles in which an output differed.
  std::optional<Difference> first;
};

/// Checks the handshake in every cycle and the data while it is valid. A lockstep recording is
/// also checked against its SystemC model, in every cycle once the result register has a value.
Comparison compare(const UnitConfig& unit, const Stimulus& stimulus, const Recording& recording);

/// The cells whose words of `out_result_o` differ, in order. None if another port does.
std::vector<int> differing_cells(const Difference& difference);

/// Lines for people: both values and the decoded beats that led to them, with their modes. In a
/// tile, those of the first cell that differs.
std::string explain(const UnitConfig& unit, const Stimulus& stimulus, const Difference& difference);

/// How many beats the unit took in the cycles before `cycle`.
std::uint64_t beats_before(const UnitConfig& unit, const Stimulus& stimulus, std::size_t cycle);

}  // namespace bdr
