#include "bdr/sweep/measure.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "bdr/sim/io/weights.h"
#include "bdr/support/cache.h"
#include "bdr/support/code_hash.h"
#include "bdr/support/error.h"
#include "bdr/support/interrupt.h"
#include "bdr/support/resources.h"
#include "bdr/support/table.h"
#include "bdr/support/text.h"
#include "bdr/synth/liberty/sources.h"
#include "bdr/synth/power.h"
#include "bdr/synth/retimed.h"

namespace bdr::sweep {
namespace {

std::vector<Tensor> read_tensors(const std::string& input, int axis,
                                 std::vector<std::string>& notes) {
  std::vector<Tensor> tensors;
  const auto keep = [&](const std::string& name, Tensor weight) {
    if (std::ranges::any_of(weight.values, [](float x) { return x != 0; })) {
      tensors.push_back(std::move(weight));
    } else {
      notes.push_back(fmt::format("skipped {}, which is all zeros", quote(name)));
    }
  };
  for_each_weight(input, axis, keep, [&](const std::string& note) { notes.push_back(note); });
  if (tensors.empty()) {
    throw InputError("{} holds no non-zero float to measure; give another --input", quote(input));
  }
  return tensors;
}

std::string data_hash(const std::vector<Tensor>& tensors) {
  std::string hash;
  for (const Tensor& tensor : tensors) {
    const std::string_view bytes(reinterpret_cast<const char*>(tensor.values.data()),
                                 tensor.values.size() * sizeof(float));
    hash = content_hash({hash, std::to_string(tensor.columns()), bytes});
  }
  return hash;
}

std::string data_text(const Settings& settings) {
  if (!settings.input.empty()) {
    const fs::path input = fs::path(settings.input).lexically_normal();
    return (input.has_filename() ? input : input.parent_path()).filename().string() +
           (settings.axis == -1 ? "" : fmt::format(", axis {}", settings.axis));
  }
  const SampleOptions& samples = settings.samples;
  return fmt::format("{} vectors of {}, {} distribution, seed {}",
                     with_commas(static_cast<double>(samples.vectors)), samples.length,
                     to_lower(samples.distribution), samples.seed);
}

std::string scaling_text(const ScalingOptions& scaling) {
  std::string text(scaling.method ? scaling_name(*scaling.method) : "default");
  if (scaling.method == Scaling::Delayed) text += fmt::format(" over {} rows", scaling.window);
  if (scaling.rounding == ElementRounding::Stochastic) {
    text += fmt::format(", stochastic rounding with seed {}", scaling.seed);
  }
  return text;
}

void take_areas(const SynthResult& result, Point& point) {
  point.area = result.area;
  point.stages = result.stages;
  point.stages.push_back({"registers", result.register_area});
  point.undecided_modules = static_cast<int>(result.undecided_modules().size());
}

}  // namespace

Settings with_absolute_paths(Settings settings) {
  for (fs::path& file : settings.synth.liberty) {
    if (!file.empty() && !liberty::is_generic(file)) file = fs::absolute(file);
  }
  if (!settings.input.empty()) settings.input = fs::absolute(settings.input).string();
  return settings;
}

const std::string& this_bdr() {
  static const std::string name = fmt::format(
      "bdr {} ({:.8})", version(),
      code_hash({"support", "core", "sim", "logic", "rtl", "rtl_gen", "synth", "sweep/measure"}));
  return name;
}

Conditions::value_type unused_cells(const Settings& settings) {
  return {"Cells left out", fmt::format("{}", fmt::join(settings.synth.dont_use, " "))};
}

Conditions::value_type clock_period(const Settings& settings) {
  const double period = settings.synth.period_ns;
  return {"Period", period > 0 ? fmt::format("{} ns", period) : "none"};
}

Meter::Meter(Settings settings) : settings_(std::move(settings)) {
  settings_.synth.keep_netlist = false;
  const SynthSetup setup = synth_setup(settings_.synth);
  if (settings_.input.empty()) {
    data_.push_back(make_samples(settings_.samples));
  } else {
    data_ = read_tensors(settings_.input, settings_.axis, notes_);
  }
  conditions_ = {{"Library", setup.library},
                 {"Effort", std::string(effort_name(settings_.synth.effort))},
                 {"Data", data_text(settings_)},
                 {"Scaling", scaling_text(settings_.scaling)}};
  identity_ = conditions_;
  // Random data goes by its recipe, as its last bits may differ between a cluster's nodes.
  if (!settings_.input.empty()) identity_[2].second = "tensors " + data_hash(data_).substr(0, 12);
  identity_.push_back(unused_cells(settings_));
  if (settings_.synth.period_ns > 0) conditions_.push_back(clock_period(settings_));
  // Naming a library changes the RTL, even if it is the default one.
  const char* rtl = settings_.synth.liberty.empty() ? "generic" : "for the library";
  toolchain_ = {this_bdr(), setup.yosys_version,
                content_hash({setup.fingerprint, rtl}).substr(0, 12)};
}

Point Meter::measure(const UnitConfig& unit, int jobs) const {
  try {
    Point point{.unit = unit};
    settings_.synth.period_ns > 0 ? measure_at_clock(point, jobs) : measure_area(point, jobs);
    measure_fidelity(point, jobs);
    return point;
  } catch (const std::exception& error) {
    check_interrupt();  // A tool that died of the user's signal is no failed point.
    return {.unit = unit, .failure = error.what()};
  }
}

void Meter::measure_area(Point& point, int jobs) const {
  SynthOptions options = settings_.synth;
  options.jobs = jobs;
  take_areas(synthesize(point.unit, options), point);
}

// What a design leaves at its default is the search's to choose.
void Meter::measure_at_clock(Point& point, int jobs) const {
  const UnitConfig& unit = point.unit;
  const bool is_tuned = unit.style == Style::Tuned;
  const double period = settings_.synth.period_ns;
  SynthOptions options = is_tuned ? settings_.synth : retimed_options(settings_.synth);
  options.jobs = jobs;
  options.keep_netlist = true;
  const OpenChoices open{unit.latency == unit.interleave + 1, !unit.stage_delay};
  const PeriodFit fit = is_tuned ? fit_period(unit, period, options, {}, open)
                                 : fit_retimed(unit, period, options, open.latency);
  take_areas(synthesize(fit.unit, options), point);
  // Timing may have added buffers to the one stage of a retimed unit.
  point.stages.front().area += fit.timing.buffered_area - point.area;
  point.area = fit.timing.buffered_area;
  const double mhz = 1e3 / std::max(period, fit.timing.delay_ns);
  point.clocked = {fit.unit, fit.timing.delay_ns,
                   estimate_power(fit.unit, fit.timing, options, mhz).energy_per_element_pj,
                   fit.limit};
}

void Meter::measure_fidelity(Point& point, int jobs) const {
  Qsnr total;
  std::size_t longest_row = 0;
  for (const Tensor& tensor : data_) {
    check_interrupt();
    total += measure_qsnr(point.unit.a, tensor, settings_.scaling, jobs);
    longest_row = std::max(longest_row, tensor.columns());
  }
  point.qsnr_db = total.mean_db();
  point.bound_db = qsnr_bound_db(point.unit.a, longest_row);
  const Tensor& largest =
      *std::ranges::max_element(data_, {}, [](const Tensor& one) { return one.values.size(); });
  const UnitConfig first_mode = point.unit.cell().mode_units().front();
  const double dot_db = measure_dot_fidelity(first_mode, largest, settings_.scaling, jobs).total_db;
  // Sums that overflow FP32, or are all zero, have no ratio.
  if (dot_db > -HUGE_VAL) point.dot_snr_db = dot_db;
}

}  // namespace bdr::sweep
