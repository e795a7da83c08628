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
  if (own.failed() || (baseline.failed() && !own.earlier_fp8_area) || !fidelity) return entry;
  entry.ranked = true;
  entry.fidelity_db = *fidelity;
  entry.area_vs_fp8 = own.area / own.earlier_fp8_area.value_or(baseline.area);
  if (ranking.equal_throughput) entry.area_vs_fp8 *= 1.0 * baseline.unit.r / own.unit.r;
  entry.cost = entry.area_vs_fp8 * entry.memory.vs_fp8;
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
  return std::string("Cost: area") + (ranking.equal_throughput ? " per 64 elements" : "") +
         " × memory, relative to the 64-element FP8 unit";
}

std::string Study::label(const Entry& entry) const {
  constexpr std::size_t kMostFullyLabelled = 16;
  const UnitConfig& unit = entry.point.unit;
  const std::string listed = listed_name(unit.a);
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
