#include "bdr/tb/matmul_engine.h"

#include <algorithm>

#include "bdr/sim/matmul_schedule.h"
#include "bdr/support/error.h"
#include "bdr/support/parallel.h"
#include "bdr/support/progress.h"

namespace bdr {
namespace {

constexpr std::size_t kBatchWords = 2'000'000;

// Runs some beats of some patches, from a reset on. `sums` gives each dot product its c and takes
// its result.
class Batch {
 public:
  Batch(const UnitConfig& unit, const MatmulJob& job, std::size_t first_patch, BeatOrder order,
        std::span<std::uint32_t> sums)
      : unit_(unit),
        job_(job),
        layout_(unit),
        grid_(patches_of(job)),
        first_patch_(first_patch),
        order_(order),
        resets_(unit.is_combinational() ? 0 : 1),
        sums_(sums) {}

  void run(const Simulator& simulator, std::size_t first_beat) {
    Frames inputs(layout_.input_words());
    UnitInputs values{false, false, true, zero_beat(unit_)};
    if (resets_ > 0) layout_.pack(values, inputs.append());
    values.rst_n = true;
    for (std::uint64_t cycle = 0; cycle < order_.cycles() + unit_.latency; ++cycle) {
      values.in_valid = has_beat(cycle);
      if (values.in_valid) values.beat = beat_at(cycle, first_beat);
      layout_.pack(values, inputs.append());
    }
    collect(simulator.run(inputs, {}).outputs);
  }

 private:
  [[nodiscard]] bool has_beat(std::uint64_t cycle) const {
    return cycle < order_.cycles() && order_.patch_at(cycle) < order_.patches;
  }

  [[nodiscard]] bool is_last(std::uint64_t cycle) const {
    return order_.beat_at(cycle) + 1 == order_.beats;
  }

  [[nodiscard]] BeatInputs beat_at(std::uint64_t cycle, std::size_t first_beat) const {
    const std::size_t patch = first_patch_ + order_.patch_at(cycle);
    BeatInputs beat = patch_beat(job_, patch, first_beat + order_.beat_at(cycle));
    beat.last = is_last(cycle);
    for (int cell = 0; cell < unit_.tile.cells(); ++cell) {
      if (const auto dot = grid_.dot(patch, cell)) beat.c_at(cell) = sums_[*dot];
    }
    return beat;
  }

  void collect(const Frames& outputs) {
    const std::size_t delay = resets_ + unit_.latency;
    for (std::size_t cycle = 0; cycle < outputs.size(); ++cycle) {
      const UnitOutputs seen = layout_.unpack_outputs(outputs[cycle]);
      const bool due = cycle >= delay && has_beat(cycle - delay) && is_last(cycle - delay);
      if (!unit_.is_combinational() && (seen.out_valid != due || !seen.in_ready)) {
        throw Error(kExitCheckFailed,
                    fmt::format("the unit's handshake is wrong in cycle {}; run `bdr verify` on it",
                                cycle));
      }
      for (int cell = 0; due && cell < unit_.tile.cells(); ++cell) {
        const auto dot = grid_.dot(first_patch_ + order_.patch_at(cycle - delay), cell);
        if (dot) sums_[*dot] = seen.result.sum_at(cell);
      }
    }
  }

  const UnitConfig& unit_;
  const MatmulJob& job_;
  PinLayout layout_;
  PatchGrid grid_;
  std::size_t first_patch_;
  BeatOrder order_;
  std::size_t resets_;
  std::span<std::uint32_t> sums_;
};

class SimulatorEngine : public MatmulEngine {
 public:
  SimulatorEngine(SimulatorKind kind, int jobs) : kind_(kind), jobs_(jobs) {}

  std::vector<std::uint32_t> run(const MatmulJob& job) override {
    const UnitConfig unit = job.c.empty() ? job.unit : with_addend_port(job.unit);
    const std::unique_ptr<Simulator> simulator =
        kind_ == SimulatorKind::SystemC
            ? build_systemc_model(unit)
            : build_simulator(unit, generated_design(unit), {.kind = kind_, .jobs = jobs_});
    // With `--acc port` each result goes back in as c, so a pass takes one beat of each product.
    const std::size_t pass_beats = unit.accumulates() ? job.beats_per_dot : 1;
    const std::size_t turns = unit.interleave;
    const std::size_t group_words = PinLayout(unit).input_words() * pass_beats * turns;
    const std::size_t batch_patches = std::max<std::size_t>(1, kBatchWords / group_words) * turns;
    const std::size_t patches = patches_of(job).size();
    std::vector<std::uint32_t> sums = job.c;
    sums.resize(job.a.size() * job.b.size());
    Progress progress("simulating", patches * job.beats_per_dot);
    parallel_for((patches + batch_patches - 1) / batch_patches, jobs_, [&](std::size_t index) {
      const std::size_t first = index * batch_patches;
      const BeatOrder order{std::min(batch_patches, patches - first), pass_beats, turns};
      Batch batch(unit, job, first, order, sums);
      for (std::size_t beat = 0; beat < job.beats_per_dot; beat += pass_beats) {
        batch.run(*simulator, beat);
        progress.advance(order.patches * pass_beats);
      }
    });
    return sums;
  }

 private:
  SimulatorKind kind_;
  int jobs_;
};

}  // namespace

std::unique_ptr<MatmulEngine> make_rtl_engine(SimulatorKind kind, int jobs) {
  return std::make_unique<SimulatorEngine>(kind, jobs);
}

}  // namespace bdr
