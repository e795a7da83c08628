#pragma once

#include <array>
#include <vector>

#include "bdr/synth/mapping/hierarchy.h"

namespace bdr::mapping {

/// Takes a module's one-bit cells in any order, and builds its Logic in an order that depends
/// only on the circuit. Cells that nothing needs are dropped.
class ModuleBuilder {
 public:
  enum class Kind { None, Not, And, Or, Xor, Mux, Sum, Carry, FlipFlop };

  /// Notes that the net exists, and returns it.
  int use(int net);
  /// A new net. All nets of the source must be in use by now.
  int add_net() { return use(module.net_count); }
  /// A Mux takes the select, then the values for 1 and for 0. Returns `net`.
  int drive(int net, Kind kind, std::array<int, 3> in);
  void add_flip_flop(const FlipFlop& flip_flop);
  Module finish();

  Module module;

 private:
  struct Driver {
    Kind kind = Kind::None;
    std::array<int, 3> in{};
    Literal literal = -1;
    bool is_required = false;
  };

  void require(int net);
  Literal literal(int net);
  Literal build(Kind kind, const std::array<int, 3>& in);

  std::vector<Driver> drivers_{2};
  std::vector<FlipFlop> flip_flops_;
};

}  // namespace bdr::mapping
