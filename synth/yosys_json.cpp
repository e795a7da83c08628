#include "bdr/synth/yosys_json.h"

#include <algorithm>
#include <set>

#include "bdr/support/error.h"
#include "bdr/support/interrupt.h"

namespace bdr {
namespace {

// Gives one module the logic and the flip-flops that its outputs and instances need.
class ModuleReader {
 public:
  explicit ModuleReader(const logic::YosysModule& source)
      : module{source.name, source.attribute("bdr_stage"), source.inputs, source.outputs},
        wiring(module.logic.graph, [this, &source](int net) {
          if (net >= source.first_undefined) return logic::kFalse;
          require(net);
          module.logic_inputs.push_back(net);
          return module.logic.graph.input();
        }) {
    module.net_count = source.net_count;
  }

  mapping::Module finish(bool gate_clocks) {
    for (const logic::FlipFlop& flip_flop : wiring.flip_flops)
      flip_flops_[flip_flop.output] = flip_flop;
    const auto require_all = [&](const logic::NamedBits& ports) {
      for (const auto& [name, bits] : ports) {
        for (const int net : bits) require(net);
      }
    };
    for (const mapping::Submodule& submodule : module.submodules) require_all(submodule.inputs);
    require_all(module.outputs);
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows.
    for (std::size_t i = 0; i < module.flip_flops.size(); ++i) {
      if (gate_clocks) take_out_enable(i);
      const logic::FlipFlop flip_flop = module.flip_flops[i];
      for (const int net : {flip_flop.data, flip_flop.clock, std::max(flip_flop.reset, 0)})
        require(net);
    }
    return std::move(module);
  }

  mapping::Module module;
  logic::Wiring wiring;

 private:
  // Makes sure that something in the finished module drives the net.
  void require(int net) {
    if (!required_.insert(net).second) return;
    if (flip_flops_.contains(net)) module.flip_flops.push_back(flip_flops_.at(net));
    if (!wiring.is_driven(net)) return;
    module.logic.outputs.push_back(wiring.value(net));
    module.logic_outputs.push_back(net);
  }

  int net_for(logic::Lit value) {
    if (made_nets_.contains(value)) return made_nets_.at(value);
    const int net = made_nets_[value] = wiring.add_net();
    module.net_count = net + 1;
    wiring.set({net}, {value});
    require(net);
    return net;
  }

  void take_out_enable(std::size_t index) {
    const logic::FlipFlop flip_flop = module.flip_flops[index];
    if (flip_flop.reset >= 0 || !wiring.is_driven(flip_flop.data)) return;
    const logic::Lit held = wiring.value(flip_flop.output);
    logic::Lit next = wiring.value(flip_flop.data);
    logic::Lit enable = logic::kTrue;
    logic::Graph& graph = module.logic.graph;
    while (graph[next.node()].op == logic::Op::Mux && !next.inverted()) {
      const auto [select, if_set, if_clear] = graph[next.node()].in;
      if (if_set != held && if_clear != held) break;
      enable = graph.both(enable, select.inverted_if(if_set == held));
      next = if_set == held ? if_clear : if_set;
    }
    if (enable == logic::kTrue) return;
    module.enables[flip_flop.output] = net_for(enable);
    module.flip_flops[index].data = net_for(next);
  }

  std::map<logic::Lit, int> made_nets_;
  std::map<int, logic::FlipFlop> flip_flops_;
  std::set<int> required_;
};

struct HierarchyReader {
  int read(const std::string& type) {
    if (const auto known = indices.find(type); known != indices.end()) return known->second;
    check_interrupt();
    ModuleReader reader(design.at(type));
    const logic::Scope scope = reader.wiring.add(design.at(type));
    for (const logic::YosysCell* cell : scope.others) {
      if (!design.contains(cell->type)) {
        throw ToolError("{} holds a {}, which no library cell is mapped to; try --flow flat",
                        reader.module.name, cell->type);
      }
      const logic::YosysModule& child = design.at(cell->type);
      if (child.attributes.contains("bdr_adder")) {
        reader.wiring.add_full_adders(*cell, scope, {"a_i", "b_i", "c_i", "sum_o", "carry_o"});
        continue;
      }
      mapping::Submodule& submodule = reader.module.submodules.emplace_back();
      submodule.module = read(cell->type);
      for (const auto& pin : cell->pins) {
        (child.inputs.contains(pin.first) ? submodule.inputs : submodule.outputs).insert(pin);
      }
    }
    hierarchy.push_back(reader.finish(gate_clocks));
    return indices[type] = static_cast<int>(hierarchy.size()) - 1;
  }

  logic::YosysDesign design;
  bool gate_clocks;
  mapping::Hierarchy hierarchy{};
  std::map<std::string, int> indices{};
};

}  // namespace

mapping::Hierarchy read_hierarchy(const fs::path& file, const std::string& top, bool gate_clocks) {
  HierarchyReader reader{logic::parse_yosys_json(read_file(file), top), gate_clocks};
  reader.read(top);
  return std::move(reader.hierarchy);
}

CellNetlist read_mapped_json(const fs::path& file, const std::string& top,
                             const std::vector<Port>& ports, const Library& library) {
  const logic::YosysModule module =
      std::move(logic::parse_yosys_json(read_file(file), top).at(top));
  CellNetlist netlist{
      .top = top, .ports = {}, .instances = {}, .net_count = module.first_undefined};
  const auto defined = [&](int net) { return net < module.first_undefined ? net : 0; };
  for (const Port& port : ports) {
    logic::Bits nets = module.wires.at(port.name);
    std::ranges::transform(nets, nets.begin(), defined);
    netlist.ports.push_back({port.name, port.direction, nets});
  }
  for (const logic::YosysCell& cell : module.cells) {
    const std::optional<int> index = library.find(cell.type);
    if (!index) {
      throw ToolError(
          "yosys left a {} unmapped, so the area would be too small; the library "
          "needs a cell for it",
          cell.type);
    }
    const auto nets_on = [&](const std::vector<CellPin>& pins) {
      logic::Bits nets;
      for (const CellPin& pin : pins) {
        nets.push_back(cell.pins.contains(pin.name) ? defined(cell.pins.at(pin.name).at(0))
                                                    : CellNetlist::kUnconnected);
      }
      return nets;
    };
    netlist.instances.push_back({fmt::format("logic_{}", netlist.instances.size()), *index,
                                 nets_on(library.cells[*index].inputs),
                                 nets_on(library.cells[*index].outputs)});
  }
  return netlist;
}

}  // namespace bdr
