#include "bdr/rtl_gen/units/reduction.h"

#include <fmt/format.h>

#include <algorithm>

#include "bdr/rtl_gen/units/element.h"

namespace bdr::words {
namespace {

constexpr const char* kBelowSign = "ones' complement, below the sign";

// Terms in ones' complement: shifting that form cuts toward zero, and the sign is already applied.
struct RankedTerms {
  Value values;  // Without the signs.
  Value signs;
  Value ranks;  // The exponent that each term proposes for the window.
  Value nonzero;
};

RankedTerms rank_terms(const UnitConfig& unit, const Terms& terms) {
  const bool by_leading_one = unit.align == Align::LeadingOne;
  Module module("leading_one", "normalize",
                by_leading_one ? "Finds the exponent of a term's leading one."
                               : "Finds whether a term is zero.",
                terms.values.count());
  const Value term = module.input("term_i", terms.values);
  const Value exponent = module.input("exponent_i", terms.exponents);
  Value sign = module.input("sign_i", terms.signs);
  const int width = terms.top_bit + 1;
  Value magnitude = resized(term, width);
  Value ones_complement = magnitude ^ sign;
  if (term.range().is_signed()) {
    sign = named("negative", term.is_negative());
    ones_complement = named("ones_complement", (term - sign).low_bits(width),
                            "A right shift of this form cuts toward zero, whatever the sign.");
    magnitude = unit.optimize == Optimize::Speed
                    ? resized(named("magnitude", negated_if(term, sign)), width)
                    : named("magnitude", ones_complement ^ sign);
  }
  RankedTerms ranked{module.output("value_o", ones_complement, kBelowSign),
                     module.output("sign_o", sign), terms.exponents,
                     module.output("nonzero_o", any(by_leading_one ? magnitude : term))};
  if (by_leading_one) {
    ranked.ranks = module.output(
        "leading_o", named("leading", exponent + named("position", leading_one(magnitude))),
        "the exponent plus the leading one's position");
  }
  return ranked;
}

std::vector<RankedTerms> rank_groups(const UnitConfig& unit, const std::vector<Terms>& groups) {
  std::vector<RankedTerms> ranked(groups.size());
  for (std::size_t i = 0; i < groups.size(); ++i) ranked[i] = rank_terms(unit, groups[i]);
  return ranked;
}

Value of_all(const std::vector<RankedTerms>& groups, Value RankedTerms::*field) {
  std::vector<Value> arrays(groups.size());
  std::ranges::transform(groups, arrays.begin(), field);
  return joined(arrays);
}

// The exponent that anchors the window. `block_below` is its bits from `near_bits` up, less one.
struct Window {
  Value largest;
  int near_bits;  // A term at a distance that needs more bits than these is shifted out.
  Value block_below;
};

Window output_window(Module& module, const Value& largest, int near_bits) {
  const Value upper = slice(largest, near_bits, largest.width() - near_bits);
  return {module.output("largest_o", largest), near_bits,
          module.output("block_below_o", named("block_below", (upper - 1).low_bits(upper.width())),
                        "the upper bits of largest_o, less one")};
}

Value input_largest(Module& module, const std::vector<RankedTerms>& ranked) {
  const Value ranks = module.input("exponent_i", of_all(ranked, &RankedTerms::ranks));
  if (ranks.count() == 1) return within(ranks.range().hull({}), ranks);
  return named("largest",
               maximum(ranks, module.input("nonzero_i", of_all(ranked, &RankedTerms::nonzero))));
}

// largest - exponent in `near_bits` bits, and one more for anything further. The difference is
// negative only for a zero term, which any shift leaves zero.
Value distance_below(const Window& window, const Value& exponent) {
  const int near = window.near_bits;
  const int far_bits = window.largest.width() - near;
  if (far_bits < 2) {
    return named("distance", (window.largest - exponent).low_bits(window.largest.width()));
  }
  const Value difference = named(
      "near_distance", (resized(window.largest, near) - resized(exponent, near)).low_bits(near + 1),
      "Only the low bits are subtracted. The top bit is their borrow.");
  const Value upper = slice(exponent, near, far_bits);
  const Value is_far = named("is_far",
                             select(difference.top(), any(window.block_below & ~upper),
                                    any(slice(window.largest, near, far_bits) & ~upper)),
                             "Of two numbers known to be in order, the first is larger if it has a "
                             "one that the other lacks.");
  return named("distance", concat({resized(difference, near), is_far}));
}

// Bit `top` of the value lands on the window's highest when the distance is 0.
Value cut_to_window(const Value& value, const Value& sign, const Value& distance, int top,
                    int width) {
  const Value cut =
      named("cut", shift_right(value, distance, {width - 1 - top, width, sign, sign}));
  return from_ones_complement(cut, sign, Range::of_unsigned(width).either_sign());
}

// `anchor` is the bit of a term that is at the top of the window when its exponent is `largest`.
Value align_terms(const UnitConfig& unit, const Terms& terms, const RankedTerms& ranked,
                  const Window& outside, int anchor) {
  Module module(
      "normalize", "normalize",
      fmt::format("Shifts a term into the {}-bit window of the largest, cutting toward zero.",
                  unit.f),
      terms.values.count());
  const Value value = module.input("value_i", ranked.values, kBelowSign);
  const Value sign = module.input("sign_i", ranked.signs);
  const Value exponent = module.input("exponent_i", terms.exponents);
  const Window window{module.input("largest_i", outside.largest), outside.near_bits,
                      module.input("block_below_i", outside.block_below)};
  return module.output(
      "value_o", cut_to_window(value, sign, distance_below(window, exponent), anchor, unit.f - 1));
}

std::vector<Value> align_groups(const UnitConfig& unit, const std::vector<Terms>& groups,
                                const std::vector<RankedTerms>& ranked, const Window& window,
                                int anchor) {
  std::vector<Value> aligned(groups.size());
  for (std::size_t i = 0; i < groups.size(); ++i)
    aligned[i] = align_terms(unit, groups[i], ranked[i], window, anchor);
  return aligned;
}

Value scale_terms(const Terms& terms) {
  Module module("fixed_point", "reduce", "Shifts a term to its place in the exact sum.",
                terms.values.count());
  const Value term = module.input("term_i", terms.values);
  const Value exponent = module.input("exponent_i", terms.exponents);
  return module.output(
      "value_o", scaled_up(partly_negated_if(term, module.input("sign_i", terms.signs)), exponent));
}

// Equal groups keep the modules small, so the tools' time grows no faster than r.
Sum grouped_sum(const Value& terms) {
  constexpr int kGroup = 64;
  const int grouped = terms.count() / kGroup * kGroup;
  if (grouped < 2 * kGroup) return terms;
  Module module("reduce_group", "", fmt::format("The sum of {} terms.", kGroup), grouped / kGroup);
  const Sum group = module.input("value_i", items(terms, 0, grouped));
  const Sum groups = module.output("sum_o", named("sum", group.leaving(Pending::Row)));
  return grouped == terms.count() ? groups
                                  : groups + items(terms, grouped, terms.count() - grouped);
}

Value add_terms(const std::vector<Value>& groups, const Value& addend = {}) {
  Module module("reduce", "reduce", "Adds the terms exactly, in fixed point.");
  Sum sum = 0;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const std::string port = groups.size() == 1 ? "value_i" : fmt::format("value{}_i", i);
    sum = sum + grouped_sum(module.input(port, groups[i]));
  }
  return module.output("sum_o", named("sum", sum + module.input("addend_i", addend)));
}

}  // namespace

bool needs_window(const UnitConfig& unit, const Terms& terms) {
  return !unit.is_exact() && (terms.values.count() > 1 || unit.f < terms.top_bit + 2);
}

BeatSum reduce_terms(const UnitConfig& unit, const Terms& terms) {
  if (needs_window(unit, terms)) return reduce_in_window(unit, {terms});
  BeatSum sum{{}, {}, terms.shared_exponent, terms.offset, terms.non_finite};
  if (terms.values.count() == 1) {
    sum.value = terms.signs.empty() ? terms.values
                                    : add_terms({partly_negated_if(terms.values, terms.signs)});
    sum.exponent = terms.exponents;
  } else {
    sum.value = add_terms({scale_terms(terms)});
    sum.offset += static_cast<int>(terms.exponents.range().low);
  }
  return sum;
}

BeatSum reduce_in_window(const UnitConfig& unit, const std::vector<Terms>& groups) {
  const Terms& terms = groups.front();
  const int top_bit = std::ranges::max(groups, {}, &Terms::top_bit).top_bit;
  const int anchor = unit.align == Align::LeadingOne ? 0 : top_bit;
  const std::vector<RankedTerms> ranked = rank_groups(unit, groups);
  Module module("maximum", "normalize", "The largest exponent of a non-zero term.");
  const Window window = output_window(module, input_largest(module, ranked),
                                      bits_to_count(unit.f - 2 + top_bit - anchor));
  return {add_terms(align_groups(unit, groups, ranked, window, anchor)), window.largest,
          terms.shared_exponent, terms.offset + anchor - (unit.f - 2), terms.non_finite};
}

BeatSum reduce_with_addend(UnitConfig unit, const std::vector<Terms>& groups, const Value& c) {
  const Terms& terms = groups.front();
  // No two bits of any terms are this far apart, so a wider window would change nothing.
  constexpr int kWidestWindow = 600;
  unit.f = std::min(unit.f, kWidestWindow);
  // A product's exponent is that of the bit under its top one. All are counted from `least`.
  const int product_base = terms.offset + terms.top_bit - 1;
  const int least = std::min(product_base, -kFp32.bias());
  const std::vector<RankedTerms> ranked = rank_groups(unit, groups);
  Module module("maximum", "normalize",
                "Finds the largest exponent of a non-zero product or addend, and cuts the addend "
                "to its window.");
  const Value largest_product = input_largest(module, ranked);
  const Value has_product =
      module.input("has_product_i", any(of_all(ranked, &RankedTerms::nonzero)));
  const Sum lift = module.input("mode_exponent_i", terms.shared_exponent) + (product_base - least);
  const Element addend = decode_float("c", module.input("c_i", c), kFp32);
  const Value product_height = named("product_height", largest_product + lift,
                                     fmt::format("A height is an exponent plus {}.", -least));
  const Value c_height = named("c_height", addend.exponent - kFp32.bias() - least);
  const int floor = std::max(0, unit.min_exponent.value_or(least) - least);
  const Range range = product_height.range().hull(c_height.range()).hull(Range::between(0, floor));
  const Value heights = array_of({within(range, product_height), within(range, c_height),
                                  within(range, constant(floor, range.width()))});
  const Value height = within(
      Range::between(floor, range.high),
      named("height",
            maximum(named("heights", heights),
                    named("counts", concat({has_product, any(addend.significand), flag(true)})))));

  const Value anchor =
      named("anchor", (height - lift).low_bits(range.width()),
            "The height as a product's exponent. It wraps only if all products are zero.");
  const Window window = output_window(module, anchor, bits_to_count(unit.f - 2));
  const Value cut_addend = module.output(
      "addend_o", cut_to_window(named("c_value", addend.significand ^ addend.sign), addend.sign,
                                named("c_distance", (height - c_height).low_bits(range.width())),
                                kFp32.mantissa_bits, unit.f - 2));
  return {add_terms(align_groups(unit, groups, ranked, window, terms.top_bit), cut_addend),
          module.output("height_o", height),
          {},
          least - (unit.f - 3),
          terms.non_finite};
}

}  // namespace bdr::words
