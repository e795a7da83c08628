#include "bdr/sweep/report.h"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "bdr/rtl_gen/naming.h"
#include "bdr/support/resources.h"
#include "bdr/support/table.h"
#include "bdr/support/text.h"
#include "bdr/sweep/plot_style.h"
#include "bdr/sweep/space.h"

namespace bdr::sweep {
namespace {

using Row = nlohmann::ordered_json;

constexpr std::array<const char*, 6> kReportedStages{"hadamard",   "normalize", "reduce",
                                                     "accumulate", "control",   "registers"};

// Bytes that are not UTF-8 are replaced, not refused.
std::string dump_row(const Row& value, int indent = -1) {
  return value.dump(indent, ' ', false, Row::error_handler_t::replace);
}

// Null when there is no figure. JSON has no infinity, so that is the text "inf".
Row figure(std::optional<double> value, bool present = true) {
  if (!present || !value) return nullptr;
  if (!std::isfinite(*value)) return fmt::format("{}", *value);
  return *value;
}

Row design_columns(const Point& point) {
  const UnitConfig& unit = point.built();
  const Format& format = unit.a;
  const bool is_float = format.element == ElementKind::Float;
  return {{"design", design_name(point.unit)},
          {"format", unit.name()},
          {"family", family_name(format.family)},
          {"element_bits", format.element_bits},
          {"m", format.has_mode() ? Row()
                                  : Row(is_float ? format.float_type.mantissa_bits : format.m())},
          {"k1", format.k1},
          {"k2", format.k2},
          {"d1", format.d1},
          {"d2", format.d2},
          {"r", unit.r},
          {"f", unit.f},
          {"latency", unit.latency}};
}

Row clock_columns(const Study& study, const Entry& entry) {
  const Point& point = entry.point;
  const Clocked clocked = point.clocked.value_or(Clocked());
  return {{"style", point.unit.options().style},
          {"period_ns", study.synth.period_ns},
          {"delay_ns", figure(clocked.delay_ns, !point.failed())},
          {"energy_per_multiply_pj", figure(clocked.energy_pj, !point.failed())},
          {"energy_vs_fp8", figure(entry.energy_vs_fp8, entry.ranked)},
          {"area_logic", figure(point.stage_area("logic"), !point.failed())}};
}

Row result_row(const Study& study, const Entry& entry) {
  const Point& point = entry.point;
  const bool measured = !point.failed();
  Row row = design_columns(point);
  row.update({{"qsnr_db", figure(point.qsnr_db, measured)},
              {"bound_db", figure(point.bound_db, measured)},
              {"dot_snr_db", figure(point.dot_snr_db, measured)},
              {"bits_per_element", entry.memory.bits_per_element},
              {"tile_lines", entry.memory.tile_lines},
              {"packing", entry.memory.packing},
              {"memory_vs_fp8", entry.memory.vs_fp8},
              {"area", figure(point.area, measured)},
              {"area_vs_fp8", figure(entry.area_vs_fp8, entry.ranked)},
              {"cost", figure(entry.cost, entry.ranked)},
              {"frontier", entry.on_frontier}});
  for (const char* stage : kReportedStages) {
    row[fmt::format("area_{}", stage)] = figure(point.stage_area(stage), measured);
  }
  const std::optional<Verification>& check = point.verification;
  const bool simulated = check && check->beats > 0;
  const bool refuted = check && !check->failure.empty();
  row.update({{"beats", simulated ? Row(check->beats) : Row()},
              {"mismatches", simulated ? Row(check->mismatches) : Row()},
              {"status", measured && !refuted ? "ok" : "failed"},
              {"error", refuted ? check->failure : point.failure},
              {"command", gen_command(point.built(), study.synth)},
              {"measured_by", point.measured_by},
              {"earlier", point.earlier},
              {"effort", effort_name(study.synth.effort)},
              {"undecided_modules", point.undecided_modules}});
  if (study.is_clocked()) row.update(clock_columns(study, entry));
  if (point.missed()) row.update({{"status", "missed"}, {"error", point.clocked->limit}});
  return row;
}

Row result_rows(std::span<const Study> studies, const Entry* only) {
  Row rows = Row::array();
  for (const Study& study : studies) {
    for (const Entry& entry : study.entries) {
      if (only == nullptr || only == &entry) rows.push_back(result_row(study, entry));
    }
  }
  return rows;
}

std::string cell_text(const Row& value) {
  if (value.is_null()) return "";
  if (value.is_string()) return value.get<std::string>();
  if (value.is_number_float()) return fmt::format("{:.12g}", value.get<double>());
  return value.dump();
}

std::string page_data(const Study& study) {
  Row data{{"fidelityKey", study.ranking.by_dot_snr ? "dot_snr_db" : "qsnr_db"},
           {"fidelityName", study.fidelity_name()},
           {"costTitle", study.cost_title()},
           {"isClocked", study.is_clocked()},
           {"stages", kReportedStages},
           {"conditions", Row::array()},
           {"families", Row::array()},
           {"designs", Row::array()}};
  if (study.is_clocked()) data["stages"].push_back("logic");
  for (const auto& [name, value] : study.conditions) {
    data["conditions"].push_back({{"name", name}, {"value", value}});
  }
  for (const FamilyStyle& style : kFamilyStyles) {
    data["families"].push_back({{"name", family_name(style.family)},
                                {"title", style.title},
                                {"colour", style.colour},
                                {"shape", style.shape}});
  }
  for (const Entry& entry : study.entries) {
    Row row = result_row(study, entry);
    row["label"] = study.label(entry);
    row["design"] = design_name(entry.point.unit) + entry.mark();
    data["designs"].push_back(std::move(row));
  }
  // Without a raw '<', no text can end the script element that holds the data.
  return replace_all(dump_row(data), "<", "\\u003c");
}

}  // namespace

std::string markup_text(std::string_view text) {
  std::string escaped;
  for (const char letter : printable(text)) {
    const bool special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    escaped += special ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return escaped;
}

std::string gen_command(const UnitConfig& unit, const SynthOptions& synth) {
  const std::string top = unit.default_top();
  std::vector<std::string> words =
      gen_words(unit, top, library_arguments(unit.style == Style::Tuned ? synth : SynthOptions()));
  words.insert(words.end(), {"-o", top});
  return shell_line(words);
}

std::string results_csv(const Study& study) { return results_csv(std::span(&study, 1)); }

std::string results_csv(std::span<const Study> studies) {
  Table table;
  const Row columns = result_row(studies.front(), {.point = studies.front().baseline});
  for (const auto& column : columns.items()) table.header.push_back(column.key());
  for (const Row& row : result_rows(studies, nullptr)) {
    std::vector<std::string>& cells = table.rows.emplace_back();
    for (const Row& value : row) cells.push_back(cell_text(value));
  }
  return table.csv();
}

std::string results_json(const Study& study, const Entry* only) {
  return results_json(std::span(&study, 1), only);
}

std::string results_json(std::span<const Study> studies, const Entry* only) {
  return dump_row(result_rows(studies, only), 2) + '\n';
}

std::string report_html(const Study& study) {
  const auto part = [](std::string_view name) {
    return std::string(resource(fmt::format("sweep/resources/{}", name)));
  };
  return fill_template(part("report.html"),
                       {{"STYLE", part("report.css")},
                        {"DATA", page_data(study)},
                        {"LICENCE", part("chart.js.LICENSE")},
                        {"CHART_JS", part("chart.min.js")},
                        {"SCRIPT", part("labels.js") + part("plot.js") + part("report.js")}});
}

void write_reports(const Study& study, const fs::path& folder) {
  write_file(folder / "results.csv", results_csv(study));
  write_file(folder / "pareto.svg", pareto_svg(study));
  write_file(folder / "report.html", report_html(study));
  if (const std::string claims = claims_markdown(study); claims.empty()) {
    fs::remove(folder / "claims.md");
  } else {
    write_file(folder / "claims.md", claims);
  }
}

}  // namespace bdr::sweep
