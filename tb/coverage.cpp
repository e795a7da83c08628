#include "bdr/tb/coverage.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "bdr/sim/model.h"
#include "bdr/sim/quantizer.h"
#include "bdr/tb/stimulus/elements.h"

namespace bdr {
namespace {

using stimulus::Elements;
using stimulus::largest_scale;
using Reachable = std::vector<std::pair<Corner, bool>>;

// In the order of the enumeration.
constexpr std::array kCornerNames{"largest sum",
                                  "zero sum",
                                  "terms cancel",
                                  "zero block with a huge scale",
                                  "term cut",
                                  "term dropped",
                                  "addend cancels",
                                  "tie",
                                  "near tie",
                                  "rounding carries",
                                  "subnormal result",
                                  "underflow to zero",
                                  "overflow",
                                  "NaN operand",
                                  "Inf operand",
                                  "Inf minus Inf",
                                  "NaN or Inf addend",
                                  "NaN block",
                                  "zero block",
                                  "subnormal input",
                                  "smallest scale",
                                  "largest scale",
                                  "largest micro shift",
                                  "element tie",
                                  "saturation",
                                  "rounds to zero",
                                  "idle cycle",
                                  "back to back",
                                  "reset in flight",
                                  "stall",
                                  "zero scale",
                                  "subnormal scale",
                                  "scale's top bit set",
                                  "just below a scale step",
                                  "just above a scale step",
                                  "scale tie",
                                  "addend anchors",
                                  "addend cut",
                                  "least exponent anchors",
                                  "truncation",
                                  "sign change",
                                  "wrap",
                                  "mode changes in a sum",
                                  "no such mode",
                                  "unread bit set",
                                  "cells differ",
                                  "idle turn of an open sum",
                                  "stall among open sums",
                                  "reset among open sums"};

/// A result this much smaller than what went in, or this close to a tie, is a corner.
constexpr double kTiny = 0x1p-8;

Specials element_specials(const Format& format) {
  const Elements elements(format, true);
  return elements.is_float() ? elements.type().specials() : Specials::None;
}

// How far apart two terms can be, as the normalizer measures it.
int distance_span(const UnitConfig& unit) {
  if (unit.align == Align::LeadingOne) return stimulus::term_range(unit).span();
  if (unit.a.has_scale()) return largest_scale(unit.a) + largest_scale(unit.b);
  const FloatType a = unit.a.element_float(true);
  const FloatType b = unit.b.element_float(true);
  return a.max_exponent() - a.min_exponent() + b.max_exponent() - b.min_exponent();
}

Reachable reachable_int32_corners(const UnitConfig& unit) {
  // A narrower unit's internal accumulator wraps only after many thousands of beats.
  const bool wraps = !unit.accumulates() || stimulus::term_range(unit).highest >= 20;
  return {{Corner::LargestSum, true},
          {Corner::ZeroSum, true},
          {Corner::SignChange, true},
          {Corner::Wrap, wraps}};
}

Reachable reachable_dot_corners(const UnitConfig& unit) {
  if (unit.result == ResultType::Int32) return reachable_int32_corners(unit);
  const stimulus::ExponentRange range = stimulus::term_range(unit);
  const int terms = stimulus::term_count(unit);
  const bool port = !unit.accumulates();
  const bool has_inf =
      element_specials(unit.a) == Specials::Ieee || element_specials(unit.b) == Specials::Ieee;
  const bool has_nan = unit.a.has_scale() || element_specials(unit.a) != Specials::None ||
                       element_specials(unit.b) != Specials::None;
  // The internal accumulator of a very narrow unit rounds only after many thousands of beats.
  const int beat_bits =
      range.span() + std::ilogb(terms) + kFp32.mantissa_bits - unit.rounding.fraction_bits;
  const bool cuts = !unit.is_exact() && terms > 1;
  const bool nearest = unit.rounding.mode == RoundingMode::NearestEven;
  const bool shares_window = unit.addend == AddendJoin::Window;
  const bool keeps_tiny = !unit.min_exponent || *unit.min_exponent + 3 - unit.f < -149;
  const int least_product =
      unit.a.element_float(true).min_exponent() + unit.b.element_float(true).min_exponent();
  return {{Corner::LargestSum, true},
          {Corner::ZeroSum, true},
          {Corner::TermsCancel, terms > 1},
          {Corner::ZeroBlockHugeScale, unit.a.has_scale() && terms > 1},
          {Corner::TermCut, cuts},
          {Corner::TermDropped, cuts},
          {Corner::AddendCancels, true},
          {Corner::Tie, nearest && (port || beat_bits > 13)},
          {Corner::NearTie, nearest && !shares_window && (port || beat_bits > 32)},
          {Corner::RoundingCarry, nearest && (port || beat_bits > 26)},
          {Corner::Truncation, !nearest && (port || beat_bits > 13)},
          {Corner::SubnormalResult, keeps_tiny && (port || range.lowest < -126)},
          {Corner::Underflow, keeps_tiny && range.lowest < -149},
          {Corner::Overflow, range.highest > (port ? 103 : 126)},
          {Corner::NanOperand, has_nan},
          {Corner::InfOperand, has_inf},
          {Corner::InfMinusInf, has_inf},
          {Corner::SpecialAddend, port || has_nan},
          {Corner::ZeroScale, unit.a.has_float_scale()},
          {Corner::SubnormalScale, unit.a.has_float_scale()},
          {Corner::ScaleTopBit, unit.a.has_float_scale()},
          {Corner::AddendAnchors, shares_window},
          {Corner::AddendCut, shares_window},
          {Corner::LeastExponent, shares_window && unit.min_exponent > least_product}};
}

Reachable reachable_quantizer_corners(const UnitConfig& unit) {
  const Elements elements(unit.a, false);
  const stimulus::ExponentRange scales = stimulus::scale_range(unit.a);
  const int offset = elements.is_float() ? elements.type().max_exponent() : 0;
  const int precision = elements.is_float() ? elements.type().mantissa_bits : unit.a.m() - 1;
  const bool rounds = precision < unit.source.mantissa_bits;
  const bool leaves_room = unit.a.rule == ScaleRule::Ceil || unit.a.rule == ScaleRule::Rceil;
  const int lowest = unit.source.min_exponent() - unit.source.mantissa_bits;
  return {{Corner::NanBlock, true},
          {Corner::ZeroBlock, true},
          {Corner::SubnormalInput, true},
          {Corner::SmallestScale, lowest - offset <= scales.lowest},
          {Corner::LargestScale, unit.source.max_exponent() - offset >= scales.highest},
          {Corner::LargestMicro, unit.a.has_micro()},
          {Corner::ElementTie, rounds},
          {Corner::Saturation, rounds && !leaves_room},
          {Corner::RoundsToZero, unit.a.k1 > 1},
          {Corner::BelowScaleStep, stimulus::rounds_its_scale(unit.a)},
          {Corner::AboveScaleStep, stimulus::rounds_its_scale(unit.a)},
          {Corner::SubnormalScale, unit.a.has_float_scale()},
          {Corner::ScaleTie, unit.a.has_float_scale()}};
}

// Those that depend on how the arithmetic is arranged, and not on its numbers.
Reachable reachable_control_corners(const UnitConfig& unit) {
  const bool clocked = !unit.is_combinational();
  const bool has_turns = unit.interleave > 1;
  bool leaves_bits = false;
  const PinLayout layout(unit);
  for (int code = 0; code < std::ssize(unit.modes); ++code) {
    leaves_bits |= std::ranges::max(layout.unread_bits(code)) != 0;
  }
  return {{Corner::Idle, clocked},
          {Corner::BackToBack, clocked},
          {Corner::ResetInFlight, clocked},
          {Corner::Stall, unit.backpressure},
          {Corner::ModeChange, unit.has_modes() && unit.accumulates()},
          {Corner::NoSuchMode, unit.has_modes() && !std::has_single_bit(unit.modes.size())},
          {Corner::UnreadBitSet, leaves_bits},
          {Corner::CellsDiffer, unit.is_tile()},
          {Corner::IdleTurn, has_turns},
          {Corner::StallAmongTurns, has_turns && unit.backpressure},
          {Corner::ResetAmongTurns, has_turns}};
}

bool is_largest(const Format& format, const Codes& codes) {
  const Elements elements(format, codes.mode);
  const std::uint32_t code = codes.elem.front();
  const int micro = format.family == Family::Vsq ? (1 << format.d2) - 1 : 0;
  return elements.magnitude(code) == elements.largest(elements.is_negative(code)) &&
         std::ranges::count(codes.elem, code) == std::ssize(codes.elem) &&
         std::ranges::count(codes.micro, micro) == std::ssize(codes.micro);
}

// A block whose sum is zero has a larger scale than every block that counts.
bool has_huge_zero_block(const BeatTrace& trace) {
  std::optional<int> zero_reach;
  std::optional<int> other_reach;
  for (const Term& term : trace.terms) {
    std::optional<int>& largest = term.exact.is_zero() ? zero_reach : other_reach;
    largest = std::max(largest.value_or(term.reach), term.reach);
  }
  return other_reach && zero_reach > other_reach;
}

bool is_subnormal_scale(const Format& format, int code) {
  const Value scale = decode_scale(format, code);
  return format.has_float_scale() && !scale.is_zero() &&
         scale.leading_exponent() < format.scale_type.min_exponent();
}

void count_float_scales(const Format& format, const Codes& a, const Codes& b,
                        const BeatTrace& trace, Coverage& coverage) {
  bool zero = false;
  bool subnormal = false;
  bool top_bit = false;
  for (std::size_t i = 0; i < trace.terms.size(); ++i) {
    const bool counts = !trace.terms[i].cut.is_zero();
    for (const int code : {a.scale[i], b.scale[i]}) {
      zero |= decode_scale(format, code).is_zero();
      subnormal |= counts && is_subnormal_scale(format, code);
      top_bit |= counts && code >> (format.d1 - 1) != 0;
    }
  }
  coverage.count(Corner::ZeroScale, zero);
  coverage.count(Corner::SubnormalScale, subnormal);
  coverage.count(Corner::ScaleTopBit, top_bit);
}

void count_terms(const BeatTrace& trace, Coverage& coverage) {
  double largest = 0;
  bool cut = false;
  bool dropped = false;
  for (const Term& term : trace.terms) {
    if (term.exact.is_zero()) continue;
    largest = std::max(largest, std::abs(term.cut.to_double()));
    dropped |= term.cut.is_zero();
    cut |= !term.cut.is_zero() && term.cut.to_double() != term.exact.to_double();
  }
  coverage.count(Corner::ZeroSum, trace.sum.is_zero());
  coverage.count(Corner::TermsCancel, std::abs(trace.sum.to_double()) < largest * kTiny);
  coverage.count(Corner::TermCut, cut);
  coverage.count(Corner::TermDropped, dropped);
}

void count_shared_window(const UnitConfig& unit, const BeatTrace& trace, std::uint32_t addend,
                         Coverage& coverage) {
  std::optional<int> products;
  for (const Term& term : trace.terms) {
    if (!term.exact.is_zero()) products = std::max(products.value_or(term.reach), term.reach);
  }
  if (!products) return;
  const Value c = decode_float(kFp32, addend);
  const int own = c.exponent + kFp32.mantissa_bits + 1;
  const int others = trace.anchor.value_or(*products);
  const int anchor = c.is_zero() ? others : std::max(own, others);
  const double steps = std::ldexp(std::abs(c.to_double()), std::min(unit.f - 2 - anchor, 200));
  coverage.count(Corner::AddendAnchors, anchor > others);
  coverage.count(Corner::AddendCut, steps > 1 && steps != std::floor(steps));
  coverage.count(Corner::LeastExponent, anchor == others && others > *products);
}

// The result that the other rounding mode would give.
std::uint32_t rounded_otherwise(BeatTrace trace, std::uint32_t addend) {
  const bool nearest = trace.rounding.mode == RoundingMode::NearestEven;
  trace.rounding.mode = nearest ? RoundingMode::TowardZero : RoundingMode::NearestEven;
  return trace.accumulate(addend).bits;
}

bool is_near_tie(const BeatTrace& trace, std::uint32_t addend, std::uint32_t result) {
  ExactSum remainder = trace.sum;
  remainder.add(decode_float(kFp32, addend));
  remainder.add(decode_float(kFp32, result ^ kFp32Sign));
  const float size = std::abs(std::bit_cast<float>(result));
  const double step = std::ldexp(double{size} - std::nextafter(size, -1.0F),
                                 kFp32.mantissa_bits - trace.rounding.fraction_bits);
  return std::abs(std::abs(remainder.to_double()) / step - 0.5) < kTiny;
}

void count_rounding(const BeatTrace& trace, std::uint32_t addend, Coverage& coverage) {
  const Rounded rounded = trace.accumulate(addend);
  const float result = std::bit_cast<float>(rounded.bits);
  coverage.count(Corner::Overflow, std::isinf(result));
  if (std::isinf(result)) return;
  coverage.count(Corner::AddendCancels,
                 std::abs(result) < std::abs(std::bit_cast<float>(addend)) * kTiny);
  coverage.count(Corner::SubnormalResult, std::fpclassify(result) == FP_SUBNORMAL);
  coverage.count(Corner::Underflow, result == 0 && rounded.inexact);
  if (!rounded.inexact) return;
  const auto mode_matters = [&] { return rounded_otherwise(trace, addend) != rounded.bits; };
  if (trace.rounding.mode == RoundingMode::TowardZero) {
    return coverage.count(Corner::Truncation, mode_matters());
  }
  const bool is_power_of_two = std::isnormal(result) && (rounded.bits << 9) == 0;
  coverage.count(Corner::Tie, rounded.tie);
  coverage.count(Corner::NearTie,
                 !rounded.tie && !trace.shared_window && is_near_tie(trace, addend, rounded.bits));
  coverage.count(Corner::RoundingCarry, is_power_of_two && mode_matters());
}

void count_int32(const BeatTrace& trace, std::uint32_t addend, Coverage& coverage) {
  const double start = static_cast<std::int32_t>(addend);
  const double result = static_cast<std::int32_t>(trace.accumulate(addend).bits);
  const bool wraps = start + trace.sum.to_double() != result;
  coverage.count(Corner::Wrap, wraps);
  coverage.count(Corner::SignChange, !wraps && start * result < 0);
}

// Returns whether anything is NaN or Inf.
bool count_specials(const BeatTrace& trace, std::uint32_t addend, Coverage& coverage) {
  if (trace.result == ResultType::Int32) return false;
  const Value start = decode_float(kFp32, addend);
  bool nan = false;
  std::array<bool, 2> infinite{};  // By sign.
  for (const Term& term : trace.terms) {
    nan |= term.exact.is_nan();
    infinite.at(term.exact.negative ? 1 : 0) |= term.exact.kind == Value::Kind::Infinite;
  }
  coverage.count(Corner::NanOperand, nan);
  coverage.count(Corner::InfOperand, !nan && infinite[0] != infinite[1]);
  coverage.count(Corner::SpecialAddend, !start.is_finite());
  infinite.at(start.negative ? 1 : 0) |= start.kind == Value::Kind::Infinite;
  coverage.count(Corner::InfMinusInf, !nan && infinite[0] && infinite[1]);
  return nan || infinite[0] || infinite[1] || start.is_nan();
}

float source_value(const UnitConfig& unit, std::uint32_t bits) {
  return static_cast<float>(decode_float(unit.source, bits).to_double());
}

// Whether the block's largest magnitude is one place from giving another scale, or on a tie.
void count_scale_rounding(const UnitConfig& unit, std::span<const std::uint32_t> block, int scale,
                          Coverage& coverage) {
  std::uint32_t largest = 0;
  for (const std::uint32_t bits : block) {
    largest = std::max(largest, bits & ~(1U << (unit.source.bits() - 1)));
  }
  const auto scale_of = [&](std::uint32_t bits) -> int {
    const float value = source_value(unit, std::min(bits, unit.source.max_code()));
    return quantize(unit.a, std::span(&value, 1)).scale.front();
  };
  coverage.count(Corner::BelowScaleStep, scale_of(largest + 1) > scale);
  coverage.count(Corner::AboveScaleStep, scale_of(largest - 1) < scale);
  if (!unit.a.has_float_scale()) return;
  const auto worth = [&](int code) { return decode_scale(unit.a, code).to_double(); };
  const double wanted = double{source_value(unit, largest)} / largest_element(unit.a);
  const int other = wanted > worth(scale) ? scale + 1 : scale - 1;
  coverage.count(Corner::ScaleTie, 2 * wanted == worth(scale) + worth(other));
  coverage.count(Corner::SubnormalScale, is_subnormal_scale(unit.a, scale));
}

void count_quantizer_block(const UnitConfig& unit, std::span<const std::uint32_t> block,
                           Coverage& coverage) {
  std::vector<float> values;
  values.reserve(block.size());
  for (const std::uint32_t bits : block) values.push_back(source_value(unit, bits));
  const Codes codes = quantize(unit.a, values);
  const int scale = codes.scale.front();
  const bool is_zero = std::ranges::count(values, 0.0F) == std::ssize(values);
  coverage.count(Corner::NanBlock, scale > largest_scale(unit.a));
  coverage.count(Corner::ZeroBlock, is_zero);
  if (is_zero || scale > largest_scale(unit.a)) return;
  coverage.count(Corner::SmallestScale,
                 scale == stimulus::power_scale(unit.a, stimulus::scale_range(unit.a).lowest));
  coverage.count(Corner::LargestScale, scale == largest_scale(unit.a));
  coverage.count(Corner::LargestMicro, std::ranges::count(codes.micro, (1 << unit.a.d2) - 1) > 0);
  if (stimulus::rounds_its_scale(unit.a)) count_scale_rounding(unit, block, scale, coverage);
  const Elements elements(unit.a, false);
  const double scale_value = decode_scale(unit.a, scale).to_double();
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] == 0) continue;
    const int micro = unit.a.has_micro() ? codes.micro[i / unit.a.k2] : 0;
    const double wanted = std::ldexp(std::abs(double{values[i]}), micro) / scale_value;
    const std::uint32_t got = elements.magnitude(codes.elem[i]);
    const bool is_above = wanted > elements.value(got);
    const bool saturates = is_above && got == elements.largest();
    const std::uint32_t other = is_above ? got + 1 : got - 1;
    coverage.count(Corner::SubnormalInput, std::ilogb(values[i]) < unit.source.min_exponent());
    coverage.count(Corner::RoundsToZero, got == 0);
    coverage.count(Corner::Saturation, saturates);
    coverage.count(Corner::ElementTie,
                   !saturates && 2 * wanted == elements.value(got) + elements.value(other));
  }
}

}  // namespace

Coverage::Coverage(const UnitConfig& unit) {
  static_assert(kCornerNames.size() == kCorners);
  const auto reach = [&](const Reachable& corners) {
    for (const auto& [corner, reachable] : corners) {
      if (reachable) reachable_.set(static_cast<std::size_t>(corner));
    }
  };
  reach(reachable_control_corners(unit));
  for (const UnitConfig& own : unit.cell().mode_units()) {
    const bool is_dot = own.kind == UnitKind::Dot;
    reach(is_dot ? reachable_dot_corners(own) : reachable_quantizer_corners(own));
    const bool shifts = is_dot && !own.is_exact() && stimulus::term_count(own) > 1;
    modes_.push_back({own, shifts ? std::min({own.f, distance_span(own) + 1, kMostDistances}) : 0});
  }
}

void Coverage::count_beat(const UnitConfig& unit, const BeatInputs& beat, std::uint32_t addend,
                          int cell) {
  if (unit.kind == UnitKind::Quantizer) {
    for (int first = 0; first < unit.r; first += unit.a.k1) {
      count_quantizer_block(unit, std::span(beat.floats).subspan(first, unit.a.k1), *this);
    }
    return;
  }
  if (modes_.empty()) modes_ = Coverage(unit).modes_;
  const std::size_t format = unit.has_modes() ? beat.format : 0;
  if (format >= modes_.size()) return count(Corner::NoSuchMode, true);
  count_dot_beat(modes_[format], beat.a_at(cell / unit.tile.columns),
                 beat.b_at(cell % unit.tile.columns), addend);
}

void Coverage::count_dot_beat(Mode& mode, const Codes& a, const Codes& b, std::uint32_t addend) {
  const UnitConfig& unit = mode.unit;
  const BeatTrace trace = trace_beat(unit, a, b);
  if (count_specials(trace, addend, *this)) return;  // They hide everything else.
  count(Corner::LargestSum, is_largest(unit.a, a) && is_largest(unit.b, b));
  count(Corner::ZeroBlockHugeScale, unit.a.has_scale() && has_huge_zero_block(trace));
  count_terms(trace, *this);
  if (unit.result == ResultType::Int32) return count_int32(trace, addend, *this);
  if (unit.a.has_float_scale()) count_float_scales(unit.a, a, b, trace, *this);
  if (unit.addend == AddendJoin::Window) count_shared_window(unit, trace, addend, *this);
  count_rounding(trace, addend, *this);
  for (const Term& term : trace.terms) {
    if (term.exact.is_zero()) continue;
    const int own = unit.align == Align::Exponent ? term.reach : term.exact.leading_exponent();
    const int distance = trace.anchor.value_or(own) - own;
    if (distance >= 0 && distance < mode.distances) mode.distances_hit.set(distance);
  }
}

Coverage& Coverage::operator+=(const Coverage& other) {
  for (std::size_t i = 0; i < kCorners; ++i) hits_[i] += other.hits_[i];
  if (modes_.empty()) modes_ = other.modes_;
  for (std::size_t i = 0; i < other.modes_.size(); ++i) {
    modes_.at(i).distances_hit |= other.modes_[i].distances_hit;
  }
  return *this;
}

int Coverage::distances() const {
  int total = 0;
  for (const Mode& mode : modes_) total += mode.distances;
  return total;
}

int Coverage::distances_hit() const {
  int total = 0;
  for (const Mode& mode : modes_) total += static_cast<int>(mode.distances_hit.count());
  return total;
}

int Coverage::corners_hit() const {
  return static_cast<int>(kCorners - std::ranges::count(hits_, 0U));
}

std::vector<CornerCount> Coverage::corners() const {
  std::vector<CornerCount> counts;
  for (std::size_t i = 0; i < kCorners; ++i) {
    if (reachable_[i] || hits_[i] > 0) counts.push_back({kCornerNames[i], hits_[i]});
  }
  return counts;
}

}  // namespace bdr
