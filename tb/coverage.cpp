#include "bdr/tb/coverage.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "bdr/sim/model.h"
#include "bdr/sim/quantizer.h"
#include "bdr/tb/stimulus/elements.h"

namespace bdr {
namespace {

using stimulus::Elements;
using stimulus::largest_scale;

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
                                  "stall"};

/// A result this much smaller than what went in, or this close to a tie, is a corner.
constexpr double kTiny = 0x1p-8;

Specials element_specials(const Format& format) {
  const Elements elements(format, true);
  return elements.is_float() ? elements.type().specials() : Specials::None;
}

// How far apart two terms can be, as the normalizer measures it.
int distance_span(const UnitConfig& unit) {
  const stimulus::TermRange range = stimulus::term_range(unit);
  if (unit.align == Align::LeadingOne) return range.highest - range.lowest;
  if (unit.a.has_scale()) return largest_scale(unit.a) + largest_scale(unit.b);
  const FloatType a = unit.a.element_float(true);
  const FloatType b = unit.b.element_float(true);
  return a.max_exponent() - a.min_exponent() + b.max_exponent() - b.min_exponent();
}

std::vector<std::pair<Corner, bool>> reachable_dot_corners(const UnitConfig& unit) {
  const stimulus::TermRange range = stimulus::term_range(unit);
  const int terms = stimulus::term_count(unit);
  const bool port = !unit.accumulates();
  const bool has_inf =
      element_specials(unit.a) == Specials::Ieee || element_specials(unit.b) == Specials::Ieee;
  const bool has_nan = unit.a.has_scale() || element_specials(unit.a) != Specials::None ||
                       element_specials(unit.b) != Specials::None;
  // The internal accumulator of a very narrow unit rounds only after many thousands of beats.
  const int beat_bits = range.highest - range.lowest + std::ilogb(terms);
  const bool cuts = !unit.is_exact() && terms > 1;
  return {{Corner::LargestSum, true},
          {Corner::ZeroSum, true},
          {Corner::TermsCancel, terms > 1},
          {Corner::ZeroBlockHugeScale, unit.a.has_scale() && terms > 1},
          {Corner::TermCut, cuts},
          {Corner::TermDropped, cuts},
          {Corner::AddendCancels, true},
          {Corner::Tie, port || beat_bits > 13},
          {Corner::NearTie, port || beat_bits > 32},
          {Corner::RoundingCarry, port || beat_bits > 26},
          {Corner::SubnormalResult, port || range.lowest < -126},
          {Corner::Underflow, range.lowest < -149},
          {Corner::Overflow, range.highest > (port ? 103 : 126)},
          {Corner::NanOperand, has_nan},
          {Corner::InfOperand, has_inf},
          {Corner::InfMinusInf, has_inf},
          {Corner::SpecialAddend, port || has_nan}};
}

std::vector<std::pair<Corner, bool>> reachable_quantizer_corners(const UnitConfig& unit) {
  const Elements elements(unit.a, false);
  const int offset = elements.is_float() ? elements.type().max_exponent() : 0;
  const int precision = elements.is_float() ? elements.type().mantissa_bits : unit.a.m() - 1;
  const bool rounds = precision < unit.source.mantissa_bits;
  const int lowest = unit.source.min_exponent() - unit.source.mantissa_bits;
  return {{Corner::NanBlock, true},
          {Corner::ZeroBlock, true},
          {Corner::SubnormalInput, true},
          {Corner::SmallestScale, lowest - offset <= -unit.a.scale_bias()},
          {Corner::LargestScale, unit.source.max_exponent() - offset >= unit.a.scale_bias()},
          {Corner::LargestMicro, unit.a.has_micro()},
          {Corner::ElementTie, rounds},
          {Corner::Saturation, rounds},
          {Corner::RoundsToZero, unit.a.k1 > 1}};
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
bool has_huge_zero_block(const BeatInputs& beat, const BeatTrace& trace) {
  int zero_scale = -1;
  int other_scale = -1;
  for (std::size_t i = 0; i < beat.a.scale.size(); ++i) {
    int& largest = trace.terms[i].exact.is_zero() ? zero_scale : other_scale;
    largest = std::max(largest, beat.a.scale[i] + beat.b.scale[i]);
  }
  return other_scale >= 0 && zero_scale > other_scale;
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

void count_rounding(const BeatTrace& trace, std::uint32_t addend, Coverage& coverage) {
  const Rounded rounded = trace.accumulate(addend);
  const float result = std::bit_cast<float>(rounded.bits);
  coverage.count(Corner::Overflow, std::isinf(result));
  if (std::isinf(result)) return;
  ExactSum remainder = trace.sum;
  remainder.add(decode_float(kFp32, addend));
  remainder.add(decode_float(kFp32, rounded.bits ^ kFp32Sign));
  const double error = remainder.to_double();
  const double size = std::abs(result);
  const double step = size - std::nextafter(std::abs(result), -1.0F);
  const bool is_power_of_two = std::isnormal(result) && (rounded.bits << 9) == 0;
  coverage.count(Corner::AddendCancels, size < std::abs(std::bit_cast<float>(addend)) * kTiny);
  coverage.count(Corner::Tie, rounded.tie);
  coverage.count(Corner::NearTie, !rounded.tie && std::abs(std::abs(error) / step - 0.5) < kTiny);
  coverage.count(Corner::RoundingCarry, is_power_of_two && error * result < 0);
  coverage.count(Corner::SubnormalResult, std::fpclassify(result) == FP_SUBNORMAL);
  coverage.count(Corner::Underflow, result == 0 && rounded.inexact);
}

// Returns whether anything is NaN or Inf.
bool count_specials(const BeatTrace& trace, std::uint32_t addend, Coverage& coverage) {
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

void count_quantizer_block(const UnitConfig& unit, std::span<const float> values,
                           Coverage& coverage) {
  const Codes codes = quantize(unit.a, values);
  const int scale = codes.scale.front();
  const bool is_zero = std::ranges::count(values, 0.0F) == std::ssize(values);
  coverage.count(Corner::NanBlock, scale > largest_scale(unit.a));
  coverage.count(Corner::ZeroBlock, is_zero);
  if (is_zero || scale > largest_scale(unit.a)) return;
  coverage.count(Corner::SmallestScale, scale == 0);
  coverage.count(Corner::LargestScale, scale == largest_scale(unit.a));
  coverage.count(Corner::LargestMicro, std::ranges::count(codes.micro, (1 << unit.a.d2) - 1) > 0);
  const Elements elements(unit.a, false);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] == 0) continue;
    const int micro = unit.a.has_micro() ? codes.micro[i / unit.a.k2] : 0;
    const double wanted =
        std::ldexp(std::abs(double{values[i]}), unit.a.scale_bias() + micro - scale);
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
  const bool is_dot = unit.kind == UnitKind::Dot;
  auto corners = is_dot ? reachable_dot_corners(unit) : reachable_quantizer_corners(unit);
  for (const Corner corner : {Corner::Idle, Corner::BackToBack, Corner::ResetInFlight}) {
    corners.emplace_back(corner, !unit.is_combinational());
  }
  corners.emplace_back(Corner::Stall, unit.backpressure);
  for (const auto& [corner, reachable] : corners) {
    reachable_[static_cast<std::size_t>(corner)] = reachable;
  }
  if (is_dot && !unit.is_exact() && stimulus::term_count(unit) > 1) {
    distances_ = std::min({unit.f, distance_span(unit) + 1, kMostDistances});
  }
}

void Coverage::count_beat(const UnitConfig& unit, const BeatInputs& beat, std::uint32_t addend) {
  if (unit.kind == UnitKind::Dot) return count_dot_beat(unit, beat, addend);
  std::vector<float> values;
  for (const std::uint32_t bits : beat.floats) {
    values.push_back(static_cast<float>(decode_float(unit.source, bits).to_double()));
    if (std::ssize(values) < unit.a.k1) continue;
    count_quantizer_block(unit, values, *this);
    values.clear();
  }
}

void Coverage::count_dot_beat(const UnitConfig& unit, const BeatInputs& beat,
                              std::uint32_t addend) {
  const BeatTrace trace = trace_beat(unit, beat.a, beat.b);
  if (count_specials(trace, addend, *this)) return;  // They hide everything else.
  count(Corner::LargestSum, is_largest(unit.a, beat.a) && is_largest(unit.b, beat.b));
  count(Corner::ZeroBlockHugeScale, has_huge_zero_block(beat, trace));
  count_terms(trace, *this);
  count_rounding(trace, addend, *this);
  for (const Term& term : trace.terms) {
    if (term.exact.is_zero()) continue;
    const int own = unit.align == Align::Exponent ? term.reach : term.exact.leading_exponent();
    const int distance = trace.anchor.value_or(own) - own;
    if (distance >= 0 && distance < distances_) distances_hit_.set(distance);
  }
}

Coverage& Coverage::operator+=(const Coverage& other) {
  for (std::size_t i = 0; i < kCorners; ++i) hits_[i] += other.hits_[i];
  distances_hit_ |= other.distances_hit_;
  return *this;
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
