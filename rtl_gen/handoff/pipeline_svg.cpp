#include <fmt/format.h>

#include <algorithm>

#include "bdr/core/ports.h"
#include "bdr/rtl_gen/handoff/documents.h"
#include "bdr/support/resources.h"
#include "bdr/support/table.h"
#include "bdr/support/text.h"

namespace bdr {
namespace {

// Draws from the top down. Each cut appears once: before or inside the first step that ends
// after it.
class PipelinePicture {
 public:
  PipelinePicture(const UnitConfig& unit, const Rtl& rtl) : unit_(unit), rtl_(rtl) {}

  std::string draw() {
    draw_ports(Direction::Input);
    int accumulator_y = 0;
    for (const DatapathStep& step : rtl_.steps) {
      draw_wire(step.first_cycle);
      accumulator_y = y_ + kTitleHeight / 2;
      draw_step(step);
    }
    draw_wire(unit_.latency);
    if (unit_.accumulates()) draw_loop(accumulator_y);
    draw_ports(Direction::Output);
    return fill_template(resource("rtl_gen/resources/pipeline.svg"),
                         {{"TOP", rtl_.top}, {"HEIGHT", std::to_string(y_)}, {"SHAPES", shapes_}});
  }

 private:
  static constexpr int kLeft = 50;
  static constexpr int kBoxWidth = 260;
  static constexpr int kCentre = kLeft + kBoxWidth / 2;
  static constexpr int kTitleHeight = 44;
  static constexpr int kLineHeight = 18;
  static constexpr int kMostCutsInARow = 6;

  void draw_text(const char* style, int x, int y, const std::string& words) {
    const std::string escaped = replace_all(replace_all(words, "&", "&amp;"), "<", "&lt;");
    shapes_ += fmt::format(R"(<text class="{}" x="{}" y="{}">{}</text>)", style, x, y, escaped);
    shapes_ += '\n';
  }

  void draw_ports(Direction direction) {
    int bits = 0;
    for (const Port& port : unit_ports(unit_)) {
      if (port.is_data && port.direction == direction) bits += port.width();
    }
    draw_text("port", kCentre, y_ + 16,
              fmt::format("data {}: {} bits", direction == Direction::Input ? "in" : "out",
                          with_commas(bits)));
    y_ += 24;
  }

  void draw_cut(const std::string& label) {
    y_ += kLineHeight;
    shapes_ +=
        fmt::format("<path class=\"cut\" d=\"M{} {}h{}\"/>\n", kLeft - 8, y_ - 6, kBoxWidth + 20);
    draw_text("count", kLeft + kBoxWidth + 18, y_ - 2, label);
  }

  // Draws the cuts that remain before `cycle`.
  void draw_cuts(int cycle) {
    const int end = std::min(cycle, static_cast<int>(rtl_.cut_bits.size()));
    if (end - next_cut_ > kMostCutsInARow) {
      const auto [least, most] =
          std::minmax_element(rtl_.cut_bits.begin() + next_cut_, rtl_.cut_bits.begin() + end);
      draw_cut(fmt::format("cuts {} to {}: {}{} flip-flops each", next_cut_ + 1, end,
                           *least == *most ? "" : "up to ", with_commas(*most)));
      next_cut_ = end;
    }
    for (; next_cut_ < end; ++next_cut_) {
      draw_cut(fmt::format("cut {}: {} flip-flops", next_cut_ + 1,
                           with_commas(rtl_.cut_bits[next_cut_])));
    }
  }

  void draw_wire(int cycle) {
    const int top = y_;
    draw_cuts(cycle);
    y_ += kLineHeight;
    shapes_ += fmt::format("<path class=\"wire\" d=\"M{} {}V{}\"/>\n", kCentre, top, y_);
  }

  void draw_step(const DatapathStep& step) {
    const int top = y_;
    const std::size_t behind = shapes_.size();
    const bool repeated = step.instances > 1;
    std::string title = repeated ? fmt::format("{} × {}", step.instances, step.name) : step.name;
    // A tuned tile ends in its rows, which hold the cells.
    if (const int cells = unit_.tile.cells() / step.instances;
        cells > 1 && &step == &rtl_.steps.back()) {
      title += fmt::format(" of {} cells", cells);
    }
    draw_text("name", kCentre, top + 19, title);
    draw_text("port", kCentre, top + 36,
              fmt::format("{} bits in, {} out{}", with_commas(step.input_bits),
                          with_commas(step.output_bits), repeated ? ", each" : ""));
    y_ += kTitleHeight;
    draw_cuts(step.last_cycle);
    if (y_ > top + kTitleHeight) y_ += 6;
    shapes_.insert(behind, fmt::format("<rect class=\"step\" x=\"{}\" y=\"{}\" width=\"{}\" "
                                       "height=\"{}\" rx=\"5\"/>\n",
                                       kLeft, top, kBoxWidth, y_ - top));
  }

  // From below the result register back to the last step.
  void draw_loop(int step_y) {
    shapes_ += fmt::format("<path class=\"wire\" d=\"M{} {}H{}V{}H{}\"/>\n", kCentre, y_ - 14,
                           kLeft - 30, step_y, kLeft);
    draw_text(
        "width", kLeft - 30, y_,
        unit_.interleave > 1 ? fmt::format("{} sums in turn", unit_.interleave) : "accumulator");
  }

  const UnitConfig& unit_;
  const Rtl& rtl_;
  std::string shapes_;
  int y_ = 4;
  int next_cut_ = 0;
};

}  // namespace

std::string pipeline_svg(const UnitConfig& unit, const Rtl& rtl) {
  return PipelinePicture(unit, rtl).draw();
}

}  // namespace bdr
