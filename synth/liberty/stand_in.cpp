#include "bdr/synth/liberty/stand_in.h"

#include <vector>

namespace bdr::liberty {
namespace {

void set_attribute(Statement& group, std::string_view name, std::string_view value) {
  std::erase_if(group.children, [&](const Statement& child) { return child.name == name; });
  group.children.insert(group.children.begin(), {Statement::Kind::Simple, name, {value}, {}});
}

// The output now follows the clock, in the time that it took to show the state.
void make_gated_clock(Statement& pin) {
  std::erase_if(pin.children, [](const Statement& child) {
    return child.name == "function" ||
           (child.name == "timing" && child.text("timing_type") != "rising_edge");
  });
  set_attribute(pin, "clock_gate_out_pin", "true");
  for (Statement& arc : pin.children) {
    if (arc.name != "timing") continue;
    set_attribute(arc, "timing_type", "combinational");
    set_attribute(arc, "timing_sense", "positive_unate");
  }
}

}  // namespace

Statement stand_in_clock_gate(Statement group, const Cell& flip_flop) {
  group.values = {kStandInClockGate};
  std::erase_if(group.children, [&](const Statement& child) {
    return child.name == "ff" ||
           (child.text("direction") == "output" && child.value() != flip_flop.outputs[0].name);
  });
  set_attribute(group, "clock_gating_integrated_cell", "latch_posedge");
  for (Statement& pin : group.children) {
    if (pin.name != "pin") continue;
    if (pin.value() == flip_flop.inputs[flip_flop.clock.index].name) {
      set_attribute(pin, "clock_gate_clock_pin", "true");
    } else if (pin.value() == flip_flop.inputs[flip_flop.data.index].name) {
      set_attribute(pin, "clock_gate_enable_pin", "true");
    } else if (pin.value() == flip_flop.outputs[0].name) {
      make_gated_clock(pin);
    } else {
      set_attribute(pin, "clock_gate_test_pin", "true");  // A reset, which is then tied off.
    }
  }
  return group;
}

}  // namespace bdr::liberty
