#include "bdr/rtl_gen/units/accumulate.h"

#include <fmt/format.h>

#include <algorithm>

#include "bdr/rtl_gen/units/element.h"

namespace bdr::words {
namespace {

constexpr int kMantissaBits = kFp32.mantissa_bits;
constexpr int kExponentBits = kFp32.exponent_bits;
constexpr int kPrecision = kMantissaBits + 1;
// Bits below a leading one that rounding needs when one bit cancels: mantissa, guard and sticky.
constexpr int kRoundingReach = kMantissaBits + 3;

// The two sides of the addition.
struct Summands {
  Value s;
  Sum s_exponent;  // The biased FP32 exponent of s's lowest bit.
  Element c;
  Value is_valid;
};

// An idle turn of an interleaved unit adds 0, and so keeps its sum.
Value if_valid(const Value& value, const Value& is_valid) {
  if (is_valid.empty() || value.empty()) return value;
  return within(value.range().hull({}), value & is_valid);
}

// c + s before rounding, exact but for a sticky lowest bit.
struct RawSum {
  Value bits;  // Two's complement.
  Value negate;
  Value headroom;
};

Value headroom_of(const Value& exponent) {
  return named("headroom", resized(exponent, std::max(kExponentBits, exponent.width())),
               "How far the sum may move left before it is subnormal: the biased exponent of the "
               "bit under its sign, less one.");
}

// s stays as it is and c moves along a window that reaches past both of its ends. No normalizer
// comes before the adder, which suits a wide s.
RawSum add_in_wide_window(const Summands& in) {
  const Value valid_s = if_valid(in.s, in.is_valid);
  const int s_bits = in.s.range().magnitude_bits();
  const int c_place = kRoundingReach + s_bits + 2;  // From here up, s cannot change c.
  const int width = c_place + kPrecision;
  const Value window_exponent =
      named("window_exponent", in.s_exponent + (width - 1 - kRoundingReach),
            "s stays where it is, and c moves along a window that reaches past both of its ends.");
  const Value distance = named("distance", window_exponent - in.c.exponent);
  const Value c_moves = named("c_moves", ~distance.is_negative() & any(valid_s),
                              "Otherwise c stays on top, and s can only tip its rounding.");
  const Value amount =
      within(Range::between(0, std::max(0.0, distance.range().high)), distance & c_moves);
  const Value c = named("c_aligned", shift_right_sticky(in.c.significand, named("amount", amount),
                                                        {c_place - 1, width - 1}));

  const int upper_bits = width - kRoundingReach;
  const Value s =
      named("s_flipped", as_signed(resized(valid_s, in.s.range().value_bits() + 1) ^ in.c.sign),
            "c counts as positive, so a negative c negates s here and the result later.");
  const Value upper = named(
      "upper_sum", (slice(c, kRoundingReach, upper_bits) + s + in.c.sign).low_bits(upper_bits + 2));
  return {
      named("raw_sum", concat({resized(c, kRoundingReach), upper})), in.c.sign,
      headroom_of(select(c_moves, resized(window_exponent, window_exponent.range().value_bits()),
                         in.c.exponent))};
}

// s is normalized first, so the smaller side is shifted under the larger in a narrow window.
// Leaving out steps of the normalizer saves more than the few bits that it adds to the window.
RawSum add_in_narrow_window(const Summands& in, int shift_bits, int skipped_bits) {
  Value s_sign = named("s_sign", in.s.is_negative());
  const int s_bits = std::max(1, in.s.range().value_bits());
  const int largest_shift = (1 << shift_bits) - (1 << skipped_bits);
  const int slack = std::max((1 << skipped_bits) - 1, s_bits - largest_shift);
  Normalized s =
      normalize("s_normal", resized(in.s, s_bits), s_sign, {shift_bits, s_bits, skipped_bits});
  s.bits = if_valid(s.bits, in.is_valid);
  s_sign = if_valid(s_sign, in.is_valid);
  const Value s_is_nonzero =
      named("s_is_nonzero", s_sign | any(slice(s.bits, s_bits - 1 - slack, slack + 1)),
            fmt::format("s is normalized to within {} bits, which is cheaper than to do it fully.",
                        slack));
  const Value s_exponent =
      if_valid(named("s_exponent", in.s_exponent + (s_bits - 1) - s.shift), in.is_valid);
  const Value distance = named("distance", s_exponent - in.c.exponent);
  const Value s_is_larger = named("s_is_larger", ~distance.is_negative() & s_is_nonzero,
                                  "The smaller side is shifted under the larger.");

  const int fraction = std::max(s_bits, kRoundingReach + slack);
  const Value s_word = named(
      "s_word", as_signed(concat({slice(s.bits, s_bits - 1 - fraction, fraction + 1), s_sign})));
  const Value c_word =
      named("c_word", slice(in.c.significand, kMantissaBits - fraction, fraction + 2));
  const Value larger = named("larger", as_signed(select(s_is_larger, s_word, c_word)));
  const Value smaller = named(
      "smaller", select(s_is_larger, c_word, slice(s_word, 1, fraction + 2)),
      "Inverting a negative distance leaves it one short, so a smaller s starts one place lower.");
  const Value amount =
      named("amount", resized(distance, distance.range().value_bits()) ^ distance.is_negative());
  const Value shifted = named("shifted", shift_right_sticky(slice(smaller, 1, fraction + 1), amount,
                                                            {0, fraction + 1, smaller.top()}));
  const Value aligned = named(
      "aligned",
      as_signed(concat({smaller[0] | shifted[0], slice(shifted, 1, fraction + 1)}) ^ in.c.sign),
      "The larger side keeps its own sign bit, so a negative c negates the smaller.");
  return {named("raw_sum", (larger + aligned + in.c.sign).low_bits(fraction + 3)),
          named("negate", in.c.sign & ~s_is_larger),
          headroom_of(select(s_is_larger, resized(s_exponent, s_exponent.range().value_bits()),
                             in.c.exponent))};
}

// s holds c already. Copies of its sign reach up to where a result would be normal.
RawSum already_added(const Summands& in) {
  const int least_headroom = static_cast<int>(in.s_exponent.range().low) + in.s.width() - 3;
  const int width = in.s.width() + std::max(0, -least_headroom);
  return {resized(in.s, width), flag(false),
          headroom_of(named("top_exponent", in.s_exponent + (width - 3)))};
}

// The result's 32 bits, before Inf and NaN.
struct Finite {
  Value magnitude;
  Value sign;
  Value overflows;  // Before rounding. A carry into the top exponent gives Inf by itself.
};

Finite round_to_fp32(const RawSum& sum, const Rounding& rounding) {
  const Value is_negative = named("is_negative", sum.bits.top());
  const int width = sum.bits.width() - 1;
  const int kept = rounding.fraction_bits;
  const Normalized top = normalize("normal", resized(sum.bits, width), is_negative,
                                   {bits_to_count(width), kept + 2}, sum.headroom);
  const Value mantissa = named(
      "rounded", rounded(resized(top.bits, kept + 1), top.sticky, is_negative, rounding.mode));
  const Value is_normal = named("is_normal", top.bits.top() ^ is_negative);
  const Value below_normal = named(
      "exponent_less_one",
      named("room_left", (sum.headroom - top.shift).low_bits(sum.headroom.width())) & is_normal);
  const Value exponent =
      named("result_exponent", (below_normal + is_normal + mantissa.top()).low_bits(kExponentBits),
            "The hidden bit adds one, and so does a carry out of the rounding.");
  const Value is_nonzero =
      named("is_nonzero", is_negative | top.sticky | any(top.bits), "An exact zero is +0.");
  return {concat({slice(mantissa, kept - kMantissaBits, kMantissaBits), exponent}),
          is_nonzero & (is_negative ^ sum.negate),
          named("overflows", at_least(below_normal, (1 << kExponentBits) - 2))};
}

Value with_non_finite(const Finite& finite, const Element& c, const NonFinite& s,
                      std::uint32_t nan) {
  const Value plus = named("plus_inf", s.plus_infinity | (c.is_special & ~c.sign),
                           "Inf and NaN override the rounded sum.");
  const Value minus = named("minus_inf", s.minus_infinity | (c.is_special & c.sign));
  const Value is_nan = named("is_nan", s.nan | c.is_nan | (plus & minus));
  const Value is_special = named("is_special", s.nan | plus | minus);
  const Value is_huge = named("is_huge", is_special | finite.overflows);
  return concat(
      {named("mantissa_field", (resized(finite.magnitude, kMantissaBits) & ~is_huge) |
                                   (constant(nan, kMantissaBits) & is_nan)),
       named("exponent_field", slice(finite.magnitude, kMantissaBits, kExponentBits) | is_huge),
       named("result_sign", select(is_special, minus & ~is_nan, finite.sign))});
}

std::vector<RawSum> ways_to_add(const Summands& in) {
  constexpr int kWidestForNarrowWindow = 64;
  constexpr int kMostSkippedBits = 3;
  std::vector<RawSum> ways{add_in_wide_window(in)};
  const int full_bits = bits_to_count(std::max(1, in.s.range().value_bits()));
  for (int bits = full_bits - 1; bits <= full_bits && in.s.width() <= kWidestForNarrowWindow;
       ++bits) {
    for (int skipped = 0; skipped <= std::min(bits, kMostSkippedBits); ++skipped) {
      ways.push_back(add_in_narrow_window(in, bits, skipped));
    }
  }
  return ways;
}

Value input_valid(Module& module, const BeatSum& sum) {
  return module.input("valid_i", sum.is_valid, "s counts as 0 while it is low", "beat_valid");
}

Value accumulate_int32(const BeatSum& sum, const Value& c) {
  Module module("accumulate", "accumulate", "Integer accumulate: c + s, which wraps at 32 bits.");
  const Value beat = module.input("sum_i", sum.value, "s", "beat_sum");
  const Value s = if_valid(beat, input_valid(module, sum));
  return module.output(
      "result_o", named("result", (module.input("c_i", c, "", "addend") + s).low_bits(c.width())));
}

}  // namespace

Value accumulate(const UnitConfig& unit, const BeatSum& sum, const Value& c) {
  if (unit.result == ResultType::Int32) return accumulate_int32(sum, c);
  const bool holds_c = unit.addend == AddendJoin::Window;
  Module module(
      "accumulate", "accumulate",
      fmt::format(
          "FP32 accumulate: {}, rounded once, {}.", holds_c ? "s, which holds a finite c" : "c + s",
          unit.rounding.mode == RoundingMode::NearestEven ? "to nearest even" : "toward zero"));
  const Value s = module.input(
      "sum_i", sum.value,
      fmt::format("s in units of 2^({}{})", sum.exponent.empty() ? "" : "exponent", sum.offset),
      "beat_sum");
  const Value exponent = module.input("exponent_i", sum.exponent, "", "beat_exponent");
  const Value mode =
      module.input("mode_exponent_i", sum.shared_exponent, "adds to the exponent", "mode_exponent");
  NonFinite non_finite = input_non_finite(module, sum.non_finite);
  const Value is_valid = input_valid(module, sum);
  for (Value* flag : {&non_finite.nan, &non_finite.plus_infinity, &non_finite.minus_infinity})
    *flag = if_valid(*flag, is_valid);
  const Summands in{s, exponent + mode + (sum.offset + kFp32.bias()),
                    decode_float("c", module.input("c_i", c, "FP32", "addend"), kFp32), is_valid};
  std::vector<Value> results;
  for (const RawSum& way : holds_c ? std::vector{already_added(in)} : ways_to_add(in)) {
    results.push_back(
        with_non_finite(round_to_fp32(way, unit.rounding), in.c, non_finite, unit.rounding.nan));
  }
  return module.output("result_o", cheapest(results));
}

}  // namespace bdr::words
