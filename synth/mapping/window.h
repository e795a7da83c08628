// The neighbourhood of a gate, with exact truth tables over at most eight leaves.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "bdr/synth/mapping/graph.h"

namespace bdr::mapping {

/// A function of the leaves.
struct WindowTruth {
  std::array<std::uint64_t, 4> words{};

  [[nodiscard]] bool any() const { return (words[0] | words[1] | words[2] | words[3]) != 0; }
  WindowTruth operator~() const { return {{~words[0], ~words[1], ~words[2], ~words[3]}}; }
  WindowTruth operator&(const WindowTruth& b) const {
    return {{words[0] & b.words[0], words[1] & b.words[1], words[2] & b.words[2],
             words[3] & b.words[3]}};
  }
  WindowTruth operator^(const WindowTruth& b) const {
    return {{words[0] ^ b.words[0], words[1] ^ b.words[1], words[2] ^ b.words[2],
             words[3] ^ b.words[3]}};
  }
  WindowTruth operator|(const WindowTruth& b) const { return ~(~*this & ~b); }
};

class Window {
 public:
  /// Draws a window around `root`, replacing the last one.
  void build(const Graph& graph, int root, Random& random);

  [[nodiscard]] const WindowTruth& truth(int node) const { return truths_[marks_[node].slot]; }
  /// For a node in the window: whether its inputs are there too.
  [[nodiscard]] bool is_inner(int node) const { return marks_[node].is_inner; }

  std::vector<int> leaves;
  std::vector<int> divisors;  ///< The nodes that the root could read without making a loop.
  WindowTruth ones;           ///< Where the root must be 1.
  WindowTruth zeros;          ///< Where it must be 0. Elsewhere nothing observes it.

 private:
  struct Mark {
    int stamp = 0;
    int slot = -1;
    bool is_inner = false;
    bool is_divisor = false;
  };
  /// A step on the way from the root to the outside: a node and all its readers.
  struct Observed {
    int node = 0;
    int count = 0;
    std::array<int, 3> readers{};
  };

  [[nodiscard]] bool contains(int node) const { return marks_[node].stamp == stamp_; }
  [[nodiscard]] int leaves_added_by(int node) const;
  void take_inside(int node);
  bool observe(int node);
  void grow(Random& random);
  void simulate(int node);
  void add_side_divisors();
  void store(int node, const WindowTruth& value, bool is_divisor);
  [[nodiscard]] WindowTruth evaluate(int node, int complemented_input) const;

  const Graph* graph_ = nullptr;
  int root_ = 0;
  int stamp_ = 0;
  std::vector<Mark> marks_;
  std::vector<WindowTruth> truths_;
  std::vector<Observed> observed_;
};

}  // namespace bdr::mapping
