#include "bdr/sweep/sweep.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "bdr/support/error.h"
#include "bdr/support/interrupt.h"
#include "bdr/support/parallel.h"
#include "bdr/support/table.h"
#include "bdr/support/text.h"
#include "bdr/sweep/report.h"
#include "bdr/sweep/space.h"

namespace bdr::sweep {
namespace {

bool has_figures(const PointFiles& points, const UnitConfig& unit) {
  const std::optional<Point> point = points.read(unit);
  return point && !point->failed();
}

std::vector<UnitConfig> distinct(std::vector<UnitConfig> designs) {
  std::set<std::string> seen;
  std::vector<UnitConfig> kept;
  for (UnitConfig& unit : designs) {
    if (seen.insert(design_key(unit)).second) kept.push_back(std::move(unit));
  }
  return kept;
}

std::string replay_command(const UnitConfig& unit, const SynthOptions& synth,
                           SimulatorKind simulator, std::uint64_t beats) {
  const bool needs_folder = !synth.liberty.empty();  // Only `gen` takes a library.
  return fmt::format("{}bdr verify {} --sim {} --beats {}",
                     needs_folder ? gen_command(unit, synth) + " && " : "",
                     needs_folder ? "--rtl " + unit.default_top() : shell_line(unit.arguments()),
                     simulator_name(simulator), beats);
}

Verification co_simulate(const UnitConfig& unit, const SynthOptions& synth,
                         const VerifyOptions& options) {
  try {
    const Rtl rtl = generate_for(unit, synth);
    const VerifyReport report = verify(unit, {rtl.top, rtl.files}, options);
    if (report.passed()) return {report.beats};
    return {report.beats, report.mismatches,
            fmt::format("the RTL differs from the model in {} cycles; see `{}`", report.mismatches,
                        replay_command(unit, synth, options.simulator, report.beats))};
  } catch (const Error& error) {
    check_interrupt();
    return {.failure = fmt::format("co-simulation did not run: {}", error.what())};
  }
}

// The frontier, less what has passed, and whatever has failed before.
std::vector<Point> points_to_verify(const Study& study, const VerifyOptions& options) {
  std::vector<Point> points;
  for (const Entry& entry : study.entries) {
    const std::optional<Verification>& before = entry.point.verification;
    const std::uint64_t beats =
        options.beats.value_or(default_beats(entry.point.unit, options.simulator));
    const bool passed = before && before->failure.empty() && before->beats >= beats;
    if (!passed && (entry.on_frontier || (before && !before->failure.empty()))) {
      points.push_back(entry.point);
    }
  }
  return points;
}

class Sweep {
 public:
  explicit Sweep(const SweepRequest& request) : request_(request), folder_(request.folder) {}

  Study run() {
    open_folder();
    if (request_.slurm) await_earlier_array(folder_, *request_.slurm);
    forget_unstarted_simulations();
    if (request_.remeasure) start_edition();
    measure(pending_designs());
    const Study study = report();
    return request_.verify ? verify_frontier(study, *request_.verify) : study;
  }

 private:
  // Everything that can be refused is refused before the first write.
  void open_folder() {
    if (request_.slurm) check_slurm(*request_.slurm);
    const std::optional<Plan> stored = folder_.read_plan();
    const bool is_new = !stored;
    if (is_new && request_.designs.empty()) {
      throw InputError("{} holds no sweep to resume; give --preset quick, --m 2..7 or formats",
                       quote(folder_.path().string()));
    }
    const Settings own = with_absolute_paths(request_.settings.value_or(Settings()));
    if (request_.ranking.by_energy && (stored ? stored->settings : own).synth.period_ns == 0) {
      throw InputError("--cost energy needs a sweep at a clock; add --period");
    }
    if (request_.settings || is_new) make_meter(own);
    folder_.claim();
    plan_ = folder_.read_plan().value_or(Plan());
    if (plan_.editions.empty() && own.synth.period_ns > 0 && !request_.designs.empty()) {
      plan_.baseline = clocked_baseline(request_.designs.front());
    }
    if (meter_) adopt(own, *meter_);
    if (!request_.designs.empty()) {
      std::erase_if(plan_.designs, [&](const UnitConfig& unit) {
        return std::ranges::none_of(plan_.editions, [&](const Edition& edition) {
          return has_figures(folder_.points(edition), unit);
        });
      });
      plan_.designs.insert(plan_.designs.begin(), request_.designs.begin(), request_.designs.end());
      plan_.designs = distinct(std::move(plan_.designs));
    }
    if (meter_ || !request_.designs.empty()) folder_.write_plan(plan_);
  }

  const Meter& make_meter(const Settings& settings) {
    const Meter& meter = meter_.emplace(settings);
    for (const std::string& note : meter.notes()) fmt::print(stderr, "note: {}\n", note);
    return meter;
  }

  void adopt(const Settings& settings, const Meter& meter) {
    if (!plan_.identity.empty()) {
      require_same(folder_, {clock_period(plan_.settings)}, {clock_period(settings)});
      require_same(folder_, plan_.identity, meter.identity());
    }
    for (const auto& [number, toolchain] : plan_.editions) {
      if (toolchain.name() != meter.toolchain().name()) continue;
      require_same(folder_, toolchain.conditions(), meter.toolchain().conditions());
    }
    plan_.settings = settings;
    plan_.conditions = meter.conditions();
    plan_.identity = meter.identity();
  }

  // Puts the edition of this run's toolchain first, and adds it if it is new.
  const Meter& start_edition() {
    const Meter& meter = meter_ ? *meter_ : make_meter(plan_.settings);
    adopt(plan_.settings, meter);
    const auto is_own = [&](const Edition& edition) {
      return edition.toolchain.name() == meter.toolchain().name();
    };
    std::vector<Edition>& editions = plan_.editions;
    if (std::ranges::none_of(editions, is_own)) {
      editions.push_back({static_cast<int>(editions.size()) + 1, meter.toolchain()});
    }
    std::stable_partition(editions.begin(), editions.end(), is_own);
    folder_.write_plan(plan_);
    return meter;
  }

  [[nodiscard]] PointFiles latest_points() const { return folder_.points(plan_.editions.front()); }

  // From the first edition that has a file for the design.
  [[nodiscard]] Point latest_point(const UnitConfig& unit) const {
    for (const Edition& edition : plan_.editions) {
      const PointFiles points = folder_.points(edition);
      if (!points.has(unit)) continue;
      Point point = points.read(unit).value_or(
          Point{.unit = unit, .failure = "its file in points/ is damaged; run the sweep again"});
      point.measured_by = edition.toolchain.name();
      point.earlier = &edition != &plan_.editions.front();
      if (const auto fp8 = point.earlier ? points.read(plan_.baseline) : std::nullopt) {
        if (!fp8->failed() && !fp8->missed()) point.earlier_fp8_area = fp8->area;
        if (fp8->clocked) point.earlier_fp8_energy = fp8->clocked->energy_pj;
      }
      return point;
    }
    return {.unit = unit, .failure = "it has not been measured; run the sweep again"};
  }

  // They say nothing about the design.
  void forget_unstarted_simulations() const {
    for (const Edition& edition : plan_.editions) {
      const PointFiles points = folder_.points(edition);
      for (const UnitConfig& unit : plan_.designs) {
        std::optional<Point> point = points.read(unit);
        if (!point || !point->verification || point->verification->beats > 0) continue;
        point->verification.reset();
        points.write(*point);
      }
    }
  }

  [[nodiscard]] std::vector<UnitConfig> pending_designs() const {
    std::vector<UnitConfig> designs = plan_.designs;
    std::erase_if(designs, [&](const UnitConfig& unit) {
      const Point point = latest_point(unit);
      return !point.failed() && !(point.earlier && request_.remeasure);
    });
    if (const Point fp8 = latest_point(plan_.baseline); fp8.failed() || fp8.earlier) {
      designs.push_back(fp8.unit);
    }
    return designs;
  }

  // An area is only divided by a baseline of the same toolchain, so each edition needs its own.
  void measure(std::vector<UnitConfig> pending) {
    const Meter* meter = pending.empty() ? nullptr : &start_edition();
    if (!has_figures(latest_points(), plan_.baseline)) pending.push_back(plan_.baseline);
    pending = distinct(std::move(pending));
    std::vector<UnitConfig> all = plan_.designs;
    all.push_back(plan_.baseline);
    fmt::print(stderr, "sweep: {} to measure, {} done before, the fp8 baseline included\n",
               pending.size(), distinct(std::move(all)).size() - pending.size());
    if (meter == nullptr) return;
    const PointFiles points = latest_points();
    for (const UnitConfig& unit : pending) points.remove(unit);
    if (request_.slurm) {
      run_on_slurm(folder_, points, pending, *request_.slurm);
    } else {
      run_locally(points, *meter, pending, request_.jobs);
    }
  }

  [[nodiscard]] Study report() const {
    std::vector<Point> points;
    points.reserve(plan_.designs.size());
    for (const UnitConfig& unit : plan_.designs) points.push_back(latest_point(unit));
    const Point baseline = latest_point(plan_.baseline);
    const Toolchain& toolchain = plan_.editions.front().toolchain;
    Conditions conditions = plan_.conditions;
    const Effort usual = SynthOptions().effort;
    for (auto& [name, value] : conditions) {
      if (name != "Effort" || plan_.settings.synth.effort == usual) continue;
      value += fmt::format(" (bdr synth defaults to {})", effort_name(usual));
    }
    conditions.insert(conditions.end(),
                      {{"Synthesis", toolchain.yosys},
                       {"Version", toolchain.bdr},
                       {"FP8 area", baseline.failed() ? "failed" : with_commas(baseline.area)}});
    if (plan_.settings.synth.period_ns > 0) {
      conditions.emplace_back("FP8 unit", design_name(baseline.built()));
    }
    Study study = make_study(std::move(points), baseline, request_.ranking, std::move(conditions));
    study.synth = plan_.settings.synth;
    write_reports(study, folder_.path());
    return study;
  }

  // Only this bdr's RTL can be simulated, so another's points are first measured again. That may
  // bring further ones onto the frontier.
  Study verify_frontier(Study study, VerifyOptions options) {
    std::vector<Point> points;
    while (true) {
      points = points_to_verify(study, options);
      const bool is_own = plan_.editions.front().toolchain.bdr == this_bdr();
      std::vector<UnitConfig> foreign;
      for (const Point& point : points) {
        if (point.earlier || !is_own) foreign.push_back(point.unit);
      }
      if (foreign.empty()) break;
      measure(std::move(foreign));
      study = report();
    }
    fmt::print(stderr, "sweep: {} to co-simulate\n", points.size());
    options.jobs = points.size() > 1 ? 1 : request_.jobs;
    SweepProgress progress(points.size());
    parallel_for(points.size(), request_.jobs, [&](std::size_t index) {
      points[index].verification = co_simulate(points[index].built(), study.synth, options);
      latest_points().write(points[index]);
      progress.advance();
    });
    return report();
  }

  const SweepRequest& request_;
  Folder folder_;
  std::optional<Meter> meter_;  // Only made when needed, so a finished folder opens anywhere.
  Plan plan_;
};

}  // namespace

Study run_sweep(const SweepRequest& request) { return Sweep(request).run(); }

}  // namespace bdr::sweep
