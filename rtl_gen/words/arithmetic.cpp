#include "bdr/rtl_gen/words/arithmetic.h"

#include <algorithm>
#include <stdexcept>

namespace bdr::words {

Sum::Sum(const Value& value)
    : range_(value.range() * Range::between(value.count(), value.count())) {
  if (!value.empty()) sum_.terms.push_back({value});
}

Sum::Sum(std::int64_t constant) : sum_{{}, constant}, range_(Range::between(constant, constant)) {}

Sum Sum::product(const Value& x, const Value& y, const Value& negate) {
  Sum sum(0);
  sum.sum_.terms.push_back({x, y, negate});
  sum.range_ = x.range() * y.range();
  if (!negate.empty()) sum.range_ = sum.range_.either_sign();
  return sum;
}

Sum::operator Value() const { return Value({sum_, {}, range_}); }

Value Sum::low_bits(int width) const { return word_of(sum_, {}, width); }

Value Sum::leaving(Pending pending) const {
  return Value({op::SumOfProducts{sum_.terms, sum_.constant, pending}, {}, range_});
}

Sum Sum::known_within(const Range& range) const {
  Sum sum = *this;
  sum.range_ = range;
  return sum;
}

Sum operator+(Sum a, const Sum& b) {
  a.sum_.terms.insert(a.sum_.terms.end(), b.sum_.terms.begin(), b.sum_.terms.end());
  a.sum_.constant += b.sum_.constant;
  a.range_ = a.range_ + b.range_;
  return a;
}

Sum operator-(Sum sum) {
  for (op::SumOfProducts::Term& term : sum.sum_.terms) {
    if (term.x.count() > 1 || !term.y.empty()) throw std::logic_error("only a word is subtracted");
    term.subtract = !term.subtract;
  }
  sum.sum_.constant = -sum.sum_.constant;
  sum.range_ = -sum.range_;
  return sum;
}

Value negated_if(const Value& value, const Value& condition) {
  return Value({op::Negate{}, {value, condition}, value.range().either_sign()});
}

Value partly_negated_if(const Value& value, const Value& condition) {
  if (condition.range().high == 0) return value;
  return Value({op::Negate{true}, {value, condition}, value.range().either_sign()});
}

Value from_ones_complement(const Value& bits, const Value& sign, const Range& range) {
  return Value({op::OnesComplement{}, {bits, sign}, range});
}

Value scaled_up(const Value& value, const Value& amount) {
  const int span = static_cast<int>(amount.range().high - amount.range().low);
  if (span == 0) return value;
  const op::ScaleUp shift{std::holds_alternative<op::ScaleUp>(value.node().op)};
  return Value({shift, {value, amount}, value.range().hull(value.range().shifted(span))});
}

Value shift_right(const Value& word, const Value& amount, const ShiftWindow& window) {
  return word_of(op::ShiftRight{window.offset, window.width, false},
                 {word, amount, window.above, window.below}, window.width);
}

Value shift_right_sticky(const Value& word, const Value& amount, const ShiftWindow& window) {
  return word_of(op::ShiftRight{window.offset, window.width, true},
                 {word, amount, window.above, window.below}, window.width + 1);
}

Value leading_one(const Value& word) {
  return Value({op::LeadingOne{}, {word}, Range::between(0, std::max(0, word.width() - 1))});
}

Value maximum(const Value& values, const Value& counts) {
  return Value({op::Maximum{}, {values, counts}, values.range().hull({}), values.width()});
}

Value maximum(const Value& values) {
  return maximum(values, concat(std::vector(values.count(), flag(true))));
}

Normalized normalize(const std::string& name, const Value& word, const Value& sign,
                     const op::Normalize& shape, const Value& limit) {
  Node node{shape, {word, sign, limit}, {}, 1 + shape.keep + shape.shift_bits};
  node.name = name;
  const Value results(std::move(node));
  return {slice(results, 1, shape.keep), results[0],
          slice(results, 1 + shape.keep, shape.shift_bits)};
}

Value rounded(const Value& word, const Value& sticky, const Value& sign, RoundingMode mode) {
  return word_of(op::Round{mode}, {word, sign, sticky}, word.width());
}

Value cheapest(const std::vector<Value>& alternatives) {
  const Value& first = alternatives.front();
  return Value({op::Cheapest{}, alternatives, first.range(), first.width()});
}

}  // namespace bdr::words
