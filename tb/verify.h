// Co-simulation: runs Verilog against the cycle-accurate model and checks values and cycles.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bdr/tb/compare.h"
#include "bdr/tb/coverage.h"
#include "bdr/tb/simulator.h"
#include "bdr/tb/stimulus.h"

namespace bdr {

struct VerifyOptions {
  std::optional<std::uint64_t> beats{};  ///< Empty: default_beats().
  std::uint64_t seed = 1;
  SimulatorKind simulator = SimulatorKind::Verilator;
  fs::path trace{};  ///< A VCD file of the cycles before the first mismatch, or of the first ones.
  double hang_seconds = SimulatorOptions().hang_seconds;
  int jobs = 0;                        ///< 0: all processors.
  std::vector<BeatInputs> directed{};  ///< When not empty, these beats are the whole stimulus.
};

/// Its cycle counts from the latest power-up: a long run has several.
struct Mismatch : Difference {
  std::string description;         ///< Lines for people: both results and the decoded operands.
  std::uint64_t replay_beats = 0;  ///< With the same seed, so many beats show it again.
};

struct VerifyReport {
  std::uint64_t beats = 0;
  std::uint64_t cycles = 0;
  std::uint64_t results = 0;     ///< Results that the model gave.
  std::uint64_t mismatches = 0;  ///< Cycles in which an output differed.
  bool exhaustive = false;       ///< Every pattern of the operand bits was applied.
  Coverage coverage;
  std::optional<Mismatch> first_mismatch;

  [[nodiscard]] bool passed() const { return mismatches == 0; }
};

/// 100,000, or more when that covers every operand pattern. Icarus is slow and gets 2,000.
/// A tile gets these divided by its longer side.
std::uint64_t default_beats(const UnitConfig& unit, SimulatorKind simulator);

/// verify() splits its beats into runs from power-up that are independent of each other, and of
/// the simulator and the number of jobs.
class StimulusPlan {
 public:
  StimulusPlan(const UnitConfig& unit, std::uint64_t beats, std::uint64_t seed);

  [[nodiscard]] std::size_t runs() const;
  /// True when the first beats go through every pattern of the operand bits.
  [[nodiscard]] bool is_exhaustive() const { return exhaustive_beats_ > 0; }
  [[nodiscard]] std::uint64_t first_beat(std::size_t run) const;
  [[nodiscard]] std::uint64_t seed(std::size_t run) const;
  [[nodiscard]] Stimulus make(std::size_t run) const;

 private:
  [[nodiscard]] std::size_t runs_for(std::uint64_t beats) const;

  UnitConfig unit_;
  std::uint64_t beats_;
  std::uint64_t seed_;
  std::uint64_t run_beats_;
  std::uint64_t exhaustive_beats_;
};

/// Checks any Verilog with the unit's ports, such as read_design({cells, netlist}, top).
VerifyReport verify(const UnitConfig& unit, const Design& design,
                    const VerifyOptions& options = {});

/// Checks what generate() makes for the unit.
VerifyReport verify(const UnitConfig& unit, const VerifyOptions& options = {});

}  // namespace bdr
