// A design as Yosys elaborates it: modules of logic, registers and instances.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "bdr/synth/mapping/logic.h"

namespace bdr::mapping {

/// Net numbers, lowest bit first. Each module has its own, and 0 and 1 are the constants.
using Bits = std::vector<int>;

struct FlipFlop {
  int clock = 0;
  int data = 0;
  int output = 0;
  int reset = -1;  ///< Asynchronous; -1 for none.
  bool reset_is_low = false;
  bool reset_value = false;
};

struct Submodule {
  int module = 0;
  std::map<std::string, Bits> inputs;
  std::map<std::string, Bits> outputs;
};

struct Module {
  std::string name;
  std::string stage;  ///< Empty: that of its parent.
  std::map<std::string, Bits> inputs;
  std::map<std::string, Bits> outputs;
  std::vector<FlipFlop> flip_flops;
  std::vector<Submodule> submodules;
  Logic logic;
  Bits logic_inputs;
  Bits logic_outputs;
  int net_count = 2;
};

/// A module comes after those that it instantiates, so the top is last.
using Hierarchy = std::vector<Module>;

}  // namespace bdr::mapping
