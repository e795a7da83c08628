#pragma once

#include <deque>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "bdr/rtl_gen/ir/expression.h"
#include "bdr/rtl_gen/ir/netlist.h"

namespace bdr::hw {

/// Prints the gates of one module on demand. A gate with one user is written inside that user's
/// expression. The others get wires, one vector per level, so no vector depends on itself.
class LogicPrinter {
 public:
  /// `uses` counts the readers of each node. `adder_module` is the name to instantiate.
  LogicPrinter(const Netlist& netlist, const std::vector<int>& uses, std::string adder_module)
      : netlist_(netlist), uses_(uses), adder_module_(std::move(adder_module)) {}

  /// A name that no other wire or instance of the module has.
  std::string unique_name(const std::string& wanted);
  /// From now on `bits` are read from a new wire whose lowest index is `low`.
  Wire& declare(const std::string& name, const Word& bits, int low);
  /// The expression for `bits`. Wires that it needs first are printed, named after `hint`.
  std::string expression(const Word& bits, const std::string& hint);
  void statement(const std::string& text, int indent = 2);
  [[nodiscard]] bool has_wire(Bit bit) const { return homes_.contains(bit.node()); }
  [[nodiscard]] bool uses_adders() const { return uses_adders_; }

  /// The statements so far, then a wire that absorbs the bits nothing reads.
  std::string finish();

 private:
  [[nodiscard]] bool is_inlined(int node) const;
  [[nodiscard]] std::vector<std::vector<int>> missing_wires(const Word& bits) const;
  [[nodiscard]] Expression leaf_or_tree(Bit bit) const;
  [[nodiscard]] Expression tree(Bit bit) const;
  [[nodiscard]] std::string print_bits(const Word& bits) const;
  void print_gates(const std::vector<int>& nodes, const std::string& hint);
  void print_adders(std::vector<int> nodes, const std::string& hint);

  const Netlist& netlist_;
  const std::vector<int>& uses_;
  std::string adder_module_;
  bool uses_adders_ = false;
  std::deque<Wire> wires_;
  std::set<std::string> names_;
  std::unordered_map<std::string, int> serials_;
  std::unordered_map<int, Expression> homes_;
  std::string text_;
};

}  // namespace bdr::hw
