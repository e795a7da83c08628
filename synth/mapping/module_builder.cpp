#include "bdr/synth/mapping/module_builder.h"

#include <algorithm>
#include <stdexcept>

namespace bdr::mapping {

int ModuleBuilder::use(int net) {
  module.net_count = std::max(module.net_count, net + 1);
  drivers_.resize(module.net_count);
  return net;
}

int ModuleBuilder::drive(int net, Kind kind, std::array<int, 3> in) {
  if (net > 1) drivers_[net] = {kind, in};
  return net;
}

void ModuleBuilder::add_flip_flop(const FlipFlop& flip_flop) {
  drive(flip_flop.output, Kind::FlipFlop, {static_cast<int>(flip_flops_.size())});
  flip_flops_.push_back(flip_flop);
}

// Makes sure that something in the finished module drives the net.
void ModuleBuilder::require(int net) {
  Driver& driver = drivers_[net];
  if (driver.is_required || driver.kind == Kind::None) return;
  driver.is_required = true;
  if (driver.kind == Kind::FlipFlop) {
    module.flip_flops.push_back(flip_flops_[driver.in[0]]);
    return;
  }
  module.logic.outputs.push_back(literal(net));
  module.logic_outputs.push_back(net);
}

Literal ModuleBuilder::build(Kind kind, const std::array<int, 3>& in) {
  const Literal a = literal(in[0]);
  const Literal b = literal(in[1]);
  const Literal c = literal(in[2]);
  Logic& logic = module.logic;
  switch (kind) {
    case Kind::And:
      return logic.add_and(a, b);
    case Kind::Or:
      return logic.add_or(a, b);
    case Kind::Xor:
      return logic.add_xor(a, b);
    case Kind::Mux:
      return logic.add_mux(a, b, c);
    case Kind::Sum:
      return logic.add_adder({a, b, c}).first;
    case Kind::Carry:
      return logic.add_adder({a, b, c}).second;
    default:
      return a ^ 1;
  }
}

Literal ModuleBuilder::literal(int net) {
  constexpr Literal kBeingBuilt = -2;
  if (net <= 1) return net;
  Driver& driver = drivers_[net];
  if (driver.literal == kBeingBuilt) throw std::logic_error(module.name + " has a logic loop");
  if (driver.literal >= 0) return driver.literal;
  if (driver.kind == Kind::None || driver.kind == Kind::FlipFlop) {
    require(net);
    module.logic_inputs.push_back(net);
    return driver.literal = module.logic.add_input();
  }
  driver.literal = kBeingBuilt;
  return driver.literal = build(driver.kind, driver.in);
}

Module ModuleBuilder::finish() {
  const auto require_all = [&](const std::map<std::string, Bits>& ports) {
    for (const auto& [name, bits] : ports) {
      for (const int net : bits) require(net);
    }
  };
  for (const Submodule& submodule : module.submodules) require_all(submodule.inputs);
  require_all(module.outputs);
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows.
  for (std::size_t i = 0; i < module.flip_flops.size(); ++i) {
    const FlipFlop flip_flop = module.flip_flops[i];
    for (const int net : {flip_flop.data, flip_flop.clock, std::max(flip_flop.reset, 0)})
      require(net);
  }
  return std::move(module);
}

}  // namespace bdr::mapping
