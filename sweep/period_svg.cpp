#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "bdr/support/resources.h"
#include "bdr/support/text.h"
#include "bdr/sweep/drawing.h"
#include "bdr/sweep/plot_style.h"
#include "bdr/sweep/report.h"
#include "bdr/sweep/space.h"

namespace bdr::sweep {
namespace {

// As the titles of period.svg expect them.
constexpr Box kAreaFrame{104, 104, 540, 540};
constexpr Box kEnergyFrame{630, 104, 1080, 540};
constexpr double kLegendTop = 616;
constexpr double kLegendRow = 22;

struct Reading {
  double period_ns;
  double area;
  double energy_pj;
  bool missed;
};

// One design, in each style that was measured.
struct Curves {
  std::string name;
  std::array<std::vector<Reading>, 2> by_style{};
};

class PeriodPlot {
 public:
  explicit PeriodPlot(std::span<const Study> studies) : first_(studies.front()) {
    for (const Study& study : studies) {
      for (const Entry& entry : study.entries) add(entry.point, study.synth.period_ns);
    }
    std::ranges::sort(designs_, {}, &Curves::name);
    for (Curves& design : designs_) {
      for (auto& curve : design.by_style) std::ranges::stable_sort(curve, {}, &Reading::period_ns);
    }
  }

  [[nodiscard]] std::string svg() const {
    std::string legend;
    Spot spot{kAreaFrame.left, kLegendTop};
    for (std::size_t i = 0; i < designs_.size(); ++i) {
      const double width = 40 + kLetterWidth * designs_[i].name.size();
      if (i > 0 && spot.x + width > kEnergyFrame.right)
        spot = {kAreaFrame.left, spot.y + kLegendRow};
      legend += mark(i, Style::Tuned, spot, false);
      legend += fmt::format("<text x='{:.0f}' y='{:.1f}'>{}</text>\n", spot.x + 11, spot.y + 4.5,
                            markup_text(designs_[i].name));
      spot.x += width;
    }
    return fill_template(
        resource("sweep/resources/period.svg"),
        {{"HEAD", std::string(resource("sweep/resources/plot_head.svg"))},
         {"HEIGHT", fmt::format("{}", spot.y + kLegendRow)},
         {"SUBTITLE", conditions_line(first_, {"Library", "Effort"}) + "  ·  Log scales"},
         {"PANELS", panel(kAreaFrame, &Reading::area) + panel(kEnergyFrame, &Reading::energy_pj)},
         {"LEGEND", legend}});
  }

 private:
  void add(const Point& point, double period_ns) {
    if (!point.clocked) return;
    UnitConfig tuned = point.unit;
    tuned.style = Style::Tuned;
    const std::string name = design_name(tuned);
    auto design = std::ranges::find(designs_, name, &Curves::name);
    if (design == designs_.end()) design = designs_.insert(design, {name});
    design->by_style.at(static_cast<std::size_t>(point.unit.style))
        .push_back({std::max(period_ns, point.clocked->delay_ns), point.area,
                    point.clocked->energy_pj, point.missed()});
  }

  [[nodiscard]] LogAxis axis(double Reading::*figure) const {
    std::vector<double> values;
    for (const Curves& design : designs_) {
      for (const auto& curve : design.by_style) {
        for (const Reading& reading : curve) values.push_back(reading.*figure);
      }
    }
    return {values, 1.12};
  }

  static std::string_view colour(std::size_t design) {
    return kFamilyStyles.at(design % kFamilyStyles.size()).colour;
  }

  // The shapes come round sooner than the colours, so 30 designs differ.
  static std::string mark(std::size_t design, Style style, Spot spot, bool missed) {
    return symbol(kFamilyStyles.at(design % (kFamilyStyles.size() - 1)).shape, colour(design), spot,
                  style == Style::Tuned ? 5 : 3.2, missed ? "hollow" : "plain");
  }

  [[nodiscard]] std::string panel(const Box& frame, double Reading::*figure) const {
    const LogAxis across = axis(&Reading::period_ns);
    const LogAxis up = axis(figure);
    const auto x = [&](double ns) { return std::lerp(frame.left, frame.right, across.share(ns)); };
    const auto y = [&](double value) {
      return std::lerp(frame.bottom, frame.top, up.share(value));
    };
    std::string text = "<g class='grid'>\n";
    for (const double tick : across.ticks()) text += vertical_grid_line(frame, x(tick), tick);
    for (const double tick : up.ticks()) text += horizontal_grid_line(frame, y(tick), tick);
    text += fmt::format("</g>\n<path class='frame' d='M{0} {1}H{2}V{3}H{0}Z'/>\n", frame.left,
                        frame.top, frame.right, frame.bottom);
    std::string marks;
    for (std::size_t i = 0; i < designs_.size(); ++i) {
      for (const Style style : {Style::Tuned, Style::Reference}) {
        std::string path;
        for (const Reading& reading : designs_[i].by_style.at(static_cast<std::size_t>(style))) {
          const Spot spot{x(reading.period_ns), y(reading.*figure)};
          path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', spot.x, spot.y);
          marks += mark(i, style, spot, reading.missed);
        }
        if (path.empty()) continue;
        text += fmt::format("<path class='{}' stroke='{}' d='{}'/>\n",
                            style == Style::Tuned ? "tuned" : "reference", colour(i), path);
      }
    }
    return text + marks;
  }

  const Study& first_;
  std::vector<Curves> designs_;
};

}  // namespace

std::string period_svg(std::span<const Study> studies) { return PeriodPlot(studies).svg(); }

}  // namespace bdr::sweep
