#include "bdr/rtl_gen/lower/lowering.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "bdr/rtl_gen/gates/cheapest.h"
#include "bdr/rtl_gen/lower/operations.h"

namespace bdr::hw {
namespace {

namespace op = words::op;

// The names of results that the unit left unnamed.
constexpr const char* usual_name(const op::AtLeast& /*op*/) { return "at_least"; }
constexpr const char* usual_name(const op::Negate& /*op*/) { return "negated"; }
constexpr const char* usual_name(const op::LeadingOne& /*op*/) { return "leading_one"; }
constexpr const char* usual_name(const op::Maximum& /*op*/) { return "largest"; }
constexpr const char* usual_name(const op::Round& /*op*/) { return "rounded"; }
constexpr const char* usual_name(const op::SumOfProducts& /*op*/) { return "sum"; }
constexpr const char* usual_name(const auto& /*shift*/) { return "shifted"; }

// Each item as often as there are copies that share it.
Word dealt(const Word& bus, int count, int copies) {
  const std::vector<Word> items = split_bus(bus, count);
  std::vector<Word> shares(std::max(count, copies));
  for (std::size_t i = 0; i < shares.size(); ++i) shares[i] = items[i * count / shares.size()];
  return concat(shares);
}

// The bit whose condition is set. Equal bits share a gate.
Bit chosen_bit(const Word& conditions, const Word& bits) {
  if (std::ranges::count(bits, bits.front()) == width_of(bits)) return bits.front();
  Word terms;
  for (auto bit = bits.begin(); bit != bits.end(); ++bit) {
    if (*bit == kZero || std::find(bits.begin(), bit, *bit) != bit) continue;
    Word takers;
    for (std::size_t i = 0; i < bits.size(); ++i) {
      if (bits[i] == *bit) takers.push_back(conditions[i]);
    }
    terms.push_back(*bit & any(takers));
  }
  return any(terms);
}

}  // namespace

// Builds one node, whose operands are built.
class Lowering::Builder {
 public:
  Builder(Lowering& lowering, const words::Node& node, Operands operands)
      : lowering_(lowering), node_(node), in_(std::move(operands)) {}

  Lowered operator()(const op::Constant& op) const { return {constant_word(op.bits, node_.width)}; }
  Lowered operator()(const op::Input& /*op*/) const { return source(SignalKind::Input); }
  Lowered operator()(const op::Register& op) const {
    Lowered state = source(op.resets ? SignalKind::ResetRegister : SignalKind::Register);
    for (const Bit bit : state.bits) lowering_.netlist_.places[bit.node()].lead = op.lead;
    return state;
  }
  Lowered operator()(const op::Output& op) const {
    if (!lowering_.outputs_.contains(op.module.get())) lowering_.instantiate(*op.module);
    return lowering_.outputs_.at(op.module.get()).at(node_.name);
  }
  Lowered operator()(const op::Slice& op) const {
    const Bit sign = in_[0].range.is_signed() ? plain(0).back() : kZero;
    const Word whole = resized(plain(0), std::max(0, op.low + node_.width), sign);
    Lowered part = wire(slice(whole, op.low, node_.width));
    if (op.low == 0) part.name = in_[0].name;
    return part;
  }
  Lowered operator()(const op::Concat& /*op*/) const {
    std::vector<Word> parts(in_.size());
    for (std::size_t i = 0; i < in_.size(); ++i) parts[i] = plain(i);
    return wire(concat(parts));
  }
  Lowered operator()(const op::Items& op) const {
    Lowered some = in_[0];
    for (Word* bus : {&some.bits, &some.carries}) {
      const int width = width_of(*bus) / in_[0].count;
      *bus = slice(*bus, op.first * width, node_.count * width);
    }
    wire(some.bits);
    return some;
  }
  Lowered operator()(op::Bitwise op) const {
    Word bits = plain(0);
    for (std::size_t i = 0; i < bits.size(); ++i) {
      const Bit other = plain(1)[i];
      bits[i] = op == op::Bitwise::And
                    ? bits[i] & other
                    : (op == op::Bitwise::Or ? bits[i] | other : bits[i] ^ other);
    }
    return wire(bits);
  }
  Lowered operator()(const op::Select& /*op*/) const {
    return wire(mux(in_[0].bit(), plain(1), plain(2)));
  }
  Lowered operator()(const op::Choose& /*op*/) const {
    Word result;
    for (int item = 0; item < node_.count; ++item) {
      Word conditions;
      std::vector<Word> planes(node_.width);
      for (std::size_t at = 1; at < in_.size(); at += 2) {
        if (item >= in_[at].count) continue;
        conditions.push_back(in_[at - 1].bit());
        const int width = width_of(plain(at)) / in_[at].count;
        const Word bits =
            Number(slice(plain(at), item * width, width), in_[at].range).extended(node_.width);
        for (int i = 0; i < node_.width; ++i) planes[i].push_back(bits[i]);
      }
      for (const Word& plane : planes) result.push_back(chosen_bit(conditions, plane));
    }
    return wire(result);
  }
  Lowered operator()(const op::Any& /*op*/) const { return wire({any(plain(0))}); }
  Lowered operator()(const op::OnesComplement& /*op*/) const {
    return Lowered::of({plain(0), in_[1].bit(), in_[1].bit(), node_.range});
  }
  Lowered operator()(const op::Cheapest& /*op*/) const { return lowering_.cheapest_of(node_); }

  Lowered operator()(const op::SumOfProducts& op) const {
    LoweredSum sum{{}, op.constant, op.pending, node_.range, node_.width};
    for (const op::SumOfProducts::Term& term : op.terms) {
      sum.terms.push_back({lowering_.lowered(term.x), lowering_.lowered(term.y),
                           lowering_.lowered(term.negate), term.subtract});
    }
    if (sum.terms.empty()) return {constant_word(op.constant, node_.width)};
    return at_site(op, [&](const Site& site) {
      return lowering_.netlist_.target().fpga ? fpga_sum(site, sum) : asic_sum(site, sum);
    });
  }
  Lowered operator()(const auto& op) const {
    return at_site(op, [&](const Site& site) { return lower(site, op, in_); });
  }

 private:
  [[nodiscard]] const Word& plain(std::size_t operand) const {
    if (!in_[operand].is_plain()) throw std::logic_error("only a sum can read a partial value");
    return in_[operand].bits;
  }
  [[nodiscard]] Lowered source(SignalKind kind) const {
    return {lowering_.netlist_.add_top_source(kind, node_.name, node_.width * node_.count,
                                              node_.reason)};
  }
  Lowered wire(const Word& bits) const {
    return {node_.name.empty() ? bits : named(node_.name, bits, node_.reason)};
  }
  [[nodiscard]] Lowered at_site(const auto& op,
                                const std::function<Lowered(const Site&)>& build) const {
    const Site site{*lowering_.module_, node_.name.empty() ? usual_name(op) : node_.name,
                    node_.reason};
    Lowered result = build(site);
    result.name = site.name;
    return result;
  }

  Lowering& lowering_;
  const words::Node& node_;
  Operands in_;
};

Lowered Lowering::lowered(const words::Value& value) {
  const words::Node& node = value.node();
  if (const auto known = values_.find(&node); known != values_.end()) return known->second;
  if (value.empty()) return {};
  Operands operands;
  if (!std::holds_alternative<op::Cheapest>(node.op)) {
    for (const words::Value& operand : node.operands) operands.push_back(lowered(operand));
  }
  Lowered result = std::visit(Builder(*this, node, std::move(operands)), node.op);
  result.range = node.range;
  result.count = node.count;
  if (!node.name.empty()) result.name = without_direction(node.name);
  history_.push_back(value);
  return values_[&node] = result;
}

void Lowering::instantiate(const words::ModuleBody& body) {
  std::vector<Lowered> actuals;
  for (const words::ModulePort& port : body.inputs) actuals.push_back(lowered(port.outside));
  Submodule module(*module_, {body.name, body.stage, body.description, body.copies});
  for (std::size_t i = 0; i < actuals.size(); ++i) {
    const words::ModulePort& port = body.inputs[i];
    const int count = port.inside.count();
    values_[&port.inside.node()] = actuals[i].through(
        port.name, port.meaning, count,
        [&](const auto& name, const Word& bus, const auto& meaning) {
          return module.input(name, dealt(bus, actuals[i].count, body.copies), meaning, port.hint);
        });
  }
  Submodule* const parent = std::exchange(module_, &module);
  std::vector<Lowered> results;
  for (const words::ModulePort& port : body.outputs) results.push_back(lowered(port.inside));
  module_ = parent;
  for (std::size_t i = 0; i < results.size(); ++i) {
    const words::ModulePort& port = body.outputs[i];
    outputs_[&body][port.name] =
        results[i].through(port.name, port.meaning, results[i].count * body.copies,
                           [&](const auto&... each) { return module.output(each..., port.hint); });
  }
}

// Each trial first forgets what the one before it built.
Lowered Lowering::cheapest_of(const words::Node& node) {
  const std::vector<words::Value>& alternatives = node.operands;
  const auto chosen = std::ranges::find(ways_, &node, &Way::node);
  if (chosen != ways_.end()) return lowered(alternatives[chosen->index]);
  const std::size_t known = history_.size();
  const auto known_outputs = outputs_;
  std::vector<std::function<Lowered()>> ways;
  ways.reserve(alternatives.size());
  for (const words::Value& alternative : alternatives) {
    ways.emplace_back([&] {
      for (; history_.size() > known; history_.pop_back()) values_.erase(&history_.back().node());
      outputs_ = known_outputs;
      return lowered(alternative);
    });
  }
  const std::size_t index = cheapest_index<Lowered>(netlist_, ways, [](const Lowered& result) {
    return concat({result.bits, result.carries});
  });
  ways_.push_back({&node, index});
  return ways[index]();
}

void Lowering::build(const words::Design& design) {
  netlist_.modules[kTopModule].description = design.description;
  for (const words::Value& input : design.inputs) bits(input);
  bits(design.advance);
  if (!design.cut_enables.empty()) {
    const Word enables = bits(design.cut_enables);
    netlist_.signals.push_back({SignalKind::CutEnables, kTopModule, "load", enables,
                                "Bit i loads cut i. A tool can gate that cut's clock with it."});
  }
  bits(design.pipelined);
  for (const words::Load& load : design.loads) {
    if (load.state.empty()) continue;
    bits(load.state);
    const Word next = bits(load.next);
    const Bit enable = bits(load.enable).front();
    Signal& signal = *std::ranges::find(netlist_.signals, load.state.node().name, &Signal::name);
    signal.next = next;
    signal.enable = enable;
  }
  for (const words::ModulePort& port : design.outputs) {
    const Word value = bits(port.inside);
    netlist_.signals.push_back({SignalKind::Output, kTopModule, port.name, value, port.meaning});
  }
}

}  // namespace bdr::hw
