#include "replay.h"

#include <algorithm>
#include <vector>

#include "bdr/rtl_gen/handoff/folder.h"
#include "bdr/sim/cycle_model.h"
#include "bdr/sim/io/code_files.h"
#include "bdr/sim/matmul_schedule.h"
#include "bdr/tb/standalone_bench.h"
#include "bdr/tb/stimulus.h"

namespace bdr::python {
namespace {

std::vector<Codes> first_rows(const QuantizedTensor& tensor, std::size_t count) {
  return {tensor.rows.begin(), tensor.rows.begin() + std::min(count, tensor.rows.size())};
}

// The stimulus has no idle cycles, so patches of zeros fill the last group's spare turns.
std::vector<BeatInputs> beats_of(const MatmulJob& job) {
  const std::size_t turns = job.unit.interleave;
  const BeatOrder order{(patches_of(job).size() + turns - 1) / turns * turns, job.beats_per_dot,
                        turns};
  const CycleModel model(job.unit);
  std::vector<BeatInputs> beats(order.cycles());
  for (std::size_t cycle = 0; cycle < beats.size(); ++cycle) {
    const std::size_t index = order.beat_at(cycle);
    beats[cycle] = patch_beat(job, order.patch_at(cycle), index);
    beats[cycle].last = index + 1 == order.beats;
    if (job.unit.accumulates() || index == 0) continue;
    const UnitResult before = model.compute(beats[cycle - 1]);
    beats[cycle].c = before.sum;
    beats[cycle].more_c = before.more_sums;
  }
  return beats;
}

}  // namespace

void write_replay(const fs::path& folder, const Multiplier& multiplier, const QuantizedTensor& a,
                  const QuantizedTensor& b, std::size_t bench_rows) {
  const UnitConfig& unit = multiplier.unit();
  const MatmulJob job =
      multiplier.job(first_rows(a, bench_rows), first_rows(b, bench_rows), a.shape.back());
  const Stimulus stimulus = make_stimulus(unit, beats_of(job));
  const Rtl rtl = generate(unit);
  write_folder(folder / "rtl", unit, rtl,
               standalone_bench(unit, rtl.top, stimulus.inputs, stimulus.expected));
  write_code_files(folder / "a", a, {multiplier.own_unit().r, 1});
  write_code_files(folder / "b", b, {multiplier.own_unit().r, 1});
}

}  // namespace bdr::python
