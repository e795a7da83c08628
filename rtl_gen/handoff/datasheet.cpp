#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "bdr/core/ports.h"
#include "bdr/rtl_gen/handoff/documents.h"
#include "bdr/rtl_gen/naming.h"
#include "bdr/support/resources.h"
#include "bdr/support/table.h"
#include "bdr/support/text.h"

namespace bdr {
namespace {

std::string describe_float(FloatType type) {
  constexpr std::array kSpecials{"no Inf or NaN", "NaN at all ones", "Inf and NaN as in IEEE 754",
                                 "no Inf, and NaN in the place of -0"};
  return fmt::format("an E{}M{} float (bias {}, subnormals, {})", type.exponent_bits,
                     type.mantissa_bits, type.bias(),
                     kSpecials.at(static_cast<std::size_t>(type.specials())));
}

std::string describe_element(const Format& format) {
  if (format.has_mode()) {
    return fmt::format("{} or, with mode 1, {}", describe_float(kE4M3), describe_float(kE5M2));
  }
  if (format.element == ElementKind::Float) return describe_float(format.float_type);
  const std::string code = format.element == ElementKind::SignMagnitude
                               ? fmt::format("a sign and a {}-bit magnitude", format.m())
                               : fmt::format("{}-bit two's complement", format.element_bits);
  return format.fraction_bits > 0 ? fmt::format("{}, times 2^-{}", code, format.fraction_bits)
                                  : code;
}

std::string describe_operand(std::string_view label, const Format& format) {
  std::string text =
      fmt::format("- {} (`{}`): an element is {}", label, format.name, describe_element(format));
  if (format.has_micro()) {
    text += fmt::format(", times {} (one per {} elements)",
                        format.is_integer() ? "micro" : "2^-micro", format.k2);
  }
  if (format.has_float_scale()) {
    text +=
        fmt::format(", times the scale (one per {} elements), which is {} whose sign is ignored",
                    format.k1, describe_float(format.scale_type));
  } else if (format.has_scale()) {
    text +=
        fmt::format(", times 2^(scale - {}) (one per {} elements)", format.scale_bias(), format.k1);
  }
  return text + ".";
}

std::string describe_window(const UnitConfig& unit) {
  if (unit.is_exact()) return "The sum s is exact.";
  if (unit.addend == AddendJoin::Window) {
    return fmt::format(
        "The products are not normalized: each one's exponent is the sum of its elements'. E is "
        "the largest exponent among the products and the addend that are not zero{}. Each product, "
        "and the addend, is cut toward zero to a multiple of 2^(E - {}). The cut products are "
        "added "
        "exactly, giving s.",
        unit.min_exponent ? fmt::format(", and at least {}", *unit.min_exponent) : "", unit.f - 3);
  }
  return fmt::format(
      "Each {} is cut toward zero to a multiple of 2^(L - {}), where 2^L is {}. The cut terms are "
      "added exactly, giving s.",
      unit.a.has_scale() ? "block's exact sum" : "product", unit.f - 2,
      unit.align == Align::LeadingOne
          ? "the leading one of the largest"
          : "the highest bit that the exponents of any non-zero one could reach");
}

std::string describe_result(const UnitConfig& unit) {
  const std::string sum =
      unit.accumulates() ? "The accumulator becomes acc + s" : "The result is c + s";
  if (unit.result == ResultType::Int32) return sum + ", in 32-bit two's complement, which wraps.";
  const Rounding& rounding = unit.rounding;
  return fmt::format("{}, rounded once to FP32{}, {}. Every NaN result is `0x{:08X}`.", sum,
                     rounding.fraction_bits == kFp32.mantissa_bits
                         ? ""
                         : fmt::format(" with {} fraction bits", rounding.fraction_bits),
                     rounding.mode == RoundingMode::NearestEven
                         ? "to nearest even"
                         : "toward zero; from 2^128 on it is Inf",
                     rounding.nan);
}

std::string describe_scale_rule(const Format& format) {
  if (format.has_float_scale()) return ", with no scale for the whole tensor";
  if (format.family != Family::Ocp) return "";
  return fmt::format(" by the rule `{}`", rule_name(format.rule));
}

std::string describe_function(const UnitConfig& unit) {
  if (unit.kind == UnitKind::Quantizer) {
    return fmt::format(
        "Each beat converts {} `{}` values and sets their scales{}. Rounding is to nearest even, "
        "and then saturates. A NaN or Inf makes its whole block NaN.\n\n{}",
        unit.r, unit.options().from, describe_scale_rule(unit.a),
        describe_operand("Output", unit.a));
  }
  const std::string operands = unit.options().b.empty() ? describe_operand("a and b", unit.a)
                                                        : describe_operand("a", unit.a) + "\n" +
                                                              describe_operand("b", unit.b);
  return fmt::format(
      "Each beat multiplies {} elements of a by those of b and sums the products{}. {} {}\n\n{}",
      unit.r,
      unit.like.empty() ? "" : fmt::format(", as the tensor core of the `{}` does", unit.like),
      describe_window(unit), describe_result(unit), operands);
}

// The table gives the items that each mode reads of one operand, in the low bits.
std::string describe_modes(const UnitConfig& unit) {
  const std::vector<Port> fields = operand_ports(unit);
  Table table{{"format_i", "format"}, {}};
  for (const Port& field : fields) table.header.push_back(field.name);
  std::string functions;
  for (const UnitConfig& mode : unit.cell().mode_units()) {
    const std::string code = std::to_string(table.rows.size());
    functions +=
        fmt::format("\n\n## Mode {}: `{}`\n\n{}", code, mode.name(), describe_function(mode));
    table.rows.push_back({code, mode.name()});
    const std::vector<Port> own = operand_ports(mode);
    for (const Port& field : fields) {
      const auto read = std::ranges::find(own, field.name, &Port::name);
      table.rows.back().push_back(
          read == own.end() ? "none" : fmt::format("{} × {}", read->count, read->item_bits));
    }
  }
  const bool has_spare_codes = !std::has_single_bit(unit.modes.size());
  const char* spare = unit.result == ResultType::Int32 ? " A code past the last adds 0."
                                                       : " A code past the last gives NaN.";
  return fmt::format(
      "`format_i` picks the mode of each beat, and the beats of one dot product may differ.{} A "
      "mode reads these items × bits from the low end of each operand, and ignores the "
      "rest.\n\n{}{}",
      has_spare_codes ? spare : "", trim(table.markdown()), functions);
}

std::string describe_tile(const UnitConfig& unit) {
  if (!unit.is_tile()) return "";
  return fmt::format(
      "Each `a_` port holds {} operands and each `b_` port {}, in equal shares, with operand 0 in "
      "the lowest bits. Cell (i, j) takes a's operand i and b's operand j, and has word i × {} + j "
      "of {}`out_result_o`. The control ports serve all cells, and each cell works as follows.\n\n",
      unit.tile.rows, unit.tile.columns, unit.tile.columns, unit.accumulates() ? "" : "`c_i` and ");
}

std::string describe_target(const UnitConfig& unit) {
  if (unit.target == Fabric::Asic || unit.style == Style::Reference) return "";
  constexpr std::array kDspUses{"Every product is in LUTs",
                                "Wide products are left for DSP blocks to take",
                                "Every product is left for a DSP block to take"};
  return fmt::format(" The RTL is shaped for `{}` FPGAs and names no vendor's primitive. {}.",
                     unit.options().target, kDspUses.at(static_cast<std::size_t>(unit.dsp)));
}

std::string describe_timing(const UnitConfig& unit, const Rtl& rtl) {
  if (unit.is_combinational()) return "The unit is combinational: it has no clock and no state.";
  std::vector<std::string> lines{
      fmt::format("- One beat per cycle. The result of {} in cycle t is on the outputs in cycle "
                  "t + {}{}.",
                  unit.accumulates() ? "a dot product whose last beat is" : "a beat", unit.latency,
                  unit.backpressure ? ", plus any stalls" : "")};
  if (unit.interleave > 1) {
    lines.push_back(fmt::format(
        "- {0} dot products take turns: a beat continues the sum of the cycle {0} before it, or "
        "starts "
        "from +0 if that had `in_last_i`. An idle cycle takes its turn and keeps its sum{1}.",
        unit.interleave, unit.backpressure ? "; a stalled cycle takes no turn" : ""));
  } else if (unit.accumulates()) {
    lines.emplace_back("- The beat after one with `in_last_i` starts from +0, with no idle cycle.");
  }
  if (unit.backpressure) {
    lines.emplace_back(
        "- A result holds until `out_ready_i` takes it, and stalls the whole pipeline: "
        "`in_ready_o = !out_valid_o || out_ready_i`, with no register between.");
  }
  lines.emplace_back(
      "- `rst_ni` drops all beats in flight. Release it in step with the clock. Data inputs may be "
      "anything while `in_valid_i` is low, and data outputs mean nothing while `out_valid_o` is.");
  lines.push_back(
      fmt::format("- The data registers have {} flip-flops and no reset.",
                  with_commas(std::accumulate(rtl.cut_bits.begin(), rtl.cut_bits.end(), 0.0))));
  if (unit.load_on_valid) {
    lines.push_back(fmt::format(
        "- Each cut{} has one enable and loads only valid beats, so synthesis can gate its clock.",
        unit.interleave > 1 ? " outside the accumulators' loop" : ""));
  }
  return fmt::format("{}", fmt::join(lines, "\n"));
}

std::string wire_name(const Port& port) {
  return port.name == "rst_ni" ? "rst_n" : port.name.substr(0, port.name.rfind('_'));
}

}  // namespace

std::string datasheet(const UnitConfig& unit, const Rtl& rtl) {
  Table table{{"port", "direction", "items × bits", "meaning"}, {}};
  std::string connections;
  const std::vector<Port> ports = unit_ports(unit);
  for (const Port& port : ports) {
    const char* direction = port.direction == Direction::Input ? "input" : "output";
    table.rows.push_back(
        {port.name, direction, fmt::format("{} × {}", port.count, port.item_bits), port.meaning});
    const std::string connection =
        fmt::format(".{:12} ({}){}", port.name, wire_name(port), &port == &ports.back() ? "" : ",");
    connections += fmt::format("  {:28} // {}{}\n", connection, direction,
                               port.width() > 1 ? fmt::format(" [{}:0]", port.width() - 1) : "");
  }
  connections.pop_back();
  return fill_template(
      resource("rtl_gen/resources/datasheet.md"),
      {{"TOP", rtl.top},
       {"SUMMARY", unit_summary(unit)},
       {"VERSION", std::string(version())},
       {"COMMAND", gen_command(unit, rtl.top, rtl.library_options)},
       {"TARGET", describe_target(unit)},
       {"FUNCTION",
        describe_tile(unit) + (unit.has_modes() ? describe_modes(unit) : describe_function(unit))},
       {"PORTS", table.markdown()},
       {"TIMING", describe_timing(unit, rtl)},
       {"CONNECTIONS", connections}});
}

}  // namespace bdr
