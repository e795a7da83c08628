#include "bdr/rtl_gen/tuned.h"

#include <algorithm>
#include <map>

#include "bdr/core/ports.h"
#include "bdr/rtl_gen/gates/word.h"
#include "bdr/rtl_gen/naming.h"
#include "bdr/rtl_gen/structures.h"
#include "bdr/rtl_gen/units/top.h"
#include "bdr/rtl_gen/verilog/verilog_printer.h"
#include "bdr/support/text.h"

namespace bdr::hw {
namespace {

// One step for each stage that the top instantiates.
std::vector<DatapathStep> steps_of(const Netlist& netlist, const Schedule& plan) {
  std::map<int, DatapathStep> found;
  for (int node = 1; node < netlist.size(); ++node) {
    const Place& place = netlist.places[node];
    const bool is_output = place.role == Role::Output;
    const int id = is_output ? netlist.places[place.sources.front().node()].module : place.module;
    const Module& module = netlist.modules[id];
    const int cycle = plan.cycle[node];
    if (cycle < 0 || module.parent != kTopModule || module.is_leaf) continue;
    const DatapathStep first{replace_all(module.name, "_", " "), module.copies, 0, 0, cycle, cycle};
    DatapathStep& step = found.try_emplace(id, first).first->second;
    if (is_output) ++step.output_bits;
    if (place.role == Role::Input) ++step.input_bits;
    step.first_cycle = std::min(step.first_cycle, cycle);
    step.last_cycle = std::max(step.last_cycle, cycle);
  }
  std::vector<DatapathStep> steps;
  for (auto& [id, step] : found) {
    step.output_bits /= step.instances;
    steps.push_back(std::move(step));
  }
  return steps;
}

PrintOptions print_options(const UnitConfig& unit, const std::string& top,
                           const std::vector<std::string>& library_options, Bit advance) {
  PrintOptions options{top,
                       file_header(unit, top, library_options),
                       {},
                       {{"R", unit.r}, {"K1", unit.a.k1}, {"LATENCY", unit.latency}},
                       advance};
  if (unit.kind == UnitKind::Dot) options.constants.emplace_back("F", unit.f);
  for (const Port& port : unit_ports(unit)) options.port_order.push_back(port.name);
  return options;
}

}  // namespace
}  // namespace bdr::hw

bdr::Rtl bdr::generate_tuned(const UnitConfig& unit, const std::string& top,
                             const GateCosts& costs) {
  const auto [netlist, results, advance, plan, gate_area, cut_area] =
      hw::circuit_of(unit, words::design_of(unit), costs);
  Rtl rtl{
      top,
      print_verilog(*netlist, plan, hw::print_options(unit, top, costs.library_options, advance)),
      hw::steps_of(*netlist, plan),
      plan.cut_bits,
      plan.stage_delay,
      plan.loop_delay,
      costs.library_options,
      gate_area + cut_area};
  if (!unit.is_combinational()) rtl.cut_bits.push_back(width_of(results));
  return rtl;
}
