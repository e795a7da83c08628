// The pins of a unit's top module, the same in both styles.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "bdr/core/unit.h"

namespace bdr {

enum class Direction { Input, Output };

/// What a tile's port has one copy of the lone unit's port for.
enum class PortOwner { Unit, Row, Column, Cell };

struct Port {
  std::string name;
  Direction direction = Direction::Input;
  bool is_data = false;  ///< False for the clock, the reset and the handshake.
  int count = 1;         ///< Items packed in the port, index 0 in the lowest bits.
  int item_bits = 1;
  std::string meaning;

  [[nodiscard]] int width() const { return count * item_bits; }
  [[nodiscard]] PortOwner owner() const;
  /// Which of its copies in a tile belongs to that cell.
  [[nodiscard]] int copy_of(TileShape tile, int cell) const;
  [[nodiscard]] int copies_in(TileShape tile) const { return copy_of(tile, tile.cells() - 1) + 1; }
};

/// Whether the port is a field of operand a, which a row owns, or of b, which a column owns.
bool is_operand_port(std::string_view name);

/// The ports in declaration order. With several formats, a field has the items of the mode in which
/// it is widest. A tile has that many for each operand.
std::vector<Port> unit_ports(const UnitConfig& unit);

}  // namespace bdr
