// What the SVG plots are drawn with. Lengths are in pixels.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "bdr/sweep/labels.h"
#include "bdr/sweep/study.h"

namespace bdr::sweep {

inline constexpr double kLetterWidth = 7.3;  ///< Of the labels' monospaced font.

class LogAxis {
 public:
  /// Takes in the values, which are above 0, and a factor of `margin` beyond them.
  LogAxis(const std::vector<double>& values, double margin);

  /// 0 at the low end and 1 at the high end.
  [[nodiscard]] double share(double value) const;
  [[nodiscard]] std::vector<double> ticks() const;

 private:
  double low_ = 0.1;
  double high_ = 2;
};

/// A line across the frame, with the value at its end.
std::string vertical_grid_line(const Box& frame, double x, double value);
std::string horizontal_grid_line(const Box& frame, double y, double value);

/// A shape and a class of plot_head.svg.
std::string symbol(std::string_view shape, std::string_view colour, Spot spot, double radius,
                   std::string_view kind);

/// Those of the study's conditions that are named, in one line of markup.
std::string conditions_line(const Study& study, const std::vector<std::string>& names);

}  // namespace bdr::sweep
