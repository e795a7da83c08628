#include "bdr/rtl_gen/verilog/logic_printer.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "bdr/rtl_gen/gates/word.h"
#include "bdr/support/text.h"

namespace bdr::hw {
namespace {

using logic::Op;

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

std::string comment_lines(const std::string& text, int indent) {
  std::string lines;
  for (const std::string& line : split(wrap_statement(text, indent + 3, 0), '\n')) {
    if (!trim(line).empty()) lines += fmt::format("{:{}}// {}\n", "", indent, trim(line));
  }
  return lines;
}

std::string cuts_text(int first, int last) {
  if (first == last) return fmt::format("cut {}", first);
  return fmt::format("cuts {} {} {}", first, last == first + 1 ? "and" : "to", last);
}

LogicPrinter::Moment LogicPrinter::moment(Bit bit, int cycle) const {
  const int own = facts_.plan.cycle[bit.node()];
  return {bit.node(), own < 0 ? own : std::max(own, cycle)};
}

bool LogicPrinter::is_ready(Bit bit, int cycle) const {
  return bit.is_constant() || homes_.contains(moment(bit, cycle));
}

Wire& LogicPrinter::declare(const std::string& name, const Word& bits, int low) {
  Wire& wire = wires_.emplace_back(
      Wire{names.unique(name), low, low + width_of(bits) - 1, std::vector<bool>(bits.size())});
  for (int index = wire.high; index >= low; --index) {
    const Bit bit = bits[index - low];
    if (bit.is_constant()) continue;
    Expression& home = homes_[moment(bit, -1)];
    std::vector<Expression> aliases = std::exchange(home.aliases, {});
    if (home.wire != nullptr) aliases.push_back(home);
    home = {0, &wire, index, bit.inverted(), {}, std::move(aliases)};
  }
  held_.push_back({&wire, bits, without_direction(wire.name)});
  return wire;
}

Wire& LogicPrinter::define(const std::string& name, const Word& bits, int low,
                           const std::string& value) {
  Wire& wire = declare(name, bits, low);
  statement(fmt::format("wire {}{} = {};", wire.range(), wire.name, value));
  return wire;
}

Wire& LogicPrinter::declare_cut_enables(const std::string& name, int first, int last) {
  cut_enables_ = &declare(name, Word(last - first + 1), first);
  return *cut_enables_;
}

std::string LogicPrinter::cut_enables(int first, int last) {
  std::vector<Expression> bits;
  for (int cut = first; cut <= last; ++cut) bits.push_back({0, cut_enables_, cut});
  return print_vector(bits);
}

void LogicPrinter::statement(const std::string& text, int indent) {
  print_registers();
  text_ += wrap_statement(text, indent);
}

void LogicPrinter::paragraph(const std::string& comment) {
  print_registers();
  if (!text_.empty() && !text_.ends_with("\n\n")) text_ += '\n';
  text_ += comment_lines(comment, 2);
}

// Takes every wire so far that a later cycle reads across the cut.
void LogicPrinter::add_cut(int cut) {
  for (std::size_t index = 0, count = held_.size(); index < count; ++index) {
    const Held& source = held_[index];
    Word bits;
    std::vector<Expression> values;
    for (int i = 0; i < width_of(source.bits); ++i) {
      const Bit bit = source.bits[i];
      const auto home = homes_.find({bit.node(), cut});
      if (home == homes_.end() || home->second.wire != source.wire ||
          home->second.index != source.wire->low + i)
        continue;
      if (facts_.plan.last_read[bit.node()] <= cut || is_ready(bit, cut + 1)) continue;
      bits.push_back(bit);
      values.push_back({0, source.wire, source.wire->low + i});
    }
    if (bits.empty()) continue;
    // Scattered bits are packed, and so they lose their indices.
    const bool is_span = values.back().index - values.front().index + 1 == width_of(bits);
    const std::string stem =
        is_span || source.stem.ends_with("_bits") ? source.stem : source.stem + "_bits";
    const int low = is_span ? values.front().index : 0;
    Wire& bank =
        wires_.emplace_back(Wire{names.unique(fmt::format("{}_q{}", stem, cut + 1)), low,
                                 low + width_of(bits) - 1, std::vector<bool>(bits.size())});
    for (int i = 0; i < width_of(bits); ++i) {
      homes_[{bits[i].node(), cut + 1}] = {0, &bank, low + i, bits[i].inverted()};
    }
    held_.push_back({&bank, bits, stem});
    unprinted_.push_back({&bank, print_vector(values), cut + 1});
  }
}

// Registers wait for the next statement, so that a run of them shares one block.
void LogicPrinter::print_registers() {
  if (unprinted_.empty()) return;
  std::vector<Bank> banks = std::exchange(unprinted_, {});
  const auto [first, last] = std::ranges::minmax(banks, {}, &Bank::cut);
  paragraph(fmt::format("Register {} of {}.", cuts_text(first.cut, last.cut),
                        facts_.plan.last_cycle + 1));
  for (const Bank& bank : banks)
    statement(fmt::format("reg {}{};", bank.wire->range(), bank.wire->name));
  statement("always @(posedge clk_i) begin");
  if (cut_enables_ != nullptr) std::ranges::stable_sort(banks, {}, &Bank::cut);
  std::string open;  // The condition of the block that is being written.
  for (const Bank& bank : banks) {
    const std::string enable = cut_enables_ == nullptr ? enable_ : cut_enables(bank.cut, bank.cut);
    if (enable != open && !open.empty()) statement("end", 4);
    if (enable != open) statement(fmt::format("if ({}) begin", enable), 4);
    open = enable;
    statement(fmt::format("{} <= {};", bank.wire->name, bank.next), open.empty() ? 4 : 6);
  }
  if (!open.empty()) statement("end", 4);
  statement("end");
  paragraph();
}

bool LogicPrinter::is_inlined(int node) const {
  const Op op = facts_.netlist.op(node);
  return facts_.uses[node] == 1 && op != Op::Sum && op != Op::Carry && !facts_.is_delayed(node);
}

// The nodes that need a wire before `bits` can be printed, by cycle and level.
std::map<std::pair<int, int>, std::vector<int>> LogicPrinter::missing_wires(
    const Word& bits) const {
  const Netlist& netlist = facts_.netlist;
  std::map<int, bool> cone;  // Whether each unprinted node needs a wire.
  std::vector<int> pending;
  const auto visit = [&](Bit bit, bool needs_wire) {
    if (is_ready(bit, -1)) return;
    const int node = bit.node() - (netlist.op(bit.node()) == Op::Carry ? 1 : 0);
    if (!cone.contains(node)) pending.push_back(node);
    cone[node] |= needs_wire || netlist.op(node) == Op::Sum;
  };
  for (const Bit bit : bits) visit(bit, false);
  while (!pending.empty()) {
    const int node = pending.back();
    pending.pop_back();
    const Word fanin = netlist.fanin(node);
    for (std::size_t i = 0; i < fanin.size(); ++i) {
      visit(fanin[i], !is_inlined(fanin[i].node()) || (netlist.op(node) == Op::Mux && i == 0));
    }
  }

  std::map<std::pair<int, int>, std::vector<int>> levels;
  std::map<int, int> depth;
  for (const auto& [node, needs_wire] : cone) {
    const int cycle = facts_.plan.cycle[node];
    int level = 0;
    for (const Bit bit : netlist.fanin(node)) {
      if (cycle < 0 || facts_.plan.cycle[bit.node()] == cycle)
        level = std::max(level, depth[bit.node()]);
    }
    depth[node] = level + (needs_wire ? 1 : 0);
    if (netlist.op(node) == Op::Sum) depth[node + 1] = level + 1;
    if (needs_wire) levels[{cycle, level}].push_back(node);
  }
  return levels;
}

Expression LogicPrinter::leaf_or_tree(Bit bit, int cycle) {
  if (bit.is_constant()) return {.inverted = bit.inverted()};
  if (!is_ready(bit, -1)) return tree(bit);
  for (int cut = moment(bit, -1).cycle; cut < moment(bit, cycle).cycle; ++cut) {
    if (!is_ready(bit, cut + 1)) add_cut(cut);
  }
  Expression leaf = homes_.at(moment(bit, cycle));
  leaf.inverted ^= bit.inverted();
  for (Expression& alias : leaf.aliases) alias.inverted ^= bit.inverted();
  return leaf;
}

// An inversion is pushed down to the leaves, which turns an inverted AND into an OR.
Expression LogicPrinter::tree(Bit bit) {
  const Op op = facts_.netlist.op(bit.node());
  Word fanin = facts_.netlist.fanin(bit.node());
  // A bit that many gates read goes last in all of them, so they line up as a vector.
  if (op != Op::Mux)
    std::ranges::stable_sort(fanin, {}, [&](Bit in) { return facts_.uses[in.node()] > 3; });
  const char and_or = bit.inverted() ? '|' : '&';
  Expression result{op == Op::And ? and_or : (op == Op::Xor ? '^' : '?')};
  for (std::size_t i = 0; i < fanin.size(); ++i) {
    const bool takes_inversion = op == Op::And || (op == Op::Xor) == (i == 0);
    Expression operand = leaf_or_tree(fanin[i].inverted_if(bit.inverted() && takes_inversion),
                                      facts_.plan.cycle[bit.node()]);
    if (operand.op == result.op && result.op != '?') {
      std::ranges::move(operand.operands, std::back_inserter(result.operands));
    } else {
      result.operands.push_back(std::move(operand));
    }
  }
  if (op == Op::Mux && result.operands.front().inverted) {
    result.operands = {leaf_or_tree(~fanin.front(), facts_.plan.cycle[bit.node()]),
                       result.operands[2], result.operands[1]};
  }
  return result;
}

std::string LogicPrinter::print_bits(const Word& bits, int cycle) {
  std::vector<Expression> trees;
  for (const Bit bit : bits) trees.push_back(leaf_or_tree(bit, cycle));
  return print_vector(trees);
}

void LogicPrinter::print_gates(const std::vector<int>& nodes, const std::string& hint) {
  std::map<std::string, Word> by_shape;
  for (const int node : nodes) {
    const bool reads_as_or = facts_.netlist.op(node) == Op::And &&
                             std::ranges::all_of(facts_.netlist.fanin(node), &Bit::inverted);
    const Bit bit = facts_.netlist.bit(node).inverted_if(reads_as_or);
    by_shape[tree(bit).shape()].push_back(bit);
  }
  for (const auto& group : by_shape) {
    for_each_row(group.second,
                 [&](const Word& bits) { define(hint + "_part", bits, 0, print_bits(bits, -1)); });
  }
}

void LogicPrinter::print_adder_cell(const std::string& cell, const std::array<Word, 3>& inputs,
                                    const Word& sums, const Word& carries,
                                    const std::string& hint) {
  std::array<std::string, 3> texts;
  std::ranges::transform(inputs, texts.begin(),
                         [&](const Word& bits) { return print_bits(bits, facts_.cycle_of(sums)); });
  const Wire& sum = declare(hint + "_s", sums);
  const Wire& carry = declare(hint + "_c", carries);
  if (sums.size() == carries.size()) {
    statement(fmt::format("wire {}{}, {};", sum.range(), sum.name, carry.name));
  } else {
    for (const Wire* wire : {&sum, &carry})
      statement(fmt::format("wire {}{};", wire->range(), wire->name));
  }
  statement(
      fmt::format("{}_{} #(.W({})) {} (.a_i({}), .b_i({}), .c_i({}), .sum_o({}), .carry_o({}));",
                  top_, cell, sums.size(), names.unique("u_" + sum.name), texts[0], texts[1],
                  texts[2], sum.name, carry.name));
  used_cells.insert({cell, "full_adders"});
}

void LogicPrinter::print_adders(std::vector<int> nodes, const std::string& hint) {
  const Netlist& netlist = facts_.netlist;
  std::ranges::stable_sort(nodes, {}, [&](int node) { return netlist.places[node].lane; });
  for_each_row(nodes, [&](const std::vector<int>& row) {
    std::array<Word, 3> inputs;
    Word sums;
    Word carries;
    for (const int node : row) {
      const Word fanin = netlist.fanin(node);
      for (std::size_t i = 0; i < inputs.size(); ++i) inputs.at(i).push_back(fanin[i]);
      sums.push_back(netlist.bit(node));
      carries.push_back(netlist.bit(node + 1));
    }
    print_adder_cell("full_adders", inputs, sums, carries, hint);
  });
}

// Whether the level is one adder that takes the chain's carry, and otherwise what is printed.
bool LogicPrinter::continues_chain(const std::vector<int>& chain,
                                   const std::vector<int>& level) const {
  if (level.size() != 1 || facts_.netlist.op(level.front()) != Op::Sum) return false;
  if (chain.empty()) return true;
  const int carry = chain.back() + 1;
  const Word fanin = facts_.netlist.fanin(level.front());
  return facts_.uses[carry] == 1 && !facts_.is_delayed(carry) &&
         std::ranges::count(fanin, facts_.netlist.bit(carry)) == 1 &&
         std::ranges::count_if(fanin, [&](Bit bit) { return is_ready(bit, -1); }) == 2;
}

void LogicPrinter::print_chain(const std::vector<int>& chain, const std::string& hint) {
  if (chain.size() < 2) return print_adders(chain, hint);
  std::array<Word, 3> inputs;
  Word sums;
  for (const int node : chain) {
    Word fanin = facts_.netlist.fanin(node);
    if (sums.empty()) inputs[2] = {fanin.back()};
    std::erase(fanin, sums.empty() ? fanin.back() : facts_.netlist.bit(sums.back().node() + 1));
    inputs[0].push_back(fanin[0]);
    inputs[1].push_back(fanin[1]);
    sums.push_back(facts_.netlist.bit(node));
  }
  print_adder_cell("ripple_adder", inputs, sums, {facts_.netlist.bit(chain.back() + 1)}, hint);
}

std::vector<Expression> LogicPrinter::expressions(const Word& bits, int cycle,
                                                  const std::string& hint) {
  std::vector<int> chain;
  for (const auto& [when, level] : missing_wires(bits)) {
    if (!continues_chain(chain, level)) print_chain(std::exchange(chain, {}), hint);
    if (continues_chain(chain, level)) {
      chain.push_back(level.front());
      continue;
    }
    std::vector<int> gates;
    std::vector<int> adders;
    for (const int node : level)
      (facts_.netlist.op(node) == Op::Sum ? adders : gates).push_back(node);
    print_gates(gates, hint);
    print_adders(std::move(adders), hint);
  }
  print_chain(chain, hint);
  // A register needs a wire to delay.
  std::vector<int> delayed;
  for (const Bit bit : bits) {
    const bool is_new = !is_ready(bit, -1) && std::ranges::count(delayed, bit.node()) == 0;
    if (is_new && moment(bit, cycle) != moment(bit, -1)) delayed.push_back(bit.node());
  }
  print_gates(delayed, hint);
  std::vector<Expression> trees;
  for (const Bit bit : bits) trees.push_back(leaf_or_tree(bit, cycle));
  return trees;
}

std::string LogicPrinter::finish() {
  print_registers();
  std::vector<Expression> unread;
  for (Wire& wire : wires_) {
    // A list of many scattered bits would say no more than the name.
    int gaps = 0;
    for (std::size_t i = 1; i < wire.read.size(); ++i)
      gaps += wire.read[i - 1] && !wire.read[i] ? 1 : 0;
    for (int index = wire.low; index <= wire.high; ++index) {
      if (gaps > 2 || !wire.read[index - wire.low]) unread.push_back({0, &wire, index});
    }
  }
  if (!unread.empty()) {
    paragraph();
    statement(fmt::format("wire unused_bits = &{{1'b0, {}}};", print_vector(unread)));
  }
  if (text_.ends_with("\n\n")) text_.pop_back();
  return std::move(text_);
}

}  // namespace bdr::hw
