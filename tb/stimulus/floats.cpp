#include "bdr/tb/stimulus/floats.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "bdr/tb/stimulus/elements.h"

namespace bdr::stimulus {
namespace {

// Below the normal range the value becomes a subnormal and keeps its leading bits.
std::uint32_t float_bits(FloatType type, bool negative, int exponent, std::uint32_t mantissa) {
  const int bits = type.mantissa_bits;
  const std::uint32_t sign = negative ? 1U << (type.bits() - 1) : 0;
  const int field = std::min(exponent, type.max_exponent()) + type.bias();
  if (field > 0) return sign | field << bits | mantissa;
  return sign | (1U << bits | mantissa) >> std::min(1 - field, 31);
}

// The bits that an element may keep, then a tail at, just below or just above half of the last.
std::uint32_t mantissa_near_tie(const UnitConfig& unit, Dice& dice) {
  const int bits = unit.source.mantissa_bits;
  const Elements elements(unit.a, false);
  const int most = elements.is_float() ? elements.type().mantissa_bits : unit.a.m() - 1;
  const int kept = std::min(dice.coin() ? most : dice.between(0, most), bits - 1);
  const std::uint32_t half = 1U << (bits - kept - 1);
  const std::uint32_t sticky = 1U << dice.below(bits - kept);
  const std::uint32_t head = dice.pattern(kept) << (bits - kept);
  return head | dice.pick({half, half, half - 1, half | sticky, sticky, 0U});
}

int roll_block_exponent(const UnitConfig& unit, Dice& dice) {
  const FloatType source = unit.source;
  const Elements elements(unit.a, false);
  const int offset = elements.is_float() ? elements.type().max_exponent() : 0;
  const int bias = unit.a.scale_bias();
  const int lowest = source.min_exponent() - source.mantissa_bits;
  const int exponent = dice.pick(
      {dice.between(lowest, source.max_exponent()), dice.between(offset - bias, offset + bias),
       dice.between(std::max(lowest, offset - bias),
                    std::min(source.max_exponent(), offset + bias)),
       offset - bias + dice.between(-unit.a.m() - 4, 3), offset + bias + dice.between(-2, 3),
       dice.between(lowest, source.min_exponent() + offset + 3),
       source.max_exponent() - dice.below(2)});
  return std::clamp(exponent, lowest, source.max_exponent());
}

void shape_float_block(const UnitConfig& unit, Dice& dice, std::span<std::uint32_t> block) {
  const FloatType source = unit.source;
  const Elements elements(unit.a, false);
  const int visible =
      std::ilogb(elements.value(elements.largest()) / elements.value(1)) + (1 << unit.a.d2) + 2;
  const int top = roll_block_exponent(unit, dice);
  const int depth = dice.pick({1, 3, visible, visible, visible, 2 * source.bias()});
  const int zero_percent = dice.pick({0, 0, 0, 0, 10, 50, 100});
  const int leader = dice.percent(95) ? dice.below(unit.a.k1) : -1;
  int shared = 0;  // Lowers a whole sub-block, so that every micro shift occurs.
  for (int i = 0; i < unit.a.k1; ++i) {
    if (i % unit.a.k2 == 0) shared = dice.below(1 << unit.a.d2);
    const int distance = i == leader ? 0 : shared + dice.between(0, depth);
    const bool is_zero = i != leader && dice.percent(zero_percent);
    const std::uint32_t mantissa =
        dice.percent(70) ? mantissa_near_tie(unit, dice) : dice.pattern(source.mantissa_bits);
    block[i] = float_bits(source, dice.coin(), is_zero ? -1000 : top - distance, mantissa);
  }
  if (dice.percent(3)) {
    const std::uint32_t special = source.max_code() + 1 + dice.pattern(source.mantissa_bits);
    block[dice.below(unit.a.k1)] = special | (dice.coin() ? 1U << (source.bits() - 1) : 0);
  }
}

}  // namespace

std::vector<std::uint32_t> raw_floats(const UnitConfig& unit, Dice& dice) {
  std::vector<std::uint32_t> floats(unit.r);
  for (std::uint32_t& bits : floats) bits = dice.bits(unit.source.bits());
  return floats;
}

std::vector<std::uint32_t> gaussian_floats(const UnitConfig& unit, Dice& dice, int exponent) {
  std::vector<std::uint32_t> floats(unit.r);
  for (std::uint32_t& bits : floats) {
    int own = 0;
    const double fraction = std::frexp(dice.gaussian(), &own);
    if (fraction == 0) continue;
    const double mantissa = std::ldexp(2 * std::abs(fraction) - 1, unit.source.mantissa_bits);
    bits = float_bits(unit.source, fraction < 0, exponent + own - 1,
                      static_cast<std::uint32_t>(mantissa));
  }
  return floats;
}

std::vector<std::uint32_t> shaped_floats(const UnitConfig& unit, Dice& dice) {
  std::vector<std::uint32_t> floats(unit.r);
  for (int first = 0; first < unit.r; first += unit.a.k1) {
    shape_float_block(unit, dice, std::span(floats).subspan(first, unit.a.k1));
  }
  return floats;
}

}  // namespace bdr::stimulus
