// What a sweep measures of one design.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bdr/core/unit.h"
#include "bdr/synth/synth.h"

namespace bdr::sweep {

struct Verification {
  std::uint64_t beats = 0;
  std::uint64_t mismatches = 0;
  std::string failure{};  ///< Why the co-simulation did not pass; empty when it did.
};

/// What a design became at the period of its sweep.
struct Clocked {
  UnitConfig unit{};  ///< With the latency and the structures that the search chose.
  double delay_ns = 0;
  double energy_pj = 0;  ///< Of a multiply.
  std::string limit{};   ///< Why it misses the period; the figures are then of the fastest trial.
};

struct Point {
  UnitConfig unit{};
  std::string failure{};  ///< The cause, when there are no figures.
  double qsnr_db = 0;     ///< Of the format. Infinite when it holds the data exactly.
  std::optional<double> bound_db{};
  std::optional<double> dot_snr_db{};  ///< Of the unit's dot products, so it also depends on f.
  double area = 0;
  std::vector<StageArea> stages{};  ///< With the registers last. They add up to the area.
  std::optional<Verification> verification{};
  std::string measured_by{};  ///< Toolchain::name().
  bool earlier = false;       ///< That is not the toolchain of its study, so reports mark it.
  std::optional<double> earlier_fp8_area{};  ///< The baseline by that toolchain, if there is one.
  std::optional<double> earlier_fp8_energy{};
  std::optional<Clocked> clocked{};
  int undecided_modules = 0;  ///< As SynthResult::undecided_modules().

  [[nodiscard]] bool failed() const { return !failure.empty(); }
  [[nodiscard]] bool missed() const { return clocked && !clocked->limit.empty(); }
  /// The unit that the figures are of.
  [[nodiscard]] const UnitConfig& built() const { return clocked ? clocked->unit : unit; }
  /// 0 for a stage that the unit lacks.
  [[nodiscard]] double stage_area(std::string_view stage) const {
    for (const StageArea& entry : stages) {
      if (entry.stage == stage) return entry.area;
    }
    return 0;
  }
};

}  // namespace bdr::sweep
