#include "bdr/rtl_gen/naming.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "bdr/core/ports.h"
#include "bdr/support/error.h"
#include "bdr/support/resources.h"
#include "bdr/support/text.h"

namespace bdr {
namespace {

// Verilator renames modules past 127 letters, and the sub-modules' names are longer than the top's.
constexpr std::size_t kLongestTop = 100;

bool is_identifier(std::string_view name) {
  const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
  return !is_digit(name.front()) && std::ranges::all_of(name, [&](char letter) {
    return is_digit(letter) || letter == '_' || (letter >= 'a' && letter <= 'z') ||
           (letter >= 'A' && letter <= 'Z');
  });
}

}  // namespace

std::string checked_top(const UnitConfig& unit, const std::string& top) {
  if (top.empty()) return unit.default_top();
  if (!is_identifier(top) || top.size() > kLongestTop) {
    throw InputError(
        "--name {} is no Verilog identifier; use up to {} ASCII letters, digits and underscores, "
        "with no digit first",
        quote(top), kLongestTop);
  }
  const std::vector<std::string> keywords =
      split(resource("rtl_gen/resources/verilog_keywords.txt"), '\n');
  if (std::ranges::count(keywords, top) > 0) {
    throw InputError("--name {} is a keyword of Verilog or SystemVerilog; choose another name",
                     quote(top));
  }
  if (std::ranges::count(unit_ports(unit), top, &Port::name) > 0) {
    throw InputError("--name {} is one of the unit's ports; choose another name", quote(top));
  }
  return top;
}

std::string unit_summary(const UnitConfig& unit) {
  if (unit.kind == UnitKind::Quantizer) {
    return fmt::format("{} to {} quantizer, r={}, latency {}", unit.options().from, unit.a.name,
                       unit.r, unit.latency);
  }
  const UnitOptions options = unit.options();
  std::vector<std::string> windows;
  for (const UnitConfig& mode : unit.mode_units()) windows.push_back(std::to_string(mode.f));
  return fmt::format(
      "{}{} {}, r={}, f={}{}, latency {}{}", unit.name(),
      options.b.empty() ? "" : " by " + options.b,
      unit.is_tile() ? fmt::format("tile of {} dot products", options.tile) : "dot product", unit.r,
      fmt::join(windows, "/"), unit.is_exact() ? " (exact)" : "", unit.latency,
      unit.interleave > 1 ? fmt::format(", {} sums interleaved", unit.interleave) : "");
}

std::vector<std::string> gen_words(const UnitConfig& unit, const std::string& top,
                                   const std::vector<std::string>& library_options) {
  std::vector<std::string> words = unit.arguments();
  words.insert(words.begin(), {"bdr", "gen"});
  if (top != unit.default_top()) words.insert(words.end(), {"--name", top});
  words.insert(words.end(), library_options.begin(), library_options.end());
  return words;
}

std::string gen_command(const UnitConfig& unit, const std::string& top,
                        const std::vector<std::string>& library_options) {
  // A file's name must end neither a comment line nor a Markdown code span.
  return replace_all(printable(shell_line(gen_words(unit, top, library_options))), "`", "\\x60");
}

std::string file_header(const UnitConfig& unit, const std::string& top,
                        const std::vector<std::string>& library_options, std::string_view comment) {
  return fmt::format("{0} {1}\n{0} Made by bdr {2}: {3} -o DIR\n\n", comment, unit_summary(unit),
                     version(), gen_command(unit, top, library_options));
}

std::string without_direction(std::string_view port) {
  if (port.ends_with("_i") || port.ends_with("_o")) port.remove_suffix(2);
  return std::string(port);
}

}  // namespace bdr
