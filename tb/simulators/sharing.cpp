// Finds the repeated modules of a design, so that each is compiled once.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

#include "bdr/support/text.h"
#include "bdr/tb/simulators/bench.h"

namespace bdr::bench {
namespace {

// As far as the first words of its lines tell. A wrong guess only makes the build slower.
struct ModuleOutline {
  std::size_t bytes = 0;
  std::set<std::string> first_words{};  ///< Those that name modules are its children.
  std::vector<std::string> ports{};
};

struct DesignOutline {
  std::map<std::string, ModuleOutline> modules{};
  std::map<std::string, int> uses{};  ///< Of instances that are alike. One in a loop counts twice.

  [[nodiscard]] std::size_t bytes_with_children(const std::string& name) const {
    const ModuleOutline& module = modules.at(name);
    std::size_t bytes = module.bytes;
    for (const std::string& word : module.first_words) {
      if (modules.contains(word)) bytes += modules.at(word).bytes;
    }
    return bytes;
  }
};

// The last word of a line such as `input wire [3:0] a_i,  // comment`.
std::string declared_name(const std::string& line) {
  const std::string code(trim(line.substr(0, std::min(line.find("//"), line.find(',')))));
  return code.substr(code.find_last_of(" ]") + 1);
}

DesignOutline outline_of(const Design& design) {
  DesignOutline outline;
  for (const RtlFile& file : design.files) {
    std::string current;
    bool in_loop = false;
    for (const std::string& line : split(file.text, '\n')) {
      std::string first;
      std::string second;
      std::istringstream(line) >> first >> second;
      if (first == "module") current = second.substr(0, second.find_first_of("(;#"));
      in_loop = first == "for" || (in_loop && first != "endgenerate" && first != "endmodule");
      if (current.empty()) continue;
      ModuleOutline& module = outline.modules[current];
      module.bytes += line.size();
      module.first_words.insert(first);
      if (first == "input" || first == "output") module.ports.push_back(declared_name(line));
      const bool is_alike = !second.starts_with('#') || first == cell_module(design);
      if (is_alike) outline.uses[first] += in_loop ? 2 : 1;
    }
  }
  return outline;
}

}  // namespace

// Verilator copies a module's code for each instance once it has merged the parent's signals into
// it. Keeping the ports of large repeated modules prevents that and builds several times faster.
std::string sharing_config(const Design& design) {
  constexpr std::size_t kSmallestSharedBytes = 1200;
  const DesignOutline outline = outline_of(design);
  std::string config = "`verilator_config\n";
  for (const auto& [name, uses] : outline.uses) {
    if (uses < 2 || !outline.modules.contains(name) || !is_plain_name(name)) continue;
    if (outline.bytes_with_children(name) < kSmallestSharedBytes) continue;
    config += fmt::format("no_inline -module \"{}\"\n", name);
    for (const std::string& port : outline.modules.at(name).ports) {
      // A clock or reset that is kept would be another signal in each instance.
      if (port == "clk_i" || port == "rst_ni" || !is_plain_name(port)) continue;
      config += fmt::format("public_flat_rd -module \"{}\" -var \"{}\"\n", name, port);
    }
  }
  return config;
}

std::optional<std::size_t> separable_cell(const UnitConfig& unit, const Design& design) {
  constexpr int kFewestCells = 5;
  if (unit.tile.cells() < kFewestCells) return std::nullopt;
  for (std::size_t i = 0; i < design.files.size(); ++i) {
    const RtlFile& file = design.files[i];
    const DesignOutline outline = outline_of({design.top, {file}});
    // What stands in for the file has only that module, and takes no parameters.
    if (outline.modules.size() == 1 && outline.modules.contains(cell_module(design)) &&
        file.text.find("parameter") == std::string::npos) {
      return i;
    }
  }
  return std::nullopt;
}

}  // namespace bdr::bench
