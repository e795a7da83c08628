// The modules that the reference style writes for a unit: a lone unit, and a tile of them.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "bdr/core/ports.h"
#include "bdr/rtl_gen/naming.h"
#include "bdr/rtl_gen/reference.h"
#include "bdr/support/resources.h"
#include "bdr/support/text.h"

namespace bdr {
namespace {

constexpr int kNoMinExponent = -256;  // As in rtl/bdr_dot.v.

struct CorePort {
  std::string_view name;
  std::string_view width;  // In terms of the parameters; empty for one bit.
  std::string_view tie;    // What stands in where the top lacks the port.
  std::string_view needed_when;
};

constexpr auto kCorePorts = std::to_array<CorePort>({
    {"clk_i", "", "1'b0", "LATENCY != 0"},
    {"rst_ni", "", "1'b1", ""},
    {"in_valid_i", "", "1'b1", ""},
    {"in_ready_o", "", "unused_ready", ""},
    {"in_last_i", "", "1'b1", ""},
    {"a_elem_i", "R*(1+E+M)", "", ""},
    {"a_micro_i", "(D2 > 0 ? R/K2*D2 : 1)", "1'b0", "D2 != 0"},
    {"a_scale_i", "(D1 > 0 ? R/K1*D1 : 1)", "1'b0", "D1 != 0"},
    {"a_mode_i", "", "1'b0", "ELEMENT == 2"},
    {"b_elem_i", "R*(1+B_E+B_M)", "", ""},
    {"b_micro_i", "(B_D2 > 0 ? R/B_K2*B_D2 : 1)", "1'b0", "B_D2 != 0"},
    {"b_scale_i", "(B_D1 > 0 ? R/K1*B_D1 : 1)", "1'b0", "B_D1 != 0"},
    {"b_mode_i", "", "1'b0", "B_ELEMENT == 2"},
    {"c_i", "32", "32'd0", ""},
    {"out_valid_o", "", "unused_valid", ""},
    {"out_ready_i", "", "1'b1", ""},
    {"out_result_o", "32", "", ""},
});

using ParameterValues = std::vector<std::pair<std::string, std::string>>;
using VerilogLines = std::vector<std::string>;

// How a module looks from outside.
struct ModuleHead {
  std::string name;
  ParameterValues parameters{};
  std::vector<std::pair<Port, std::string>> ports{};  // Each with its width, as in CorePort.
};

int element_exponent_bits(const Format& format) { return format.element_float(true).exponent_bits; }

std::vector<std::pair<std::string, int>> operand_parameters(const Format& format) {
  const int e = element_exponent_bits(format);
  return {{"ELEMENT", static_cast<int>(format.element)},
          {"E", e},
          {"M", format.m() - e},
          {"K2", format.k2},
          {"D1", format.d1},
          {"D2", format.d2}};
}

const char* verilog_switch(bool is_on) { return is_on ? "1" : "0"; }

// Where the operands have one format, b follows a, so that one override changes both.
ParameterValues top_parameters(const UnitConfig& unit) {
  ParameterValues values;
  for (const auto& [name, value] : operand_parameters(unit.a)) {
    if (name == "K2") values.emplace_back("K1", std::to_string(unit.a.k1));
    values.emplace_back(name, std::to_string(value));
  }
  const bool same_format = unit.options().b.empty();
  for (const auto& [name, value] : operand_parameters(unit.b)) {
    values.emplace_back("B_" + name, same_format ? name : std::to_string(value));
  }
  values.emplace_back("R", std::to_string(unit.r));
  values.emplace_back("F", std::to_string(unit.f));
  values.emplace_back("ALIGN_EXPONENT", verilog_switch(unit.align == Align::Exponent));
  values.emplace_back("LATENCY", std::to_string(unit.latency));
  values.emplace_back("FNUZ", verilog_switch(unit.a.float_type.fnuz));
  values.emplace_back("B_FNUZ", same_format ? "FNUZ" : verilog_switch(unit.b.float_type.fnuz));
  values.emplace_back("FLOAT_SCALE", verilog_switch(unit.a.has_float_scale()));
  values.emplace_back("RESULT_INT32", verilog_switch(unit.result == ResultType::Int32));
  values.emplace_back("ADDEND_WINDOW", verilog_switch(unit.addend == AddendJoin::Window));
  values.emplace_back("MIN_EXPONENT", std::to_string(unit.min_exponent.value_or(kNoMinExponent)));
  values.emplace_back("ROUND_TO_ZERO",
                      verilog_switch(unit.rounding.mode == RoundingMode::TowardZero));
  values.emplace_back("SUM_BITS", std::to_string(unit.rounding.fraction_bits));
  values.emplace_back("NAN_ONES", verilog_switch(unit.rounding.nan != Rounding().nan));
  values.emplace_back("INTERLEAVE", std::to_string(unit.interleave));
  values.emplace_back("LOAD_ON_VALID", verilog_switch(unit.load_on_valid));
  return values;
}

std::string joined_lines(const VerilogLines& lines, std::string_view separator = ",\n") {
  return fmt::format("{}", fmt::join(lines, separator));
}

// Indented, and as many in a line as fit.
std::string wrapped_list(const VerilogLines& items) {
  constexpr std::size_t kLineLength = 100;
  VerilogLines lines;
  for (const std::string& item : items) {
    if (lines.empty() || lines.back().size() + item.size() + 3 > kLineLength) {
      lines.push_back("    " + item);
    } else {
      lines.back() += ", " + item;
    }
  }
  return joined_lines(lines);
}

std::string declared_range(const std::string& width) {
  if (const auto bits = parse_integer(width)) return fmt::format("[{}:0]", *bits - 1);
  return width.empty() ? "" : fmt::format("[{}-1:0]", width);
}

RtlFile reference_file(const ModuleHead& head, const char* name, ParameterValues blanks) {
  VerilogLines parameters, ports;
  for (const auto& [parameter, value] : head.parameters) {
    parameters.push_back(fmt::format("  parameter integer {:14} = {}", parameter, value));
  }
  for (const auto& [port, width] : head.ports) {
    ports.push_back(fmt::format("  {:6} wire {:34} {}",
                                port.direction == Direction::Input ? "input" : "output",
                                declared_range(width), port.name));
  }
  blanks.emplace_back("HEAD", fmt::format("module {} #(\n{}\n) (\n{}\n);", head.name,
                                          joined_lines(parameters), joined_lines(ports)));
  return {head.name + ".v",
          fill_template(resource(fmt::format("rtl_gen/resources/{}.v", name)), blanks)};
}

VerilogLines forwarded_parameters(const ModuleHead& head, std::string_view indent) {
  VerilogLines lines;
  lines.reserve(head.parameters.size());
  for (const auto& parameter : head.parameters) {
    lines.push_back(fmt::format("{0}.{1}({1})", indent, parameter.first));
  }
  return lines;
}

bool is_among_ports(const std::vector<Port>& ports, std::string_view name) {
  return std::ranges::find(ports, name, &Port::name) != ports.end();
}

// ---- One format: bdr_dot with the unit's ports ----

ModuleHead add_format_top(const UnitConfig& unit, const std::string& name, Rtl& rtl) {
  ModuleHead head{name, top_parameters(unit)};
  VerilogLines forwarded = forwarded_parameters(head, "    ");
  forwarded.push_back(fmt::format("    .ACC_PORT({:d})", !unit.accumulates()));
  forwarded.push_back(fmt::format("    .BACKPRESSURE({:d})", unit.backpressure));
  const std::vector<Port> ports = unit_ports(unit);
  VerilogLines connections, missing;
  std::string body;
  for (const CorePort& core : kCorePorts) {
    const auto port = std::ranges::find(ports, core.name, &Port::name);
    const bool present = port != ports.end();
    connections.push_back(fmt::format("    .{}({})", core.name, present ? core.name : core.tie));
    if (present) {
      head.ports.emplace_back(*port, core.width);
    } else if (core.name.ends_with("_o")) {
      body += fmt::format("  wire {};\n", core.tie);
    } else if (!core.needed_when.empty()) {
      missing.emplace_back(core.needed_when);
    }
  }
  rtl.files.push_back(reference_file(head, "reference_top",
                                     {{"CORE", reference_module_name("dot", rtl.top)},
                                      {"BODY", body},
                                      {"MISSING_PORT", joined_lines(missing, " || ")},
                                      {"FORWARDED", joined_lines(forwarded)},
                                      {"CONNECTIONS", joined_lines(connections)}}));
  return head;
}

// ---- Several formats: one bdr_pipeline, and a bdr_datapath for each ----

bool is_timing_parameter(std::string_view name) {
  return name == "LATENCY" || name == "INTERLEAVE" || name == "LOAD_ON_VALID";
}

// The parameters that the top passes on to every mode. Those of registers need a clock.
bool is_shared_parameter(const UnitConfig& unit, std::string_view name) {
  return name == "ALIGN_EXPONENT" || (is_timing_parameter(name) && !unit.is_combinational());
}

std::string mode_length(const UnitConfig& unit, const UnitConfig& mode) {
  return mode.r == unit.r ? "R" : fmt::format("{}*R", mode.r / unit.r);
}

// The bits that a mode reads of a field's port, in terms of R.
std::string mode_field_width(const UnitConfig& unit, const UnitConfig& mode, const Port& field) {
  if (field.name.ends_with("_mode_i")) return "";
  const int elements = mode.r / field.count;
  return fmt::format("{}{}*{}", mode_length(unit, mode),
                     elements > 1 ? fmt::format("/{}", elements) : "", field.item_bits);
}

std::string widest_field_width(const UnitConfig& unit, const Port& field) {
  std::string width;
  for (const UnitConfig& mode : unit.mode_units()) {
    for (const Port& own : unit_ports(mode)) {
      if (own.name == field.name && own.width() == field.width()) {
        width = mode_field_width(unit, mode, own);
      }
    }
  }
  return width;
}

ModuleHead modes_head(const UnitConfig& unit, const std::string& name) {
  ModuleHead head{name, {{"R", std::to_string(unit.r)}}};
  for (std::size_t code = 0; code < unit.modes.size(); ++code) {
    head.parameters.emplace_back(fmt::format("F{}", code), std::to_string(unit.modes[code].f));
  }
  for (const auto& parameter : top_parameters(unit)) {
    if (is_shared_parameter(unit, parameter.first)) head.parameters.push_back(parameter);
  }
  for (const Port& port : unit_ports(unit)) {
    const std::string fixed = port.width() > 1 ? std::to_string(port.width()) : "";
    head.ports.emplace_back(port,
                            is_operand_port(port.name) ? widest_field_width(unit, port) : fixed);
  }
  return head;
}

std::string mode_instance(const UnitConfig& unit, const UnitConfig& mode, std::size_t code,
                          const std::string& top) {
  VerilogLines parameters, fields;
  for (auto [name, value] : top_parameters(mode)) {
    if (!parse_integer(value)) continue;  // Operand b follows a by default.
    if (name == "R") value = mode_length(unit, mode);
    if (name == "F") value = fmt::format("F{}", code);
    if (is_shared_parameter(unit, name)) value = name;
    parameters.push_back(fmt::format(".{}({})", name, value));
  }
  const std::vector<Port> ports = unit_ports(mode);
  for (const CorePort& core : kCorePorts) {
    if (!is_operand_port(core.name)) continue;
    const auto port = std::ranges::find(ports, core.name, &Port::name);
    const std::string value =
        port == ports.end()
            ? std::string(core.tie)
            : without_direction(core.name) + declared_range(mode_field_width(unit, mode, *port));
    fields.push_back(fmt::format(".{}({})", core.name, value));
  }
  return fill_template(resource("rtl_gen/resources/reference_mode.v"),
                       {{"CODE", std::to_string(code)},
                        {"FORMAT", mode.a.name},
                        {"DATAPATH", reference_module_name("datapath", top)},
                        {"PARAMETERS", wrapped_list(parameters)},
                        {"CLOCK", unit.is_combinational() ? ".clk_i(1'b0), .rst_ni(1'b1)"
                                                          : ".clk_i(clk_i), .rst_ni(rst_ni)"},
                        {"FIELDS", wrapped_list(fields)}});
}

VerilogLines pipeline_settings(const UnitConfig& unit, const std::string& operands_width) {
  VerilogLines settings{fmt::format(".OPERANDS_W({})", operands_width), ".MODES(MODES)",
                        fmt::format(".ACC_PORT({:d})", !unit.accumulates()),
                        fmt::format(".BACKPRESSURE({:d})", unit.backpressure)};
  for (const auto& [name, value] : top_parameters(unit)) {
    if (is_timing_parameter(name) || name == "RESULT_INT32" || name == "NAN_ONES") {
      settings.push_back(
          fmt::format(".{}({})", name, is_shared_parameter(unit, name) ? name : value));
    }
  }
  return settings;
}

ModuleHead add_modes_top(const UnitConfig& unit, const std::string& name, Rtl& rtl) {
  ModuleHead head = modes_head(unit, name);
  VerilogLines widths, inputs, registered, connections;
  std::string wires, datapaths;
  for (const auto& [port, width] : head.ports) {
    if (!is_operand_port(port.name)) continue;
    widths.push_back(width.empty() ? "1" : width);
    inputs.push_back(port.name);
    registered.push_back(without_direction(port.name));
    wires += fmt::format("  wire {:14} {};\n", declared_range(width), registered.back());
  }
  const std::vector<Port> ports = unit_ports(unit);
  for (const CorePort& core : kCorePorts) {
    if (is_operand_port(core.name) || core.name == "in_ready_o") continue;
    const bool present = is_among_ports(ports, core.name);
    connections.push_back(fmt::format(".{}({})", core.name, present ? core.name : core.tie));
  }
  if (unit.backpressure) wires += "\n  assign in_ready_o = advance;\n";
  if (unit.is_combinational()) wires += "  wire unused_valid;\n";
  const std::vector<UnitConfig> modes = unit.mode_units();
  for (std::size_t code = 0; code < modes.size(); ++code) {
    datapaths += mode_instance(unit, modes[code], code, rtl.top);
  }
  rtl.files.push_back(reference_file(
      head, "reference_modes",
      {{"PIPELINE", reference_module_name("pipeline", rtl.top)},
       {"MODES", std::to_string(modes.size())},
       {"WIRES", wires},
       {"SETTINGS", wrapped_list(pipeline_settings(unit, joined_lines(widths, " + ")))},
       {"CONNECTIONS", wrapped_list(connections)},
       {"INPUTS", joined_lines(inputs, ", ")},
       {"REGISTERED", joined_lines(registered, ", ")},
       {"DATAPATHS", datapaths}}));
  return head;
}

// ---- A tile: an array of lone units ----

void add_tile_top(const TileShape& tile, const ModuleHead& cell, Rtl& rtl) {
  ModuleHead head{rtl.top, cell.parameters};
  head.parameters.emplace_back("ROWS", std::to_string(tile.rows));
  head.parameters.emplace_back("COLUMNS", std::to_string(tile.columns));
  VerilogLines connections;
  std::string handshake;
  for (const auto& [port, width] : cell.ports) {
    std::string whole = width;
    std::string part = port.name;
    if (port.owner() != PortOwner::Unit) {
      const auto [count, index] = port.owner() == PortOwner::Row ? std::pair("ROWS", "i")
                                  : port.owner() == PortOwner::Column
                                      ? std::pair("COLUMNS", "j")
                                      : std::pair("ROWS*COLUMNS", "CELL");
      whole = width.empty() ? count : fmt::format("{}*{}", count, width);
      part +=
          width.empty() ? fmt::format("[{}]", index) : fmt::format("[{0}*{1}+:{1}]", index, width);
    } else if (port.direction == Direction::Output) {
      const std::string wire = without_direction(port.name);
      part = wire + "[CELL]";
      handshake += fmt::format(
          "  wire [ROWS*COLUMNS-1:0] {0};\n  wire unused_{0} = &{0};\n  assign {0}_o = {0}[0];\n\n",
          wire);
    }
    head.ports.emplace_back(port, whole);
    connections.push_back(fmt::format("          .{}({})", port.name, part));
  }
  rtl.files.push_back(
      reference_file(head, "reference_tile",
                     {{"CELL", cell.name},
                      {"HANDSHAKE", handshake},
                      {"FORWARDED", joined_lines(forwarded_parameters(cell, "          "))},
                      {"CONNECTIONS", joined_lines(connections)}}));
}

}  // namespace

void add_reference_tops(const UnitConfig& unit, Rtl& rtl) {
  const std::string name = unit.is_tile() ? reference_module_name("cell", rtl.top) : rtl.top;
  const auto add_lone_top = unit.has_modes() ? add_modes_top : add_format_top;
  const ModuleHead cell = add_lone_top(unit.cell(), name, rtl);
  if (unit.is_tile()) add_tile_top(unit.tile, cell, rtl);
}

}  // namespace bdr
