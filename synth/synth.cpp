#include "bdr/synth/synth.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>
#include <tuple>

#include "bdr/core/unit_options.h"
#include "bdr/support/cache.h"
#include "bdr/support/choice.h"
#include "bdr/support/code_hash.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"
#include "bdr/synth/clock_gates.h"
#include "bdr/synth/clocked_flow.h"
#include "bdr/synth/flows.h"
#include "bdr/synth/gate_costs.h"
#include "bdr/synth/timing.h"
#include "bdr/synth/tools.h"

namespace bdr {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ModuleArea, name, stage, instances, area, undecided)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(StageArea, stage, area)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SynthResult, top, area, stages, register_area, flip_flops,
                                   modules, cells, clock_gates)

namespace {

// Each list is in the order of its enumeration.
constexpr std::array<std::string_view, 3> kEffortNames{"quick", "normal", "high"};
constexpr std::array<std::string_view, 3> kFlowNames{"modules", "flat", "retimed"};

// Adding thousands of decimal areas leaves noise in the last digits.
double rounded_area(double area) { return std::round(area * 1e6) / 1e6; }

SynthResult measure_area(const FlowOutput& output, const Library& library) {
  SynthResult result;
  result.top = output.netlist.top;
  result.area = rounded_area(output.netlist.area(library));
  result.modules = output.modules;
  std::map<std::string, double, std::less<>> stages;
  for (std::size_t i = 0; i < output.owners.size(); ++i) {
    const Cell& cell = library.cells[output.netlist.instances[i].cell];
    ModuleArea& module = result.modules[output.owners[i]];
    module.area += cell.area / static_cast<double>(module.instances);
    ++result.cells[cell.name];
    if (cell.is_flip_flop()) ++(cell.is_clock_gate ? result.clock_gates : result.flip_flops);
    (cell.is_flip_flop() ? result.register_area : stages[module.stage]) += cell.area;
  }
  result.register_area = rounded_area(result.register_area);
  for (ModuleArea& module : result.modules) module.area = rounded_area(module.area);
  for (const auto& [stage, area] : stages) result.stages.push_back({stage, rounded_area(area)});
  std::ranges::stable_sort(result.stages, {}, [](const StageArea& entry) {
    return std::ranges::find(kStageNames, entry.stage);
  });
  return result;
}

void run_flow(const FlowJob& job) {
  constexpr std::array kFlows{run_module_flow, run_flat_flow, run_retimed_flow};
  FlowOutput output = kFlows.at(static_cast<std::size_t>(job.options.flow))(job);
  if (job.options.period_ns > 0) output = close_for_clock(job, output);
  add_clock_gates(output.netlist, job.library);
  output.owners.resize(output.netlist.instances.size(), 0);
  if (job.options.keep_netlist) {
    write_file(job.work / "netlist.v", to_verilog(output.netlist, job.library));
    write_file(job.work / "cells.lib", job.library.text_with(output.netlist.used_cells()));
    for (const int index : output.netlist.used_cells()) {
      const Cell& cell = job.library.cells[index];
      if (cell.is_clock_gate) write_file(job.work / "clock_gate.v", clock_gate_model(cell));
    }
    write_file(job.work / "area.ys", flow_script("area.ys", {{"TOP", job.rtl.top}}));
  } else {
    fs::remove_all(job.work);
  }
  write_file(job.work / "area.json", nlohmann::json(measure_area(output, job.library)).dump(1));
}

std::string flow_fingerprint(const SynthOptions& options, const Library& library) {
  const std::string clock = options.period_ns > 0
                                ? fmt::format("{} {} {} {}", options.period_ns, options.wire_load,
                                              effort_name(options.effort), sta_version())
                                : "";
  return content_hash({code_hash({"support", "core", "logic", "synth"}), library.fingerprint,
                       yosys_version(), abc_version(), flow_name(options.flow), clock,
                       options.flow == Flow::Modules ? effort_name(options.effort) : ""});
}

}  // namespace

Effort parse_effort(std::string_view word) {
  return parse_choice<Effort>("--effort", word, kEffortNames);
}

Flow parse_flow(std::string_view word) { return parse_choice<Flow>("--flow", word, kFlowNames); }

std::string_view effort_name(Effort effort) { return choice_word(effort, kEffortNames); }

std::string_view flow_name(Flow flow) { return choice_word(flow, kFlowNames); }

double SynthResult::stage_area(std::string_view stage) const {
  const auto found = std::ranges::find(stages, stage, &StageArea::stage);
  return found == stages.end() ? 0 : found->area;
}

std::vector<std::string> SynthResult::undecided_modules() const {
  std::set<std::string> names;
  for (const ModuleArea& module : modules) {
    if (module.undecided) names.insert(module.name);
  }
  return {names.begin(), names.end()};
}

SynthSetup synth_setup(const SynthOptions& options) {
  const Library& library = load_library(options.liberty, options.dont_use);
  std::ignore = library.wire_load(options.wire_load);
  return {library.name, flow_fingerprint(options, library), library.nand2_area, yosys_version(),
          abc_version()};
}

std::vector<std::string> library_arguments(const SynthOptions& options) {
  std::vector<std::string> words;
  if (options.liberty.empty()) return words;
  for (const fs::path& file : options.liberty) words.insert(words.end(), {"--liberty", file});
  for (const std::string& cells : options.dont_use)
    words.insert(words.end(), {"--dont-use", cells});
  return words;
}

Rtl generate_for(const UnitConfig& unit, const SynthOptions& options, const std::string& top) {
  if (options.liberty.empty()) return generate(unit, top);
  GateCosts costs = gate_costs(load_library(options.liberty, options.dont_use));
  // Without their folders, which mean nothing to those who are handed the RTL.
  SynthOptions named = options;
  for (fs::path& file : named.liberty) file = file.filename();
  costs.library_options = library_arguments(named);
  return generate(unit, top, costs);
}

SynthResult synthesize(const UnitConfig& unit, const SynthOptions& options) {
  if (unit.target != Fabric::Asic) {
    throw InputError("a unit with --target {} is not for a cell library; drop that option",
                     unit.options().target);
  }
  const Library& library = load_library(options.liberty, options.dont_use);
  const Rtl rtl = generate_for(unit, options);
  const std::string key =
      content_hash({flow_fingerprint(options, library), rtl_hash(rtl), shell_line(unit.arguments()),
                    options.keep_netlist ? "netlist" : "area"});
  const fs::path entry = cached_directory("synth", key, [&](const fs::path& work) {
    run_flow({unit, rtl, library, options, work});
  });
  auto result = nlohmann::json::parse(read_file(entry / "area.json")).get<SynthResult>();
  if (options.keep_netlist) result.netlist = entry / "netlist.v";
  return result;
}

UnitConfig fp8_baseline(const UnitConfig& unit, const std::string& f) {
  const UnitOptions own = unit.options();
  UnitOptions options;
  options.r = unit.r;
  options.f = f;
  for (const char* shared :
       {"style", "acc", "latency", "backpressure", "align", "optimize", "target", "dsp", "tile",
        "interleave", "load_on_valid", "stage_delay"}) {
    const UnitOption& option = unit_option(shared);
    if (!option.is_default(own)) option.set(options, option.get(own));
  }
  if (unit.is_combinational()) options.acc = "port";
  return make_unit("fp8", options);
}

}  // namespace bdr
