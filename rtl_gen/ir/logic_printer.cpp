#include "bdr/rtl_gen/ir/logic_printer.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace bdr::hw {
namespace {

// Simulators keep vectors up to this width in one machine word.
constexpr std::size_t kWidestRow = 32;

template <typename Item, typename Print>
void for_each_row(const std::vector<Item>& items, const Print& print) {
  for (std::size_t at = 0; at < items.size(); at += kWidestRow) {
    print(std::vector<Item>(items.begin() + at,
                            items.begin() + std::min(items.size(), at + kWidestRow)));
  }
}

}  // namespace

std::string LogicPrinter::unique_name(const std::string& wanted) {
  std::string name = wanted;
  while (!names_.insert(name).second) name = fmt::format("{}_{}", wanted, ++serials_[wanted]);
  return name;
}

Wire& LogicPrinter::declare(const std::string& name, const Word& bits, int low) {
  Wire& wire =
      wires_.emplace_back(Wire{unique_name(name), low, low + static_cast<int>(bits.size()) - 1,
                               std::vector<bool>(bits.size())});
  for (int index = wire.high; index >= low; --index) {
    const Bit bit = bits[index - low];
    if (!bit.is_constant()) homes_[bit.node()] = {0, &wire, index, bit.inverted()};
  }
  return wire;
}

void LogicPrinter::statement(const std::string& text, int indent) {
  text_ += wrap_statement(text, indent);
}

bool LogicPrinter::is_inlined(int node) const {
  const Op op = netlist_.nodes[node].op;
  return uses_[node] == 1 && op != Op::Sum && op != Op::Carry;
}

// The nodes that need a wire before `bits` can be printed, by level.
std::vector<std::vector<int>> LogicPrinter::missing_wires(const Word& bits) const {
  std::map<int, bool> cone;  // Whether each unprinted node needs a wire.
  std::vector<int> pending;
  const auto visit = [&](Bit bit, bool needs_wire) {
    if (bit.is_constant() || has_wire(bit)) return;
    const int node = bit.node() - (netlist_.nodes[bit.node()].op == Op::Carry ? 1 : 0);
    if (!cone.contains(node)) pending.push_back(node);
    cone[node] |= needs_wire || netlist_.nodes[node].op == Op::Sum;
  };
  for (const Bit bit : bits) visit(bit, false);
  while (!pending.empty()) {
    const Node& node = netlist_.nodes[pending.back()];
    pending.pop_back();
    for (std::size_t i = 0; i < node.fanin.size(); ++i) {
      visit(node.fanin[i], !is_inlined(node.fanin[i].node()) || (node.op == Op::Mux && i == 0));
    }
  }

  std::vector<std::vector<int>> levels;
  std::unordered_map<int, std::size_t> depth;
  for (const auto& [node, needs_wire] : cone) {
    std::size_t level = 0;
    for (const Bit bit : netlist_.nodes[node].fanin) level = std::max(level, depth[bit.node()]);
    depth[node] = level + (needs_wire ? 1 : 0);
    if (netlist_.nodes[node].op == Op::Sum) depth[node + 1] = level + 1;
    if (!needs_wire) continue;
    levels.resize(std::max(levels.size(), level + 1));
    levels[level].push_back(node);
  }
  return levels;
}

Expression LogicPrinter::leaf_or_tree(Bit bit) const {
  if (bit.is_constant()) return {.inverted = bit.inverted()};
  if (!has_wire(bit)) return tree(bit);
  Expression leaf = homes_.at(bit.node());
  leaf.inverted ^= bit.inverted();
  return leaf;
}

// An inversion is pushed down to the leaves, which turns an inverted AND into an OR.
Expression LogicPrinter::tree(Bit bit) const {
  const Node& node = netlist_.nodes[bit.node()];
  const char and_or = bit.inverted() ? '|' : '&';
  Expression result{node.op == Op::And ? and_or : (node.op == Op::Xor ? '^' : '?')};
  for (std::size_t i = 0; i < node.fanin.size(); ++i) {
    const bool takes_inversion = node.op == Op::And || (node.op == Op::Xor) == (i == 0);
    Expression operand = leaf_or_tree(node.fanin[i].inverted_if(bit.inverted() && takes_inversion));
    if (operand.op == result.op && result.op != '?') {
      std::ranges::move(operand.operands, std::back_inserter(result.operands));
    } else {
      result.operands.push_back(std::move(operand));
    }
  }
  return result;
}

std::string LogicPrinter::print_bits(const Word& bits) const {
  std::vector<Expression> trees;
  for (const Bit bit : bits) trees.push_back(leaf_or_tree(bit));
  return print_vector(trees);
}

void LogicPrinter::print_gates(const std::vector<int>& nodes, const std::string& hint) {
  std::map<std::string, Word> by_shape;
  for (const int node : nodes) {
    const Word& fanin = netlist_.nodes[node].fanin;
    const bool reads_as_or =
        netlist_.nodes[node].op == Op::And && std::ranges::all_of(fanin, &Bit::inverted);
    const Bit bit = Bit(fanin.front().netlist(), node).inverted_if(reads_as_or);
    by_shape[tree(bit).shape()].push_back(bit);
  }
  for (const auto& group : by_shape) {
    for_each_row(group.second, [&](const Word& bits) {
      const std::string value = print_bits(bits);
      const Wire& wire = declare(hint + "_part", bits, 0);
      statement(fmt::format("wire {}{} = {};", wire.range(), wire.name, value));
    });
  }
}

void LogicPrinter::print_adders(std::vector<int> nodes, const std::string& hint) {
  std::ranges::stable_sort(nodes, {}, [&](int node) { return netlist_.nodes[node].lane; });
  for_each_row(nodes, [&](const std::vector<int>& row) {
    std::array<Word, 3> inputs;
    Word sums;
    Word carries;
    for (const int node : row) {
      const Word& fanin = netlist_.nodes[node].fanin;
      for (std::size_t i = 0; i < inputs.size(); ++i) inputs.at(i).push_back(fanin[i]);
      sums.emplace_back(fanin.front().netlist(), node);
      carries.emplace_back(fanin.front().netlist(), node + 1);
    }
    const Wire& sum = declare(hint + "_s", sums, 0);
    const Wire& carry = declare(hint + "_c", carries, 0);
    statement(fmt::format("wire {}{}, {};", sum.range(), sum.name, carry.name));
    statement(
        fmt::format("{} #(.W({})) {} (.a_i({}), .b_i({}), .c_i({}), .sum_o({}), .carry_o({}));",
                    adder_module_, row.size(), unique_name("u_" + sum.name), print_bits(inputs[0]),
                    print_bits(inputs[1]), print_bits(inputs[2]), sum.name, carry.name));
    uses_adders_ = true;
  });
}

std::string LogicPrinter::expression(const Word& bits, const std::string& hint) {
  for (const std::vector<int>& level : missing_wires(bits)) {
    std::vector<int> gates;
    std::vector<int> adders;
    for (const int node : level)
      (netlist_.nodes[node].op == Op::Sum ? adders : gates).push_back(node);
    print_gates(gates, hint);
    print_adders(std::move(adders), hint);
  }
  return print_bits(bits);
}

std::string LogicPrinter::finish() {
  std::vector<Expression> unread;
  for (Wire& wire : wires_) {
    for (int index = wire.low; index <= wire.high; ++index) {
      if (!wire.read[index - wire.low]) unread.push_back({0, &wire, index});
    }
  }
  if (!unread.empty())
    statement(fmt::format("wire unused_bits = &{{1'b0, {}}};", print_vector(unread)));
  return std::move(text_);
}

}  // namespace bdr::hw
