// The pins of a unit's top module, the same in both styles.
#pragma once

#include <string>
#include <vector>

#include "bdr/core/unit.h"

namespace bdr {

enum class Direction { Input, Output };

struct Port {
  std::string name;
  Direction direction = Direction::Input;
  bool is_data = false;  ///< False for the clock, the reset and the handshake.
  int count = 1;         ///< Items packed in the port, index 0 in the lowest bits.
  int item_bits = 1;
  std::string meaning;

  [[nodiscard]] int width() const { return count * item_bits; }
};

/// The ports in declaration order. With several formats, a field has the items of the mode in which
/// it is widest. A tile has that many for each operand.
std::vector<Port> unit_ports(const UnitConfig& unit);

}  // namespace bdr
