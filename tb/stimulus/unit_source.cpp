#include "bdr/tb/stimulus/unit_source.h"

#include <algorithm>

#include "bdr/tb/stimulus/operands.h"

namespace bdr::stimulus {
namespace {

// The first row or column that follows the plan. With none, the plan aims at no cell anyway.
int first_follower(const std::vector<int>& plans, int plan) {
  return static_cast<int>((std::ranges::find(plans, plan) - plans.begin()) % std::ssize(plans));
}

}  // namespace

UnitSource::UnitSource(const CycleModel& model, Dice& dice)
    : model_(model),
      unit_(model.unit()),
      dice_(dice),
      modes_(unit_.mode_count()),
      codes_(1 << unit_.format_bits()),
      turns_(unit_.interleave) {
  for (Turn& turn : turns_) {
    turn.plans.resize(unit_.is_tile() ? 2 : 1);
    for (Plan& plan : turn.plans) {
      for (int code = 0; code < modes_; ++code) plan.sources.emplace_back(*model.mode(code), dice);
    }
    turn.plan_of_row.resize(unit_.tile.rows);
    turn.plan_of_column.resize(unit_.tile.columns);
  }
}

bool UnitSource::is_climbing() const {
  // With a say for every turn and plan, there would hardly be a reset.
  const Turn& turn = turns_.front();
  return turn.plans.front().sources[turn.format].is_climbing();
}

void UnitSource::open(Turn& turn) {
  for (Plan& plan : turn.plans) plan.has_ended = false;
  if (unit_.has_modes()) {
    turn.format = dice_.below(modes_);
    turn.change_percent = dice_.pick({0, 0, 0, 30, 100});
  }
  if (!unit_.is_tile()) return;
  for (int& plan : turn.plan_of_row) plan = dice_.below(2);
  for (int& plan : turn.plan_of_column) plan = dice_.below(2);
}

// A plan that has ended adds zeros, which keep its result until the other has ended too.
BeatInputs UnitSource::planned_beat(Turn& turn, int plan) {
  Plan& own = turn.plans[plan];
  if (own.has_ended) {
    Beat zeros = blank_operands(*model_.mode(turn.format), dice_);
    return {std::move(zeros.a), std::move(zeros.b), 0, {}, true};
  }
  const int cell = first_follower(turn.plan_of_row, plan) * unit_.tile.columns +
                   first_follower(turn.plan_of_column, plan);
  BeatInputs beat = own.sources[turn.format].next(model_.open_sum(cell));
  // Going on gives the next mode addends that it could not reach by itself.
  if (turn.change_percent > 0 && dice_.coin()) beat.last = false;
  own.has_ended = beat.last;
  return beat;
}

BeatInputs UnitSource::next() {
  Turn& turn = turns_[model_.turn()];
  if (!turn.is_open) open(turn);
  if (codes_ > modes_ && dice_.percent(2)) {
    BeatInputs beat = raw_in(dice_.between(modes_, codes_ - 1));
    turn.is_open = !beat.last && unit_.accumulates();
    return beat;
  }
  if (turn.change_percent > 0 && dice_.percent(turn.change_percent)) {
    turn.format = dice_.below(modes_);
  }
  BeatInputs beat = planned_beat(turn, 0);
  if (unit_.is_tile()) {
    const std::vector<BeatInputs> planned{std::move(beat), planned_beat(turn, 1)};
    beat = zero_beat(unit_, turn.format);
    beat.last = planned[0].last && planned[1].last;
    for (int i = 0; i < unit_.tile.rows; ++i) beat.a_at(i) = planned[turn.plan_of_row[i]].a;
    for (int j = 0; j < unit_.tile.columns; ++j) beat.b_at(j) = planned[turn.plan_of_column[j]].b;
    for (int cell = 0; cell < unit_.tile.cells(); ++cell) {
      beat.c_at(cell) = planned[turn.plan_of_row[cell / unit_.tile.columns]].c;
    }
  }
  beat.format = turn.format;
  turn.is_open = !beat.last && unit_.accumulates();
  return beat;
}

BeatInputs UnitSource::raw() { return raw_in(unit_.has_modes() ? dice_.below(codes_) : 0); }

BeatInputs UnitSource::raw_in(int format) {
  const UnitConfig* mode = model_.mode(format);
  if (!unit_.has_modes() && !unit_.is_tile()) return raw_beat(*mode, dice_);
  BeatInputs beat = zero_beat(unit_, format);
  const auto [rows, columns] = unit_.tile;
  for (int i = 0; mode != nullptr && i < std::max(rows, columns); ++i) {
    Beat operands = raw_operands(*mode, dice_, dice_.coin());
    if (i < rows) beat.a_at(i) = std::move(operands.a);
    if (i < columns) beat.b_at(i) = std::move(operands.b);
  }
  for (int cell = 0; cell < unit_.tile.cells(); ++cell) beat.c_at(cell) = dice_.bits(32);
  beat.last = dice_.coin();
  return beat;
}

}  // namespace bdr::stimulus
