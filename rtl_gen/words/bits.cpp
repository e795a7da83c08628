#include "bdr/rtl_gen/words/bits.h"

#include <algorithm>
#include <bit>

namespace bdr::words {
namespace {

Value bitwise(op::Bitwise kind, const Value& a, const Value& b) {
  if (a.count() > 1 || b.count() > 1) return bitwise(kind, concat({a}), concat({b}));
  const int width = std::max(a.width(), b.width());
  const auto spread = [&](const Value& side) {
    return side.width() == 1 ? concat(std::vector(width, side)) : resized(side, width);
  };
  return a.empty() ? a : word_of(kind, {spread(a), spread(b)}, width);
}

}  // namespace

Value::Value() : Value(Node{op::Constant{}}) {}
Value::Value(Node node) : node_(std::make_shared<Node>(std::move(node))) {}
const Range& Value::range() const { return node_->range; }
int Value::width() const { return node_->width; }
int Value::count() const { return node_->count; }
Value Value::operator[](int bit) const { return slice(*this, bit, 1); }
Value Value::is_negative() const { return range().is_signed() ? top() : flag(false); }

Value named(const std::string& name, Value value, const std::string& reason) {
  if (!value.node_->name.empty()) value = items(value, 0, value.count());
  value.node_->name = name;
  value.node_->reason = reason;
  return value;
}

Value word_of(decltype(Node::op) op, std::vector<Value> operands, int width) {
  return Value({std::move(op), std::move(operands), Range::of_unsigned(width), width});
}

Value constant(std::uint64_t value, int width) {
  return Value({op::Constant{value}, {}, Range::between(0, value), width});
}

Value slice(const Value& word, int low, int width) {
  return word_of(op::Slice{low}, {word}, std::max(0, width));
}

Value concat(const std::vector<Value>& parts) {
  int width = 0;
  for (const Value& part : parts) width += part.width() * part.count();
  return word_of(op::Concat{}, parts, width);
}

Value within(const Range& range, const Value& word, int low) {
  return Value({op::Slice{low}, {word}, range});
}

Value moved_up(const Value& value, int places) {
  return places == 0 ? value : within(value.range().shifted(places), value, -places);
}

Value as_signed(const Value& word) {
  return Value({op::Slice{}, {word}, Range::of_signed(word.width()), word.width()});
}

Value array_of(const std::vector<Value>& words) {
  const Value& first = words.front();
  return Value({op::Concat{}, words, first.range(), first.width(), static_cast<int>(words.size())});
}

Value items(const Value& array, int first, int count) {
  return Value({op::Items{first}, {array}, array.range(), array.width(), count});
}

Value split(const Value& word, int width, int count) {
  return Value(
      {op::Concat{}, {resized(word, width * count)}, Range::of_unsigned(width), width, count});
}

Value each(const Value& array, const std::function<Value(const Value&)>& change) {
  std::vector<Value> changed(array.count());
  for (int i = 0; i < array.count(); ++i) changed[i] = change(items(array, i));
  return array_of(changed);
}

Value joined(const std::vector<Value>& arrays) {
  if (arrays.size() == 1) return arrays.front();
  Node node{op::Concat{}, {}, arrays.front().range(), 0, 0};
  for (const Value& array : arrays) node.range = node.range.hull(array.range());
  node.width = node.range.width();
  const auto widened = [&](const Value& item) { return within(node.range, item); };
  for (const Value& array : arrays) {
    node.operands.push_back(array.width() == node.width ? array : each(array, widened));
    node.count += array.count();
  }
  return Value(std::move(node));
}

Value operator&(const Value& a, const Value& b) { return bitwise(op::Bitwise::And, a, b); }
Value operator|(const Value& a, const Value& b) { return bitwise(op::Bitwise::Or, a, b); }
Value operator^(const Value& a, const Value& b) { return bitwise(op::Bitwise::Xor, a, b); }
Value operator~(const Value& word) { return word ^ flag(true); }

Value select(const Value& condition, const Value& if_set, const Value& if_clear) {
  const int width = std::max(if_set.width(), if_clear.width());
  return word_of(op::Select{}, {condition, resized(if_set, width), resized(if_clear, width)},
                 width);
}

Value choose(const std::vector<Choice>& choices) {
  if (choices.size() < 2) return choices.empty() ? Value() : choices.front().value;
  Node node{op::Choose{}, {}, choices.front().value.range()};
  for (const auto& [condition, value] : choices) {
    node.operands.insert(node.operands.end(), {condition, value});
    node.range = node.range.hull(value.range());
    node.count = std::max(node.count, value.count());
  }
  node.width = node.range.width();
  return Value(std::move(node));
}

Value any(const Value& word) { return word_of(op::Any{}, {word}, 1); }
Value all(const Value& word) { return ~any(~word); }

Value at_least(const Value& a, const Value& b) {
  const int width = std::max(a.width(), b.width());
  return word_of(op::AtLeast{}, {resized(a, width), resized(b, width)}, 1);
}

Value at_least(const Value& a, std::uint64_t bound) {
  return at_least(a, constant(bound, static_cast<int>(std::bit_width(bound))));
}

}  // namespace bdr::words
