// The options that choose a library and a flow, shared by `synth` and `gen`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bdr/synth/period.h"
#include "command.h"

namespace bdr::cli {

class MappingArguments {
 public:
  /// A command with a `--timeout` of its own leaves this one out.
  void declare(Arguments& arguments, bool with_timeout = true);
  /// Throws InputError for a bad value or combination.
  [[nodiscard]] SynthOptions options(const Arguments& arguments) const;
  /// Runs the search of --period, with a line on standard error for each trial.
  [[nodiscard]] PeriodFit fit(const UnitConfig& unit, const SynthOptions& options) const;

  std::optional<double> period_ns;

 private:
  std::optional<Arguments> arguments_;
  std::vector<std::string> liberty_;
  std::vector<std::string> dont_use_;
  std::string wire_load_;
  std::string effort_ = "normal";
  std::optional<double> timeout_seconds_;
};

}  // namespace bdr::cli
