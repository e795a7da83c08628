#pragma once

#include <map>
#include <string>
#include <vector>

#include "bdr/rtl_gen/ir/netlist.h"

namespace bdr::hw {

/// Builds a module once and instantiates it `copies` times. Bind all inputs before any output.
/// Constants pass through the ports, and a bit that crosses twice uses one pin.
class Submodule {
 public:
  /// The top module, as a parent for others.
  explicit Submodule(Netlist& netlist) : netlist_(netlist), id_(kTopModule) {}
  Submodule(const Submodule& parent, std::string name, std::string stage, std::string description,
            int copies);

  [[nodiscard]] Netlist& netlist() const { return netlist_; }
  [[nodiscard]] int copies() const { return netlist_.modules[id_].copies; }

  /// `bus` holds the bits of every copy, copy 0 lowest. Returns the bits inside the module.
  Word input(const std::string& name, const Word& bus, const std::string& meaning = "");
  /// An input that all copies get alike.
  Word shared_input(const std::string& name, const Word& bits, const std::string& meaning = "");
  /// Returns the bits in the parent as a bus, copy 0 lowest.
  Word output(const std::string& name, const Word& bits, const std::string& meaning = "");

 private:
  Netlist& netlist_;
  int id_;
  std::map<std::vector<int>, Bit> inputs_;
  std::map<int, Word> outputs_;
};

}  // namespace bdr::hw
