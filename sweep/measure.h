// Measuring one design: its synthesized area, its fidelity and, at a clock, its energy.
#pragma once

#include <string>
#include <vector>

#include "bdr/sim/qsnr.h"
#include "bdr/sweep/study.h"

namespace bdr::sweep {

/// All that a point's figures depend on, besides its design.
struct Settings {
  SynthOptions synth{.effort = Effort::Quick};  ///< Quick lets hundreds of designs run in minutes.
  std::string input{};  ///< A tensor, or a file of them. Empty: random `samples`.
  int axis = -1;        ///< The input's axis that blocks run along.
  SampleOptions samples{};
  ScalingOptions scaling = kQsnrScaling;
};

/// The same settings with every file named from the root, so that they hold in any folder.
Settings with_absolute_paths(Settings settings);

/// The programs that a point's figures come from.
struct Toolchain {
  std::string bdr;
  std::string yosys;
  std::string flow;  ///< Of SynthSetup::fingerprint, so it also covers the library's content.

  /// Such as `bdr 0.1.0 and Yosys 0.23`.
  [[nodiscard]] std::string name() const { return bdr + " and " + yosys; }
  [[nodiscard]] Conditions conditions() const {
    return {{"Synthesis", yosys}, {"Version", bdr}, {"Cells or flow", flow}};
  }
};

/// The version, with a fingerprint of all the code that figures depend on.
const std::string& this_bdr();

/// The part of a sweep's identity that `--dont-use` sets.
Conditions::value_type unused_cells(const Settings& settings);

/// The condition that `--period` sets.
Conditions::value_type clock_period(const Settings& settings);

class Meter {
 public:
  /// Checks the library and the tools, and loads the data. Throws InputError or ToolError.
  explicit Meter(Settings settings);

  /// An Error becomes the point's failure. Safe to call from any thread.
  [[nodiscard]] Point measure(const UnitConfig& unit, int jobs) const;

  /// The settings, for people.
  [[nodiscard]] const Conditions& conditions() const { return conditions_; }
  /// Points may share a folder exactly when these are equal. Contents count, not file names.
  [[nodiscard]] const Conditions& identity() const { return identity_; }
  [[nodiscard]] const Toolchain& toolchain() const { return toolchain_; }
  /// A line for each tensor of the input that was skipped or decoded.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  void measure_area(Point& point, int jobs) const;
  void measure_at_clock(Point& point, int jobs) const;
  void measure_fidelity(Point& point, int jobs) const;

  Settings settings_;
  std::vector<Tensor> data_;
  Conditions conditions_;
  Conditions identity_;
  Toolchain toolchain_;
  std::vector<std::string> notes_;
};

}  // namespace bdr::sweep
