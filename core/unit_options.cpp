#include "bdr/core/unit_options.h"

#include <fmt/format.h>

#include <array>
#include <sstream>
#include <vector>

#include "bdr/support/choice.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"

namespace bdr {
namespace {

constexpr auto kUnitOptions = std::to_array<UnitOption>({
    {"--unit", "unit", &UnitOptions::unit, "dot|quantizer",
     "A dot product, or a converter from floats"},
    {"--from", "from", &UnitOptions::from, "fp32|bf16|fp16", "A quantizer's input type"},
    {"--b", "b", &UnitOptions::b, "FORMAT", "Format of operand b (default: the same as a)"},
    {"--like", "like", &UnitOptions::like, "GPU",
     "Compute as the tensor core of a v100, a100, ada, h100 or b200 does"},
    {"-r", "r", &UnitOptions::r, "N", "Elements per beat (default: 64, or k1 if larger)"},
    {"-f", "f", &UnitOptions::f, "N|exact",
     "Bits of the reduction window (default: 25, or exact if less)"},
    {"--align", "align", &UnitOptions::align, "leading-one|exponent", "What anchors the window"},
    {"--addend", "addend", &UnitOptions::addend, "after|window",
     "Add the accumulator exactly, or cut it like a product"},
    {"--min-exponent", "min_exponent", &UnitOptions::min_exponent, "N",
     "With --addend window: the least exponent that anchors the window"},
    {"--result", "result", &UnitOptions::result, "fp32|int32",
     "The accumulator's type; int32 is for int and vsq"},
    {"--sum-rounding", "sum_rounding", &UnitOptions::sum_rounding, "nearest|zero",
     "How each beat's FP32 result is rounded"},
    {"--sum-bits", "sum_bits", &UnitOptions::sum_bits, "N",
     "Fraction bits that the FP32 result keeps (default: 23)"},
    {"--nan", "nan", &UnitOptions::nan, "quiet|ones", "A NaN result is 0x7FC00000, or 0x7FFFFFFF"},
    {"--style", "style", &UnitOptions::style, "tuned|reference", "Generated or parameterized RTL"},
    {"--acc", "acc", &UnitOptions::acc, "internal|port", "Accumulate inside, or add the c_i port"},
    {"--latency", "latency", &UnitOptions::latency, "N",
     "Cycles from the last beat to its result (default: 2)"},
    {"--interleave", "interleave", &UnitOptions::interleave, "N",
     "N dot products take turns, so the accumulator has N cycles"},
    {"--tile", "tile", &UnitOptions::tile, "MxN", "Multiply M operands a by N operands b"},
    {"--optimize", "optimize", &UnitOptions::optimize, "area|speed",
     "Ripple or prefix adders, and tree shapes"},
    {"--stage-delay", "stage_delay", &UnitOptions::stage_delay, "N",
     "NAND2 delays in a cycle; each operation is the smallest that has the slack"},
    {"--target", "target", &UnitOptions::target, "asic|xilinx|ice40",
     "Standard cells, or a family of FPGAs"},
    {"--dsp", "dsp", &UnitOptions::dsp, "none|wide|all",
     "Which products go to an FPGA's DSP blocks (default: wide)"},
    {"--backpressure", "backpressure", &UnitOptions::backpressure, "",
     "Add in_ready_o and out_ready_i"},
    {"--load-on-valid", "load_on_valid", &UnitOptions::load_on_valid, "",
     "Data registers load only valid beats, so that their clocks can be gated"},
});

constexpr std::array<std::string_view, 2> kSwitchWords{"false", "true"};

std::string option_text(const std::string& value) { return value; }
std::string option_text(int value) { return std::to_string(value); }
std::string option_text(std::optional<int> value) { return value ? option_text(*value) : ""; }
std::string option_text(bool value) { return std::string(choice_word(value, kSwitchWords)); }

void read_option(std::string_view /*flag*/, std::string_view text, std::string& value) {
  value = text;
}

void read_option(std::string_view flag, std::string_view text, int& value) {
  value = parse_number<int>(flag, text);
}

void read_option(std::string_view flag, std::string_view text, std::optional<int>& value) {
  value = text.empty() ? std::nullopt : std::optional(parse_number<int>(flag, text));
}

void read_option(std::string_view flag, std::string_view text, bool& value) {
  value = parse_choice<bool>(flag, text, kSwitchWords);
}

}  // namespace

std::string UnitOption::get(const UnitOptions& options) const {
  return std::visit([&](auto field) { return option_text(options.*field); }, member);
}

void UnitOption::set(UnitOptions& options, std::string_view text) const {
  std::visit([&](auto field) { read_option(flag, text, options.*field); }, member);
  options.given.emplace(flag);
}

bool UnitOption::is_default(const UnitOptions& options) const {
  return to_lower(get(options)) == get({});
}

std::span<const UnitOption> unit_option_table() { return kUnitOptions; }

const UnitOption& unit_option(std::string_view name) {
  std::vector<std::string> names;
  for (const UnitOption& option : kUnitOptions) {
    if (name == option.flag || name == option.key) return option;
    names.emplace_back(name.starts_with('-') ? option.flag : option.key);
  }
  throw InputError("{} is no option of a unit; did you mean '{}'?", quote(name),
                   nearest(name, names));
}

UnitConfig parse_unit(std::string_view line) {
  std::istringstream words{std::string(line)};
  std::string format;
  words >> format;
  UnitOptions options;
  for (std::string flag; words >> flag;) {
    if (!flag.starts_with('-')) {
      throw InputError("{} is no option of a unit; write as in 'mx6 -r 32'", quote(flag));
    }
    const UnitOption& option = unit_option(flag);
    std::string value = "true";
    if (!option.is_switch() && !(words >> value)) throw InputError("{} needs a value", flag);
    option.set(options, value);
  }
  return make_unit(format, options);
}

}  // namespace bdr
