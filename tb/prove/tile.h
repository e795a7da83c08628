// Reduces a tile to the cells that differ.
//
// All that one cell's result and the handshake depend on is copied out as a lone unit, with its
// nets numbered in the order of their discovery. The modules that every cell has are not opened.
// Cells whose copies are equal in both designs behave alike, and one proof serves them all.
#pragma once

#include <array>
#include <vector>

#include "bdr/tb/prove/circuit.h"
#include "bdr/tb/simulator.h"

namespace bdr::proof {

struct CellKind {
  /// For each design, a top with the lone unit's ports. What the cell reads of other rows and
  /// columns is undriven there, and so counts as free.
  std::array<YosysModule, 2> tops;
  int first = 0;  ///< The number of a cell of this kind.
  int cells = 0;
};

/// The tuned style is the first of each pair. The rarest kind, which is the likeliest to have a
/// fault, comes first. Throws Undecided.
std::vector<CellKind> kinds_of_cells(const UnitConfig& unit,
                                     const std::array<YosysDesign, 2>& designs,
                                     const std::array<YosysModule, 2>& tops);

/// A lone unit's inputs, given to one cell. The other rows and columns get random bits.
Frames inputs_of_tile(const UnitConfig& unit, int cell, const Frames& lone);

}  // namespace bdr::proof
