// Sweeps at several clock periods. Each has a folder of its own, such as `3.5ns`, and beside these
// period.csv and period.svg set area and energy against the period.
#pragma once

#include <string_view>
#include <vector>

#include "bdr/sweep/sweep.h"

namespace bdr::sweep {

/// From a list such as `3.5,5,8`; rising and distinct. Throws InputError.
std::vector<double> parse_periods(std::string_view text);

/// Whether the folder holds sweeps at several periods.
bool has_periods(const fs::path& folder);

/// Runs the request at each of `periods`, or if there are none, at those of its folder. What the
/// request leaves out comes from the sweeps there. `with_reference` adds each design's twin in the
/// reference style. Returns all the folder's studies, by rising period.
std::vector<Study> run_periods(SweepRequest request, const std::vector<double>& periods,
                               bool with_reference);

}  // namespace bdr::sweep
