#include "bdr/synth/flows.h"

#include <algorithm>
#include <numeric>

#include "bdr/support/error.h"
#include "bdr/support/parallel.h"
#include "bdr/support/text.h"
#include "bdr/synth/closure/plain_adders.h"
#include "bdr/synth/mapping/anneal.h"
#include "bdr/synth/mapping/module_mapper.h"
#include "bdr/synth/mapping/realize.h"
#include "bdr/synth/tools.h"
#include "bdr/synth/yosys_json.h"

namespace bdr {
namespace {

struct EffortPlan {
  bool use_abc;
  int sweeps;         // For a module that occurs once.
  int most_moves;     // For any one module,
  int fewest_sweeps;  // unless that leaves fewer than these.
  int whole_sweeps;   // Over the flattened unit.
};

// In the order of Effort.
constexpr std::array<EffortPlan, 3> kEffortPlans{
    {{false, 10, 15'000, 2, 0}, {true, 200, 600'000, 12, 12}, {true, 1000, 3'000'000, 150, 150}}};

constexpr double kWholeTemperature = 0.07;
// Both sizes are in nodes, and well above those of default units.
constexpr int kLargestForAbc = 16'000;       // `dch` takes minutes on a larger module.
constexpr int kLargestFullPolish = 120'000;  // A larger network gets fewer sweeps.

// Registers or prefix adders were asked for to get a short path, which area must not undo.
bool keeps_delay(const UnitConfig& unit) { return unit.is_for_speed() || unit.latency > 2; }

// A repeated module repays a longer search. There are only three steps, so that units of
// different sizes still share cache entries.
mapping::ModulePlan plan_module(const FlowJob& job, const mapping::Logic& logic,
                                std::int64_t instances) {
  const EffortPlan& effort = kEffortPlans.at(static_cast<std::size_t>(job.options.effort));
  const int weight = instances >= 16 ? 16 : (instances >= 4 ? 4 : 1);
  const int affordable = effort.most_moves / logic.graph.size();
  return {effort.use_abc && logic.graph.size() <= kLargestForAbc,
          std::min(effort.sweeps * weight, std::max(affordable, effort.fewest_sweeps)),
          keeps_delay(job.unit), job.options.timeout_seconds};
}

mapping::Hierarchy elaborate(const FlowJob& job) {
  ScriptValues values = write_rtl(job.work, job.rtl);
  values.emplace_back("RIPPLE", job.unit.optimize == Optimize::Area ? "t:$alu %d" : "");
  const char* script =
      job.unit.style == Style::Tuned ? "elaborate_tuned.ys" : "elaborate_reference.ys";
  run_yosys(job.work, "elaborate.ys", flow_script(script, values), job.options.timeout_seconds);
  mapping::Hierarchy hierarchy =
      read_hierarchy(job.work / "design.json", job.rtl.top,
                     job.unit.load_on_valid && job.library.clock_gate().has_value());
  fs::remove(job.work / "design.json");
  return hierarchy;
}

// The top's gates mask the X of a register without reset. An equal circuit need not, so these are
// kept as written, for four-state simulation of the netlist.
mapping::Network map_control(const mapping::Logic& logic, const mapping::GateSet& gates) {
  mapping::Network network = mapping::map_directly(logic, gates);
  for (mapping::Node& node : network.nodes) node.sealed = gates.is_logic(node);
  return network;
}

std::vector<mapping::MappedModule> map_modules(const FlowJob& job,
                                               const mapping::Hierarchy& hierarchy,
                                               const mapping::GateSet& gates) {
  const std::vector<std::int64_t> instances = mapping::count_instances(hierarchy);
  std::vector<std::size_t> largest_first(hierarchy.size());
  std::iota(largest_first.begin(), largest_first.end(), 0);
  std::ranges::sort(largest_first, std::greater(),
                    [&](std::size_t index) { return hierarchy[index].logic.graph.size(); });
  std::vector<mapping::MappedModule> modules(hierarchy.size());
  parallel_for(hierarchy.size(), job.options.jobs, [&](std::size_t turn) {
    const std::size_t index = largest_first[turn];
    const mapping::Module& module = hierarchy[index];
    if (index + 1 == hierarchy.size()) {
      modules[index].network = map_control(module.logic, gates);
      return;
    }
    const mapping::MappedModule& mapped = modules[index] =
        mapping::map_module(closure::logic_to_map(job.unit, module, gates), gates,
                            plan_module(job, module.logic, instances[index]));
    if (!job.options.keep_netlist || mapped.folder.empty()) return;
    const fs::path copy = job.work / "modules" / (std::to_string(index) + "_" + module.name);
    make_directories(copy);
    fs::copy(mapped.folder, copy);
  });
  return modules;
}

// Settles what no module could see alone: the polarity of ports, constants and unused outputs.
mapping::Network polish(const FlowJob& job, const mapping::Network& network,
                        const mapping::GateSet& gates, int sweeps) {
  sweeps = std::min(sweeps, 1 + sweeps * kLargestFullPolish / network.size());
  mapping::AnnealOptions options{.sweeps = sweeps,
                                 .polarity_sweeps = 8,
                                 .first_temperature = kWholeTemperature,
                                 .last_temperature = kWholeTemperature / 2,
                                 .keep_delay = keeps_delay(job.unit)};
  mapping::Network expanded = expand_adders(anneal(network, gates, options).network, gates);
  if (sweeps == 0) return expanded;
  options.sweeps /= 4;
  options.polarity_sweeps = 2;
  // Choosing polarities may turn an adder cell into plain gates again.
  return expand_adders(anneal(expanded, gates, options).network, gates);
}

// A tile's cell is polished before it is copied, so that the whole needs no warm sweep.
mapping::FlatDesign assemble(const FlowJob& job, const mapping::Hierarchy& hierarchy,
                             const std::vector<mapping::Network>& networks,
                             const mapping::GateSet& gates) {
  const int sweeps = kEffortPlans.at(static_cast<std::size_t>(job.options.effort)).whole_sweeps;
  mapping::PartPlan parts;
  if (job.unit.is_tile() && sweeps > 0) {
    parts = {job.unit.tile.cells(),
             [&](const mapping::Network& part) { return polish(job, part, gates, sweeps); }};
  }
  mapping::FlatDesign design = flatten(hierarchy, networks, unit_ports(job.unit), gates, parts);
  design.network = polish(job, design.network, gates, parts.polish ? 0 : sweeps);
  return design;
}

FlowOutput read_yosys_result(const FlowJob& job) {
  FlowOutput output{
      read_mapped_json(job.work / "design.json", job.rtl.top, unit_ports(job.unit), job.library),
      {{job.rtl.top, "logic", 1}},
      {}};
  fs::remove(job.work / "design.json");
  output.owners.resize(output.netlist.instances.size(), 0);
  return output;
}

// From the lines of ABC's `print_stats`.
int deepest_logic(const fs::path& log) {
  constexpr std::string_view kLabel = " lev =";
  std::int64_t levels = 0;
  for (const std::string& line : split(read_file(log), '\n')) {
    const std::size_t at = line.rfind(kLabel);
    if (at == std::string::npos) continue;
    levels = std::max(levels, parse_integer(trim(line.substr(at + kLabel.size()))).value_or(0));
  }
  if (levels == 0) throw ToolError("yosys-abc retimed nothing; see {}", printable(log.string()));
  return static_cast<int>(levels);
}

}  // namespace

FlowOutput run_module_flow(const FlowJob& job) {
  const mapping::Hierarchy hierarchy = elaborate(job);
  const mapping::GateSet& gates = mapping::gates_of(job.library);
  std::vector<mapping::MappedModule> modules = map_modules(job, hierarchy, gates);
  std::vector<mapping::Network> networks;
  networks.reserve(modules.size());
  for (mapping::MappedModule& module : modules) networks.push_back(std::move(module.network));
  const mapping::FlatDesign design = assemble(job, hierarchy, networks, gates);
  mapping::Realized realized = realize(design, job.rtl.top, unit_ports(job.unit), gates);
  FlowOutput output{std::move(realized.netlist), {}, std::move(realized.owners)};
  for (const mapping::Owner& owner : design.owners) {
    output.modules.push_back({hierarchy[owner.module].name, owner.stage, owner.instances, 0,
                              modules[owner.module].undecided});
  }
  return output;
}

FlowOutput run_flat_flow(const FlowJob& job) {
  fs::create_symlink(job.library.file, job.work / "library.lib");
  run_yosys(job.work, "flat.ys", flow_script("flat.ys", write_rtl(job.work, job.rtl)),
            job.options.timeout_seconds);
  return read_yosys_result(job);
}

FlowOutput run_retimed_flow(const FlowJob& job) {
  fs::create_symlink(job.library.file, job.work / "library.lib");
  const std::string balance = flow_script("balance.abc");
  write_file(job.work / "balance.abc", balance);
  run_yosys(job.work, "balance.ys", flow_script("balance.ys", write_rtl(job.work, job.rtl)),
            job.options.timeout_seconds);
  const int levels = deepest_logic(job.work / "balance.log") + 1;
  write_file(job.work / "retimed.abc",
             balance + flow_script("retimed.abc", {{"LEVELS", std::to_string(levels)}}));
  run_yosys(job.work, "retimed.ys", flow_script("retimed.ys"), job.options.timeout_seconds);
  fs::remove(job.work / "gates.il");
  return read_yosys_result(job);
}

}  // namespace bdr
