#include "bdr/tb/prove/preload.h"

#include <bit>
#include <map>

#include "bdr/sim/value.h"

namespace bdr::proof {
namespace {

// One element, first in its operand, with the fields that go with it.
struct LoneElement {
  std::uint32_t elem;
  std::uint16_t micro;
  std::uint8_t scale;

  void put_into(Codes& codes, const Format& format) const {
    codes.elem.front() = elem;
    codes.mode = format.has_mode();
    if (format.has_micro()) codes.micro.front() = micro;
    if (format.has_scale()) codes.scale.front() = scale;
  }
};

// The operands that are worth a power of two, by its exponent.
std::map<int, LoneElement> powers_of_two(const Format& format, bool negative) {
  const std::uint32_t sign = 1U << format.m();
  const FloatType type = format.element_float(true);
  std::vector<std::uint32_t> magnitudes;
  magnitudes.reserve(format.m() + (1U << type.exponent_bits));
  for (int bit = 0; bit < format.m(); ++bit) magnitudes.push_back(1U << bit);
  for (std::uint32_t field = 1; field < 1U << type.exponent_bits; ++field) {
    magnitudes.push_back(field << type.mantissa_bits);
  }
  std::map<int, LoneElement> powers;
  Codes codes = zero_codes(format, format.k1);
  for (const std::uint32_t magnitude : magnitudes) {
    const std::uint32_t negated =
        format.element == ElementKind::TwosComplement ? 2 * sign - magnitude : sign | magnitude;
    for (int scale = 0; scale < 1 << format.d1; ++scale) {
      const LoneElement element{negative ? negated : magnitude,
                                static_cast<std::uint16_t>(format.is_integer() ? 1 : 0),
                                static_cast<std::uint8_t>(scale)};
      element.put_into(codes, format);
      const Value value = decode_element(format, codes, 0);
      // The largest magnitude comes last and wins, since a narrow window is least likely to cut it.
      if (value.is_finite() && !value.is_zero()) powers[value.leading_exponent()] = element;
    }
  }
  return powers;
}

std::vector<int> exponents_of(const Value& value) {
  constexpr int kOverflows = 128;
  constexpr int kRoundsToZero = -151;
  if (!value.is_finite()) return {kOverflows};
  if (value.is_zero() && value.negative) return {kRoundsToZero};
  std::vector<int> exponents;
  for (int bit = 0; bit <= kFp32.mantissa_bits; ++bit) {
    if (((value.magnitude >> bit) & 1) != 0) exponents.push_back(value.exponent + bit);
  }
  return exponents;
}

}  // namespace

std::vector<BeatInputs> beats_summing_to(const UnitConfig& unit, std::uint32_t accumulator) {
  const auto integer = static_cast<float>(static_cast<std::int32_t>(accumulator));
  const Value value =
      decode_float(kFp32, unit.result == ResultType::Int32 ? std::bit_cast<std::uint32_t>(integer)
                                                           : accumulator);
  // The first beat adds nothing, but starts the dot product even when the value is +0.
  std::vector<BeatInputs> beats{zero_beat(unit)};
  if (value.is_nan() && unit.a.has_scale()) beats.front().a.scale.front() = (1 << unit.a.d1) - 1;
  const std::map<int, LoneElement> a_powers = powers_of_two(unit.a, value.negative);
  const std::map<int, LoneElement> b_powers = powers_of_two(unit.b, false);
  for (const int exponent : exponents_of(value)) {
    for (const auto& [a_exponent, a] : a_powers) {
      const auto b = b_powers.find(exponent - a_exponent);
      if (b == b_powers.end()) continue;
      BeatInputs& beat = beats.emplace_back(zero_beat(unit));
      a.put_into(beat.a, unit.a);
      b->second.put_into(beat.b, unit.b);
      break;
    }
  }
  return beats;
}

}  // namespace bdr::proof
