#include "bdr/synth/netlist_check.h"

#include "bdr/support/cache.h"
#include "bdr/synth/clock_gates.h"
#include "bdr/synth/gate_simulator.h"
#include "bdr/synth/tools.h"
#include "bdr/tb/compare.h"
#include "bdr/tb/verify.h"

namespace bdr {
namespace {

NetlistCheck check_design(const UnitConfig& unit, const Design& design, int jobs,
                          const NetlistCheckOptions& check) {
  const VerifyReport report =
      verify(unit, design, {.beats = check.beats, .seed = check.seed, .jobs = jobs});
  return {report.beats, report.mismatches,
          report.first_mismatch ? report.first_mismatch->description : ""};
}

NetlistCheck check_with_verilator(const UnitConfig& unit, const CellNetlist& netlist,
                                  const Library& library, const SynthOptions& options,
                                  const NetlistCheckOptions& check) {
  std::set<int> plain_cells;
  std::string gate_models;
  for (const int cell : netlist.used_cells()) {
    if (library.cells[cell].is_clock_gate) {
      gate_models += clock_gate_model(library.cells[cell]);
    } else {
      plain_cells.insert(cell);
    }
  }
  const std::string cells = library.text_with(plain_cells);
  const std::string script = flow_script("cell_models.ys");
  const fs::path models = cached_directory(
      "cell-models", content_hash({yosys_version(), script, cells}), [&](const fs::path& work) {
        write_file(work / "cells.lib", cells);
        run_yosys(work, "cell_models.ys", script, options.timeout_seconds);
      });
  const Design design{netlist.top,
                      {{"cells.v", read_file(models / "cells.v") + gate_models},
                       {"netlist.v", to_verilog(netlist, library)}}};
  return check_design(unit, design, options.jobs, check);
}

}  // namespace

NetlistCheck check_netlist(const UnitConfig& unit, const fs::path& netlist_file,
                           const SynthOptions& options, const NetlistCheckOptions& check) {
  const Library& library = load_library(options.liberty, options.dont_use);
  const CellNetlist netlist = read_netlist(netlist_file, library);
  if (check.use_verilator) return check_with_verilator(unit, netlist, library, options, check);

  const StimulusPlan plan(unit, check.beats, check.seed);
  NetlistCheck result;
  for (std::size_t run = 0; run < plan.runs(); ++run) {
    const Stimulus stimulus = plan.make(run);
    const Comparison comparison = compare(
        unit, stimulus, simulate_gates(unit, netlist, library, stimulus.inputs, plan.seed(run)));
    if (comparison.first && result.mismatches == 0) {
      result.first_mismatch = explain(unit, stimulus, *comparison.first);
    }
    result.beats += stimulus.beats;
    result.mismatches += comparison.mismatches;
  }
  return result;
}

NetlistCheck check_fpga_netlist(const UnitConfig& unit, const FpgaResult& mapped, int jobs,
                                const NetlistCheckOptions& check) {
  // Verilator 5.006 cannot parse the default values that the iCE40 models give their ports.
  const std::string models =
      "`define NO_ICE40_DEFAULT_ASSIGNMENTS\n" + read_file(mapped.primitives);
  const Design design{mapped.top,
                      {{"primitives.v", models}, {"netlist.v", read_file(mapped.netlist)}}};
  return check_design(unit, design, jobs, check);
}

}  // namespace bdr
