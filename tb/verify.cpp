#include "bdr/tb/verify.h"

#include <algorithm>
#include <mutex>

#include "bdr/support/error.h"
#include "bdr/support/parallel.h"
#include "bdr/support/progress.h"
#include "bdr/tb/stimulus/dice.h"

namespace bdr {
namespace {

constexpr std::uint64_t kDefaultBeats = 100'000;
constexpr std::uint64_t kIcarusBeats = 2'000;
constexpr std::uint64_t kMostBeats = 1'000'000'000'000;
constexpr int kDefaultExhaustiveBits = 20;
constexpr std::uint64_t kLongestRun = 25'000;
constexpr std::uint64_t kRunWords = 4'000'000;  // Bounds the memory and the file of a wide unit.
constexpr std::size_t kTracedCycles = 200;

// The number of operand patterns, or 0 when there are more than `limit`.
std::uint64_t operand_patterns(const UnitConfig& unit, std::uint64_t limit) {
  const int bits = operand_bits(unit);
  return bits < 63 && std::uint64_t{1} << bits <= limit ? std::uint64_t{1} << bits : 0;
}

// A beat of a tile costs a beat of each cell, and tests each. Copies of one module need fewer.
std::uint64_t fewer_for_tile(const UnitConfig& unit, std::uint64_t beats) {
  return beats / std::max(unit.tile.rows, unit.tile.columns);
}

// Runs again, as far as the mismatch, with a simulator that dumps every signal.
void write_trace(const UnitConfig& unit, const Design& design, const VerifyOptions& options,
                 const Stimulus& stimulus, std::uint64_t seed, std::optional<std::size_t> cycle) {
  const SimulatorKind kind =
      options.simulator == SimulatorKind::Icarus ? options.simulator : SimulatorKind::Verilator;
  const std::size_t length = kTracedCycles + unit.latency;
  const std::size_t end = cycle ? *cycle + 3 : length;
  (void)build_simulator(unit, design, {kind, true, options.hang_seconds, options.jobs})
      ->run(stimulus.inputs.first(end), {seed, options.trace, end - std::min(end, length)});
}

}  // namespace

StimulusPlan::StimulusPlan(const UnitConfig& unit, std::uint64_t beats, std::uint64_t seed)
    : unit_(unit),
      beats_(beats),
      seed_(seed),
      run_beats_(
          std::min(fewer_for_tile(unit, kLongestRun), kRunWords / PinLayout(unit).input_words())),
      exhaustive_beats_(operand_patterns(unit, beats)) {
  if (beats < 1 || beats > kMostBeats) {
    throw InputError("--beats must be in 1..{}, not {}", kMostBeats, beats);
  }
}

std::size_t StimulusPlan::runs_for(std::uint64_t beats) const {
  return (beats + run_beats_ - 1) / run_beats_;
}

std::size_t StimulusPlan::runs() const {
  return runs_for(exhaustive_beats_) + runs_for(beats_ - exhaustive_beats_);
}

std::uint64_t StimulusPlan::first_beat(std::size_t run) const {
  const std::size_t exhaustive_runs = runs_for(exhaustive_beats_);
  if (run < exhaustive_runs) return run * run_beats_;
  return std::min(beats_, exhaustive_beats_ + (run - exhaustive_runs) * run_beats_);
}

std::uint64_t StimulusPlan::seed(std::size_t run) const {
  return stimulus::Dice(seed_, run).word();
}

Stimulus StimulusPlan::make(std::size_t run) const {
  const std::uint64_t first = first_beat(run);
  const std::uint64_t beats = first_beat(run + 1) - first;
  return first < exhaustive_beats_ ? make_exhaustive_stimulus(unit_, first, beats, seed(run))
                                   : make_stimulus(unit_, beats, seed(run));
}

std::uint64_t default_beats(const UnitConfig& unit, SimulatorKind simulator) {
  if (simulator == SimulatorKind::Icarus) return fewer_for_tile(unit, kIcarusBeats);
  const std::uint64_t beats = fewer_for_tile(unit, kDefaultBeats);
  const std::uint64_t patterns = operand_patterns(unit, std::uint64_t{1} << kDefaultExhaustiveBits);
  return patterns < beats ? beats : patterns + beats;
}

VerifyReport verify(const UnitConfig& unit, const Design& design, const VerifyOptions& options) {
  const bool directed = !options.directed.empty();
  const std::uint64_t beats = directed
                                  ? options.directed.size()
                                  : options.beats.value_or(default_beats(unit, options.simulator));
  const StimulusPlan plan(unit, beats, options.seed);
  const auto make_run = [&](std::size_t run) {
    return directed ? make_stimulus(unit, options.directed) : plan.make(run);
  };
  const std::unique_ptr<Simulator> simulator =
      build_simulator(unit, design, {options.simulator, false, options.hang_seconds, options.jobs});

  VerifyReport report;
  report.coverage = Coverage(unit);
  report.exhaustive = !directed && plan.is_exhaustive();
  std::optional<Difference> first;
  std::size_t first_run = 0;
  std::mutex mutex;
  Progress progress("verifying " + unit.name(), beats);
  parallel_for(directed ? 1 : plan.runs(), options.jobs, [&](std::size_t run) {
    const Stimulus stimulus = make_run(run);
    const Comparison comparison =
        compare(unit, stimulus, simulator->run(stimulus.inputs, {plan.seed(run)}));
    progress.advance(stimulus.beats);
    const std::lock_guard lock(mutex);
    report.beats += stimulus.beats;
    report.cycles += stimulus.inputs.size();
    report.results += comparison.results;
    report.mismatches += comparison.mismatches;
    report.coverage += stimulus.coverage;
    if (comparison.first && (!first || run < first_run)) {
      first = comparison.first;
      first_run = run;
    }
  });
  if (!first && options.trace.empty()) return report;

  const Stimulus stimulus = make_run(first_run);
  if (first) {
    // Two more beats keep the end of the stimulus away from the cycles that matter.
    const std::uint64_t needed =
        plan.first_beat(first_run) + beats_before(unit, stimulus, first->cycle) + 2;
    report.first_mismatch = {*first, explain(unit, stimulus, *first),
                             std::clamp(needed, operand_patterns(unit, beats), beats)};
  }
  if (!options.trace.empty()) {
    write_trace(unit, design, options, stimulus, plan.seed(first_run),
                first ? std::optional(first->cycle) : std::nullopt);
  }
  return report;
}

VerifyReport verify(const UnitConfig& unit, const VerifyOptions& options) {
  return verify(unit, generated_design(unit), options);
}

}  // namespace bdr
