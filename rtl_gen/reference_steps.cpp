// The reference style's steps and registers, for the datasheet.
#include <algorithm>
#include <bit>

#include "bdr/core/ports.h"
#include "bdr/rtl_gen/reference.h"

namespace bdr {
namespace {

using Steps = std::vector<DatapathStep>;

constexpr int kWidestJoinedWindow = 600;  // As in rtl/bdr_datapath.v.

// The widths that the localparams of rtl/bdr_datapath.v work out.
struct ReferenceWidths {
  int terms = 1;
  int operands = 0;  // Both operands' fields.
  int term = 0;
  int exponent = 0;
  int aligned = 0;
  int anchor = 0;  // 0 where it is a constant.
  int special = 0;
  int sum = 0;
};

int bits_to_count(int count) { return std::bit_width(static_cast<unsigned>(count - 1)); }

// Without infinities, the two flags are one NaN flag.
int special_bits(const Format& format) {
  const Specials specials = format.element_float(true).specials();
  if (specials == Specials::Ieee) return 2;
  return specials != Specials::None || format.has_scale() ? 1 : 0;
}

// The floats whose exponents add up to a term's, where there are any.
FloatType exponent_source(const Format& format) {
  return format.has_float_scale() ? format.scale_type : format.element_float(true);
}

int joined_anchor_bits(const UnitConfig& unit) {
  const FloatType a = exponent_source(unit.a);
  const FloatType b = exponent_source(unit.b);
  const int term_bias = a.bias() + b.bias();
  const int term_top = (1 << a.exponent_bits) + (1 << b.exponent_bits) - 2 - term_bias;
  const int top = std::max({term_top, kFp32.bias() + 1, unit.min_exponent.value_or(0)});
  return bits_to_count(std::max(term_bias, kFp32.bias()) + top + 1);
}

int field_bits(const UnitConfig& unit) {
  int bits = 0;
  for (const Port& port : unit_ports(unit)) {
    if (is_operand_port(port.name)) bits += port.width();
  }
  return bits;
}

ReferenceWidths reference_widths(const UnitConfig& unit) {
  const Format& a = unit.a;
  const Format& b = unit.b;
  ReferenceWidths widths;
  widths.operands = field_bits(unit);
  if (a.is_integer()) {
    widths.aligned = widths.term =
        a.element_bits + b.element_bits + a.d2 + b.d2 + bits_to_count(unit.r);
    widths.sum = unit.result == ResultType::Int32 ? std::min(widths.term, 32) : widths.term;
    return widths;
  }
  const int exact = exact_window(a, b, unit.r) + (a.has_mode() ? 1 : 0) + (b.has_mode() ? 1 : 0);
  const bool from_floats = !a.has_scale() || a.has_float_scale();
  int span = 0;
  for (const Format* format : {&a, &b}) {
    const FloatType type = exponent_source(*format);
    span += from_floats ? type.max_exponent() - type.min_exponent() : 2 * format->scale_bias();
    widths.exponent =
        std::max(widths.exponent, 1 + (from_floats ? type.exponent_bits : format->d1));
  }
  widths.terms = unit.r / a.k1;
  if (a.has_float_scale()) widths.operands -= 2 * widths.terms;  // The scales' ignored bits.
  widths.term = exact - span;
  widths.special = std::max(special_bits(a), special_bits(b));
  if (unit.addend == AddendJoin::Window) {
    widths.aligned = std::min(unit.f, kWidestJoinedWindow);
    widths.anchor = joined_anchor_bits(unit);
    widths.sum = widths.aligned + bits_to_count(widths.terms + 1);
    return widths;
  }
  widths.aligned = unit.is_exact() ? exact : unit.f;
  if (unit.is_exact() && widths.terms == 1 && a.has_scale()) {
    widths.aligned = widths.term;
    widths.anchor = widths.exponent;
  } else if (!unit.is_exact()) {
    const int heights = unit.align == Align::Exponent ? 1 : exact - 1 + (from_floats ? 2 : 0);
    widths.anchor = std::max(widths.exponent, bits_to_count(heights));
  }
  widths.sum = widths.aligned + bits_to_count(widths.terms);
  return widths;
}

// The steps between the terms and the result. Returns the bits of a retiming register, without c.
int describe_addend_after(const UnitConfig& unit, const ReferenceWidths& widths, int first,
                          int last, Steps& steps) {
  const int beat = widths.sum + widths.anchor + widths.special;
  int reduced = widths.terms * (widths.term + widths.exponent);
  if (!unit.is_exact()) {
    const int aligned = widths.terms * widths.aligned;
    steps.push_back({"normalize", 1, reduced, aligned + widths.anchor, first, first});
    reduced = aligned;
  }
  steps.push_back({"reduce", 1, reduced, widths.sum, first, first});
  steps.push_back({"accumulate", 1, beat + 32, 32, last, last});
  return beat;
}

int describe_addend_in_window(const ReferenceWidths& widths, int last, Steps& steps) {
  const int terms = widths.terms * (widths.term + widths.exponent);
  const int aligned = (widths.terms + 1) * widths.aligned;
  steps.push_back({"normalize", 1, terms + 32, aligned + widths.anchor, last, last});
  steps.push_back({"reduce", 1, aligned, widths.sum, last, last});
  steps.push_back({"accumulate", 1, widths.sum + widths.anchor + 2, 32, last, last});
  return terms + widths.terms * widths.special;
}

// Returns the bits of a retiming register.
int describe_datapath(const UnitConfig& unit, Steps& steps) {
  const ReferenceWidths widths = reference_widths(unit);
  const int first = unit.latency >= 2 ? 1 : 0;
  const int last = std::max(unit.latency - unit.interleave, 0);
  const int modes = (unit.a.has_mode() ? 1 : 0) + (unit.b.has_mode() ? 1 : 0);
  steps.push_back({"hadamard", widths.terms, (widths.operands - modes) / widths.terms + modes,
                   widths.term + widths.exponent + widths.special, first, first});
  return unit.addend == AddendJoin::Window
             ? describe_addend_in_window(widths, last, steps)
             : describe_addend_after(unit, widths, first, last, steps);
}

// The modes' steps of one name stand side by side, so they count as one, with the widest's bits.
void merge_steps(const Steps& own, Steps& merged) {
  auto place = merged.begin();
  for (const DatapathStep& step : own) {
    const auto same = std::ranges::find(merged, step.name, &DatapathStep::name);
    if (same == merged.end()) {
      place = merged.insert(place, step) + 1;
      continue;
    }
    same->instances += step.instances;
    same->input_bits = std::max(same->input_bits, step.input_bits);
    same->output_bits = std::max(same->output_bits, step.output_bits);
    place = same + 1;
  }
}

}  // namespace

void describe_reference(const UnitConfig& unit, Rtl& rtl) {
  const UnitConfig cell = unit.cell();
  const int carried = cell.format_bits() + (cell.accumulates() ? 0 : 32);
  int retimed = 0;
  for (const UnitConfig& mode : cell.mode_units()) {
    Steps own;
    retimed += describe_datapath(mode, own);
    merge_steps(own, rtl.steps);
  }
  rtl.cut_bits.assign(std::max(cell.latency - cell.interleave, 0), retimed + carried);
  rtl.cut_bits.resize(cell.latency, 32);
  if (cell.latency >= 2) {
    const int operands = cell.has_modes() ? field_bits(cell) : reference_widths(cell).operands;
    rtl.cut_bits.front() = operands + carried;
  }
  for (DatapathStep& step : rtl.steps) step.instances *= unit.tile.cells();
  for (int& bits : rtl.cut_bits) bits *= unit.tile.cells();
}

}  // namespace bdr
