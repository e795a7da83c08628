// Power from the library's tables and the transitions of a timed simulation on quantized Gaussian
// data. The clock tree is not counted, nor wires unless asked for.
#pragma once

#include "bdr/synth/synth.h"
#include "bdr/synth/timing.h"
#include "bdr/tb/stimulus.h"

namespace bdr {

struct PowerReport {
  double clock_mhz = 0;
  double switching_mw = 0;  ///< Charging the pins that each net drives.
  double internal_mw = 0;   ///< Inside the cells.
  double leakage_mw = 0;
  double energy_per_element_pj = 0;  ///< Per multiply or converted element, idle cycles included.
  double glitch_factor = 1;  ///< All transitions over those that settled values alone would make.
  double glitch_mw = 0;      ///< The part of switching and internal power that glitches take.
  double clock_pins_mw = 0;  ///< The part that clock pins and clock gates take.
  double settling_ns = 0;    ///< The latest transition seen. No shorter clock period can work.
  int beats = 0;             ///< That were counted.
  double error_percent = 0;  ///< The standard error that so few beats leave in the total.

  [[nodiscard]] double total_mw() const { return switching_mw + internal_mw + leakage_mw; }
  /// False for a library without delay tables.
  [[nodiscard]] bool sees_glitches() const { return settling_ns > 0; }
};

/// Of a mapped netlist once it has buffer trees. Each cycle settles, even if the clock is too fast
/// for that. Throws InputError when the library lacks a figure.
PowerReport estimate_power(const UnitConfig& unit, const fs::path& netlist_file,
                           const SynthOptions& options, double clock_mhz,
                           const GaussianLoad& load = {});

/// The same for the very netlist that was timed.
PowerReport estimate_power(const UnitConfig& unit, const TimingReport& timing,
                           const SynthOptions& options, double clock_mhz,
                           const GaussianLoad& load = {});

}  // namespace bdr
