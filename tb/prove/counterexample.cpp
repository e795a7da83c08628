#include "bdr/tb/prove/counterexample.h"

#include <algorithm>
#include <bit>
#include <random>

#include "bdr/logic/words.h"
#include "bdr/support/interrupt.h"
#include "bdr/tb/prove/preload.h"
#include "bdr/tb/stimulus.h"

namespace bdr::proof {
namespace {

// The search is only a short cut past the solver, so a large unit gets fewer beats.
constexpr std::uint64_t kSearchGateBudget = 40'000'000;
constexpr std::uint64_t kMostSearchBeats = 2000;

// Both designs, cycle by cycle. Each of the 64 lanes has its own power-up state.
class PairSimulator {
 public:
  explicit PairSimulator(const DesignPair& pair)
      : pair_(pair), layout_(pair.unit), lanes_(pair.graph, roots(pair)) {}

  // The first cycle in which the outputs differ.
  std::optional<std::size_t> run(const Frames& inputs) {
    std::mt19937_64 random(1);
    std::unordered_map<NodeId, std::uint64_t> values;
    for (std::size_t cycle = 0; cycle < inputs.size(); ++cycle) {
      check_interrupt();
      for (const Pin& pin : layout_.inputs()) {
        const Word& bits = pair_.inputs.at(pin.name);
        for (std::size_t i = 0; i < bits.size(); ++i) {
          const std::uint64_t bit = (inputs[cycle][pin.first_word + i / 32] >> (i % 32)) & 1;
          values[bits[i].node()] = 0 - bit;
        }
      }
      lanes_.run([&](NodeId id) { return values.contains(id) ? values[id] : random(); });
      if (differing_lanes() != 0) return cycle;
      for (const Circuit* circuit : {&pair_.tuned, &pair_.reference}) {
        for (const Register& flip_flop : circuit->registers) {
          values[flip_flop.state.node()] = lanes_[flip_flop.next];
        }
      }
    }
    return std::nullopt;
  }

 private:
  static Word roots(const DesignPair& pair) {
    Word word;
    for (const Circuit* circuit : {&pair.tuned, &pair.reference}) {
      for (const auto& port : circuit->outputs) word = joined(std::move(word), port.second);
      for (const Register& flip_flop : circuit->registers) word.push_back(flip_flop.next);
    }
    return word;
  }

  [[nodiscard]] std::uint64_t differing_lanes() const {
    const PortWords& reference = pair_.reference.outputs;
    const Lit valid = pair_.unit.is_combinational() ? kTrue : reference.at("out_valid_o").front();
    std::uint64_t differing = 0;
    for (const Pin& pin : layout_.outputs()) {
      for (int i = 0; i < pin.width(); ++i) {
        differing |=
            (lanes_[pair_.tuned.outputs.at(pin.name)[i]] ^ lanes_[reference.at(pin.name)[i]]) &
            lanes_[pin.is_data ? valid : kTrue];
      }
    }
    return differing;
  }

  const DesignPair& pair_;
  PinLayout layout_;
  Lanes lanes_;
};

Frames start_with_reset(const UnitConfig& unit) {
  const PinLayout layout(unit);
  Frames frames(layout.input_words());
  if (!unit.is_combinational()) layout.pack({false, false, true, zero_beat(unit)}, frames.append());
  return frames;
}

// Tries ever longer endings of a run that differs in its last cycle, each after a reset.
Frames shortened(const UnitConfig& unit, PairSimulator& simulator, const Frames& run) {
  for (std::size_t length = 1; length < run.size(); length += 1 + length / 8) {
    Frames ending = start_with_reset(unit);
    for (std::size_t cycle = run.size() - length; cycle < run.size(); ++cycle) {
      std::ranges::copy(run[cycle], ending.append().begin());
    }
    if (const std::optional<std::size_t> cycle = simulator.run(ending))
      return ending.first(*cycle + 1);
  }
  return run;
}

std::optional<Frames> differing_run(const DesignPair& pair, const Frames& inputs) {
  PairSimulator simulator(pair);
  const std::optional<std::size_t> cycle = simulator.run(inputs);
  if (!cycle) return std::nullopt;
  return shortened(pair.unit, simulator, inputs.first(*cycle + 1));
}

// Hex digits, with `x` for an unknown one.
std::string recorded_value(const Pin& pin, const Recording& recording, std::size_t cycle) {
  std::string digits = pin.hex(recording.outputs[cycle]);
  const std::string unknown = pin.hex(recording.unknown[cycle]);
  for (std::size_t i = 0; i < digits.size(); ++i) {
    if (unknown[i] != '0') digits[i] = 'x';
  }
  return digits;
}

}  // namespace

std::optional<Frames> search_stimulus(const DesignPair& pair) {
  const std::uint64_t beats =
      std::clamp<std::uint64_t>(kSearchGateBudget / pair.graph.size(), 16, kMostSearchBeats);
  return differing_run(pair, make_stimulus(pair.unit, beats, 1).inputs);
}

std::optional<Frames> run_of_witness(const DesignPair& pair, const Induction& step,
                                     const Assignment& witness) {
  const PinLayout layout(pair.unit);
  Frames frames = start_with_reset(pair.unit);
  if (word_value(pair.graph, {step.running}, witness) != 0) {
    auto accumulator =
        static_cast<std::uint32_t>(word_value(pair.graph, step.accumulator, witness));
    // Where any sum will do, 1 shows whether it is lost.
    if (std::ranges::none_of(step.accumulator,
                             [&](Lit bit) { return witness.contains(bit.node()); }))
      accumulator = pair.unit.result == ResultType::Int32 ? 1 : std::bit_cast<std::uint32_t>(1.0F);
    for (const BeatInputs& beat : beats_summing_to(pair.unit.mode_units().front(), accumulator)) {
      for (int turn = 0; turn < pair.unit.interleave; ++turn)
        layout.pack({true, turn == 0, true, beat}, frames.append());
    }
  }
  for (const PortWords& cycle : step.cycles) {
    const std::span<std::uint32_t> frame = frames.append();
    layout.pack({true, false, true, zero_beat(pair.unit)}, frame);
    for (const Pin& pin : layout.inputs()) {
      const Word& bits = cycle.at(pin.name);
      for (std::size_t i = 0; i < bits.size(); ++i) {
        if (!witness.contains(bits[i].node())) continue;
        std::uint32_t& word = frame[pin.first_word + i / 32];
        const std::uint32_t mask = 1U << (i % 32);
        word = witness.at(bits[i].node()) ? word | mask : word & ~mask;
      }
    }
  }
  // A last, empty beat in each turn brings a difference in the accumulator to the outputs.
  UnitInputs closing{true, true, true, zero_beat(pair.unit)};
  closing.beat.last = true;
  for (int cycle = 0; cycle < pair.unit.latency + pair.unit.interleave; ++cycle)
    layout.pack(closing, frames.append());
  return differing_run(pair, frames);
}

std::optional<Counterexample> replay(const UnitConfig& unit, const Rtl& tuned, const Rtl& reference,
                                     const Frames& inputs) {
  const auto simulate = [&](const Rtl& rtl) {
    return build_simulator(unit, {rtl.top, rtl.files}, {.kind = SimulatorKind::Icarus})
        ->run(inputs, {});
  };
  const Recording of_tuned = simulate(tuned);
  const Recording of_reference = simulate(reference);
  const Frames& expected = (unit.style == Style::Tuned ? of_reference : of_tuned).outputs;
  const PinLayout layout(unit);
  for (std::size_t cycle = 0; cycle < inputs.size(); ++cycle) {
    const bool valid =
        unit.is_combinational() || layout.find("out_valid_o")->item(expected[cycle]) != 0;
    for (const Pin& pin : layout.outputs()) {
      const std::string tuned_value = recorded_value(pin, of_tuned, cycle);
      const std::string reference_value = recorded_value(pin, of_reference, cycle);
      if (tuned_value == reference_value || (pin.is_data && !valid)) continue;
      return Counterexample{inputs.first(cycle + 1), expected.first(cycle + 1), pin.name,
                            tuned_value, reference_value};
    }
  }
  return std::nullopt;
}

}  // namespace bdr::proof
