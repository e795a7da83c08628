#include "bdr/tb/compare.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <deque>
#include <utility>

#include "bdr/sim/cycle_model.h"
#include "bdr/sim/model.h"
#include "bdr/tb/stimulus/elements.h"

namespace bdr {
namespace {

using FrameView = std::span<const std::uint32_t>;

constexpr std::size_t kShownBeats = 4;
constexpr int kValuesPerLine = 16;
constexpr std::size_t kSumDigits = 8;

// A port that the unit lacks reads as high.
bool is_high(const Pin* pin, FrameView frame) { return pin == nullptr || pin->item(frame) != 0; }

std::optional<Difference> pin_difference(const Pin& pin, std::size_t cycle, FrameView expected,
                                         const Recording& recording) {
  const auto words = [&](FrameView frame) { return frame.subspan(pin.first_word, pin.words()); };
  const bool has_unknown = recording.unknown.size() > 0 &&
                           std::ranges::count(words(recording.unknown[cycle]), 0U) != pin.words();
  const FrameView actual = recording.outputs[cycle];
  if (!has_unknown && std::ranges::equal(words(expected), words(actual))) return std::nullopt;
  Difference difference{cycle, pin.name, pin.hex(expected), pin.hex(actual)};
  const std::string unknown = has_unknown ? pin.hex(recording.unknown[cycle]) : "";
  for (std::size_t i = 0; i < unknown.size(); ++i) {
    if (unknown[i] != '0') difference.actual[i] = 'x';
  }
  return difference;
}

// The handshake comes first in the ports, so a wrong cycle is reported before a wrong value.
std::optional<Difference> frame_difference(const PinLayout& layout, std::size_t cycle,
                                           FrameView expected, bool with_data,
                                           const Recording& recording) {
  for (const Pin& pin : layout.outputs()) {
    if (pin.is_data && !with_data) continue;
    if (auto difference = pin_difference(pin, cycle, expected, recording)) return difference;
  }
  return std::nullopt;
}

std::string result_text(const UnitConfig& unit, std::uint32_t bits) {
  return unit.result == ResultType::Int32
             ? fmt::format("0x{:08x} ({})", bits, static_cast<std::int32_t>(bits))
             : fmt::format("0x{:08x} ({})", bits, std::bit_cast<float>(bits));
}

std::string cell_digits(const std::string& hex, int cell) {
  return hex.substr(hex.size() - (cell + 1) * kSumDigits, kSumDigits);
}

std::string value_text(const UnitConfig& unit, const std::string& port, std::string hex, int cell) {
  if (port == "out_result_o") {
    hex = cell_digits(hex, cell);
    if (hex.find('x') == std::string::npos) return result_text(unit, std::stoul(hex, nullptr, 16));
  }
  return hex.size() > 1 ? "0x" + hex : hex;
}

std::string cells_text(const UnitConfig& unit, const std::vector<int>& cells) {
  if (!unit.is_tile() || cells.empty()) return "";
  return fmt::format(", in cell {} (row {}, column {}){}", cells.front(),
                     cells.front() / unit.tile.columns, cells.front() % unit.tile.columns,
                     cells.size() > 1 ? fmt::format(" and {} more", cells.size() - 1) : "");
}

template <typename Item>
std::string item_lines(const std::string& label, const std::vector<Item>& items) {
  std::string text;
  for (std::size_t first = 0; first < items.size(); first += kValuesPerLine) {
    const auto line = std::span(items).subspan(
        first, std::min<std::size_t>(kValuesPerLine, items.size() - first));
    text +=
        fmt::format("    {:<14} {}\n", fmt::format("{}[{}]", label, first), fmt::join(line, " "));
  }
  return text;
}

std::string scale_text(const Format& format, int code) {
  const Value scale = decode_scale(format, code);
  if (scale.is_nan()) return "NaN";
  return format.has_float_scale() ? fmt::format("{}", scale.to_double())
                                  : fmt::format("2^{}", scale.exponent);
}

// Elements are shown before their micro field and scale, which keeps them short and exact.
std::string codes_text(const std::string& name, const Format& format, const Codes& codes) {
  Codes bare = codes;
  std::ranges::fill(bare.micro, format.family == Family::Vsq ? 1 : 0);
  std::ranges::fill(bare.scale, stimulus::power_scale(format, 0));
  std::vector<double> elements(codes.elem.size());
  for (std::size_t i = 0; i < elements.size(); ++i) elements[i] = element_value(format, bare, i);
  std::vector<std::string> scales;
  scales.reserve(codes.scale.size());
  for (const int scale : codes.scale) scales.push_back(scale_text(format, scale));
  const std::string mode =
      fmt::format("    {:<14} {}\n", name + " mode", codes.mode ? "E5M2" : "E4M3");
  return (format.has_mode() ? mode : "") + item_lines(name + " scale", scales) +
         item_lines(name + " micro", codes.micro) + item_lines(name + " elem", elements);
}

struct TakenBeat {
  std::size_t cycle = 0;
  std::uint32_t addend = 0;
};

std::string beat_text(const UnitConfig& unit, const BeatInputs& beat, int cell,
                      const TakenBeat& taken) {
  if (unit.kind == UnitKind::Quantizer) {
    std::vector<std::string> floats;
    floats.reserve(beat.floats.size());
    for (const std::uint32_t bits : beat.floats) {
      floats.push_back(fmt::format("{:a}", decode_float(unit.source, bits).to_double()));
    }
    return fmt::format("  beat in cycle {}:\n", taken.cycle) + item_lines("input", floats);
  }
  const std::vector<UnitConfig> modes = unit.cell().mode_units();
  std::string title = fmt::format("  beat in cycle {}", taken.cycle);
  if (beat.format >= std::ssize(modes)) {
    return fmt::format("{}: format_i is {}, past the last mode\n", title, beat.format);
  }
  const UnitConfig& mode = modes[beat.format];
  if (unit.has_modes()) title += fmt::format(", in mode {} ({})", beat.format, mode.a.name);
  const Codes& a = beat.a_at(cell / unit.tile.columns);
  const Codes& b = beat.b_at(cell % unit.tile.columns);
  const BeatTrace trace = trace_beat(mode, a, b);
  std::vector<std::string> terms;
  terms.reserve(trace.terms.size());
  for (const Term& term : trace.terms) terms.push_back(fmt::format("{:a}", term.exact.to_double()));
  return fmt::format("{}: {} + {:a} gives {}\n", title, result_text(unit, taken.addend),
                     trace.sum.to_double(),
                     result_text(unit, trace.accumulate(taken.addend).bits)) +
         codes_text("a", mode.a, a) + codes_text("b", mode.b, b) + item_lines("term", terms);
}

// The beats of the oldest dot product that is not yet handed over in `cycle`, or else of the one
// that has the turn.
std::vector<TakenBeat> pending_beats(const UnitConfig& unit, const Stimulus& stimulus,
                                     std::size_t cycle, int cell) {
  const PinLayout layout(unit);
  if (unit.is_combinational()) {
    return {{cycle, layout.unpack_inputs(stimulus.inputs[cycle]).beat.c_at(cell)}};
  }
  CycleModel model(unit);
  std::vector<std::vector<TakenBeat>> open(unit.interleave);
  std::deque<std::vector<TakenBeat>> finished;
  for (std::size_t now = 0; now < cycle; ++now) {
    const UnitInputs inputs = layout.unpack_inputs(stimulus.inputs[now]);
    const std::uint32_t addend = unit.accumulates() ? model.open_sum(cell) : inputs.beat.c_at(cell);
    std::vector<TakenBeat>& own = open[model.turn()];
    const UnitOutputs outputs = model.step(inputs);
    if (outputs.out_valid && inputs.out_ready) finished.pop_front();
    if (inputs.in_valid && outputs.in_ready) {
      own.push_back({now, addend});
      if (inputs.beat.last || !unit.accumulates()) finished.push_back(std::exchange(own, {}));
    }
    if (!inputs.rst_n) {
      open.assign(unit.interleave, {});
      finished.clear();
    }
  }
  return finished.empty() ? open[model.turn()] : finished.front();
}

std::string control_history(const PinLayout& layout, const Stimulus& stimulus, std::size_t cycle,
                            std::size_t length) {
  const std::size_t first = cycle - std::min(cycle, length);
  std::string text = fmt::format("  control inputs in cycles {}..{}:\n", first, cycle);
  for (const Pin& pin : layout.inputs()) {
    if (pin.is_data && pin.name != "format_i") continue;
    text += fmt::format("    {:<14} ", pin.name);
    for (std::size_t now = first; now <= cycle; ++now) text += pin.hex(stimulus.inputs[now]);
    text += '\n';
  }
  return text;
}

}  // namespace

Comparison compare(const UnitConfig& unit, const Stimulus& stimulus, const Recording& recording) {
  const PinLayout layout(unit);
  const Pin* out_valid = layout.find("out_valid_o");
  const Pin* out_ready = layout.find("out_ready_i");
  Comparison comparison;
  for (std::size_t cycle = 0; cycle < stimulus.expected.size(); ++cycle) {
    const bool valid = is_high(out_valid, stimulus.expected[cycle]);
    comparison.results += valid && is_high(out_ready, stimulus.inputs[cycle]) ? 1 : 0;
    auto difference = frame_difference(layout, cycle, stimulus.expected[cycle], valid, recording);
    if (!difference && recording.model_outputs.size() > 0) {
      difference = frame_difference(layout, cycle, recording.model_outputs[cycle],
                                    stimulus.result_known[cycle], recording);
    }
    if (difference && comparison.mismatches++ == 0) comparison.first = std::move(difference);
  }
  return comparison;
}

std::vector<int> differing_cells(const Difference& difference) {
  std::vector<int> cells;
  if (difference.port != "out_result_o") return cells;
  for (int cell = 0; cell * kSumDigits < difference.expected.size(); ++cell) {
    if (cell_digits(difference.expected, cell) != cell_digits(difference.actual, cell)) {
      cells.push_back(cell);
    }
  }
  return cells;
}

std::string explain(const UnitConfig& unit, const Stimulus& stimulus,
                    const Difference& difference) {
  const PinLayout layout(unit);
  const std::vector<int> cells = differing_cells(difference);
  const int cell = cells.empty() ? 0 : cells.front();
  std::string text = fmt::format("{} differs in cycle {}{}\n  model: {}\n  RTL:   {}\n",
                                 difference.port, difference.cycle, cells_text(unit, cells),
                                 value_text(unit, difference.port, difference.expected, cell),
                                 value_text(unit, difference.port, difference.actual, cell));
  if (!unit.is_combinational()) {
    text += control_history(layout, stimulus, difference.cycle, unit.latency + 12);
  }
  const std::vector<TakenBeat> beats = pending_beats(unit, stimulus, difference.cycle, cell);
  const std::size_t skipped = beats.size() - std::min(beats.size(), kShownBeats);
  if (skipped > 0) text += fmt::format("  after {} earlier beats of this dot product:\n", skipped);
  for (const TakenBeat& taken : std::span(beats).subspan(skipped)) {
    text += beat_text(unit, layout.unpack_inputs(stimulus.inputs[taken.cycle]).beat, cell, taken);
  }
  return text;
}

std::uint64_t beats_before(const UnitConfig& unit, const Stimulus& stimulus, std::size_t cycle) {
  const PinLayout layout(unit);
  const Pin* reset = layout.find("rst_ni");
  const Pin* valid = layout.find("in_valid_i");
  const Pin* ready = layout.find("in_ready_o");
  std::uint64_t beats = 0;
  for (std::size_t now = 0; now < cycle; ++now) {
    const FrameView inputs = stimulus.inputs[now];
    const bool offered = is_high(reset, inputs) && is_high(valid, inputs);
    beats += offered && is_high(ready, stimulus.expected[now]) ? 1 : 0;
  }
  return beats;
}

}  // namespace bdr
