#include "bdr/synth/power.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "bdr/support/error.h"
#include "bdr/support/interrupt.h"
#include "bdr/support/text.h"
#include "bdr/synth/buffering.h"
#include "bdr/synth/timed_simulator.h"

namespace bdr {
namespace {

// A batch is as long as the stimulus's dot products, so that all batches are alike.
constexpr int kBatchBeats = 16;
constexpr std::size_t kFewestBatches = 16;  // Fewer may look alike by chance.
constexpr std::size_t kMostBatches = 64;
constexpr double kEnoughRelativeError = 0.005;
constexpr std::uint64_t kPowerSeed = 1;

// For each net, the mean pJ of a rising and a falling transition.
struct TransitionEnergy {
  std::vector<double> switching;
  std::vector<double> internal;
};

// The mean over the pin's arcs. A flip-flop's output is not reset while beats are counted.
double internal_energy(const Cell& cell, const CellNetlist::Instance& instance, const CellPin& pin,
                       int net, const NetFigures& figures) {
  // A gated clock's readers hang on a tree, which is not counted.
  const double load_pf = cell.is_clock_gate ? 0 : figures.loads_pf[net];
  double both_edges = 0;
  for (const int edge : {0, 1}) {
    double sum = 0;
    int arcs = 0;
    for (const EnergyArc& arc : pin.energy_arcs) {
      const bool is_reset =
          arc.input >= 0 && (arc.input == cell.clear.index || arc.input == cell.preset.index);
      if (is_reset || arc.energy_pj[edge].empty()) continue;
      const ByEdge<double>& slews =
          figures.slews_ns[arc.input < 0 ? net : instance.inputs[arc.input]];
      sum += arc.energy_pj[edge].at((slews[0] + slews[1]) / 2, load_pf);
      ++arcs;
    }
    both_edges += sum / std::max(arcs, 1);
  }
  return both_edges / 2;
}

TransitionEnergy transition_energy(const CellNetlist& netlist, const Library& library,
                                   const NetFigures& figures) {
  TransitionEnergy energy{figures.loads_pf, std::vector<double>(netlist.net_count)};
  for (double& load : energy.switching) load *= library.voltage * library.voltage / 2;
  for (const CellNetlist::Instance& instance : netlist.instances) {
    const Cell& cell = library.cells[instance.cell];
    const auto add = [&](const std::vector<CellPin>& pins, const std::vector<int>& nets) {
      for (std::size_t i = 0; i < pins.size(); ++i) {
        if (nets[i] == CellNetlist::kUnconnected) continue;
        energy.internal[nets[i]] += internal_energy(cell, instance, pins[i], nets[i], figures);
      }
    };
    add(cell.inputs, instance.inputs);
    add(cell.outputs, instance.outputs);
  }
  return energy;
}

double weighted_count(const std::vector<std::uint64_t>& counts, const std::vector<double>& each) {
  return std::inner_product(counts.begin(), counts.end(), each.begin(), 0.0, std::plus(),
                            [](auto count, double pj) { return static_cast<double>(count) * pj; });
}

double total_count(const std::vector<std::uint64_t>& counts) {
  return static_cast<double>(std::reduce(counts.begin(), counts.end()));
}

double standard_error(const std::vector<double>& samples) {
  const auto count = static_cast<double>(samples.size());
  const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
  double squares = 0;
  for (const double sample : samples) squares += (sample - mean) * (sample - mean);
  return std::sqrt(squares / (count - 1) / count);
}

struct SampledRun {
  Activity activity;
  int beats = 0;
  int cycles = 0;
  double error_pj = 0;  // Of the energy of a beat.
};

// Counts from after the reset and a full pipeline, until the mean energy is known well enough.
SampledRun sample(const UnitConfig& unit, const GaussianLoad& load, TimedSimulator simulator,
                  const std::vector<double>& energy_pj) {
  const int warm_up = 2 + unit.latency;
  const Frames inputs =
      make_gaussian_stimulus(unit, warm_up + kMostBatches * kBatchBeats, kPowerSeed, load).inputs;
  const PinLayout layout(unit);
  const Pin* valid = layout.find("in_valid_i");
  std::size_t cycle = 0;
  const auto advance = [&](int beats, SampledRun& run) {
    for (const int end = run.beats + beats; run.beats < end; ++cycle, ++run.cycles) {
      check_interrupt();
      simulator.run_cycle(inputs[cycle], run.activity);
      run.beats += valid == nullptr ? 1 : static_cast<int>(valid->item(inputs[cycle]));
    }
  };
  SampledRun uncounted{Activity(static_cast<int>(energy_pj.size()))};
  SampledRun run = uncounted;
  advance(warm_up, uncounted);
  std::vector<double> batches;
  for (double spent = 0; batches.size() < kMostBatches;) {
    advance(kBatchBeats, run);
    const double before =
        std::exchange(spent, weighted_count(run.activity.transitions, energy_pj) +
                                 weighted_count(run.activity.clock_edges, energy_pj));
    batches.push_back((spent - before) / kBatchBeats);
    if (batches.size() < kFewestBatches) continue;
    run.error_pj = standard_error(batches);
    if (run.error_pj <= kEnoughRelativeError * spent / run.beats) break;
  }
  return run;
}

void require_power_figures(const CellNetlist& netlist, const Library& library) {
  if (library.voltage <= 0) {
    throw InputError("library {} has no nom_voltage, which --power needs", quote(library.name));
  }
  if (std::ranges::max(netlist.loads(library)) <= 0) {
    throw InputError("library {} gives its pins no capacitance, which --power needs",
                     quote(library.name));
  }
}

PowerReport power_of(const UnitConfig& unit, const CellNetlist& netlist, const Library& library,
                     const WireLoad& wires, double clock_mhz, const GaussianLoad& load) {
  require_power_figures(netlist, library);
  const NetFigures figures = net_figures(netlist, library, wires);
  const TransitionEnergy energy = transition_energy(netlist, library, figures);
  std::vector<double> energy_pj(netlist.net_count);
  std::ranges::transform(energy.switching, energy.internal, energy_pj.begin(), std::plus());
  SampledRun run = sample(unit, load, {unit, netlist, library, figures.delays}, energy_pj);
  auto& [transitions, settled, clock_edges, latest] = run.activity;

  PowerReport report{.clock_mhz = clock_mhz, .settling_ns = latest / 1e3, .beats = run.beats};
  const double mw_per_pj = clock_mhz / 1e3 / run.cycles;
  report.glitch_factor = total_count(transitions) / total_count(settled);
  report.glitch_mw =
      mw_per_pj * (weighted_count(transitions, energy_pj) - weighted_count(settled, energy_pj));
  report.clock_pins_mw = mw_per_pj * weighted_count(clock_edges, energy_pj);
  std::ranges::transform(transitions, clock_edges, transitions.begin(), std::plus());
  report.switching_mw = mw_per_pj * weighted_count(transitions, energy.switching);
  report.internal_mw = mw_per_pj * weighted_count(transitions, energy.internal);
  for (const CellNetlist::Instance& instance : netlist.instances)
    report.leakage_mw += library.cells[instance.cell].leakage_mw;
  const double beat_pj = report.total_mw() / mw_per_pj / run.beats;
  report.energy_per_element_pj =
      beat_pj / (unit.mode_units().at(load.format).r * unit.tile.cells());
  report.error_percent = 100 * run.error_pj / beat_pj;
  return report;
}

}  // namespace

PowerReport estimate_power(const UnitConfig& unit, const fs::path& netlist_file,
                           const SynthOptions& options, double clock_mhz,
                           const GaussianLoad& load) {
  const Library& library = load_library(options.liberty, options.dont_use);
  return power_of(unit, buffer_fanout(read_netlist(netlist_file, library), library), library,
                  library.wire_load(options.wire_load), clock_mhz, load);
}

PowerReport estimate_power(const UnitConfig& unit, const TimingReport& timing,
                           const SynthOptions& options, double clock_mhz,
                           const GaussianLoad& load) {
  const Library& library = load_library(options.liberty, options.dont_use);
  return power_of(unit, read_netlist(timing.folder / "netlist_buffered.v", library), library,
                  library.wire_load(options.wire_load), clock_mhz, load);
}

}  // namespace bdr
