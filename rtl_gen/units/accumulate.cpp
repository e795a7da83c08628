#include "bdr/rtl_gen/units/accumulate.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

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

// s with its leading one near the top, and its place beside c.
struct NormalBeat {
  Value bits;  // Below the sign.
  Value sign;
  int slack;  // The leading one may lie this far below the top.
  Value exponent;
  Value distance;  // Its exponent less c's.
  Value is_larger;
};

// Leaving out steps of the normalizer saves more than the few bits that it adds to the window.
NormalBeat normalize_beat(const Summands& in, int shift_bits, int skipped_bits) {
  const Value raw_sign = named("s_sign", in.s.is_negative());
  const int width = std::max(1, in.s.range().value_bits());
  const int largest_shift = (1 << shift_bits) - (1 << skipped_bits);
  const int slack = std::max((1 << skipped_bits) - 1, width - largest_shift);
  const Normalized s =
      normalize("s_normal", resized(in.s, width), raw_sign, {shift_bits, width, skipped_bits});
  const Value bits = if_valid(s.bits, in.is_valid);
  const Value sign = if_valid(raw_sign, in.is_valid);
  const Value is_nonzero = named(
      "s_is_nonzero", sign | any(slice(bits, width - 1 - slack, slack + 1)),
      slack == 0
          ? ""
          : fmt::format("s is normalized to within {} bits, which is cheaper than to do it fully.",
                        slack));
  const Value exponent =
      if_valid(named("s_exponent", in.s_exponent + (width - 1) - s.shift), in.is_valid);
  const Value distance = named("distance", exponent - in.c.exponent);
  return {bits,
          sign,
          slack,
          exponent,
          distance,
          named("s_is_larger", ~distance.is_negative() & is_nonzero,
                "The smaller side is shifted under the larger.")};
}

// The lowest bit of the word and of the result are sticky.
Value shifted_down(const std::string& name, const Value& word, const Value& amount) {
  const int width = word.width() - 1;
  const Value shifted =
      named(name, shift_right_sticky(slice(word, 1, width), amount, {0, width, word.top()}));
  return concat({word[0] | shifted[0], slice(shifted, 1, width)});
}

// With a shifter for each side, shifting starts before it is known which side is smaller.
enum class Shifters { One, Two };

// s is normalized first, so the smaller side is shifted under the larger in a narrow window.
RawSum add_in_narrow_window(const NormalBeat& s, const Element& c, Shifters shifters) {
  const int s_bits = s.bits.width();
  const int fraction = std::max(s_bits, kRoundingReach + s.slack);
  const Value s_word = named(
      "s_word", as_signed(concat({slice(s.bits, s_bits - 1 - fraction, fraction + 1), s.sign})));
  const Value c_word =
      named("c_word", slice(c.significand, kMantissaBits - fraction, fraction + 2));
  const Value larger = named("larger", as_signed(select(s.is_larger, s_word, c_word)));
  const Value s_lower = slice(s_word, 1, fraction + 2);
  const Value amount = resized(s.distance, s.distance.range().value_bits());
  const auto smaller = [&](const Value& if_c, const Value& if_s) {
    return named("smaller", select(s.is_larger, if_c, if_s),
                 "Inverting a negative distance leaves it one short, so a smaller s starts one "
                 "place lower.");
  };
  const Value shifted = shifters == Shifters::One
                            ? shifted_down("shifted", smaller(c_word, s_lower),
                                           named("amount", amount ^ s.distance.is_negative()))
                            : smaller(shifted_down("c_shifted", c_word, amount),
                                      shifted_down("s_shifted", s_lower, ~amount));
  const Value aligned =
      named("aligned", as_signed(shifted ^ c.sign),
            "The larger side keeps its own sign bit, so a negative c negates the smaller.");
  return {named("raw_sum", (larger + aligned + c.sign).low_bits(fraction + 3)),
          named("negate", c.sign & ~s.is_larger),
          headroom_of(select(s.is_larger, resized(s.exponent, s.exponent.range().value_bits()),
                             c.exponent))};
}

// |c| - |s|, for a fully normalized s at a distance of -1, 0 or 1.
RawSum subtract_near(const NormalBeat& s, const Element& c) {
  const int fraction = std::max(s.bits.width(), kMantissaBits);
  const int width = fraction + 3;
  const Value minus_s =
      named("minus_s",
            slice(as_signed(concat({s.bits, s.sign})), s.bits.width() - 2 - fraction, width + 2) ^
                ~s.sign,
            "-|s| at a distance of 1, but for the carry that completes a negation.");
  const auto at = [&](int distance) { return slice(minus_s, 1 - distance, width); };
  const Value near_s =
      named("near_s", select(s.distance[0], select(s.distance[1], at(-1), at(1)), at(0)),
            "The two lowest bits of the distance tell -1, 0 and 1 apart.");
  const Value near_c = slice(c.significand, kMantissaBits - fraction, fraction + 1);
  return {named("near_sum", (near_c + as_signed(near_s) + ~s.sign).low_bits(width)), c.sign,
          c.exponent};
}

// s holds c already. Copies of its sign reach up to where a result would be normal.
RawSum already_added(const Summands& in) {
  const int least_headroom = static_cast<int>(in.s_exponent.range().low) + in.s.width() - 3;
  const int width = in.s.width() + std::max(0, -least_headroom);
  return {resized(in.s, width), flag(false),
          headroom_of(named("top_exponent", in.s_exponent + (width - 3)))};
}

// A raw sum with its leading one on top, as far as its headroom allows.
struct NormalSum {
  Normalized top;
  Value is_negative;
  Value negate;
  Value headroom;
};

// Keeps the hidden bit, the fraction and a guard bit. `path` goes before the names.
NormalSum normalize_sum(const RawSum& sum, const Rounding& rounding, const std::string& path = "",
                        std::optional<int> shift_bits = {}) {
  const Value is_negative = named(path + "is_negative", sum.bits.top());
  const int width = sum.bits.width() - 1;
  const op::Normalize shape{shift_bits.value_or(bits_to_count(width)), rounding.fraction_bits + 2};
  return {normalize(path + "normal", resized(sum.bits, width), is_negative, shape, sum.headroom),
          is_negative, sum.negate, sum.headroom};
}

Element with_raw_exponent(Element c, const Value& bits) {
  c.exponent = within(c.exponent.range().hull({}), slice(bits, kMantissaBits, kExponentBits));
  c.significand = named(
      "c_scaled", select(c.significand.top(), c.significand, slice(c.significand, -1, kPrecision)),
      "A subnormal is doubled and keeps exponent 0, so that the distance need not wait for it.");
  return c;
}

// A sum needs a long shift before the adder or after it, but never both.
NormalSum add_on_two_paths(const NormalBeat& s, const Element& c, const Rounding& rounding,
                           Shifters shifters) {
  constexpr int kFarShiftBits = 2;
  const NormalSum far =
      normalize_sum(add_in_narrow_window(s, c, shifters), rounding, "far_", kFarShiftBits);
  const NormalSum near = normalize_sum(subtract_near(s, c), rounding, "near_");
  const Value distance = resized(s.distance, s.distance.width() + 1);
  const Value is_near = named(
      "is_near", (s.sign ^ c.sign) & (all(distance) | ~any(slice(distance, 1, s.distance.width()))),
      "Many bits cancel only if the signs differ and the distance is -1, 0 or 1. That case has an "
      "adder of its own, with no long shift before it, and the other has none after it.");
  const auto pick = [&](const char* name, const Value& if_near, const Value& if_far) {
    return named(name, select(is_near, if_near, if_far));
  };
  return {{pick("normal_bits", near.top.bits, far.top.bits),
           pick("normal_sticky", near.top.sticky, far.top.sticky),
           pick("normal_shift", near.top.shift, far.top.shift)},
          pick("is_negative", near.is_negative, far.is_negative),
          pick("sum_negate", near.negate, far.negate),
          pick("sum_headroom", near.headroom, far.headroom)};
}

// The result's 32 bits, before Inf and NaN.
struct Finite {
  Value magnitude;
  Value sign;
  Value overflows;  // Before rounding. A carry into the top exponent gives Inf by itself.
};

Finite round_to_fp32(const NormalSum& sum, const Rounding& rounding, bool for_speed) {
  const Normalized& top = sum.top;
  const Value& is_negative = sum.is_negative;
  const int kept = rounding.fraction_bits;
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
  constexpr int kTooLarge = (1 << kExponentBits) - 2;
  const Value excess = named("excess", sum.headroom - kTooLarge,
                             "An overflow shows in the shift, before the exponent is known.");
  const Value overflows = for_speed
                              ? at_least(resized(excess, excess.range().value_bits()), top.shift) &
                                    ~excess.is_negative() & is_normal
                              : at_least(below_normal, kTooLarge);
  return {concat({slice(mantissa, kept - kMantissaBits, kMantissaBits), exponent}),
          is_nonzero & (is_negative ^ sum.negate), named("overflows", overflows)};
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

bool heeds_delay(const UnitConfig& unit) {
  return unit.target == Fabric::Asic && unit.is_for_speed();
}

std::vector<NormalSum> ways_to_add(const UnitConfig& unit, const Summands& in,
                                   const Value& c_bits) {
  constexpr int kWidestForNarrowWindow = 64;
  constexpr int kMostSkippedBits = 3;
  const Rounding& rounding = unit.rounding;
  if (unit.addend == AddendJoin::Window) return {normalize_sum(already_added(in), rounding)};
  std::vector<NormalSum> ways{normalize_sum(add_in_wide_window(in), rounding)};
  if (in.s.width() > kWidestForNarrowWindow) return ways;
  const int full_bits = bits_to_count(std::max(1, in.s.range().value_bits()));
  for (int bits = full_bits - 1; bits <= full_bits; ++bits) {
    for (int skipped = 0; skipped <= std::min(bits, kMostSkippedBits); ++skipped) {
      const NormalBeat s = normalize_beat(in, bits, skipped);
      ways.push_back(normalize_sum(add_in_narrow_window(s, in.c, Shifters::One), rounding));
    }
  }
  if (!heeds_delay(unit)) return ways;
  const Summands prompt{in.s, in.s_exponent, with_raw_exponent(in.c, c_bits), in.is_valid};
  for (const Shifters shifters : {Shifters::One, Shifters::Two})
    ways.push_back(
        add_on_two_paths(normalize_beat(prompt, full_bits, 0), prompt.c, rounding, shifters));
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
  const Value c_bits = module.input("c_i", c, "FP32", "addend");
  const Summands in{s, exponent + mode + (sum.offset + kFp32.bias()),
                    decode_float("c", c_bits, kFp32), is_valid};
  std::vector<Value> results;
  for (const NormalSum& way : ways_to_add(unit, in, c_bits)) {
    results.push_back(with_non_finite(round_to_fp32(way, unit.rounding, heeds_delay(unit)), in.c,
                                      non_finite, unit.rounding.nan));
  }
  return module.output("result_o", cheapest(results));
}

}  // namespace bdr::words
