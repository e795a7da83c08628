#include "bdr/sweep/study.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "bdr/support/table.h"
#include "bdr/support/text.h"
#include "bdr/sweep/space.h"

namespace bdr::sweep {
namespace {

Entry make_entry(Point point, const Point& baseline, Ranking ranking) {
  Entry entry{.point = std::move(point)};
  const Point& own = entry.point;
  entry.memory = memory_cost(own.unit.a);
  const std::optional<double> fidelity = ranking.by_dot_snr ? own.dot_snr_db : own.qsnr_db;
  const bool has_baseline = own.earlier_fp8_area || (!baseline.failed() && !baseline.missed());
  if (own.failed() || own.missed() || !has_baseline || !fidelity) return entry;
  entry.ranked = true;
  entry.fidelity_db = *fidelity;
  entry.area_vs_fp8 = own.area / own.earlier_fp8_area.value_or(baseline.area);
  if (ranking.equal_throughput) {
    entry.area_vs_fp8 *= 1.0 * beat_multiplies(baseline.unit) / beat_multiplies(own.unit);
  }
  if (own.clocked) {
    entry.energy_vs_fp8 =
        own.clocked->energy_pj /
        own.earlier_fp8_energy.value_or(baseline.clocked ? baseline.clocked->energy_pj : 0);
  }
  entry.cost = (ranking.by_energy ? entry.energy_vs_fp8 : entry.area_vs_fp8) * entry.memory.vs_fp8;
  return entry;
}

// Each option that is not the default, with its value, such as `-r 32`.
std::vector<std::string> spelled_options(const UnitConfig& unit) {
  std::vector<std::string> options;
  for (const std::string& word : unit.arguments()) {
    if (word.starts_with('-') && !parse_integer(word)) {
      options.push_back(word);
    } else if (!options.empty()) {
      options.back() += " " + word;
    }
  }
  return options;
}

void mark_frontier(std::vector<Entry>& sorted) {
  const Entry* best = nullptr;
  for (Entry& entry : sorted) {
    if (!entry.ranked) break;
    entry.on_frontier = best == nullptr || entry.fidelity_db > best->fidelity_db ||
                        (entry.fidelity_db == best->fidelity_db && entry.cost == best->cost);
    if (entry.on_frontier) best = &entry;
  }
}

void explain_marks(Study& study) {
  std::map<std::string, std::vector<const Point*>> by_toolchain;
  for (const Entry& entry : study.entries) {
    if (entry.point.earlier) by_toolchain[entry.point.measured_by].push_back(&entry.point);
  }
  for (const auto& [toolchain, points] : by_toolchain) {
    const std::optional<double> fp8_area = points.front()->earlier_fp8_area;
    study.conditions.emplace_back(
        fmt::format("Marked{}", kEarlierMark),
        fmt::format("{} of the designs, measured earlier by {}{}", points.size(), toolchain,
                    fp8_area ? ", with an FP8 area of " + with_commas(*fp8_area) : ""));
  }
}

void mention_undecided(Study& study) {
  const auto count = std::ranges::count_if(
      study.entries, [](const Entry& entry) { return entry.point.undecided_modules > 0; });
  const bool in_baseline = study.baseline.undecided_modules > 0;
  if (count == 0 && !in_baseline) return;
  study.conditions.emplace_back(
      "Undecided", fmt::format("ABC gave up on a module's check in {} of the designs{}", count,
                               in_baseline ? " and in the baseline" : ""));
}

}  // namespace

Study make_study(std::vector<Point> points, Point baseline, Ranking ranking,
                 Conditions conditions) {
  Study study{{}, std::move(baseline), ranking, std::move(conditions)};
  for (Point& point : points) {
    study.entries.push_back(make_entry(std::move(point), study.baseline, ranking));
  }
  std::ranges::stable_sort(study.entries, {}, [](const Entry& entry) {
    return std::tuple(!entry.ranked, entry.cost, -entry.fidelity_db);
  });
  mark_frontier(study.entries);
  explain_marks(study);
  mention_undecided(study);
  return study;
}

const Entry* Study::find(const UnitConfig& unit) const {
  const std::string key = design_key(unit);
  const auto found = std::ranges::find_if(entries, [&](const Entry& entry) {
    return entry.ranked && entry.point.unit.a.element_bits == unit.a.element_bits &&
           design_key(entry.point.unit) == key;
  });
  return found == entries.end() ? nullptr : &*found;
}

const Entry* Study::cheapest_reaching(double db) const {
  const auto found = std::ranges::find_if(
      entries, [&](const Entry& entry) { return entry.ranked && entry.fidelity_db >= db; });
  return found == entries.end() ? nullptr : &*found;
}

std::string Study::fidelity_name() const { return ranking.by_dot_snr ? "Dot-product SNR" : "QSNR"; }

std::string Study::cost_title() const {
  const int multiplies = beat_multiplies(baseline.unit);
  std::string measure = ranking.by_energy ? "energy per multiply" : "area";
  if (ranking.equal_throughput && !ranking.by_energy) {
    measure += fmt::format(" per {} elements", multiplies);
  }
  return fmt::format("Cost: {} × memory, relative to the {}-element FP8 unit", measure, multiplies);
}

std::string Study::label(const Entry& entry) const {
  constexpr std::size_t kMostFullyLabelled = 16;
  const UnitConfig& unit = entry.point.unit;
  const std::string listed = unit.has_modes() ? unit.name() : listed_name(unit.a);
  if (listed.empty() && entries.size() > kMostFullyLabelled) return "";
  std::string text = listed.empty() ? unit.name() : listed;
  for (const std::string& option : spelled_options(unit)) {
    // An option that all designs share would only lengthen every label.
    const bool shared = std::ranges::all_of(entries, [&](const Entry& other) {
      return std::ranges::count(spelled_options(other.point.unit), option) > 0;
    });
    if (!shared) text += " " + option;
  }
  return text + entry.mark();
}

}  // namespace bdr::sweep
