// Measured points set against each other: cost and the Pareto frontier.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bdr/sweep/memory.h"
#include "bdr/sweep/point.h"

namespace bdr::sweep {

/// How designs are compared. The defaults are the paper's. No measurement depends on it.
struct Ranking {
  bool by_dot_snr = false;        ///< Fidelity is the unit's dot-product SNR, not the QSNR.
  bool equal_throughput = false;  ///< Area is scaled to the multiplies of the baseline.
  bool by_energy = false;         ///< Energy takes the place of area in the cost.
};

/// Follows the name of a design that an earlier toolchain measured, in every report.
inline constexpr std::string_view kEarlierMark = " *";

struct Entry {
  Point point;
  MemoryCost memory{};
  bool ranked = false;  ///< False when it or the baseline failed or missed the period.
  double area_vs_fp8 = 0;
  double energy_vs_fp8 = 0;  ///< For each multiply. Only at a clock.
  double cost = 0;
  double fidelity_db = 0;
  bool on_frontier = false;

  [[nodiscard]] std::string mark() const { return std::string(point.earlier ? kEarlierMark : ""); }
};

/// Pairs of a name and a value, such as the library or the data, for people to read.
using Conditions = std::vector<std::pair<std::string, std::string>>;

struct Study {
  std::vector<Entry> entries;  ///< The ranked ones first, by rising cost, then falling fidelity.
  Point baseline;
  Ranking ranking;
  Conditions conditions;
  SynthOptions synth{};  ///< A library that it names also shapes the RTL.

  [[nodiscard]] bool is_clocked() const { return synth.period_ns > 0; }
  /// The ranked entry of that design, or null.
  [[nodiscard]] const Entry* find(const UnitConfig& unit) const;
  /// The cheapest design whose fidelity is at least `db`, or null.
  [[nodiscard]] const Entry* cheapest_reaching(double db) const;
  /// Such as "QSNR", for titles.
  [[nodiscard]] std::string fidelity_name() const;
  [[nodiscard]] std::string cost_title() const;
  /// The text beside the entry in a plot; empty for most designs of a large sweep.
  [[nodiscard]] std::string label(const Entry& entry) const;
};

/// A design is on the frontier when no other is as cheap and as faithful, and better in one.
/// The conditions gain a line for each earlier toolchain, and one for undecided checks.
Study make_study(std::vector<Point> points, Point baseline, Ranking ranking = {},
                 Conditions conditions = {});

}  // namespace bdr::sweep
