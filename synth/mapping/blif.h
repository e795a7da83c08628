// Writing BLIF, the format that ABC reads.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "bdr/synth/mapping/logic.h"

namespace bdr::mapping {

/// Signals are named `n<node>` and outputs `o<index>`.
class BlifWriter {
 public:
  void add_input(int node);
  void add_function(int node, std::uint64_t truth, std::span<const Literal> inputs);
  [[nodiscard]] std::string finish(const std::vector<Literal>& outputs) const;

 private:
  std::string inputs_;
  std::string body_;
};

}  // namespace bdr::mapping
