// Which designs a sweep covers.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "bdr/core/unit.h"

namespace bdr::sweep {

/// A design space as users spell it. A range is a comma-separated list of numbers and spans:
/// `2,4,7`, `2..7` or `8..24:4`. A span of k1, k2 or r without a step doubles.
struct SpaceRequest {
  std::string preset{};  ///< "paper", "quick" or empty. Ranges replace the preset's own.
  std::vector<std::string> formats{};  ///< Each may be a list, as in `mx9+mx6@2`.
  std::string m{};                     ///< These five span a grid of `bdr` formats.
  std::string k1{};
  std::string k2{};
  std::string d1{};
  std::string d2{};
  std::string r{};  ///< These three apply to every format.
  std::string f{};  ///< May also list `exact` and `default`.
  std::string latency{};
  UnitOptions common{};  ///< The remaining options of every unit.

  [[nodiscard]] bool names_formats() const;
};

struct Space {
  std::vector<UnitConfig> designs;  ///< Distinct, in a fixed order.
  int skipped = 0;  ///< Pairs of a format and an r that is no multiple of its block size.
  /// Formats of the preset or the grid that an option does not apply to, with the reason.
  std::map<std::string, std::string> refused{};
};

/// Throws InputError for a value past its limit, or when no design is left.
Space expand(const SpaceRequest& request);

/// The unit as on the command line, such as `mx6 -r 32`.
std::string design_name(const UnitConfig& unit);

/// Equal exactly when two units are the same design.
std::string design_key(const UnitConfig& unit);

/// The name that `bdr formats` lists for the format, or an empty string.
std::string listed_name(const Format& format);

/// The multiplies of a beat; with several formats, in the first.
int beat_multiplies(const UnitConfig& unit);

/// What areas are relative to: the default `fp8` unit, of 64 elements.
UnitConfig baseline_design();

/// The same at a clock, which that unit may not reach: a tuned `fp8` with the options of `design`.
UnitConfig clocked_baseline(const UnitConfig& design);

}  // namespace bdr::sweep
