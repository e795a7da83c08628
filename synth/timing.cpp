#include "bdr/synth/timing.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "bdr/support/cache.h"
#include "bdr/support/code_hash.h"
#include "bdr/support/error.h"
#include "bdr/support/process.h"
#include "bdr/support/text.h"
#include "bdr/synth/buffering.h"
#include "bdr/synth/tools.h"

namespace bdr {
namespace {

constexpr double kTrialPeriodNs = 100;

bool has_short_loop(const UnitConfig& unit) { return unit.accumulates() && unit.interleave == 1; }

// The flip-flops behind out_result_o.
std::vector<std::string> result_registers(const CellNetlist& netlist, const Library& library) {
  std::vector<bool> is_result(netlist.net_count, false);
  for (const CellNetlist::TopPort& port : netlist.ports) {
    for (const int net : port.nets) is_result[net] = is_result[net] || port.name == "out_result_o";
  }
  const auto drives_result = [&](const CellNetlist::Instance& instance) {
    return std::ranges::any_of(instance.outputs,
                               [&](int net) { return net >= 0 && is_result[net]; });
  };
  std::vector<int> order = netlist.logic_order(library);
  std::ranges::reverse(order);
  for (const int index : order) {
    const CellNetlist::Instance& instance = netlist.instances[index];
    if (instance.inputs.size() == 1 && drives_result(instance))
      is_result[instance.inputs[0]] = true;
  }
  std::vector<std::string> names;
  for (const CellNetlist::Instance& instance : netlist.instances) {
    if (library.cells[instance.cell].is_flip_flop() && drives_result(instance)) {
      names.push_back(instance.name);
    }
  }
  return names;
}

std::string timing_script(const UnitConfig& unit, const CellNetlist& netlist,
                          const Library& library) {
  std::vector<std::string> inputs;
  for (const CellNetlist::TopPort& port : netlist.ports) {
    if (port.direction == Direction::Input && port.name != "clk_i" && port.name != "rst_ni") {
      inputs.push_back(port.name + "*");
    }
  }
  const std::vector<std::string> loop =
      has_short_loop(unit) ? result_registers(netlist, library) : std::vector<std::string>();
  const Cell& buffer = library.cells[fanout_cell(library)];
  return flow_script("timing.tcl",
                     {{"TOP", netlist.top},
                      {"PERIOD", fmt::format("{}", kTrialPeriodNs)},
                      {"CLOCK", unit.is_combinational() ? "" : "[get_ports clk_i]"},
                      {"INPUTS", fmt::format("{}", fmt::join(inputs, " "))},
                      {"DRIVER", buffer.name},
                      {"LOAD", fmt::format("{:.6f}", buffer.inputs[0].capacitance_pf)},
                      {"LOOP", fmt::format("{}", fmt::join(loop, " "))}});
}

// OpenSTA exits with 0 after an error, so only its report tells.
std::vector<double> read_periods(const fs::path& log, std::size_t expected) {
  std::vector<double> periods;
  for (const std::string& line : split(read_file(log), '\n')) {
    if (line.starts_with("Error")) {
      throw ToolError("sta failed: {}; see {}", line.substr(0, 200), printable(log.string()));
    }
    if (line.find(" slack (") == std::string::npos) continue;
    periods.push_back(std::round((kTrialPeriodNs - std::stod(line)) * 1e3) / 1e3);
  }
  if (periods.size() != expected || periods[0] <= 0) {
    throw ToolError("sta found no timed path; check that the library has delays, and see {}",
                    printable(log.string()));
  }
  return periods;
}

}  // namespace

std::string sta_version() { return "OpenSTA " + tool_version("sta", "-version"); }

TimingReport analyze_timing(const UnitConfig& unit, const SynthResult& result,
                            const SynthOptions& options) {
  const Library& library = load_library(options.liberty, options.dont_use);
  const WireLoad wires = library.wire_load(options.wire_load);
  const bool is_closed = options.period_ns > 0;
  const std::string key =
      content_hash({code_hash({"support", "synth"}), sta_version(), library.fingerprint, wires.text,
                    is_closed ? "closed" : "", read_file(result.netlist)});
  TimingReport report;
  report.folder = cached_directory("timing", key, [&](const fs::path& work) {
    CellNetlist netlist = read_netlist(result.netlist, library);
    if (!is_closed) netlist = buffer_fanout(std::move(netlist), library);
    std::set<int> cells = netlist.used_cells();
    cells.insert(fanout_cell(library));
    write_file(work / "netlist_buffered.v", to_verilog(netlist, library));
    write_file(work / "cells_buffered.lib", library.text_with(cells, wires));
    write_file(work / "timing.tcl", timing_script(unit, netlist, library));
    run_tool({.arguments = {"sta", "-no_init", "-no_splash", "-exit", "timing.tcl"},
              .directory = work,
              .log = work / "timing.log",
              .timeout_seconds = options.timeout_seconds});
    const std::vector<double> periods =
        read_periods(work / "timing.log", has_short_loop(unit) ? 2 : 1);
    write_file(work / "timing.txt",
               fmt::format("delay_ns {}\nloop_ns {}\nbuffered_area {:.6f}\n", periods.front(),
                           has_short_loop(unit) ? periods.back() : 0, netlist.area(library)));
  });
  std::istringstream figures(read_file(report.folder / "timing.txt"));
  std::string label;
  figures >> label >> report.delay_ns >> label >> report.loop_ns >> label >> report.buffered_area;
  return report;
}

}  // namespace bdr
