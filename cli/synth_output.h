// The tables and JSON of `bdr synth`.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bdr/synth/fpga.h"
#include "bdr/synth/ice40_timing.h"
#include "bdr/synth/netlist_check.h"
#include "bdr/synth/power.h"
#include "bdr/synth/timing.h"

namespace bdr::cli {

/// All that was measured of one unit: `cells` for a library, or else `fpga`.
struct SynthRow {
  UnitConfig unit;
  std::optional<SynthResult> cells{};
  FpgaResult fpga{};
  std::optional<double> area_vs_fp8{};
  std::optional<TimingReport> timing{};
  std::optional<Ice40Timing> placed{};
  std::vector<PowerReport> power{};  ///< For each mode.
  std::optional<NetlistCheck> check{};
  std::string period_limit{};
  fs::path netlist{};

  /// On an FPGA, the LUTs.
  [[nodiscard]] double area() const { return cells ? cells->area : static_cast<double>(fpga.luts); }
  [[nodiscard]] const std::string& top() const { return cells ? cells->top : fpga.top; }
};

struct SynthSummary {
  std::vector<SynthRow> rows;
  std::vector<std::pair<std::string, std::string>> setup;  ///< The library, flow and tools.
  double nand2_area = 0;
  bool list_modules = false;

  /// What a reader of the figures must know. The text and the Markdown end with these lines.
  [[nodiscard]] std::vector<std::string> caveats() const;
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string markdown() const;
  [[nodiscard]] std::string csv() const;
  [[nodiscard]] std::string json() const;
};

}  // namespace bdr::cli
