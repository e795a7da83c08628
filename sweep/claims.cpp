// The claims of the paper's section IV, each beside the figure that a study gives for it.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "bdr/support/table.h"
#include "bdr/sweep/report.h"
#include "bdr/sweep/space.h"

namespace bdr::sweep {
namespace {

// What the paper states: one value, or a range.
struct Stated {
  double low;
  double high = low;
};

struct Quantity {
  int decimals;
  std::string_view unit;
  std::string_view difference_unit;
};

constexpr Quantity kDecibels{2, " dB", " dB"};
constexpr Quantity kPercent{1, "%", " points"};
constexpr Quantity kRatio{2, "", ""};

class ClaimTable {
 public:
  explicit ClaimTable(const Study& study) : study_(study) {}

  void gain(const std::string& claim, const std::string& from, const std::string& to,
            Stated stated) {
    compare(claim, {from, to}, stated, kDecibels,
            [](const Designs& pair) { return pair[1]->point.qsnr_db - pair[0]->point.qsnr_db; });
  }

  void cost_step(const std::string& claim, const std::string& from, const std::string& to,
                 Stated stated) {
    compare(claim, {from, to}, stated, kPercent,
            [](const Designs& pair) { return 100 * (pair[1]->cost / pair[0]->cost - 1); });
  }

  void cost(const std::string& name, Stated stated) {
    compare(name + " cost, relative to FP8", {name}, stated, kRatio,
            [](const Designs& one) { return one[0]->cost; });
  }

  void register_share(const std::string& name, Stated stated) {
    compare(name + " registers, share of area", {name}, stated, kPercent, [](const Designs& one) {
      return 100 * one[0]->point.stage_area("registers") / one[0]->point.area;
    });
  }

  void mx6_between_fp8_types() {
    const std::vector<std::string> names{"fp8_e5m2", "MX6", "fp8_e4m3"};
    const Designs found = find_all(names);
    if (found.empty()) return;
    const auto db = [&](int index) { return found[index]->point.qsnr_db; };
    table_.rows.push_back({marked("MX6 QSNR between E5M2 and E4M3", found), "between",
                           fmt::format("{:.2f} dB; E5M2 {:.2f}, E4M3 {:.2f}", db(1), db(0), db(2)),
                           db(0) < db(1) && db(1) < db(2) ? "none" : "not between",
                           sweep_line(names)});
  }

  // The gap is to the most faithful design that costs no more. Like the paper's, the rivals are
  // units with default options.
  void frontier_gap(const std::string& name, Stated stated) {
    const Entry* own = study_.find(make_unit(name));
    if (own == nullptr) return;
    const Entry* best = own;
    Designs rivals;
    for (const Entry& entry : study_.entries) {
      if (!entry.ranked || entry.point.unit.arguments().size() > 1) continue;
      rivals.push_back(&entry);
      if (entry.cost <= own->cost && entry.point.qsnr_db > best->point.qsnr_db) best = &entry;
    }
    if (rivals.size() < 2) return;
    const double gap = best == own ? 0 : best->point.qsnr_db - own->point.qsnr_db;
    add(marked(fmt::format("{} below the frontier of {} designs", name, rivals.size()), rivals),
        stated, kDecibels, gap, "bdr sweep --preset paper -o out");
    if (best != own && std::isfinite(gap))
      table_.rows.back()[2] += ", under " + design_name(best->point.unit);
  }

  [[nodiscard]] const Table& table() const { return table_; }

 private:
  using Designs = std::vector<const Entry*>;

  // Empty unless the study has the default unit of every format.
  [[nodiscard]] Designs find_all(const std::vector<std::string>& names) const {
    Designs found;
    for (const std::string& name : names) {
      found.push_back(study_.find(make_unit(name)));
      if (found.back() == nullptr) return {};
    }
    return found;
  }

  static std::string marked(const std::string& claim, const Designs& designs) {
    const auto earlier =
        std::ranges::find_if(designs, [](const Entry* entry) { return entry->point.earlier; });
    return earlier == designs.end() ? claim : claim + (*earlier)->mark();
  }

  static std::string sweep_line(const std::vector<std::string>& names) {
    std::string line = "bdr sweep";
    for (const std::string& name : names) line += " " + parse_format(name).name;
    return line + " -o out";
  }

  void compare(const std::string& claim, const std::vector<std::string>& names, Stated stated,
               Quantity quantity, const std::function<double(const Designs&)>& measure) {
    const Designs found = find_all(names);
    if (!found.empty())
      add(marked(claim, found), stated, quantity, measure(found), sweep_line(names));
  }

  void add(const std::string& claim, Stated stated, Quantity quantity, double ours,
           const std::string& command) {
    if (!std::isfinite(ours)) return;
    const double difference = ours - std::clamp(ours, stated.low, stated.high);
    const std::string upper = stated.high > stated.low ? fmt::format(" to {:g}", stated.high) : "";
    table_.rows.push_back(
        {claim, fmt::format("{:g}{}{}", stated.low, upper, quantity.unit),
         fmt::format("{:.{}f}{}", ours, quantity.decimals, quantity.unit),
         difference == 0
             ? "none"
             : fmt::format("{:+.{}f}{}", difference, quantity.decimals, quantity.difference_unit),
         command});
  }

  const Study& study_;
  Table table_{{"claim", "paper", "ours", "difference", "command"}, {}};
};

struct Knee {
  const char* step;
  const char* from;
  const char* to;
  Stated gain_db;
  Stated cost_percent;
};

constexpr std::array<Knee, 3> kKnees{{{"d2 from 1 to 2", "", ":d2=2", {0.5}, {30, 50}},
                                      {"k2 from 8 to 2", ":k2=8", "", {2}, {3}},
                                      {"k2 from 2 to 1", "", ":k2=1", {0.7}, {30, 40}}}};

Table claim_table(const Study& study) {
  const std::array<std::string, 3> formats{"MX9", "MX6", "MX4"};
  ClaimTable claims(study);
  claims.gain("MX9 QSNR above E4M3", "fp8_e4m3", "MX9", {16});
  claims.gain("MX9 QSNR above MSFP16", "msfp16", "MX9", {3.6});
  claims.mx6_between_fp8_types();
  claims.cost("MX9", {1});
  claims.cost("MX6", {0.5});
  claims.cost("MX4", {0.25});
  for (const Knee& knee : kKnees) {
    for (const std::string& name : formats) {
      claims.gain(fmt::format("{}, {}: QSNR gain", name, knee.step), name + knee.from,
                  name + knee.to, knee.gain_db);
    }
    for (const std::string& name : formats) {
      claims.cost_step(fmt::format("{}, {}: cost increase", name, knee.step), name + knee.from,
                       name + knee.to, knee.cost_percent);
    }
  }
  for (const char* name : {"MX9", "MX6", "MX4", "FP8"}) claims.register_share(name, {10});
  claims.frontier_gap("MX9", {0.8});
  claims.frontier_gap("MX6", {0});
  claims.frontier_gap("MX4", {0});
  return claims.table();
}

}  // namespace

std::string claims_markdown(const Study& study) {
  const Table claims = claim_table(study);
  if (claims.rows.empty() || study.is_clocked()) return "";
  Table conditions{{"measured with", "value"}, {}};
  for (const auto& [name, value] : study.conditions) conditions.rows.push_back({name, value});
  return claims.markdown() + '\n' + conditions.markdown();
}

}  // namespace bdr::sweep
