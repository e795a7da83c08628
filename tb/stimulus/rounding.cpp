#include "bdr/tb/stimulus/rounding.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace bdr::stimulus {
namespace {

constexpr int kMantissaBits = 23;
constexpr int kMinExponent = -126;
constexpr int kMaxExponent = 127;
constexpr std::uint32_t kLargestFinite = kFp32Infinity - 1;

// The fraction bits whose last place, halved, decides the rounding. Toward zero the result changes
// at its own last place, which is half of the one before.
int deciding_bits(const Rounding& rounding) {
  return rounding.fraction_bits - (rounding.mode == RoundingMode::TowardZero ? 1 : 0);
}

double ulp_of(double value, int bits) {
  const int exponent = value == 0 ? kMinExponent : std::max(std::ilogb(value), kMinExponent);
  return std::ldexp(1, exponent - bits);
}

int lowest_set_exponent(double value) {
  const int shift = std::numeric_limits<double>::digits - 1 - std::ilogb(value);
  return std::countr_zero(static_cast<std::uint64_t>(std::ldexp(std::abs(value), shift))) - shift;
}

// The nearest finite float, or often a neighbour of it.
std::uint32_t float_around(double value, Dice& dice) {
  constexpr double kLimit = std::numeric_limits<float>::max();
  const auto bits =
      std::bit_cast<std::uint32_t>(static_cast<float>(std::min(std::abs(value), kLimit)));
  const std::int64_t step = dice.pick({0, 0, 0, 0, 1, 1, 2, 1 << dice.below(kMantissaBits)});
  const std::int64_t moved = bits + (dice.coin() ? step : -step);
  return std::clamp<std::int64_t>(moved, 0, kLargestFinite) | (value < 0 ? kFp32Sign : 0);
}

// A power of two near `value`, or an end of FP32's range if that is near, or the tie below either.
double boundary_near(double value, int bits, Dice& dice) {
  int exponent = std::ilogb(value) + dice.pick({0, 1, 1, dice.between(-24, 24)});
  if (exponent > kMaxExponent - 24 && dice.coin()) exponent = kMaxExponent + 1;
  if (exponent < kMinExponent + 12 && dice.coin()) exponent = kMinExponent;
  const double boundary = std::ldexp(1, exponent);
  const double below = ulp_of(boundary / 2, bits) * dice.pick({0.0, 0.5, 0.5, 1.0, 0.25});
  return std::copysign(boundary - below, dice.percent(80) ? value : -value);
}

double largest_term(const BeatTrace& trace) {
  double largest = 0;
  for (const Term& term : trace.terms) {
    const double value = term.cut.to_double();
    if (std::abs(value) > std::abs(largest)) largest = value;
  }
  return largest;
}

// Next to zero, to the wrap, or to a carry into any bit of `near`.
std::uint32_t integer_boundary(std::uint32_t near, Dice& dice) {
  const std::uint32_t low_bits = Dice::ones(dice.below(32));
  const std::uint32_t boundary =
      dice.pick({0U, 1U << 31, near & ~low_bits, (near | low_bits) + 1, dice.pattern(32)});
  return boundary + dice.between(-1, 1);
}

}  // namespace

double result_value(const UnitConfig& unit, std::uint32_t bits) {
  if (unit.result == ResultType::Int32) return static_cast<std::int32_t>(bits);
  return std::bit_cast<float>(bits);
}

std::uint32_t patterned_float(Dice& dice, int exponent) {
  exponent = std::clamp(exponent, kMinExponent - kMantissaBits, kMaxExponent);
  const std::uint32_t sign = dice.coin() ? kFp32Sign : 0;
  const std::uint32_t mantissa = dice.pattern(kMantissaBits);
  if (exponent >= kMinExponent) return sign | (exponent + kFp32.bias()) << kMantissaBits | mantissa;
  return sign | (1U << kMantissaBits | mantissa) >> (kMinExponent - exponent);
}

std::uint32_t special_float(Dice& dice) {
  const std::uint32_t sign = dice.coin() ? kFp32Sign : 0;
  const std::uint32_t payload = 1U << dice.below(kMantissaBits);
  return sign | dice.pick({0U, kFp32Infinity, kFp32Infinity, kFp32Nan, kFp32Infinity | payload,
                           kFp32Infinity | payload, kLargestFinite, payload, 1U << kMantissaBits});
}

std::uint32_t addend_for(const BeatTrace& trace, Dice& dice) {
  if (trace.result == ResultType::Int32) {
    const std::uint32_t sum = trace.accumulate(0).bits;
    return integer_boundary(sum, dice) - sum;
  }
  const double sum = trace.sum.to_double();
  // A zero sum must leave any addend as it is, however large its terms or scales were.
  if (sum == 0 || !std::isfinite(sum)) return patterned_float(dice, dice.between(-149, 127));
  const int exponent = std::ilogb(sum);
  const int bits = deciding_bits(trace.rounding);
  switch (dice.below(10)) {
    case 0:
    case 1:
      return float_around(-sum, dice);
    case 2:
      return float_around(-largest_term(trace), dice);
    case 3:  // The sum's lowest bit is half of the addend's last place, or close to it.
      return patterned_float(dice, lowest_set_exponent(sum) + bits + dice.pick({1, 1, 1, 2, 0, 3}));
    case 4: {  // The addend moves the sum onto a tie.
      const double ulp = ulp_of(sum, bits);
      return float_around((std::floor(sum / ulp) + dice.between(-1, 1) + 0.5) * ulp - sum, dice);
    }
    case 5:
      return float_around(boundary_near(sum, bits, dice) - sum, dice);
    case 6:  // One of the two is only a sticky bit.
      return patterned_float(
          dice, dice.coin() ? exponent + dice.between(-90, 60) : dice.between(-149, 127));
    case 7:
      return patterned_float(dice, exponent + dice.between(-2, 2));
    default:
      return patterned_float(dice, exponent + dice.between(-28, 28));
  }
}

double sum_for(const UnitConfig& unit, std::uint32_t addend, Dice& dice) {
  if (unit.result == ResultType::Int32) {
    return result_value(unit, integer_boundary(addend, dice) - addend);
  }
  const double value = std::bit_cast<float>(addend);
  const double sign = dice.sign();
  if (value == 0 || !std::isfinite(value)) return std::ldexp(sign, dice.between(-152, 128));
  const int bits = deciding_bits(unit.rounding);
  const double ulp = ulp_of(value, bits) * sign;
  switch (dice.below(6)) {
    case 0:
      return ulp * dice.pick({0.0, 0.0, 1.0, 0.5, 0.25, std::ldexp(1, dice.between(-8, 22))}) -
             value;
    case 1:
      return boundary_near(value, bits, dice) - value;
    case 2:
      return ulp * (dice.pattern(dice.between(1, bits)) + 0.5);
    case 3: {  // Just off a tie, or off the tie below a power of two.
      const double tie = ulp * dice.pick({0.5, 0.25});
      const double side = dice.sign();
      return tie * (1 + std::ldexp(side, -dice.between(1, 30)));
    }
    default:
      return ulp * dice.pick({0.5, 0.5, 0.5, 0.25, 0.75, 1.5});
  }
}

}  // namespace bdr::stimulus
