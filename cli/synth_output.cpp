#include "synth_output.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "bdr/support/table.h"
#include "bdr/support/text.h"
#include "bdr/synth/liberty/library.h"
#include "json_output.h"

namespace bdr::cli {
namespace {

Json power_figures(const UnitConfig& unit, const PowerReport& power) {
  return {{"power_mw", power.total_mw()},
          {unit.kind == UnitKind::Dot ? "energy_per_multiply_pj" : "energy_per_element_pj",
           power.energy_per_element_pj},
          {"clock_mhz", power.clock_mhz},
          {"switching_mw", power.switching_mw},
          {"internal_mw", power.internal_mw},
          {"leakage_mw", power.leakage_mw},
          {"glitch_factor", power.sees_glitches() ? Json(power.glitch_factor) : Json()},
          {"glitch_mw", power.glitch_mw},
          {"clock_pins_mw", power.clock_pins_mw},
          {"settling_ns", power.settling_ns},
          {"power_beats", power.beats},
          {"power_error_percent", power.error_percent}};
}

void add_cell_figures(const SynthRow& row, const SynthResult& cells, double nand2_area, Json& out) {
  out["nand2_equivalents"] = cells.area / nand2_area;
  out[row.unit.kind == UnitKind::Dot ? "area_per_multiply" : "area_per_element"] =
      cells.area / (row.unit.r * row.unit.tile.cells());
  out["flip_flops"] = cells.flip_flops;
  if (row.unit.load_on_valid) out["clock_gates"] = cells.clock_gates;
  for (const StageArea& stage : cells.stages) out["stages"][stage.stage] = stage.area;
  out["stages"]["registers"] = cells.register_area;
  out["delay_ns"] = row.timing ? Json(row.timing->delay_ns) : Json();
  if (row.timing) {
    if (row.timing->loop_ns > 0) out["loop_ns"] = row.timing->loop_ns;
    out["buffered_area"] = row.timing->buffered_area;
  }
  out["power_mw"] = Json();
  if (!row.power.empty()) out.update(power_figures(row.unit, row.power.front()));
  for (std::size_t i = 0; row.unit.has_modes() && i < row.power.size(); ++i) {
    Json mode{{"format", row.unit.modes[i].a.name}, {"rate", row.unit.modes[i].rate}};
    mode.update(power_figures(row.unit, row.power[i]));
    out["modes"].push_back(std::move(mode));
  }
  if (row.check) out.update({{"beats", row.check->beats}, {"mismatches", row.check->mismatches}});
  if (!row.period_limit.empty()) out["period_limit"] = row.period_limit;
  out["undecided_modules"] = cells.undecided_modules().size();
  for (const ModuleArea& module : cells.modules) {
    out["modules"].push_back({{"name", module.name},
                              {"stage", module.stage},
                              {"instances", module.instances},
                              {"area", module.area},
                              {"undecided", module.undecided}});
  }
}

void add_fpga_figures(const SynthRow& row, Json& out) {
  out.update({{"luts", row.fpga.luts},
              {"carries", row.fpga.carries},
              {"dsps", row.fpga.dsps},
              {"flip_flops", row.fpga.flip_flops},
              {"block_rams", row.fpga.block_rams},
              {"delay_ns", Json()},
              {"power_mw", Json()}});
  if (row.placed) {
    out["logic_cells"] = row.placed->logic_cells;
    if (row.placed->misfit.empty()) {
      out.update({{"delay_ns", row.placed->delay_ns},
                  {"fmax_mhz", 1e3 / row.placed->delay_ns},
                  {"untimed_dsps", row.fpga.dsps}});
    } else {
      out["misfit"] = row.placed->misfit;
    }
  }
  if (row.check) out.update({{"beats", row.check->beats}, {"mismatches", row.check->mismatches}});
}

Json synth_json(const SynthSummary& summary) {
  Json array = Json::array();
  for (const SynthRow& row : summary.rows) {
    Json out{{"format", row.unit.name()},
             {"top", row.top()},
             {"r", row.unit.r},
             {"latency", row.unit.latency},
             {"area", row.area()},
             {"area_vs_fp8", row.area_vs_fp8 ? Json(*row.area_vs_fp8) : Json()}};
    if (row.unit.is_tile()) out["tile"] = row.unit.options().tile;
    if (row.unit.interleave > 1) out["interleave"] = row.unit.interleave;
    if (row.unit.stage_delay) out["stage_delay"] = *row.unit.stage_delay;
    if (row.cells) {
      add_cell_figures(row, *row.cells, summary.nand2_area, out);
    } else {
      add_fpga_figures(row, out);
    }
    out["cells"] = row.cells ? row.cells->cells : row.fpga.cells;
    out["netlist"] = row.netlist.string();
    for (const auto& [name, value] : summary.setup) out[name] = value;
    array.push_back(std::move(out));
  }
  return array;
}

// At least four significant digits, as areas in some libraries are below 1.
std::string figure_text(const Json& value) {
  if (value.is_string()) return value;
  if (value.is_null()) return "-";
  const double number = value;
  if (value.is_number_integer() || number == 0 || std::abs(number) >= 1000)
    return with_commas(number);
  const int digits = 3 - static_cast<int>(std::floor(std::log10(std::abs(number))));
  return fmt::format("{:.{}f}", number, std::min(digits, 6));
}

using Headings = std::vector<std::pair<std::string, std::string>>;

// Leaves out a column that no row has.
Table table_of(const Json& rows, const Headings& headings) {
  Table table{{}, std::vector<std::vector<std::string>>(rows.size())};
  for (const auto& heading : headings) {
    const auto value = [&](const Json& row) { return row.value(heading.first, Json()); };
    if (std::all_of(rows.begin(), rows.end(),
                    [&](const Json& row) { return value(row).is_null(); })) {
      continue;
    }
    table.header.push_back(heading.second);
    for (std::size_t i = 0; i < rows.size(); ++i)
      table.rows[i].push_back(figure_text(value(rows[i])));
  }
  return table;
}

Table stage_table(const Json& rows) {
  Json stages = Json::array();
  for (const Json& row : rows) {
    stages.push_back(row.at("stages"));
    stages.back()["format"] = row.at("format");
  }
  Headings headings{{"format", "area of"}};
  for (const std::string_view stage : kStageNames) headings.emplace_back(stage, stage);
  headings.emplace_back("registers", "registers");
  return table_of(stages, headings);
}

Table module_table(const Json& rows) {
  Json modules = Json::array();
  for (const Json& row : rows) {
    for (Json module : row.at("modules")) {
      module["total"] = module["area"].get<double>() * module["instances"].get<double>();
      modules.push_back(std::move(module));
    }
  }
  return table_of(modules, {{"name", "module"},
                            {"stage", "stage"},
                            {"instances", "count"},
                            {"area", "each"},
                            {"total", "area"}});
}

// A unit of several formats becomes a row for each.
Json by_mode(const Json& rows) {
  Json all = Json::array();
  for (const Json& row : rows) {
    if (!row.contains("modes")) all.push_back(row);
    for (Json mode : row.value("modes", Json::array())) {
      mode["mode"] = mode["format"];
      mode["format"] = row["format"];
      all.push_back(std::move(mode));
    }
  }
  return all;
}

std::vector<Table> fpga_tables(const SynthSummary& summary, const Json& rows) {
  std::vector<Table> tables{table_of(rows, {{"format", "format"},
                                            {"r", "r"},
                                            {"tile", "tile"},
                                            {"luts", "LUTs"},
                                            {"carries", "carry cells"},
                                            {"dsps", "DSPs"},
                                            {"block_rams", "block RAMs"},
                                            {"flip_flops", "flip-flops"},
                                            {"area_vs_fp8", "LUTs vs fp8"},
                                            {"beats", "beats checked"},
                                            {"mismatches", "mismatches"}})};
  if (summary.rows.front().placed) {
    tables.push_back(table_of(rows, {{"format", "format"},
                                     {"logic_cells", "logic cells with harness"},
                                     {"delay_ns", "delay ns"},
                                     {"fmax_mhz", "MHz"},
                                     {"untimed_dsps", "DSPs whose own delay is left out"}}));
  }
  return tables;
}

std::vector<Table> synth_tables(const SynthSummary& summary) {
  const Json rows = synth_json(summary);
  if (!summary.rows.front().cells) return fpga_tables(summary, rows);
  std::vector<Table> tables{table_of(rows, {{"format", "format"},
                                            {"r", "r"},
                                            {"tile", "tile"},
                                            {"latency", "latency"},
                                            {"stage_delay", "stage delay"},
                                            {"clock_gates", "clock gates"},
                                            {"area", "area"},
                                            {"nand2_equivalents", "NAND2"},
                                            {"area_per_multiply", "per multiply"},
                                            {"area_per_element", "per element"},
                                            {"area_vs_fp8", "vs fp8"},
                                            {"beats", "beats checked"},
                                            {"mismatches", "mismatches"}}),
                            stage_table(rows)};
  if (summary.rows.front().timing) {
    tables.push_back(table_of(rows, {{"format", "format"},
                                     {"delay_ns", "delay ns"},
                                     {"loop_ns", "accumulator loop ns"},
                                     {"buffered_area", "area with buffers"}}));
  }
  if (!summary.rows.front().power.empty()) {
    tables.push_back(table_of(by_mode(rows), {{"format", "format"},
                                              {"mode", "mode"},
                                              {"clock_mhz", "at MHz"},
                                              {"power_mw", "power mW"},
                                              {"glitch_mw", "in glitches"},
                                              {"clock_pins_mw", "in clock pins"},
                                              {"energy_per_multiply_pj", "pJ per multiply"},
                                              {"energy_per_element_pj", "pJ per element"},
                                              {"power_error_percent", "error %"},
                                              {"glitch_factor", "glitch factor"}}));
  }
  if (summary.list_modules) tables.push_back(module_table(rows));
  return tables;
}

}  // namespace

std::vector<std::string> SynthSummary::caveats() const {
  std::vector<std::string> lines;
  for (const SynthRow& row : rows) {
    if (!row.cells) continue;
    if (const std::vector<std::string> names = row.cells->undecided_modules(); !names.empty()) {
      lines.push_back(
          fmt::format("{}: ABC gave up on proving the mapping of {}; --check simulates the netlist",
                      row.unit.name(), fmt::join(names, ", ")));
    }
    if (row.cells->cells.contains(kStandInClockGate)) {
      lines.push_back(fmt::format(
          "{}: the library has no usable clock gate, so {} stands in, with a flip-flop's figures",
          row.unit.name(), kStandInClockGate));
    } else if (row.unit.load_on_valid && row.cells->clock_gates == 0) {
      lines.push_back(
          fmt::format("{}: no clock is gated, so registers hold through multiplexers, which cost "
                      "area and energy",
                      row.unit.name()));
    }
  }
  return lines;
}

std::string SynthSummary::text() const {
  std::string out;
  for (const Table& table : synth_tables(*this)) out += table.text() + "\n";
  for (const auto& [name, value] : setup) out += fmt::format("{:<9}{}\n", name, value);
  for (const SynthRow& row : rows) {
    out += fmt::format("netlist  {}: {}\n", row.unit.name(), printable(row.netlist.string()));
  }
  for (const std::string& line : caveats()) out += fmt::format("note     {}\n", line);
  return out;
}

std::string SynthSummary::markdown() const {
  std::string out;
  for (const Table& table : synth_tables(*this)) out += table.markdown() + "\n";
  Table tools{{"setting", "value"}, {}};
  for (const auto& [name, value] : setup) tools.rows.push_back({name, value});
  for (const std::string& line : caveats()) tools.rows.push_back({"note", line});
  return out + tools.markdown();
}

std::string SynthSummary::csv() const {
  Json array = synth_json(*this);
  Table table;
  for (Json& row : array) {
    const Json stages = row.value("stages", Json::object());
    for (const auto& stage : stages.items()) row["area_" + stage.key()] = stage.value();
    for (int code = 0; const Json& mode : row.value("modes", Json::array())) {
      for (const auto& item : mode.items())
        row[fmt::format("mode{}_{}", code, item.key())] = item.value();
      ++code;
    }
    for (const auto& item : row.items()) {
      const bool is_new = std::ranges::find(table.header, item.key()) == table.header.end();
      if (is_new && !item.value().is_structured()) table.header.push_back(item.key());
    }
  }
  for (const Json& row : array) {
    std::vector<std::string>& line = table.rows.emplace_back();
    for (const std::string& key : table.header) {
      const Json value = row.value(key, Json());
      line.push_back(value.is_number() ? value.dump()
                                       : (value.is_null() ? "" : figure_text(value)));
    }
  }
  return table.csv();
}

std::string SynthSummary::json() const {
  return synth_json(*this).dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace bdr::cli
