#include "bdr/logic/yosys_json.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "bdr/support/error.h"
#include "bdr/support/text.h"

namespace bdr::logic {
namespace {

using nlohmann::json;

// Yosys writes constants as text.
Bits read_bits(const json& list, YosysModule& module) {
  Bits bits;
  for (const json& bit : list) {
    const bool is_defined = bit == "0" || bit == "1";
    bits.push_back(bit.is_number() ? bit.get<int>() : is_defined ? bit == "1" : module.net_count++);
  }
  return bits;
}

// A hint is a number, so a wire such as [4:3] gets a twin with the zeros below it.
void add_cut(YosysModule& module, std::string wire, int lowest_index, const std::string& role) {
  constexpr int kWidestNumber = 1024;
  if (lowest_index > 0 && lowest_index < kWidestNumber) {
    Bits whole = module.wires.at(wire);
    whole.insert(whole.begin(), lowest_index, 0);
    wire += " from bit 0";
    module.wires[wire] = whole;
  }
  module.cuts[wire] = role;
}

YosysModule read_module(const std::string& name, const json& source) {
  YosysModule module;
  source.at("attributes").get_to(module.attributes);
  module.name = replace_all(source.at("attributes").value("hdlname", name), "\\", "");
  for (const json& wire : source.at("netnames")) {
    for (const json& bit : wire.at("bits")) {
      if (bit.is_number()) module.net_count = std::max(module.net_count, bit.get<int>() + 1);
    }
  }
  module.first_undefined = module.net_count;
  for (const auto& [wire, details] : source.at("netnames").items()) {
    if (wire.starts_with('$')) continue;
    module.wires[wire] = read_bits(details.at("bits"), module);
    const std::string cut = details.at("attributes").value("bdr_cut", "");
    if (!cut.empty()) add_cut(module, wire, details.value("offset", 0), cut);
  }
  for (const auto& [port, details] : source.at("ports").items()) {
    if (details.at("direction") != "output") module.inputs[port] = module.wires.at(port);
    if (details.at("direction") != "input") module.outputs[port] = module.wires.at(port);
  }
  for (const auto& [instance, details] : source.at("cells").items()) {
    YosysCell cell{instance, details.at("type"), {}, {}};
    if (cell.type == "$scopeinfo") continue;  // It only records where a flattened module was.
    cell.cut = details.at("attributes").value("bdr_cut", "");
    for (const auto& [pin, bits] : details.at("connections").items()) {
      cell.pins[pin] = read_bits(bits, module);
    }
    for (const auto& [parameter, value] : details.at("parameters").items()) {
      if (value.get_ref<const std::string&>().ends_with('1')) cell.flags.insert(parameter);
    }
    module.cells.push_back(std::move(cell));
  }
  return module;
}

}  // namespace

YosysDesign parse_yosys_json(const std::string& text, const std::string& top) {
  const json source = json::parse(text, nullptr, false);
  if (!source.contains("modules") || !source.at("modules").contains(top)) {
    throw ToolError("yosys wrote a netlist without {}; run `bdr doctor`", top);
  }
  YosysDesign design;
  for (const auto& [name, module] : source.at("modules").items()) {
    design[name] = read_module(name, module);
  }
  return design;
}

}  // namespace bdr::logic
