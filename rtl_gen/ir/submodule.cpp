#include "bdr/rtl_gen/ir/submodule.h"

#include <algorithm>
#include <stdexcept>

namespace bdr::hw {

Submodule::Submodule(const Submodule& parent, std::string name, std::string stage,
                     std::string description, int copies)
    : netlist_(parent.netlist_), id_(static_cast<int>(netlist_.modules.size())) {
  const int total = netlist_.modules[parent.id_].total_copies * copies;
  netlist_.modules.push_back(
      {std::move(name), std::move(stage), std::move(description), parent.id_, copies, total});
}

Word Submodule::input(const std::string& name, const Word& bus, const std::string& meaning) {
  if (!outputs_.empty() || bus.size() % copies() != 0) throw std::logic_error("bad port " + name);
  const std::size_t width = bus.size() / copies();
  Word inside(width);
  Word pins(width);
  for (std::size_t i = 0; i < width; ++i) {
    Word actuals;
    std::vector<int> key;
    for (std::size_t at = i; at < bus.size(); at += width) {
      actuals.push_back(bus[at]);
      key.push_back(bus[at].literal());
    }
    if (bus[i].is_constant() && std::ranges::count(actuals, bus[i]) == copies()) {
      inside[i] = bus[i];
      continue;
    }
    if (!inputs_.contains(key)) {
      pins[i] = inputs_[key] = netlist_.add_node({Op::Input, id_, std::move(actuals)});
    }
    inside[i] = inputs_[key];
  }
  netlist_.signals.push_back({SignalKind::Input, id_, name, std::move(pins), meaning});
  return inside;
}

Word Submodule::shared_input(const std::string& name, const Word& bits,
                             const std::string& meaning) {
  Word bus;
  for (int copy = 0; copy < copies(); ++copy) bus.insert(bus.end(), bits.begin(), bits.end());
  return input(name, bus, meaning);
}

Word Submodule::output(const std::string& name, const Word& bits, const std::string& meaning) {
  Signal signal{SignalKind::Output, id_,     name,
                Word(bits.size()),  meaning, std::vector<Word>(copies(), Word(bits.size()))};
  Word bus(bits.size() * copies());
  for (std::size_t i = 0; i < bits.size(); ++i) {
    Word& outside = outputs_[bits[i].literal()];
    if (bits[i].is_constant()) outside.assign(copies(), bits[i]);
    for (int copy = static_cast<int>(outside.size()); copy < copies(); ++copy) {
      outside.push_back(netlist_.add_node({.op = Op::Output,
                                           .module = netlist_.modules[id_].parent,
                                           .fanin = {bits[i]},
                                           .lane = copy}));
      signal.bits[i] = bits[i];
      signal.copies[copy][i] = outside.back();
    }
    for (int copy = 0; copy < copies(); ++copy) bus[copy * bits.size() + i] = outside[copy];
  }
  netlist_.signals.push_back(std::move(signal));
  return bus;
}

}  // namespace bdr::hw
