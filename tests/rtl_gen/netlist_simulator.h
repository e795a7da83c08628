// Evaluates a combinational netlist on 64 input patterns at once, with no outside tool.
#pragma once

#include <cstdint>
#include <vector>

#include "bdr/rtl_gen/arith/number.h"

namespace bdr::hw {

class NetlistSimulator {
 public:
  static constexpr int kPatterns = 64;

  explicit NetlistSimulator(const Netlist& netlist) : netlist_(netlist) {
    for (const Node& node : netlist.nodes)
      values_.emplace_back(netlist.modules[node.module].total_copies);
  }

  void set(const Word& input, int pattern, std::uint64_t value) {
    for (const Bit bit : input) {
      std::uint64_t& patterns = values_[bit.node()][0];
      patterns = (patterns & ~(1ULL << pattern)) | ((value & 1) << pattern);
      value >>= 1;
    }
  }

  template <typename Item>
  void set_all(const Word& bus, int pattern, const std::vector<Item>& items) {
    if (bus.empty()) return;
    const std::vector<Word> words = split_bus(bus, static_cast<int>(items.size()));
    for (std::size_t i = 0; i < items.size(); ++i) set(words[i], pattern, items[i]);
  }

  void run() {
    for (std::size_t node = 1; node < values_.size(); ++node) {
      if (netlist_.nodes[node].fanin.empty()) continue;
      for (std::size_t copy = 0; copy < values_[node].size(); ++copy) {
        values_[node][copy] = evaluate(netlist_.nodes[node], copy);
      }
    }
  }

  [[nodiscard]] std::uint64_t get(const Word& word, int pattern) const {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < word.size(); ++i) value |= ((read(word[i], 0) >> pattern) & 1) << i;
    return value;
  }

  [[nodiscard]] std::int64_t get(const Number& number, int pattern) const {
    return static_cast<std::int64_t>(get(number.extended(64), pattern));
  }

  [[nodiscard]] std::int64_t get(const Addend& addend, int pattern) const {
    return static_cast<std::int64_t>(get(resized(addend.low, 64, addend.top), pattern) +
                                     get(Word{addend.carry}, pattern));
  }

 private:
  [[nodiscard]] std::uint64_t read(Bit bit, std::size_t copy) const {
    const std::uint64_t value = bit.is_constant() ? 0 : values_[bit.node()][copy];
    return bit.inverted() ? ~value : value;
  }

  [[nodiscard]] std::uint64_t evaluate(const Node& node, std::size_t copy) const {
    const Node& first = netlist_.nodes[node.fanin[0].node()];
    if (node.op == Op::Input) {
      return read(node.fanin[copy % node.fanin.size()], copy / node.fanin.size());
    }
    if (node.op == Op::Output) {
      return read(node.fanin[0], copy * netlist_.modules[first.module].copies + node.lane);
    }
    const Word& fanin = node.op == Op::Carry ? first.fanin : node.fanin;
    const std::uint64_t a = read(fanin[0], copy);
    const std::uint64_t b = read(fanin[1], copy);
    if (fanin.size() == 2) return node.op == Op::And ? a & b : a ^ b;
    const std::uint64_t c = read(fanin[2], copy);
    if (node.op == Op::Mux) return (a & b) | (~a & c);
    return node.op == Op::Sum ? a ^ b ^ c : (a & b) | (c & (a ^ b));
  }

  const Netlist& netlist_;
  std::vector<std::vector<std::uint64_t>> values_;  // By node and copy.
};

}  // namespace bdr::hw
