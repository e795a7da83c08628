#include "bdr/sim/matmul_schedule.h"

#include <algorithm>

namespace bdr {

std::optional<std::size_t> PatchGrid::dot(std::size_t patch, int cell) const {
  const std::size_t i = first_row(patch) + cell / tile.columns;
  const std::size_t j = first_column(patch) + cell % tile.columns;
  return i < m && j < n ? std::optional(i * n + j) : std::nullopt;
}

PatchGrid patches_of(const MatmulJob& job) { return {job.unit.tile, job.a.size(), job.b.size()}; }

BeatInputs patch_beat(const MatmulJob& job, std::size_t patch, std::size_t beat) {
  const PatchGrid grid = patches_of(job);
  BeatInputs inputs;
  inputs.format = job.mode;
  inputs.more_a.resize(grid.tile.rows - 1);
  inputs.more_b.resize(grid.tile.columns - 1);
  inputs.more_c.resize(grid.tile.cells() - 1);
  // Past a row's end, its beats are zero.
  for (int i = 0; i < grid.tile.rows; ++i) {
    const std::size_t row = grid.first_row(patch) + i;
    inputs.a_at(i) = row < grid.m ? job.a_beat(row, beat) : job.a_beat(0, job.beats_per_dot);
  }
  for (int j = 0; j < grid.tile.columns; ++j) {
    const std::size_t row = grid.first_column(patch) + j;
    inputs.b_at(j) = row < grid.n ? job.b_beat(row, beat) : job.b_beat(0, job.beats_per_dot);
  }
  return inputs;
}

UnitConfig with_addend_port(UnitConfig unit) {
  unit.accumulator = Accumulator::Port;
  unit.interleave = 1;
  return unit;
}

std::uint64_t matmul_cycles(const UnitConfig& unit, std::size_t patches, std::size_t beats) {
  // With `--acc port` all patches take turns, and a beat waits for the result of the one before it.
  const std::size_t turns =
      unit.accumulates() ? unit.interleave : std::max<std::size_t>(patches, unit.latency);
  return BeatOrder{patches, beats, turns}.cycles() + unit.latency;
}

}  // namespace bdr
