#include "bdr/sweep/drawing.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "bdr/support/table.h"
#include "bdr/sweep/plot_style.h"

namespace bdr::sweep {
namespace {

std::string tick_text(double value) {
  return value >= 1000 ? with_commas(value) : fmt::format("{:g}", value);
}

}  // namespace

LogAxis::LogAxis(const std::vector<double>& values, double margin) {
  if (values.empty()) return;
  low_ = std::ranges::min(values) / margin;
  high_ = std::ranges::max(values) * margin;
}

double LogAxis::share(double value) const {
  return std::log(value / low_) / std::log(high_ / low_);
}

std::vector<double> LogAxis::ticks() const {
  std::vector<double> steps{1, 2, 5};
  if (high_ < 12 * low_) steps = {1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8};
  std::vector<double> ticks;
  for (auto decade = static_cast<int>(std::floor(std::log10(low_))); std::pow(10, decade) <= high_;
       ++decade) {
    for (const double step : steps) {
      const double tick = step * std::pow(10, decade);
      if (tick >= low_ && tick <= high_) ticks.push_back(tick);
    }
  }
  return ticks;
}

std::string vertical_grid_line(const Box& frame, double x, double value) {
  return fmt::format("<path d='M{0:.1f} {1}V{2}'/><text x='{0:.1f}' y='{3}' class='x'>{4}</text>\n",
                     x, frame.top, frame.bottom, frame.bottom + 20, tick_text(value));
}

std::string horizontal_grid_line(const Box& frame, double y, double value) {
  return fmt::format("<path d='M{} {:.1f}H{}'/><text x='{}' y='{:.1f}' class='y'>{}</text>\n",
                     frame.left, y, frame.right, frame.left - 8, y + 4, tick_text(value));
}

std::string symbol(std::string_view shape, std::string_view colour, Spot spot, double radius,
                   std::string_view kind) {
  return fmt::format(
      "<use xlink:href='#{}' class='{}' {}='{}' "
      "transform='translate({:.1f} {:.1f}) scale({})'/>\n",
      shape, kind, kind == "earlier" || kind == "hollow" ? "stroke" : "fill", colour, spot.x,
      spot.y, radius);
}

std::string conditions_line(const Study& study, const std::vector<std::string>& names) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : study.conditions) {
    if (std::ranges::count(names, name) > 0) parts.push_back(fmt::format("{}: {}", name, value));
  }
  return markup_text(fmt::format("{}", fmt::join(parts, "  ·  ")));
}

}  // namespace bdr::sweep
