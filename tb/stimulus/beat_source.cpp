#include "bdr/tb/stimulus/beat_source.h"

#include <algorithm>
#include <cmath>

#include "bdr/tb/stimulus/floats.h"
#include "bdr/tb/stimulus/operands.h"
#include "bdr/tb/stimulus/rounding.h"

namespace bdr::stimulus {
namespace {

BeatInputs quantizer_beat(const UnitConfig& unit, Dice& dice) {
  BeatInputs beat;
  const int kind = dice.below(10);
  if (kind == 0) {
    beat.floats = raw_floats(unit, dice);
  } else if (kind == 1) {
    const int limit = std::min(scale_range(unit.a).highest, unit.source.bias());
    beat.floats = gaussian_floats(unit, dice, dice.between(-limit, limit));
  } else {
    beat.floats = shaped_floats(unit, dice);
  }
  return beat;
}

}  // namespace

BeatInputs raw_beat(const UnitConfig& unit, Dice& dice) {
  if (unit.kind == UnitKind::Quantizer) return {{}, {}, 0, raw_floats(unit, dice), false};
  Beat operands = raw_operands(unit, dice, dice.coin());
  return {std::move(operands.a), std::move(operands.b), dice.bits(32), {}, dice.coin()};
}

BeatSource::BeatSource(const UnitConfig& unit, Dice& dice)
    : unit_(unit), dice_(dice), range_(term_range(unit)) {}

BeatInputs BeatSource::next(std::uint32_t open_sum) {
  if (unit_.kind == UnitKind::Quantizer) return quantizer_beat(unit_, dice_);
  if (steps_.empty()) plan();
  const std::uint32_t addend = unit_.accumulates() ? open_sum : c_;
  ++beats_;
  if (loading_beats_ > 0 && addend != c_) {
    --loading_beats_;
    const double missing = result_value(unit_, c_) - result_value(unit_, addend);
    Beat part = operands_worth(unit_, dice_, missing);
    return {std::move(part.a), std::move(part.b), 0, {}, false};
  }
  loading_beats_ = 0;
  Beat operands = steps_.front()(addend);
  steps_.pop_front();
  litter(unit_, dice_, operands);
  if (!unit_.accumulates() && !steps_.empty()) c_ = dot_beat(unit_, operands.a, operands.b, c_);
  return {std::move(operands.a), std::move(operands.b), addend, {}, steps_.empty()};
}

// Mostly where the result is finite and not zero, and often at the ends of that range.
int BeatSource::roll_top() {
  if (unit_.min_exponent > range_.lowest && dice_.percent(10)) {
    return *unit_.min_exponent + dice_.between(-12, 2);
  }
  const int low = std::max(range_.lowest, -149);
  const int high = std::min(range_.highest, 127);
  const int kind = dice_.below(100);
  if (kind < 12 && range_.lowest < -126) return dice_.between(-153, -120);
  if (kind >= 12 && kind < 20) return high + dice_.between(-4, 1);
  if (kind >= 20 && kind < 27) return dice_.between(range_.lowest, range_.highest);
  if (kind >= 27 && kind < 29) {
    return dice_.pick({range_.lowest + dice_.below(16), range_.highest - dice_.below(4)});
  }
  return dice_.between(low, high);
}

Beat BeatSource::any_operands(int top) {
  const int kind = dice_.below(100);
  if (kind < 2) return raw_operands(unit_, dice_, false);
  if (kind < 7) return raw_operands(unit_, dice_, true);
  if (kind < 15) return gaussian_operands(unit_, dice_, top);
  if (kind < 23) return aimed_operands(patterned_float(dice_, top + dice_.pick({0, 24})));
  if (kind >= 26) return shaped_operands(unit_, dice_, top);
  Beat beat = largest_operands(unit_, dice_, dice_.coin());
  if (unit_.a.has_scale() && dice_.percent(85)) {
    const int exponent = top - largest_block_exponent(unit_.a, unit_.b);
    for (int block = 0; block < term_count(unit_); ++block) {
      set_scales(unit_, dice_, beat, block, exponent);
      roughen_scales(unit_, dice_, beat, block);
    }
  }
  if (dice_.coin()) nudge(unit_, dice_, beat);
  return beat;
}

// The dust is a lone sticky bit anywhere in the window, or just below it.
Beat BeatSource::aimed_operands(std::uint32_t addend) {
  const double sum = sum_for(unit_, addend, dice_);
  if (sum == 0 || dice_.coin()) return operands_worth(unit_, dice_, sum);
  const int room = std::min(unit_.f, std::ilogb(sum) - range_.lowest);
  const int exponent = std::ilogb(sum) - dice_.between(1, room);
  return operands_worth(unit_, dice_, sum, std::ldexp(dice_.sign(), exponent));
}

void BeatSource::add(Beat beat) {
  steps_.emplace_back([beat = std::move(beat)](std::uint32_t /*addend*/) { return beat; });
}

// Makes `addend` what the next beat is added to. The internal accumulator is steered there by
// beats that each supply what is still missing.
void BeatSource::load(std::uint32_t addend) {
  c_ = addend;
  if (!unit_.accumulates()) return;
  c_ &= ~Dice::ones(kFp32.mantissa_bits - unit_.rounding.fraction_bits);
  const int bits_per_beat = std::min(unit_.f - 1, 2 * unit_.r);
  loading_beats_ = std::min(2 + 23 / bits_per_beat, dice_.pick({2, 4, 12}));
}

void BeatSource::plan() {
  c_ = 0;
  climbing_ = plan_climb();
  if (climbing_) return;
  const int top = roll_top();
  if (unit_.addend == AddendJoin::Window && dice_.percent(20)) return plan_window_edge(top);
  const int kind = dice_.below(100);
  if (kind < 35) {
    add(any_operands(top));
  } else if (kind < 66) {
    Beat probe = any_operands(top);
    load(addend_for(trace_beat(unit_, probe.a, probe.b), dice_));
    add(std::move(probe));
  } else if (kind < 84) {
    load(patterned_float(dice_, top + (unit_.accumulates() ? 0 : dice_.pick({0, 24}))));
    steps_.emplace_back([this](std::uint32_t addend) { return aimed_operands(addend); });
  } else if (kind < 91) {
    plan_run(top);
  } else if (kind < 95) {
    plan_echo(top);
  } else {
    plan_specials(top);
  }
}

void BeatSource::plan_run(int top) {
  const bool is_tensor = dice_.percent(30);
  const int jitter = dice_.pick({0, 3, 12, 30});
  for (int left = dice_.between(2, is_tensor ? 16 : 5); left > 0; --left) {
    add(is_tensor ? gaussian_operands(unit_, dice_, top)
                  : any_operands(top - dice_.between(0, jitter)));
  }
}

// A beat and its negative leave only the first one's rounding error.
void BeatSource::plan_echo(int top) {
  Beat beat = any_operands(top);
  add(beat);
  negate(unit_, beat);
  if (dice_.coin()) nudge(unit_, dice_, beat);
  add(std::move(beat));
}

void BeatSource::plan_specials(int top) {
  if (!unit_.accumulates()) c_ = dice_.coin() ? special_float(dice_) : dice_.bits(32);
  for (int left = dice_.between(1, 3); left > 0; --left) {
    Beat beat = any_operands(dice_.percent(30) ? dice_.between(127, 130) : top);
    if (dice_.coin()) plant_specials(unit_, dice_, beat);
    add(std::move(beat));
  }
}

// Something small lies at the bottom of a window that the addend shares. The result's rounding
// would hide it, unless it borrows from a round number or what anchors the window cancels.
void BeatSource::plan_window_edge(int top) {
  const int bottom = std::max(top, unit_.min_exponent.value_or(top)) + 3 - unit_.f;
  const double anchor = std::ldexp(dice_.sign(), top);
  const double sign = dice_.sign();
  const double size = dice_.pick({1.0, 1.0, 1.5});
  const double dust = std::ldexp(sign * size, bottom + dice_.between(-2, 1));
  switch (dice_.below(3)) {
    case 0:  // A product or the least exponent anchors it.
      return add(operands_worth(unit_, dice_, anchor, dust));
    case 1:  // The addend does.
      load(patterned_float(dice_, top));
      return add(operands_worth(unit_, dice_, dice_.coin() ? -result_value(unit_, c_) : 0, dust));
    default:  // The addend is what is cut.
      load(patterned_float(dice_, dice_.between(bottom - 2, top)));
      return add(operands_worth(unit_, dice_, anchor, -anchor));
  }
}

// A narrow format needs many large beats before the internal accumulator has to round or wrap.
bool BeatSource::plan_climb() {
  const int beat_bits = range_.span() + std::ilogb(term_count(unit_));
  if (!unit_.accumulates() || beat_bits > 30 || !dice_.percent(5)) return false;
  const bool negative = dice_.coin();
  const Beat sample = largest_operands(unit_, dice_, negative);
  const double stride = std::abs(trace_beat(unit_, sample.a, sample.b).sum.to_double());
  const double height = unit_.result == ResultType::Int32
                            ? 0x1.1p31
                            : std::ldexp(1, range_.lowest + unit_.rounding.fraction_bits + 1);
  const double shortest = height / stride;
  if (!std::isfinite(shortest)) return false;  // The window cuts everything.
  // Waiting for room before the height is drawn keeps the high climbs from being crowded out.
  const double room = static_cast<double>(beats_) / 4 - static_cast<double>(climb_beats_);
  if (room < std::max(shortest, std::min(8 * shortest, 400.0))) return false;
  const int length = static_cast<int>(std::min(room, shortest * (1 << dice_.below(5)))) + 2;
  for (int i = 0; i < length; ++i) {
    steps_.emplace_back([this, negative](std::uint32_t /*addend*/) {
      Beat beat = largest_operands(unit_, dice_, negative);
      if (dice_.percent(25)) nudge(unit_, dice_, beat);
      return beat;
    });
  }
  for (int left = dice_.between(1, std::min(length, 100)); left > 0; --left) {
    steps_.emplace_back([this](std::uint32_t addend) {
      return dice_.coin() ? aimed_operands(addend) : shaped_operands(unit_, dice_, roll_top());
    });
  }
  climb_beats_ += steps_.size();
  return true;
}

}  // namespace bdr::stimulus
