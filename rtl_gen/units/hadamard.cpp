#include "bdr/rtl_gen/units/hadamard.h"

#include <fmt/format.h>

#include <tuple>

namespace bdr::words {
namespace {

void add_blocks(const Operands& operands, int size, Terms& terms) {
  const Format& a = *operands.a.format;
  Part block("block",
             fmt::format("Hadamard product of {} elements, reduced to one exact sum.", size),
             operands, size);
  const OpenSum products = exact_products(block.inside);
  const int lowest = terms.offset + a.scale_bias() + operands.b.format->scale_bias();
  terms.values = block.module.output("sum_o", named("sum", products.sum),
                                     fmt::format("in units of 2^{}", lowest), "block_sum");
  terms.non_finite = output_non_finite(block.module, products.non_finite.merged());
  Value nan;
  if (a.has_float_scale()) {
    nan = apply_float_scales(operands, terms, "product");
  } else if (a.has_scale()) {
    std::tie(terms.exponents, nan) = multiply_power_scales(operands.a.scales, operands.b.scales);
  }
  terms.non_finite.nan = concat({terms.non_finite.nan, nan});
}

}  // namespace

int block_length(const UnitConfig& unit) {
  if (unit.a.has_scale()) return unit.a.k1;
  // With no scales and no cut, the whole beat is one exact sum.
  return unit.is_exact() && (unit.r > 1 || unit.a.is_integer()) ? unit.r : 0;
}

Terms term_frame(const UnitConfig& unit, const Operands& operands) {
  const bool pads = operands.a.pads_mantissa;
  Terms terms;
  if (block_length(unit) == 0) {
    const Element a = sample_element(unit.a, pads);
    const Element b = sample_element(unit.b, pads);
    terms.offset = a.offset + b.offset;
    terms.top_bit = a.significand.width() + b.significand.width() - 1;
  } else {
    const int lowest = lowest_exponent(unit.a, pads) + lowest_exponent(unit.b, pads);
    terms.offset = lowest - unit.a.scale_bias() - unit.b.scale_bias();
    terms.top_bit = largest_block_exponent(unit.a, unit.b) - lowest;
  }
  terms.shared_exponent =
      named("mode_exponent", mode_exponent(operands.a) + mode_exponent(operands.b),
            "Products are decoded with E5M2's bias, and each E4M3 operand raises them all alike.");
  return terms;
}

std::pair<Value, Value> multiply_power_scales(const Value& a_scales, const Value& b_scales) {
  Module module("scale", "hadamard", "The product of a block's two scales.", a_scales.count());
  const Value a = module.input("a_scale_i", a_scales);
  const Value b = module.input("b_scale_i", b_scales);
  const auto finite = [](const Value& code) {
    return within(Range::between(0, code.range().high - 1), code);
  };
  const Value exponent = named("exponent", finite(a) + finite(b),
                               "Scales are powers of two, so multiplying them adds their codes.");
  return {module.output("exponent_o", exponent, "the sum of the biased codes"),
          module.output("nan_o", all(a) | all(b), "a code of all ones")};
}

Value apply_float_scales(const Operands& operands, Terms& terms, const std::string& hint) {
  Module module("scale", "hadamard",
                "Multiplies a block's sum by its two scales, which are unsigned floats.",
                terms.values.count());
  const Value sum = module.input("sum_i", terms.values);
  const Element a = decode_float("a", module.input("a_scale_i", operands.a.scales),
                                 operands.a.format->scale_type);
  const Element b = decode_float("b", module.input("b_scale_i", operands.b.scales),
                                 operands.b.format->scale_type);
  const Value significand = named("significand", a.significand * b.significand);
  terms.values = module.output("term_o", named("term", sum * significand), "", hint);
  terms.exponents = module.output("exponent_o", named("exponent", a.exponent + b.exponent),
                                  "the sum of the biased exponents");
  terms.offset += a.offset + b.offset;
  terms.top_bit = terms.values.range().magnitude_bits() - 1;
  return module.output("nan_o", a.is_nan | b.is_nan);
}

Terms hadamard_terms(const UnitConfig& unit, const Operands& operands) {
  Terms terms = term_frame(unit, operands);
  if (const int size = block_length(unit); size > 0) {
    add_blocks(operands, size, terms);
    return terms;
  }
  const Terms products = separate_products(operands, "product");
  return {products.values, products.signs, products.exponents, terms.shared_exponent,
          terms.offset,    terms.top_bit,  products.non_finite};
}

}  // namespace bdr::words
