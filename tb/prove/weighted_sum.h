// Algebra on adder networks, which SAT cannot see through.
//
// A word is a weighted sum of nodes. Putting each gate's polynomial in its place (x AND y = xy,
// x XOR y = x + y - 2xy) moves that sum toward the inputs. Within an adder the products cancel, so
// what is left is again a weighted sum: of the bits that enter the network.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "bdr/tb/prove/decide.h"

namespace bdr::proof {

/// constant + the sum of weight * node, modulo 2^width.
class WeightedSum {
 public:
  /// Of 1 to kWideBits bits.
  explicit WeightedSum(std::size_t width) : width_(width) {}

  void add(Lit bit, Wide weight);
  void add(const Word& word, Wide weight);
  void add(const WeightedSum& other, Wide weight);

  [[nodiscard]] const std::map<NodeId, Wide>& weights() const { return weights_; }
  [[nodiscard]] Word nodes() const;
  /// What the bit counts for, as a number modulo 2^width.
  [[nodiscard]] Wide weight_of(Lit bit) const;
  [[nodiscard]] bool is_zero() const { return weights_.empty() && constant_ == 0; }
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] Wide wrapped(Wide value) const;
  [[nodiscard]] Wide value(const Graph& graph, const Assignment& assignment) const;
  [[nodiscard]] WeightedSum substituted(Graph& graph, const Substitution& substitution) const;
  /// Adders that compute it.
  [[nodiscard]] Word to_word(Graph& graph) const;

  /// An equal sum of only inputs and nodes that `keep` accepts, or nothing when a product of two
  /// nodes does not cancel.
  [[nodiscard]] std::optional<WeightedSum> rewritten(const Graph& graph,
                                                     const std::function<bool(NodeId)>& keep) const;

 private:
  bool add_product(const Graph& graph, NodeId x, NodeId y, Wide weight);

  std::size_t width_;
  std::map<NodeId, Wide> weights_;
  Wide constant_ = 0;
};

}  // namespace bdr::proof
