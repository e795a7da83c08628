// From words to the gates of a target.
#pragma once

#include <map>
#include <vector>

#include "bdr/rtl_gen/gates/submodule.h"
#include "bdr/rtl_gen/lower/lowered.h"
#include "bdr/rtl_gen/words/module.h"

namespace bdr::hw {

/// The operand that is built for an op::Cheapest.
struct Way {
  const words::Node* node = nullptr;
  std::size_t index = 0;
};

/// Builds each value when it is first read, so what nothing reads is never built.
class Lowering {
 public:
  /// Follows `ways`, and appends those that it has to choose itself.
  explicit Lowering(Netlist& netlist, std::vector<Way> ways = {})
      : netlist_(netlist), ways_(std::move(ways)), top_(netlist), module_(&top_) {}
  [[nodiscard]] const std::vector<Way>& ways() const { return ways_; }

  /// The bits of a value of the top module.
  Word bits(const words::Value& value) { return lowered(value).bits; }
  /// Builds the top's ports and registers, and all that they need.
  void build(const words::Design& design);

 private:
  class Builder;
  Lowered lowered(const words::Value& value);
  void instantiate(const words::ModuleBody& body);
  Lowered cheapest_of(const words::Node& node);

  Netlist& netlist_;
  std::vector<Way> ways_;
  Submodule top_;
  Submodule* module_;
  std::map<const words::Node*, Lowered> values_;
  std::map<const words::ModuleBody*, std::map<std::string, Lowered>> outputs_;
  std::vector<words::Value> history_;  // The keys of values_, oldest first.
};

}  // namespace bdr::hw
