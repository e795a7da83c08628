#include "bdr/sweep/periods.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "bdr/support/choice.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"
#include "bdr/sweep/report.h"
#include "bdr/synth/period.h"

namespace bdr::sweep {
namespace {

fs::path period_folder(const fs::path& folder, double period_ns) {
  return folder / fmt::format("{}ns", period_ns);
}

std::map<double, Plan> stored_periods(const fs::path& folder) {
  std::map<double, Plan> plans;
  std::error_code missing;
  for (const fs::path& inner : fs::directory_iterator(folder, missing)) {
    if (!inner.string().ends_with("ns")) continue;
    const std::optional<Plan> plan = Folder(inner).read_plan();
    const double period = plan ? plan->settings.synth.period_ns : 0;
    if (period > 0 && inner == period_folder(folder, period)) plans.emplace(period, *plan);
  }
  return plans;
}

void add_reference_twins(std::vector<UnitConfig>& designs) {
  for (UnitConfig twin : std::vector(designs)) {
    twin.style = Style::Reference;
    designs.push_back(std::move(twin));
  }
}

void require_free(const fs::path& folder) {
  for (const char* name : {"sweep.json", "period.csv", "period.svg"}) {
    if (!fs::exists(folder / name)) continue;
    throw InputError("{} holds {} but no sweeps at several periods; change -o",
                     quote(folder.string()), name);
  }
}

}  // namespace

std::vector<double> parse_periods(std::string_view text) {
  std::set<double> periods;
  for (const std::string& item : split(text, ',')) {
    const auto period = parse_number<double>("--period", trim(item));
    check_period(period);
    periods.insert(period);
  }
  return {periods.begin(), periods.end()};
}

bool has_periods(const fs::path& folder) { return !stored_periods(folder).empty(); }

std::vector<Study> run_periods(SweepRequest request, const std::vector<double>& periods,
                               bool with_reference) {
  const fs::path folder = request.folder;
  const std::map<double, Plan> stored = stored_periods(folder);
  std::set<double> all(periods.begin(), periods.end());
  for (const auto& entry : stored) all.insert(entry.first);
  const Plan earlier = stored.empty() ? Plan() : stored.begin()->second;
  if (stored.empty()) {
    require_free(folder);
  } else if (request.settings) {
    require_same(Folder(folder), earlier.identity, Meter(*request.settings).identity());
  }
  if (with_reference) add_reference_twins(request.designs);
  std::vector<Study> studies;
  for (const double period : all) {
    SweepRequest own = request;
    own.folder = period_folder(folder, period);
    if (!stored.contains(period)) {
      own.settings = request.settings.value_or(earlier.settings);
      if (own.designs.empty()) own.designs = earlier.designs;
    } else if (!periods.empty() && std::ranges::count(periods, period) == 0) {
      own.designs.clear();
    }
    if (own.settings) own.settings->synth.period_ns = period;
    fmt::print(stderr, "sweep: at {} ns\n", period);
    studies.push_back(run_sweep(own));
  }
  write_file(folder / "period.csv", results_csv(studies));
  write_file(folder / "period.svg", period_svg(studies));
  return studies;
}

}  // namespace bdr::sweep
