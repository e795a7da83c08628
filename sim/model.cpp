#include "bdr/sim/model.h"

#include <algorithm>

#include "bdr/support/error.h"

namespace bdr {
namespace {

Value multiply_values(const Value& a, const Value& b) {
  Value product{a.magnitude * b.magnitude, a.exponent + b.exponent, a.negative != b.negative};
  if (!a.is_finite() || !b.is_finite()) {
    const bool invalid = a.is_nan() || b.is_nan() || a.is_zero() || b.is_zero();
    product.kind = invalid ? Value::Kind::Nan : Value::Kind::Infinite;
  }
  return product;
}

__int128_t in_units_of(const Value& value, int exponent) {
  const auto size = static_cast<__int128_t>(value.magnitude << (value.exponent - exponent));
  return value.negative ? -size : size;
}

// Exact within a block, whose sum needs fewer than 80 bits in every format.
Value add_values(const Value& a, const Value& b) {
  if (a.is_finite() && b.is_finite()) {
    const int exponent = std::min(a.exponent, b.exponent);
    const __int128_t sum = in_units_of(a, exponent) + in_units_of(b, exponent);
    return {static_cast<__uint128_t>(sum < 0 ? -sum : sum), exponent, sum < 0};
  }
  if (a.is_finite() || b.is_finite()) return a.is_finite() ? b : a;
  return a.kind == b.kind && a.negative == b.negative ? a : Value{.kind = Value::Kind::Nan};
}

Value sum_of_products(const UnitConfig& unit, const Codes& a, const Codes& b, int first,
                      int count) {
  const auto product = [&](int i) {
    return multiply_values(decode_element(unit.a, a, i), decode_element(unit.b, b, i));
  };
  Value sum = product(first);
  for (int i = first + 1; i < first + count; ++i) sum = add_values(sum, product(i));
  return sum;
}

// A product of two floats' significands is below 4.
int product_reach(int exponent) { return exponent + 1; }

int term_reach(const UnitConfig& unit, const Codes& a, const Codes& b, int index,
               const Value& term) {
  if (unit.a.is_integer()) return exact_window(unit.a, unit.b, unit.r) - 2;
  if (!unit.a.has_scale()) {
    return product_reach(term.exponent + unit.a.element_float(a.mode).mantissa_bits +
                         unit.b.element_float(b.mode).mantissa_bits);
  }
  if (unit.a.has_float_scale()) {
    // Each scale is below twice the power of two that its exponent gives.
    return decode_scale(unit.a, a.scale[index]).exponent + unit.a.scale_type.mantissa_bits +
           decode_scale(unit.b, b.scale[index]).exponent + unit.b.scale_type.mantissa_bits + 2 +
           largest_block_exponent(unit.a, unit.b);
  }
  return (a.scale[index] - unit.a.scale_bias()) + (b.scale[index] - unit.b.scale_bias()) +
         largest_block_exponent(unit.a, unit.b);
}

std::vector<Term> make_terms(const UnitConfig& unit, const Codes& a, const Codes& b) {
  const int length = unit.a.is_integer() ? unit.r : unit.a.k1;
  std::vector<Term> terms;
  terms.reserve(unit.r / length);
  for (int index = 0; index * length < unit.r; ++index) {
    const Value sum = sum_of_products(unit, a, b, index * length, length);
    terms.push_back({sum, sum, term_reach(unit, a, b, index, sum)});
  }
  return terms;
}

std::optional<int> find_anchor(const std::vector<Term>& terms, Align align,
                               std::optional<int> anchor) {
  for (const Term& term : terms) {
    if (!term.exact.is_finite() || term.exact.is_zero()) continue;
    const int top = align == Align::Exponent ? term.reach : term.exact.leading_exponent();
    anchor = std::max(anchor.value_or(top), top);
  }
  return anchor;
}

// Toward zero, to a multiple of 2^step.
Value cut_to_step(Value value, int step) {
  const int dropped = step - value.exponent;
  if (value.is_finite() && dropped > 0) {
    value.magnitude = dropped < 128 ? value.magnitude >> dropped << dropped : 0;
  }
  return value;
}

ExactSum sum_in_shared_window(const BeatTrace& trace, const Value& addend, int f) {
  std::vector<Term> terms = trace.terms;
  terms.push_back({addend, addend, product_reach(addend.exponent + kFp32.mantissa_bits)});
  const int anchor = find_anchor(terms, Align::Exponent, trace.anchor).value_or(0);
  ExactSum sum;
  for (const Term& term : terms) sum.add(cut_to_step(term.exact, anchor - f + 2));
  return sum;
}

template <typename Field>
void copy_beat_field(const std::vector<Field>& row, std::size_t beat, std::vector<Field>& field) {
  const std::size_t first = std::min(row.size(), beat * field.size());
  std::copy_n(row.begin() + first, std::min(field.size(), row.size() - first), field.begin());
}

}  // namespace

Codes slice_beat(const Format& format, const Codes& row, std::size_t beat, int r) {
  Codes codes = zero_codes(format, r);
  copy_beat_field(row.elem, beat, codes.elem);
  copy_beat_field(row.micro, beat, codes.micro);
  copy_beat_field(row.scale, beat, codes.scale);
  codes.mode = row.mode;
  return codes;
}

BeatTrace trace_beat(const UnitConfig& unit, const Codes& a, const Codes& b) {
  if (unit.has_modes()) {
    throw InputError("{} has several formats; take the beat's own from mode_units()", unit.name());
  }
  check_codes(unit.a, a, unit.r);
  check_codes(unit.b, b, unit.r);
  BeatTrace trace;
  trace.terms = make_terms(unit, a, b);
  if (unit.min_exponent) trace.anchor = product_reach(*unit.min_exponent);
  trace.anchor = find_anchor(trace.terms, unit.align, trace.anchor);
  if (trace.anchor && !unit.is_exact()) {
    for (Term& term : trace.terms) term.cut = cut_to_step(term.exact, *trace.anchor - unit.f + 2);
  }
  for (const Term& term : trace.terms) trace.sum.add(term.cut);
  if (unit.addend == AddendJoin::Window) trace.shared_window = unit.f;
  trace.result = unit.result;
  trace.rounding = unit.rounding;
  return trace;
}

Rounded BeatTrace::accumulate(std::uint32_t acc) const {
  if (result == ResultType::Int32) {
    return {acc + static_cast<std::uint32_t>(in_units_of(terms.front().exact, 0))};
  }
  const Value addend = decode_float(kFp32, acc);
  if (shared_window) return sum_in_shared_window(*this, addend, *shared_window).to_fp32(rounding);
  ExactSum total = sum;
  total.add(addend);
  return total.to_fp32(rounding);
}

std::uint32_t dot_beat(const UnitConfig& unit, const Codes& a, const Codes& b, std::uint32_t acc) {
  return trace_beat(unit, a, b).accumulate(acc).bits;
}

}  // namespace bdr
