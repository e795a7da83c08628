#include "synth_options.h"

#include "bdr/support/error.h"
#include "bdr/support/text.h"

namespace bdr::cli {

void MappingArguments::declare(Arguments& arguments, bool with_timeout) {
  arguments_.emplace(arguments);
  arguments.option("--period", &period_ns,
                   "The least area for this clock period, in ns; finds --latency and --stage-delay "
                   "if not given");
  arguments.option("--liberty", &liberty_,
                   "A Liberty file, plain or gzip; repeat it for a library in several files "
                   "(default: osu018, or else the built-in `generic`)");
  arguments.option("--dont-use", &dont_use_,
                   "Leave out cells that match, such as 'FA*'; repeatable");
  arguments.option("--wire-load", &wire_load_,
                   "Count wires by this model of the library, or by its `default` one");
  arguments.option("--effort", &effort_, "How hard to map: quick, normal (default) or high");
  if (with_timeout)
    arguments.option("--timeout", &timeout_seconds_, "Seconds that each tool run may take");
}

SynthOptions MappingArguments::options(const Arguments& arguments) const {
  if (arguments.given("--wire-load") && wire_load_.empty()) {
    throw InputError("--wire-load is empty; name a model, or leave the option out");
  }
  if (timeout_seconds_ && *timeout_seconds_ <= 0) {
    throw InputError("--timeout must be above 0 seconds, not {}", *timeout_seconds_);
  }
  if (period_ns) check_period(*period_ns);
  return {.liberty = {liberty_.begin(), liberty_.end()},
          .dont_use = dont_use_,
          .effort = parse_effort(effort_),
          .timeout_seconds = timeout_seconds_.value_or(0),
          .wire_load = wire_load_,
          .period_ns = period_ns.value_or(0)};
}

PeriodFit MappingArguments::fit(const UnitConfig& unit, const SynthOptions& options) const {
  const auto name = [](const UnitConfig& trial) { return shell_line(trial.arguments()); };
  const auto start = [&](const UnitConfig& trial) {
    fmt::print(stderr, "Trying {}\n", name(trial));
  };
  const auto report = [&](const PeriodFit& trial) {
    fmt::print(stderr, "{}: {:.3f} ns and area {:.0f} on {}\n", name(trial.unit),
               trial.timing.delay_ns, trial.timing.buffered_area, synth_setup(options).library);
  };
  return fit_period(unit, period_ns.value_or(0), options, report,
                    {!arguments_->given("--latency"), !arguments_->given("--optimize")}, start);
}

}  // namespace bdr::cli
