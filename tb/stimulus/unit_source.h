// The default stimulus's beats for any unit: BeatSources, shared out over turns, modes and cells.
#pragma once

#include <deque>
#include <vector>

#include "bdr/sim/cycle_model.h"
#include "bdr/tb/stimulus/beat_source.h"

namespace bdr::stimulus {

/// Each turn has dot products of its own. In a tile, each is made of two plans, and every row and
/// column follows either at random. A cell whose row and column agree meets that plan's corner, so
/// half of the cells do whatever the tile's size, and any two cells soon differ.
class UnitSource {
 public:
  /// `model` is that of the unit, and must have taken each beat before the next is asked for.
  UnitSource(const CycleModel& model, Dice& dice);

  BeatInputs next();
  /// Random bits on every data input that is read.
  BeatInputs raw();
  /// True during a dot product that is too costly to lose to a reset.
  [[nodiscard]] bool is_climbing() const;

 private:
  struct Plan {
    std::deque<BeatSource> sources{};  ///< By mode.
    bool has_ended = false;
  };

  struct Turn {
    std::deque<Plan> plans{};
    std::vector<int> plan_of_row{};
    std::vector<int> plan_of_column{};
    bool is_open = false;
    int format = 0;
    int change_percent = 0;  ///< How often the mode changes before a beat.
  };

  void open(Turn& turn);
  BeatInputs planned_beat(Turn& turn, int plan);
  BeatInputs raw_in(int format);

  const CycleModel& model_;
  const UnitConfig& unit_;
  Dice& dice_;
  int modes_;
  int codes_;  ///< Of `format_i`.
  std::deque<Turn> turns_;
};

}  // namespace bdr::stimulus
