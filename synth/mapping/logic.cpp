#include "bdr/synth/mapping/logic.h"

#include <algorithm>

#include "bdr/synth/mapping/blif.h"
#include "bdr/synth/truth.h"

namespace bdr::mapping {

Literal Logic::share(Operation operation, std::array<Literal, 3> in) {
  const auto [entry, is_new] =
      known_.emplace(std::pair(operation, in), literal_of(static_cast<int>(nodes_.size())));
  if (is_new) nodes_.push_back({operation, in});
  return entry->second;
}

Literal Logic::add_input() {
  nodes_.push_back({Operation::Input, {}});
  return literal_of(static_cast<int>(nodes_.size()) - 1);
}

Literal Logic::add_and(Literal a, Literal b) {
  if (a > b) std::swap(a, b);
  if (a == kFalse || a == (b ^ 1)) return kFalse;
  if (a == kTrue || a == b) return b;
  return share(Operation::And, {a, b, 0});
}

Literal Logic::add_xor(Literal a, Literal b) {
  if (a > b) std::swap(a, b);
  if (node_of(a) == 0) return b ^ a;
  if (node_of(a) == node_of(b)) return a ^ b;
  return share(Operation::Xor, {a & ~1, b & ~1, 0}) ^ ((a ^ b) & 1);
}

Literal Logic::add_mux(Literal select, Literal if_one, Literal if_zero) {
  if (is_negated(select)) return add_mux(select ^ 1, if_zero, if_one);
  if (select == kFalse || if_one == if_zero) return if_zero;
  if (if_one == (if_zero ^ 1)) return add_xor(select, if_zero);
  if (if_one == kTrue || if_one == select) return add_or(select, if_zero);
  if (if_one == kFalse || if_one == (select ^ 1)) return add_and(select ^ 1, if_zero);
  if (if_zero == kFalse || if_zero == select) return add_and(select, if_one);
  if (if_zero == kTrue || if_zero == (select ^ 1)) return add_or(select ^ 1, if_one);
  return share(Operation::Mux, {select, if_one, if_zero});
}

std::pair<Literal, Literal> Logic::add_adder(std::array<Literal, 3> in) {
  std::ranges::sort(in);
  const auto [a, b, c] = in;
  if (node_of(a) == node_of(b)) return {a ^ b ^ c, a == b ? a : c};
  if (node_of(b) == node_of(c)) return {a ^ b ^ c, b == c ? b : a};
  if (node_of(a) == 0) {
    const Literal sum = add_xor(b, c) ^ a;
    return {sum, a == kTrue ? add_or(b, c) : add_and(b, c)};
  }
  const Literal sum = share(Operation::Sum, in);
  return {sum, share(Operation::Carry, in)};
}

bool Logic::has_gates() const {
  return std::ranges::any_of(nodes_, [](const LogicNode& node) {
    return node.operation >= Operation::And && node.operation <= Operation::Mux;
  });
}

std::string Logic::print(const std::vector<Literal>& roots, bool cut_adders) const {
  BlifWriter writer;
  for (int i = 1; i < std::ssize(nodes_); ++i) {
    const auto& [operation, in] = nodes_[i];
    if (operation == Operation::Input || (cut_adders && operation >= Operation::Sum)) {
      writer.add_input(i);
    } else if (operation == Operation::And || operation == Operation::Xor) {
      writer.add_function(i, operation == Operation::And ? kAndTruth : kXorTruth, {in.data(), 2});
    } else if (operation == Operation::Mux) {
      writer.add_function(i, kMuxTruth, in);
    } else {
      writer.add_function(i, operation == Operation::Sum ? kSumTruth : kCarryTruth, in);
    }
  }
  return writer.finish(roots);
}

std::string Logic::blif() const { return print(outputs, false); }

std::string Logic::blif_without_adders() const {
  std::vector<Literal> roots = outputs;
  for (const auto& [operation, in] : nodes_) {
    if (operation == Operation::Sum) roots.insert(roots.end(), in.begin(), in.end());
  }
  return print(roots, true);
}

}  // namespace bdr::mapping
