#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bdr/support/resources.h"
#include "bdr/support/text.h"
#include "bdr/sweep/drawing.h"
#include "bdr/sweep/plot_style.h"
#include "bdr/sweep/report.h"

namespace bdr::sweep {
namespace {

constexpr Box kPlotFrame{70, 104, 1076, 700};  // As drawn in pareto.svg.
constexpr double kLabelHeight = 16;
constexpr int kMostTicks = 9;
constexpr std::size_t kMostLabels = 60;
constexpr std::size_t kBoldMarkWeight = 6;  // Covering one is as bad as so many faint marks.
constexpr std::size_t kCrowd = 100;         // With more points, marks are small and faint.

// Cost runs on a logarithmic axis, since it spans two decades or more.
class Axes {
 public:
  explicit Axes(const std::vector<const Entry*>& entries) : cost_(costs_of(entries), 1.35) {
    std::vector<double> fidelities;
    for (const Entry* entry : entries) {
      if (std::isfinite(entry->fidelity_db)) fidelities.push_back(entry->fidelity_db);
    }
    if (!fidelities.empty()) {
      const auto [low, high] = std::ranges::minmax(fidelities);
      for (const double step : {0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0}) {
        db_step_ = step;
        if (high - low < kMostTicks * step) break;
      }
      low_db_ = std::floor(low - db_step_ / 3);
      high_db_ = std::ceil(high + db_step_ / 3);
    }
  }

  // An exact format, whose fidelity is infinite, sits on the top edge.
  [[nodiscard]] Spot spot(const Entry& entry) const {
    return {x(entry.cost), y(std::clamp(entry.fidelity_db, low_db_, high_db_))};
  }

  [[nodiscard]] std::string grid() const {
    std::string text;
    for (const double cost : cost_.ticks()) text += vertical_grid_line(kPlotFrame, x(cost), cost);
    for (auto tick = static_cast<int>(std::ceil(low_db_ / db_step_)); tick * db_step_ <= high_db_;
         ++tick) {
      text += horizontal_grid_line(kPlotFrame, y(tick * db_step_), tick * db_step_);
    }
    return text;
  }

 private:
  static std::vector<double> costs_of(const std::vector<const Entry*>& entries) {
    std::vector<double> costs(entries.size());
    std::ranges::transform(entries, costs.begin(), &Entry::cost);
    return costs;
  }
  [[nodiscard]] double x(double cost) const {
    return std::lerp(kPlotFrame.left, kPlotFrame.right, cost_.share(cost));
  }
  [[nodiscard]] double y(double db) const {
    return std::lerp(kPlotFrame.bottom, kPlotFrame.top, (db - low_db_) / (high_db_ - low_db_));
  }

  LogAxis cost_;
  double low_db_ = 0;
  double high_db_ = 50;
  double db_step_ = 10;
};

class Plot {
 public:
  explicit Plot(const Study& study) : study_(study), entries_(ranked(study)), axes_(entries_) {
    for (const Entry* entry : entries_) {
      if (std::string text = study.label(*entry); !text.empty()) {
        labelled_.emplace_back(entry, std::move(text));
      }
    }
    // Where there is not room for all, the frontier's labels matter most.
    std::stable_partition(labelled_.begin(), labelled_.end(),
                          [](auto& label) { return label.first->on_frontier; });
    labelled_.resize(std::min(labelled_.size(), kMostLabels));
  }

  [[nodiscard]] std::string svg() const {
    return fill_template(resource("sweep/resources/pareto.svg"),
                         {{"HEAD", std::string(resource("sweep/resources/plot_head.svg"))},
                          {"FIDELITY", study_.fidelity_name()},
                          {"COST", study_.cost_title()},
                          {"SUBTITLE", subtitle()},
                          {"LEGEND", legend()},
                          {"GRID", axes_.grid()},
                          {"FRONTIER", frontier()},
                          {"MARKS", marks()},
                          {"LABELS", labels()}});
  }

 private:
  static std::vector<const Entry*> ranked(const Study& study) {
    std::vector<const Entry*> entries;
    for (const Entry& entry : study.entries) {
      if (entry.ranked) entries.push_back(&entry);
    }
    return entries;
  }

  [[nodiscard]] std::string subtitle() const {
    return fmt::format("Designs: {}  ·  {}", entries_.size(),
                       conditions_line(study_, {"Library", "Effort", "Period", "Data"}));
  }

  [[nodiscard]] std::string legend() const {
    std::string text;
    double x = kPlotFrame.left + 160;
    for (const FamilyStyle& style : kFamilyStyles) {
      if (std::ranges::none_of(entries_, [&](const Entry* entry) {
            return entry->point.unit.a.family == style.family;
          })) {
        continue;
      }
      text += symbol(style.shape, style.colour, {x, 84}, 5, "key");
      text += fmt::format("<text x='{:.0f}' y='88.5'>{}</text>\n", x + 11, style.title);
      x += 44 + kLetterWidth * style.title.size();
    }
    if (std::ranges::any_of(entries_, [](const Entry* entry) { return entry->point.earlier; })) {
      text += fmt::format(
          "<text class='y' x='{}' y='34'>Hollow or{}: measured by an earlier bdr "
          "or Yosys</text>\n",
          kPlotFrame.right, kEarlierMark);
    }
    return text;
  }

  // The corners of a staircase: the best fidelity that each cost buys.
  [[nodiscard]] std::vector<Spot> frontier_corners() const {
    std::vector<Spot> corners;
    for (const Entry* entry : entries_) {
      if (!entry->on_frontier) continue;
      const Spot spot = axes_.spot(*entry);
      if (!corners.empty()) corners.push_back({spot.x, corners.back().y});
      corners.push_back(spot);
    }
    return corners;
  }

  [[nodiscard]] std::string frontier() const {
    std::string path;
    for (const Spot corner : frontier_corners()) {
      path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', corner.x, corner.y);
    }
    return path;
  }

  // What labels should not cover: the marks, and spots along the frontier's line.
  [[nodiscard]] std::vector<Spot> obstacles() const {
    std::vector<Spot> spots;
    for (const Entry* entry : entries_) {
      const bool stands_out = entry->on_frontier || entry->point.unit.a.family != Family::Bdr;
      spots.insert(spots.end(), stands_out ? kBoldMarkWeight : 1, axes_.spot(*entry));
    }
    const std::vector<Spot> corners = frontier_corners();
    for (std::size_t i = 1; i < corners.size(); ++i) {
      const Spot from = corners[i - 1];
      const Spot to = corners[i];
      const double steps = std::hypot(to.x - from.x, to.y - from.y) / 3;
      for (int step = 1; step < steps; ++step) {
        spots.push_back(
            {std::lerp(from.x, to.x, step / steps), std::lerp(from.y, to.y, step / steps)});
      }
    }
    return spots;
  }

  [[nodiscard]] std::string mark(const Entry& entry, double radius, std::string_view kind) const {
    const FamilyStyle& style =
        kFamilyStyles.at(static_cast<std::size_t>(entry.point.unit.a.family));
    return symbol(style.shape, style.colour, axes_.spot(entry), radius,
                  entry.point.earlier ? "earlier" : kind);
  }

  [[nodiscard]] std::string marks() const {
    const bool crowded = entries_.size() > kCrowd;
    std::string below;
    std::string above;
    for (const Entry* entry : entries_) {
      if (crowded && entry->point.unit.a.family == Family::Bdr && !entry->on_frontier) {
        below += mark(*entry, 2.6, "crowd");
      } else {
        above += mark(*entry, crowded ? 3.3 : 4.2, "plain");
      }
    }
    return below + above;
  }

  [[nodiscard]] std::string labels() const {
    std::vector<LabelRequest> requests;
    requests.reserve(labelled_.size());
    for (const auto& [entry, text] : labelled_) {
      requests.push_back({axes_.spot(*entry), kLetterWidth * text.size() + 6, kLabelHeight});
    }
    const std::vector<std::optional<Box>> boxes = place_labels(requests, obstacles(), kPlotFrame);
    std::string leaders;
    std::string texts;
    for (std::size_t i = 0; i < boxes.size(); ++i) {
      const Spot anchor = requests[i].anchor;
      texts += mark(*labelled_[i].first, 5.2, "named");
      const std::optional<Box>& box = boxes[i];
      if (!box) continue;
      const Spot end = box->nearest(anchor);
      leaders += fmt::format("<path class='leader' d='M{:.1f} {:.1f}L{:.1f} {:.1f}'/>\n", anchor.x,
                             anchor.y, end.x, end.y);
      texts += fmt::format("<text class='label' x='{:.1f}' y='{:.1f}'>{}</text>\n", box->left + 3,
                           box->bottom - 4, markup_text(labelled_[i].second));
    }
    return leaders + texts;
  }

  const Study& study_;
  std::vector<const Entry*> entries_;
  Axes axes_;
  std::vector<std::pair<const Entry*, std::string>> labelled_;
};

}  // namespace

std::string pareto_svg(const Study& study) { return Plot(study).svg(); }

}  // namespace bdr::sweep
