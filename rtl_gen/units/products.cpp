#include "bdr/rtl_gen/units/products.h"

#include <fmt/format.h>

#include <algorithm>

namespace bdr::words {
namespace {

std::string suffix(const Operands& operands, int index) {
  return operands.count() == 1 ? "" : std::to_string(index);
}

Element element_at(const std::string& name, const Operand& operand, int index) {
  if (!operand.is_decoded()) return decode_element(name, items(operand.elements, index), operand);
  const Factors& all = operand.decoded;
  const auto item = [&](const Value& array) {
    return items(array, index * array.count() / all.significands.count());
  };
  // Whoever decodes an operand also reports its NaNs.
  const Value is_nan = all.is_special.empty() ? Value() : flag(false);
  return {item(all.signs), item(all.significands), item(all.exponents), 0,
          is_nan,          item(all.is_special),   item(all.is_zero)};
}

Operand bind_operand(Module& module, Operand operand, const std::string& name) {
  operand.elements = module.input(name + "_elem_i", operand.elements);
  operand.micros = module.input(name + "_micro_i", operand.micros);
  operand.mode = module.input(name + "_mode_i", operand.mode);
  operand.decoded = operand.decoded.through([&](const std::string& field, const Value& array) {
    return module.input(fmt::format("{}_{}_i", name, field), array);
  });
  return operand;
}

// Of a part with one product.
Value signed_product(const Operands& operands, const Element& a, const Element& b) {
  if (!operands.shared_products.empty()) return operands.shared_products;
  const Value product = named("product", a.significand * b.significand);
  return named("signed_product", partly_negated_if(product, product_sign("negative", a, b)));
}

// The exact product in units of the smallest one.
Value fixed_point_product(const Value& product, const Element& a, const Element& b) {
  const auto above_least = [](const std::string& name, const Value& exponent) {
    return named(name, exponent - static_cast<std::int64_t>(exponent.range().low));
  };
  return cheapest({scaled_up(product, named("exponent", a.exponent + b.exponent)),
                   scaled_up(product, named("shift", above_least("a_shift", a.exponent) +
                                                         above_least("b_shift", b.exponent))),
                   scaled_up(named("by_a", scaled_up(product, a.exponent)), b.exponent)});
}

OpenSum float_products(const Operands& operands) {
  Part part("product", "One exact product in fixed point.", operands, 1);
  const auto [a, b] = part.inside.decode(0);
  const Value product = signed_product(part.inside, a, b);
  return {part.module.output("value_o", fixed_point_product(product, a, b)),
          output_non_finite(part.module, product_non_finite(a, b))};
}

// The range of a signed product, given that which its factors' ranges allow.
Range signed_range(const Operands& operands, const Range& allowed) {
  if (!operands.product_range) return allowed;
  const bool has_signs = !operands.a.decoded.signs.empty() || !operands.b.decoded.signs.empty();
  return has_signs ? operands.product_range->either_sign() : *operands.product_range;
}

// Two products from a table that a whole row of a tile shares: 0, either significand of a, and
// their sum. That leaves no room for signs, so they go into the multipliers.
Sum table_pair(const Operands& pair) {
  const Factors& a = pair.a.decoded;
  const Factors& b = pair.b.decoded;
  const auto multiplier = [&](int i) {
    const auto [x, y] = pair.decode(i);
    const Value negative = product_sign(fmt::format("negative{}", i), x, y);
    if (negative.empty()) return y.significand;
    return named(fmt::format("multiplier{}", i),
                 b.negatives.empty()
                     ? negated_if(y.significand, negative)
                     : within(y.significand.range().either_sign(),
                              select(negative, items(b.negatives, i), y.significand)));
  };
  const Value first = multiplier(0);
  const Value picks = b.row_picks.empty() ? row_picks(first, multiplier(1)) : b.row_picks;
  const Range range = a.pair_sums.range();
  const int rows = first.width();
  const auto entry = [&](const Value& value, int pick) {
    return resized(value, range.width()) & picks[pick];
  };
  Sum sum = 0;
  for (int i = 0; i < rows; ++i) {
    const Value bits = entry(items(a.significands, 0), i) |
                       entry(items(a.significands, 1), rows + i) | entry(a.pair_sums, 2 * rows + i);
    const Sum row = moved_up(within(range, named(fmt::format("row{}", i), bits)), i);
    sum = i + 1 == rows && first.range().is_signed() ? sum - row : sum + row;
  }
  const Range product = signed_range(pair, a.significands.range() * first.range());
  return sum.known_within(product + product);
}

// Pairs are modules of their own, so that tools map each shape of multiplier once.
Sum fixed_point_products(const Operands& operands) {
  if (!operands.shared_products.empty()) return operands.shared_products;
  if (operands.count() == 2 && !operands.a.decoded.pair_sums.empty()) return table_pair(operands);
  Sum sum = 0;
  int done = 0;
  if (operands.count() > 2) {
    done = operands.count() / 2 * 2;
    Part part("pair", "The sum of two products.", operands.some(0, done), 2);
    sum = part.module.output(
        "sum_o", named("products", fixed_point_products(part.inside).leaving(Pending::Row)));
  }
  for (int i = done; i < operands.count(); ++i) {
    const auto [a, b] = operands.decode(i);
    const Sum product = Sum::product(a.significand, b.significand,
                                     product_sign("negative" + suffix(operands, i), a, b));
    sum = sum + product.known_within(signed_range(operands, product.range()));
  }
  return sum;
}

Sum vsq_sub_blocks(const Operands& operands) {
  Part part("sub_block", "A sub-block's sum of products, times both integer sub-scales.", operands,
            operands.a.format->k2);
  const Value sum = named("sum", fixed_point_products(part.inside));
  const Value scale = named("sub_scale", part.inside.a.micros * part.inside.b.micros);
  return part.module.output("sum_o", named("scaled", (sum * scale).leaving(Pending::Row)));
}

Value sub_block_sum(const Operands& operands) {
  if (operands.count() > 1)
    return named("sum", fixed_point_products(operands).leaving(Pending::Carry));
  const auto [a, b] = operands.decode(0);
  return signed_product(operands, a, b);
}

Value lift_of(const Operand& operand) {
  return operand.is_decoded() ? operand.decoded.exponents : ~operand.micros;
}

Sum bdr_sub_blocks(const Operands& operands, int size) {
  Part part(
      "sub_block",
      fmt::format("The sum of {} product{}, shifted right by both microexponents with no bit lost.",
                  size, size == 1 ? "" : "s"),
      operands, size);
  const Value sum = sub_block_sum(part.inside);
  const Value a_lift = named(
      "a_lift", lift_of(part.inside.a),
      "The result's unit is that of the largest right shift, so a smaller one moves the sum left.");
  const Value b_lift = named("b_lift", lift_of(part.inside.b));
  return part.module.output("value_o",
                            cheapest({scaled_up(sum, named("lift", a_lift + b_lift)),
                                      scaled_up(named("by_a", scaled_up(sum, a_lift)), b_lift)}));
}

OpenSum decoded_products(const Operands& operands) {
  const Factors& a = operands.a.decoded;
  const Factors& b = operands.b.decoded;
  if (a.exponents.empty() && b.exponents.empty()) return {fixed_point_products(operands)};
  const int size = operands.count() / (a.exponents.empty() ? b : a).exponents.count();
  return size == 1 ? float_products(operands) : OpenSum{bdr_sub_blocks(operands, size)};
}

}  // namespace

int Operands::count() const {
  return (a.is_decoded() ? a.decoded.significands : a.elements).count();
}

std::pair<Element, Element> Operands::decode(int index) const {
  return {element_at("a" + suffix(*this, index), a, index),
          element_at("b" + suffix(*this, index), b, index)};
}

Operands Operands::some(int first, int number) const {
  const Passage share = [&](const std::string& /*name*/, const Value& array) {
    if (array.empty()) return array;
    return items(array, first * array.count() / count(), number * array.count() / count());
  };
  const auto share_of = [&](const Operand& operand) {
    return Operand{.format = operand.format,
                   .elements = share("", operand.elements),
                   .decoded = operand.decoded.through(share)};
  };
  return {share_of(a), share_of(b), {}, product_range};
}

Part::Part(const std::string& name, const std::string& description, const Operands& operands,
           int elements)
    : module(name, "hadamard", description, operands.count() / elements),
      inside{bind_operand(module, operands.a, "a"), bind_operand(module, operands.b, "b"),
             module.input("products_i", operands.shared_products), operands.product_range} {}

OpenSum exact_products(const Operands& operands) {
  if (operands.a.is_decoded()) return decoded_products(operands);
  const Format& a = *operands.a.format;
  const Format& b = *operands.b.format;
  if (a.family == Family::Vsq) return {vsq_sub_blocks(operands)};
  if (a.has_micro() || b.has_micro()) return {bdr_sub_blocks(operands, std::min(a.k2, b.k2))};
  if (a.family == Family::Bdr ||
      (a.element == ElementKind::TwosComplement && b.element == a.element)) {
    return {fixed_point_products(operands)};
  }
  return float_products(operands);
}

Terms separate_products(const Operands& operands, const std::string& hint) {
  Part part("product", "One exact product, as a sign, a magnitude and an exponent.", operands, 1);
  const auto [a, b] = part.inside.decode(0);
  const Value& shared = part.inside.shared_products;
  Terms terms;
  terms.values = part.module.output(
      "magnitude_o", shared.empty() ? named("magnitude", a.significand * b.significand) : shared,
      "", hint);
  terms.signs = part.module.output("sign_o", product_sign("negative", a, b));
  terms.exponents = part.module.output("exponent_o", named("exponent", a.exponent + b.exponent),
                                       "the sum of the biased exponents");
  terms.non_finite = output_non_finite(part.module, product_non_finite(a, b));
  return terms;
}

Value row_picks(const Value& first, const Value& second) {
  const Value both = named("take_both", first & second);
  return concat({named("take_first", first & ~both), named("take_second", second & ~both), both});
}

}  // namespace bdr::words
