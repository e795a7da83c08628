// What `bdr sweep` prints.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "bdr/sweep/study.h"

namespace bdr::cli {

struct SweepOutput {
  std::string folder;
  std::optional<double> min_db;  ///< Print only the cheapest design that reaches it.
  bool json = false;
};

/// Prints the results, then each failure with its cause. Returns the exit status.
int print_sweep(const sweep::Study& study, const SweepOutput& output);

/// The same for sweeps at several periods.
int print_periods(std::span<const sweep::Study> studies, const SweepOutput& output);

}  // namespace bdr::cli
