#include "bdr/tb/stimulus.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "bdr/sim/cycle_model.h"
#include "bdr/support/error.h"
#include "bdr/support/interrupt.h"
#include "bdr/tb/stimulus/floats.h"
#include "bdr/tb/stimulus/operands.h"
#include "bdr/tb/stimulus/rounding.h"
#include "bdr/tb/stimulus/unit_source.h"

namespace bdr {
namespace {

using stimulus::Dice;
using InputFrame = std::vector<std::uint32_t>;

// Returns whether that set a bit.
bool add_noise(const InputFrame& noise, const InputFrame& mask, std::span<std::uint32_t> frame) {
  std::uint32_t added = 0;
  for (std::size_t i = 0; i < frame.size(); ++i) {
    added |= noise[i] & mask[i];
    frame[i] |= noise[i] & mask[i];
  }
  return added != 0;
}

// Runs cycles through the model and keeps them as frames.
class CycleRecorder {
 public:
  explicit CycleRecorder(const UnitConfig& unit)
      : unit_(unit),
        layout_(unit),
        model_(unit),
        stimulus_{
            Frames(layout_.input_words()), Frames(layout_.output_words()), {}, 0, Coverage(unit)},
        open_format_(unit.interleave) {
    for (int code = 0; unit.has_modes() && code < 1 << unit.format_bits(); ++code) {
      unread_bits_.push_back(layout_.unread_bits(code));
    }
    if (!unit.is_combinational()) apply({false, false, true, zero_beat(unit)});
  }

  [[nodiscard]] const CycleModel& model() const { return model_; }
  [[nodiscard]] std::uint64_t beats() const { return stimulus_.beats; }

  /// Returns whether the unit took a beat. `noise` fills the bits that its mode does not read.
  bool apply(const UnitInputs& inputs, const InputFrame& noise = {}) {
    if (stimulus_.inputs.size() % 256 == 0) check_interrupt();
    const UnitOutputs outputs = model_.outputs(inputs);
    const bool taken = inputs.rst_n && inputs.in_valid && outputs.in_ready;
    count_control(inputs, outputs, taken);
    if (taken) count_beat(inputs.beat);
    model_.clock(inputs);
    const std::span<std::uint32_t> frame = stimulus_.inputs.append();
    layout_.pack(inputs, frame);
    if (!unread_bits_.empty() && !noise.empty()) {
      const bool is_noisy = add_noise(noise, unread_bits_[inputs.beat.format], frame);
      stimulus_.coverage.count(Corner::UnreadBitSet,
                               taken && is_noisy && model_.mode(inputs.beat.format) != nullptr);
    }
    layout_.pack(outputs, stimulus_.expected.append());
    stimulus_.result_known.push_back(outputs.result_known);
    return taken;
  }

  /// Drains the pipeline, and goes on a little so that a late result is seen.
  Stimulus finish() && {
    const UnitInputs idle{true, false, true, zero_beat(unit_)};
    for (int i = 0; !unit_.is_combinational() && i < unit_.latency + 2; ++i) apply(idle);
    return std::move(stimulus_);
  }

 private:
  // A tile's cells take turns to be classified, which would otherwise take most of the time.
  void count_beat(const BeatInputs& beat) {
    const int cell = static_cast<int>(stimulus_.beats++ % unit_.tile.cells());
    stimulus_.coverage.count_beat(
        unit_, beat, unit_.accumulates() ? model_.open_sum(cell) : beat.c_at(cell), cell);
  }

  void count_control(const UnitInputs& inputs, const UnitOutputs& outputs, bool taken) {
    Coverage& coverage = stimulus_.coverage;
    const std::vector<std::uint32_t>& others = outputs.result.more_sums;
    coverage.count(
        Corner::CellsDiffer,
        outputs.out_valid && std::ranges::count(others, outputs.result.sum) < std::ssize(others));
    if (unit_.is_combinational()) return;
    std::optional<int>& open = open_format_[model_.turn()];
    const auto open_turns =
        unit_.interleave - std::ranges::count(open_format_, std::optional<int>());
    const bool idle = inputs.rst_n && !inputs.in_valid;
    coverage.count(Corner::ResetInFlight, !inputs.rst_n && (open_turns > 0 || !model_.empty()));
    coverage.count(Corner::Idle, idle && !model_.empty());
    coverage.count(Corner::Stall, inputs.in_valid && !outputs.in_ready);
    coverage.count(Corner::BackToBack, taken && just_ended_);
    coverage.count(Corner::ModeChange, taken && open && open != inputs.beat.format);
    coverage.count(Corner::IdleTurn, unit_.interleave > 1 && idle && outputs.in_ready && open);
    coverage.count(Corner::StallAmongTurns, !outputs.in_ready && open_turns > 1);
    coverage.count(Corner::ResetAmongTurns, !inputs.rst_n && open_turns > 1);
    just_ended_ = taken && (inputs.beat.last || !unit_.accumulates());
    if (taken) open = just_ended_ ? std::nullopt : std::optional(inputs.beat.format);
    if (!inputs.rst_n) std::ranges::fill(open_format_, std::nullopt);
  }

  const UnitConfig& unit_;
  PinLayout layout_;
  CycleModel model_;
  Stimulus stimulus_;
  std::vector<InputFrame> unread_bits_;          ///< By `format_i`; empty with one format.
  std::vector<std::optional<int>> open_format_;  ///< By turn: that of an open sum's latest beat.
  bool just_ended_ = false;
};

// How the two neighbours of the unit behave for a while.
struct Traffic {
  int cycles = 0;
  int idle_percent = 0;
  int stall_percent = 0;
  bool waits_for_valid = false;  ///< The consumer raises ready only once it has seen a result.
};

Traffic roll_traffic(Dice& dice) {
  return {dice.between(5, 80), dice.pick({0, 0, 0, 0, 0, 10, 30, 70}),
          dice.pick({0, 0, 0, 10, 50, 90}), dice.percent(15)};
}

// All zeros and all ones are what a neighbour that ties the bits off would give.
void roll_noise(Dice& dice, InputFrame& noise) {
  const int kind = dice.below(8);
  for (std::uint32_t& word : noise) word = kind == 0 ? 0 : kind == 1 ? UINT32_MAX : dice.bits(32);
}

// `make_beat` may change `noise`.
Stimulus at_full_rate(const UnitConfig& unit, std::uint64_t beats,
                      const std::function<BeatInputs(std::uint64_t)>& make_beat,
                      const InputFrame& noise = {}) {
  CycleRecorder recorder(unit);
  for (std::uint64_t index = 0; index < beats; ++index) {
    UnitInputs inputs{true, true, true, make_beat(index)};
    inputs.beat.last |= index + unit.interleave >= beats;
    recorder.apply(inputs, noise);
  }
  return std::move(recorder).finish();
}

// Draws new operands, and keeps the addends.
void draw_gaussian(const UnitConfig& mode, const TileShape& tile, Dice& dice, BeatInputs& beat) {
  if (mode.kind == UnitKind::Quantizer) {
    beat.floats = stimulus::gaussian_floats(mode, dice, 0);
    return;
  }
  for (int i = 0; i < std::max(tile.rows, tile.columns); ++i) {
    Beat operands = stimulus::gaussian_operands(mode, dice, 0);
    if (i < tile.rows) beat.a_at(i) = std::move(operands.a);
    if (i < tile.columns) beat.b_at(i) = std::move(operands.b);
  }
}

void check_load(const UnitConfig& unit, const GaussianLoad& load) {
  const int modes = unit.mode_count();
  if (load.format < 0 || load.format >= modes) {
    throw InputError("{} has the modes 0..{}, not {}", unit.name(), modes - 1, load.format);
  }
  if (std::isnan(load.idle_share) || load.idle_share < 0 || load.idle_share >= 1) {
    throw InputError("the share of idle cycles must be from 0 to below 1, not {}", load.idle_share);
  }
  if (load.idle_share > 0 && unit.is_combinational()) {
    throw InputError("a unit with no clock has no idle cycles; use a latency of 1 or more");
  }
}

bool is_operand_pin(const Pin& pin) { return pin.is_data && pin.name != "c_i"; }

}  // namespace

Stimulus make_stimulus(const UnitConfig& unit, std::uint64_t beats, std::uint64_t seed) {
  Dice dice(seed);
  CycleRecorder recorder(unit);
  stimulus::UnitSource source(recorder.model(), dice);
  const bool clocked = !unit.is_combinational();
  Traffic traffic;
  UnitInputs inputs;
  InputFrame noise(PinLayout(unit).input_words());
  bool waiting = false;  // A beat was offered and not taken, so it must stay.
  bool saw_result = false;
  while (recorder.beats() < beats) {
    if (--traffic.cycles <= 0) traffic = roll_traffic(dice);
    const int reset_odds = inputs.rst_n ? 150 + 20 * unit.latency : 4;
    inputs.rst_n = !clocked || source.is_climbing() || dice.below(reset_odds) != 0;
    inputs.out_ready = traffic.waits_for_valid ? saw_result : !dice.percent(traffic.stall_percent);
    if (!inputs.rst_n || !waiting) {
      inputs.in_valid =
          inputs.rst_n ? !clocked || !dice.percent(traffic.idle_percent) : dice.coin();
      inputs.beat = inputs.rst_n && inputs.in_valid ? source.next() : source.raw();
      if (unit.has_modes()) roll_noise(dice, noise);
      inputs.beat.last |= recorder.beats() + 1 == beats;
    }
    saw_result = !recorder.model().ready(inputs);
    waiting = !recorder.apply(inputs, noise) && inputs.rst_n && inputs.in_valid;
  }
  return std::move(recorder).finish();
}

Stimulus make_gaussian_stimulus(const UnitConfig& unit, std::uint64_t beats, std::uint64_t seed,
                                const GaussianLoad& load) {
  constexpr int kDotBeats = 16;
  check_load(unit, load);
  Dice dice(seed);
  Dice idle_dice(seed, 1);  // So that the beats are the same at any share.
  CycleRecorder recorder(unit);
  const CycleModel& model = recorder.model();
  std::vector<int> beats_of_turn(unit.interleave);
  UnitInputs inputs{true, true, true, zero_beat(unit, load.format)};
  BeatInputs& beat = inputs.beat;
  while (recorder.beats() < beats) {
    inputs.in_valid = idle_dice.bits(32) >= load.idle_share * 0x1p32;
    if (inputs.in_valid) {
      if (unit.kind == UnitKind::Dot && !unit.accumulates() && recorder.beats() > 0) {
        const UnitResult sums = model.compute(beat);
        for (int i = 0; i < unit.tile.cells(); ++i) beat.c_at(i) = beat.last ? 0 : sums.sum_at(i);
      }
      draw_gaussian(*model.mode(load.format), unit.tile, dice, beat);
      beat.last = ++beats_of_turn[model.turn()] % kDotBeats == 0 || recorder.beats() + 1 == beats;
    }
    recorder.apply(inputs);
  }
  return std::move(recorder).finish();
}

Stimulus make_stimulus(const UnitConfig& unit, const std::vector<BeatInputs>& beats) {
  return at_full_rate(unit, beats.size(), [&](std::uint64_t index) { return beats[index]; });
}

int operand_bits(const UnitConfig& unit) {
  const PinLayout layout(unit);
  int bits = 0;
  for (const Pin& pin : layout.inputs()) bits += is_operand_pin(pin) ? pin.width() : 0;
  return bits;
}

Stimulus make_exhaustive_stimulus(const UnitConfig& unit, std::uint64_t first, std::uint64_t beats,
                                  std::uint64_t seed) {
  Dice dice(seed);
  const PinLayout layout(unit);
  const CycleModel model(unit);
  InputFrame frame(layout.input_words());
  const auto make_beat = [&](std::uint64_t index) {
    std::uint64_t pattern = first + index;
    for (const Pin& pin : layout.inputs()) {
      for (int i = 0; is_operand_pin(pin) && i < pin.count; ++i) {
        pin.set_item(frame, i, static_cast<std::uint32_t>(pattern));
        pattern >>= pin.item_bits;
      }
    }
    BeatInputs beat = layout.unpack_inputs(frame).beat;
    beat.last = true;
    const UnitConfig* mode = model.mode(beat.format);
    for (int cell = 0; mode != nullptr && layout.find("c_i") != nullptr && cell < unit.tile.cells();
         ++cell) {
      if (!dice.coin()) continue;
      const Codes& a = beat.a_at(cell / unit.tile.columns);
      const Codes& b = beat.b_at(cell % unit.tile.columns);
      beat.c_at(cell) = stimulus::addend_for(trace_beat(*mode, a, b), dice);
    }
    return beat;
  };
  return at_full_rate(unit, beats, make_beat, frame);
}

}  // namespace bdr
