// The order in which one unit takes the beats of a matmul. A patch is the block of the result that
// the unit's cells work on together, which is one dot product for a lone unit.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "bdr/sim/matmul.h"
#include "bdr/sim/pins.h"

namespace bdr {

/// The patches of an [M,N] result, row by row. Those at the edges may hang over.
struct PatchGrid {
  TileShape tile;
  std::size_t m = 0;
  std::size_t n = 0;

  [[nodiscard]] std::size_t size() const { return (m + tile.rows - 1) / tile.rows * across(); }
  [[nodiscard]] std::size_t across() const { return (n + tile.columns - 1) / tile.columns; }
  [[nodiscard]] std::size_t first_row(std::size_t patch) const {
    return patch / across() * tile.rows;
  }
  [[nodiscard]] std::size_t first_column(std::size_t patch) const {
    return patch % across() * tile.columns;
  }
  /// The index i * N + j of a cell's dot product; nothing if the cell hangs over.
  [[nodiscard]] std::optional<std::size_t> dot(std::size_t patch, int cell) const;
};

/// Patches go through at full rate in groups of `turns`, whose members take turns by cycle.
struct BeatOrder {
  std::size_t patches = 0;
  std::size_t beats = 0;  ///< Of each patch.
  std::size_t turns = 1;

  /// From the first beat to the last.
  [[nodiscard]] std::uint64_t cycles() const {
    const std::size_t last = patches - 1;
    return (last / turns * beats + beats - 1) * turns + last % turns + 1;
  }
  /// `patches` or more for an idle turn of the last group.
  [[nodiscard]] std::size_t patch_at(std::uint64_t cycle) const {
    return cycle / turns / beats * turns + cycle % turns;
  }
  [[nodiscard]] std::size_t beat_at(std::uint64_t cycle) const { return cycle / turns % beats; }
};

PatchGrid patches_of(const MatmulJob& job);

/// The operands and `format_i` of a beat. Rows past a matrix's end are zero, and so is c.
BeatInputs patch_beat(const MatmulJob& job, std::size_t patch, std::size_t beat);

/// The unit that runs a matmul with start values, which only `c_i` can take.
UnitConfig with_addend_port(UnitConfig unit);

/// From the first beat to the last result.
std::uint64_t matmul_cycles(const UnitConfig& unit, std::size_t patches, std::size_t beats);

}  // namespace bdr
