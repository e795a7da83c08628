// A design as Yosys elaborates it: modules of logic, registers and instances.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "bdr/logic/wiring.h"
#include "bdr/synth/mapping/network.h"

namespace bdr::mapping {

using logic::Bits;
using logic::FlipFlop;
using logic::NamedBits;

struct Submodule {
  int module = 0;
  NamedBits inputs;
  NamedBits outputs;
};

struct Module {
  std::string name;
  std::string stage;  ///< Empty: that of its parent.
  NamedBits inputs;
  NamedBits outputs;
  std::vector<FlipFlop> flip_flops{};
  std::vector<Submodule> submodules{};
  Logic logic{};
  Bits logic_inputs{};
  Bits logic_outputs{};
  int net_count = 2;
  std::map<int, int> enables{};  ///< By its output: the net that gates a flip-flop's clock.
};

/// A module comes after those that it instantiates, so the top is last.
using Hierarchy = std::vector<Module>;

}  // namespace bdr::mapping
