#include "bdr/core/ports.h"

#include <fmt/format.h>

namespace bdr {
namespace {

// Every field that an operand can have. One that the format lacks has no bits.
std::vector<Port> fields_of(const Format& format, int r) {
  const auto field = [](const char* name, int count, int bits, const char* meaning) {
    return Port{name, Direction::Input, true, count, bits, meaning};
  };
  return {field("_elem", r, format.element_bits, "elements"),
          field("_micro", r / format.k2, format.d2,
                format.family == Family::Vsq ? "unsigned multiplier of each sub-block"
                                             : "right shift of each sub-block"),
          field("_scale", r / format.k1, format.d1,
                format.has_float_scale()
                    ? "unsigned E4M3 scale of each block; top bit ignored, 0x7F is NaN"
                    : "biased exponent of each block; all ones is NaN"),
          field("_mode", 1, format.has_mode() ? 1 : 0, "0 for E4M3, 1 for E5M2")};
}

// Each field has the items of the mode in which it is widest.
void add_field_ports(std::vector<Port>& ports, const std::string& prefix, Direction direction,
                     const UnitConfig& unit, Format UnitConfig::*format, int operands) {
  std::vector<Port> widest = fields_of(unit.*format, 0);
  for (const UnitConfig& mode : unit.mode_units()) {
    const std::vector<Port> own = fields_of(mode.*format, mode.r);
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (own[i].width() > widest[i].width()) widest[i] = own[i];
    }
  }
  for (Port& port : widest) {
    if (port.width() == 0) continue;
    if (unit.has_modes() && port.name != "_mode") {
      port.meaning = port.name.substr(1) + " fields; a mode reads the low bits";
    }
    if (operands > 1) port.meaning += fmt::format("; {} operands", operands);
    port.name = prefix + port.name + (direction == Direction::Input ? "_i" : "_o");
    port.direction = direction;
    port.count *= operands;
    ports.push_back(port);
  }
}

std::string format_meaning(const UnitConfig& unit) {
  std::string text;
  for (std::size_t code = 0; code < unit.modes.size(); ++code) {
    text += fmt::format("{}{} for {}", code == 0 ? "" : ", ", code, unit.modes[code].a.name);
  }
  return text;
}

}  // namespace

bool is_operand_port(std::string_view name) {
  return name.starts_with("a_") || name.starts_with("b_");
}

PortOwner Port::owner() const {
  if (is_operand_port(name)) return name.front() == 'a' ? PortOwner::Row : PortOwner::Column;
  return name == "c_i" || name == "out_result_o" ? PortOwner::Cell : PortOwner::Unit;
}

int Port::copy_of(TileShape tile, int cell) const {
  if (owner() == PortOwner::Row) return cell / tile.columns;
  if (owner() == PortOwner::Column) return cell % tile.columns;
  return owner() == PortOwner::Cell ? cell : 0;
}

std::vector<Port> unit_ports(const UnitConfig& unit) {
  std::vector<Port> ports;
  const auto control = [&](bool present, const char* name, Direction direction,
                           const char* meaning) {
    if (present) ports.push_back({name, direction, false, 1, 1, meaning});
  };
  const auto sums = [&](const char* name, Direction direction, const char* role) {
    ports.push_back({name, direction, true, unit.tile.cells(), 32,
                     fmt::format("{} {}{}", unit.result == ResultType::Int32 ? "int32" : "FP32",
                                 role, unit.is_tile() ? " of each cell, row by row" : "")});
  };
  const bool clocked = !unit.is_combinational();
  control(clocked, "clk_i", Direction::Input, "clock, rising edge");
  control(clocked, "rst_ni", Direction::Input, "asynchronous reset of control state, active low");
  control(clocked, "in_valid_i", Direction::Input, "a beat is on the inputs");
  control(unit.backpressure, "in_ready_o", Direction::Output, "the beat is taken at this edge");
  control(unit.accumulates(), "in_last_i", Direction::Input, "the beat ends its dot product");
  if (unit.kind == UnitKind::Quantizer) {
    ports.push_back(
        {"in_data_i", Direction::Input, true, unit.r, unit.source.bits(), "floats to quantize"});
  } else {
    if (unit.has_modes()) {
      ports.push_back(
          {"format_i", Direction::Input, true, 1, unit.format_bits(), format_meaning(unit)});
    }
    add_field_ports(ports, "a", Direction::Input, unit, &UnitConfig::a, unit.tile.rows);
    add_field_ports(ports, "b", Direction::Input, unit, &UnitConfig::b, unit.tile.columns);
    if (!unit.accumulates()) sums("c_i", Direction::Input, "addend");
  }
  control(clocked, "out_valid_o", Direction::Output, "a result is on the outputs");
  control(unit.backpressure, "out_ready_i", Direction::Input, "the result is taken at this edge");
  if (unit.kind == UnitKind::Quantizer) {
    add_field_ports(ports, "out", Direction::Output, unit, &UnitConfig::a, 1);
  } else {
    sums("out_result_o", Direction::Output, "result");
  }
  return ports;
}

}  // namespace bdr
