#include "bdr/synth/mapping/flatten.h"

#include <algorithm>
#include <limits>
#include <map>
#include <utility>

#include "bdr/support/error.h"
#include "bdr/support/text.h"

namespace bdr::mapping {
namespace {

using PortValues = std::map<std::string, Word>;

// A register that stores the complement needs an inverter on each side, at first.
struct RegisterChoice {
  int gate = -1;
  bool stores_complement = false;
  bool flipped = false;
};

RegisterChoice choose_register(const FlipFlop& flip_flop, const GateSet& gates) {
  const bool has_reset = flip_flop.reset >= 0;
  RegisterChoice best;
  int best_cost = std::numeric_limits<int>::max();
  for (int index = 0; index < gates.size(); ++index) {
    const Gate& gate = gates[index];
    if (gate.kind != (has_reset ? Gate::Kind::ResetRegister : Gate::Kind::Register)) continue;
    const bool inverts = gate.outputs[0].truth == kInverterTruth;
    const bool flipped = has_reset ? gate.reset_value != flip_flop.reset_value : inverts;
    const RegisterChoice choice{index, flipped != inverts, flipped};
    const int inverters = (choice.stores_complement ? 1 : 0) + (flipped ? 1 : 0);
    const int cost = gate.cost + inverters * gates.inverter_cost();
    if (cost >= best_cost) continue;
    best = choice;
    best_cost = cost;
  }
  if (best.gate >= 0) return best;
  throw InputError(
      "library {} has no usable rising-edge flip-flop{}; give all its files, and check --dont-use",
      quote(gates.library().name), has_reset ? " with an asynchronous reset" : "");
}

std::vector<std::string> names_of(const NamedBits& ports) {
  std::vector<std::string> names;
  names.reserve(ports.size());
  for (const auto& port : ports) names.push_back(port.first);
  return names;
}

struct Part {
  Network network;
  std::vector<int> owners;  // One for each instance of a module in it.
};

// Builds one network: that of the whole design, or of a part.
class Flattener {
 public:
  Flattener(const Hierarchy& hierarchy, const std::vector<Network>& mapped, const GateSet& gates,
            std::vector<Owner>& owners, PartPlan plan = {})
      : hierarchy_(hierarchy),
        mapped_(mapped),
        gates_(gates),
        owners_(owners),
        plan_(std::move(plan)),
        counts_(count_instances(hierarchy)) {}

  Part run(int index, const std::string& stage, const std::vector<std::string>& input_names,
           const std::vector<std::string>& output_names) {
    PortValues inputs;
    for (const std::string& name : input_names) {
      inputs[name].resize(hierarchy_[index].inputs.at(name).size());
      for (Lit& bit : inputs[name]) bit = network_.add_input();
    }
    const PortValues outputs = add(index, stage, inputs);
    for (const std::string& name : output_names) {
      const Word& bits = outputs.at(name);
      network_.outputs.insert(network_.outputs.end(), bits.begin(), bits.end());
    }
    number_clocks();
    return {tidy(network_, gates_), std::move(instance_owners_)};
  }

 private:
  // Returns the values of the module's outputs.
  PortValues add(int index, const std::string& outer_stage, const PortValues& inputs) {
    if (plan_.polish && counts_[index] >= plan_.copies) return add_part(index, outer_stage, inputs);
    const Module& module = hierarchy_[index];
    const std::string& stage = module.stage.empty() ? outer_stage : module.stage;
    const int owner = instance_owners_.emplace_back(find_owner(index, stage));
    Word wires(module.net_count, Lit{-1});
    wires[0] = kFalse;
    wires[1] = kTrue;
    const auto values = [&](const Bits& bits) {
      Word literals;
      for (const int net : bits) {
        if (wires[net].code < 0) wires[net] = network_.add_wire();
        literals.push_back(wires[net]);
      }
      return literals;
    };
    const auto drive = [&](const Bits& bits, const Word& drivers) {
      const Word targets = values(bits);
      for (std::size_t i = 0; i < std::min(targets.size(), drivers.size()); ++i) {
        if (bits[i] > 1) network_.connect(targets[i], drivers[i]);
      }
    };
    const auto port_values = [&](const NamedBits& ports) {
      PortValues all;
      for (const auto& [name, bits] : ports) all[name] = values(bits);
      return all;
    };

    for (const auto& [name, drivers] : inputs) drive(module.inputs.at(name), drivers);
    drive(module.logic_outputs,
          network_.add_copy(mapped_[index], values(module.logic_inputs), owner));
    for (const FlipFlop& flip_flop : module.flip_flops) {
      const Word in = values({flip_flop.data, std::max(flip_flop.reset, 0)});
      const Lit stored = add_register(flip_flop, in[0], in[1], owner);
      drive({flip_flop.output}, {stored});
      if (const auto gated = module.enables.find(flip_flop.output); gated != module.enables.end()) {
        enables_.emplace_back(stored.node(), values({gated->second}).front());
      }
    }
    for (const Submodule& submodule : module.submodules) {
      const PortValues results = add(submodule.module, stage, port_values(submodule.inputs));
      for (const auto& [name, bits] : submodule.outputs) drive(bits, results.at(name));
    }
    return port_values(module.outputs);
  }

  const Part& polished_part(int index, const std::string& stage) {
    const auto [entry, is_new] = parts_.try_emplace({index, stage});
    Part& part = entry->second;
    if (!is_new) return part;
    const Module& module = hierarchy_[index];
    part = Flattener(hierarchy_, mapped_, gates_, owners_)
               .run(index, stage, names_of(module.inputs), names_of(module.outputs));
    part.network = plan_.polish(part.network);
    return part;
  }

  PortValues add_part(int index, const std::string& stage, const PortValues& inputs) {
    const Part& part = polished_part(index, stage);
    instance_owners_.insert(instance_owners_.end(), part.owners.begin(), part.owners.end());
    Word in;
    for (const auto& [name, bits] : hierarchy_[index].inputs) {
      Word drivers = inputs.contains(name) ? inputs.at(name) : Word();
      drivers.resize(bits.size());
      in.insert(in.end(), drivers.begin(), drivers.end());
    }
    const int first_node = network_.size();
    const Word out = network_.add_copy(part.network, in);
    PortValues outputs;
    auto next = out.begin();
    for (const auto& [name, bits] : hierarchy_[index].outputs) {
      outputs[name].assign(next, next + std::ssize(bits));
      next += std::ssize(bits);
    }
    for (int node = first_node; node < network_.size(); ++node) {
      const int clock = network_.nodes[node].clock;
      if (clock > 0) enables_.emplace_back(node, next[clock - 1]);
    }
    return outputs;
  }

  int find_owner(int module, const std::string& stage) {
    auto found = std::ranges::find_if(owners_, [&](const Owner& owner) {
      return owner.module == module && owner.stage == stage;
    });
    if (found == owners_.end()) found = owners_.insert(found, {module, stage, 0});
    return static_cast<int>(found - owners_.begin());
  }

  // Registers share a clock when their enables are the same signal, by whatever wires.
  void number_clocks() {
    std::map<Lit, std::uint16_t> clocks;
    for (auto [node, enable] : enables_) {
      while (network_.nodes[enable.node()].gate == kWire) {
        enable = network_.nodes[enable.node()].in[0].inverted_if(enable.inverted());
      }
      const auto [entry, is_new] = clocks.emplace(enable, clocks.size() + 1);
      if (is_new) network_.outputs.push_back(enable);
      network_.nodes[node].clock = entry->second;
    }
  }

  Lit add_register(const FlipFlop& flip_flop, Lit data, Lit reset, int owner) {
    const RegisterChoice choice = choose_register(flip_flop, gates_);
    const Gate& gate = gates_[choice.gate];
    const std::array in{data.inverted_if(choice.stores_complement),
                        reset.inverted_if(flip_flop.reset_is_low != gate.reset.inverted)};
    const Lit output =
        network_.add_gate(gates_, choice.gate, std::span(in).first(gate.inputs), owner);
    network_.nodes.back().flipped = choice.flipped;
    return output;
  }

  const Hierarchy& hierarchy_;
  const std::vector<Network>& mapped_;
  const GateSet& gates_;
  std::vector<Owner>& owners_;
  PartPlan plan_;
  std::vector<std::int64_t> counts_;
  std::map<std::pair<int, std::string>, Part> parts_;  // By module and outer stage.
  Network network_;
  std::vector<int> instance_owners_;
  std::vector<std::pair<int, Lit>> enables_;  // With each gated register's node.
};

}  // namespace

std::vector<std::int64_t> count_instances(const Hierarchy& hierarchy) {
  std::vector<std::int64_t> counts(hierarchy.size(), 0);
  counts.back() = 1;
  for (std::size_t index = hierarchy.size(); index-- > 0;) {
    for (const Submodule& part : hierarchy[index].submodules) counts[part.module] += counts[index];
  }
  return counts;
}

FlatDesign flatten(const Hierarchy& hierarchy, const std::vector<Network>& mapped,
                   const std::vector<Port>& ports, const GateSet& gates, const PartPlan& parts) {
  std::vector<std::string> inputs;
  std::vector<std::string> outputs;
  for (const Port& port : ports) {
    (port.direction == Direction::Input ? inputs : outputs).push_back(port.name);
  }
  FlatDesign design;
  Part whole = Flattener(hierarchy, mapped, gates, design.owners, parts)
                   .run(static_cast<int>(hierarchy.size()) - 1, "control", inputs, outputs);
  design.network = std::move(whole.network);
  for (const int owner : whole.owners) ++design.owners[owner].instances;
  return design;
}

}  // namespace bdr::mapping
