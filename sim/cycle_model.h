// A cycle-accurate model of a unit: its pipeline, stalls and reset. It needs no outside tool.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "bdr/core/unit.h"
#include "bdr/sim/pins.h"

namespace bdr {

/// Starts as after a reset. Call step() once per clock cycle.
class CycleModel {
 public:
  explicit CycleModel(const UnitConfig& unit);

  /// The outputs during a cycle with these inputs. A combinational unit is always valid.
  [[nodiscard]] UnitOutputs outputs(const UnitInputs& inputs) const;
  /// Whether a beat offered in this cycle is taken at its end.
  [[nodiscard]] bool ready(const UnitInputs& inputs) const;
  /// The rising edge that ends a cycle with these inputs.
  void clock(const UnitInputs& inputs);
  /// outputs(), then clock().
  UnitOutputs step(const UnitInputs& inputs);
  /// The asynchronous reset: drops the beats in flight and the open sums.
  void reset();

  /// The bits of the sum that a beat in this cycle is added to, with an internal accumulator.
  [[nodiscard]] std::uint32_t open_sum(int cell = 0) const;
  /// Which of the interleaved dot products has this cycle: 0 after a reset, then round and round.
  [[nodiscard]] int turn() const { return turn_; }
  /// What the beat gives if it is taken in this cycle.
  [[nodiscard]] UnitResult compute(const BeatInputs& beat) const;
  /// The lone unit of one format that works at this `format_i`; null past the last mode.
  [[nodiscard]] const UnitConfig* mode(int format) const;
  /// True when no beat is in the pipeline and no result is waiting.
  [[nodiscard]] bool empty() const;
  [[nodiscard]] const UnitConfig& unit() const { return unit_; }

 private:
  // Beats keep their order, so each one's result is worked out as it enters and then delayed.
  struct Stage {
    bool valid = false;
    bool last = false;
    bool known = false;
    UnitResult result;
  };

  [[nodiscard]] std::uint32_t cell_sum(const BeatInputs& beat, int cell) const;
  // Whether the data of an idle cycle reaches the outputs too.
  [[nodiscard]] bool idle_data_flows() const {
    return !unit_.accumulates() && !unit_.load_on_valid;
  }
  Stage admit(const UnitInputs& inputs);

  UnitConfig unit_;
  std::vector<UnitConfig> modes_;
  std::deque<Stage> stages_;  ///< The registers before the result register, oldest first.
  Stage output_;
  std::vector<UnitResult> open_sums_;  ///< By turn.
  int turn_ = 0;
};

}  // namespace bdr
