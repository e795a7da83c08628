#include "bdr/sim/cycle_model.h"

#include <algorithm>
#include <vector>

#include "bdr/sim/model.h"
#include "bdr/sim/quantizer.h"
#include "bdr/support/error.h"

namespace bdr {

namespace {

UnitResult zero_sums(const UnitConfig& unit) {
  return {0, {}, std::vector<std::uint32_t>(unit.tile.cells() - 1)};
}

Codes quantize_beat(const UnitConfig& unit, const std::vector<std::uint32_t>& floats) {
  if (std::ssize(floats) != unit.r) {
    throw InputError("a beat takes {} floats, not {}; start from zero_beat()", unit.r,
                     floats.size());
  }
  std::vector<float> values(unit.r);
  std::ranges::transform(floats, values.begin(), [&](std::uint32_t bits) {
    return static_cast<float>(decode_float(unit.source, bits).to_double());
  });
  return quantize(unit.a, values);
}

}  // namespace

CycleModel::CycleModel(const UnitConfig& unit)
    : unit_(unit),
      modes_(unit.cell().mode_units()),
      stages_(std::max(unit.latency - 1, 0)),
      output_{.result = zero_sums(unit)},
      open_sums_(unit.interleave, zero_sums(unit)) {
  if (unit.kind == UnitKind::Quantizer) output_.result.codes = zero_codes(unit.a, unit.r);
  std::ranges::fill(stages_, output_);
}

UnitOutputs CycleModel::outputs(const UnitInputs& inputs) const {
  if (unit_.is_combinational()) return {true, true, compute(inputs.beat), true};
  const bool valid = inputs.rst_n && output_.valid;
  // The sums of all turns pass through the result register, in idle cycles too.
  return {ready(inputs), valid, output_.result, unit_.interleave > 1 ? valid : output_.known};
}

bool CycleModel::ready(const UnitInputs& inputs) const {
  return !unit_.backpressure || !inputs.rst_n || !output_.valid || inputs.out_ready;
}

void CycleModel::clock(const UnitInputs& inputs) {
  if (unit_.is_combinational() || !ready(inputs)) return;
  if (!inputs.rst_n) reset();
  stages_.push_back(admit(inputs));
  Stage arriving = std::move(stages_.front());
  stages_.pop_front();
  output_.valid = arriving.valid && arriving.last;
  if (inputs.rst_n && ++turn_ == unit_.interleave) turn_ = 0;
  if (arriving.valid || idle_data_flows()) {
    output_.result = std::move(arriving.result);
    output_.known = arriving.known;
  } else if (unit_.latency == 1 && inputs.in_valid) {
    output_.known = false;  // With no input register, a beat during reset may load the result.
  }
}

UnitOutputs CycleModel::step(const UnitInputs& inputs) {
  UnitOutputs during = outputs(inputs);
  clock(inputs);
  return during;
}

void CycleModel::reset() {
  for (Stage& stage : stages_) stage.valid = false;
  output_.valid = false;
  std::ranges::fill(open_sums_, zero_sums(unit_));
  turn_ = 0;
}

std::uint32_t CycleModel::open_sum(int cell) const { return open_sums_[turn_].sum_at(cell); }

bool CycleModel::empty() const {
  return !output_.valid && std::ranges::none_of(stages_, &Stage::valid);
}

const UnitConfig* CycleModel::mode(int format) const {
  if (!unit_.has_modes()) return &modes_.front();
  return format >= 0 && format < std::ssize(modes_) ? &modes_[format] : nullptr;
}

UnitResult CycleModel::compute(const BeatInputs& beat) const {
  if (unit_.kind == UnitKind::Quantizer) return {0, quantize_beat(unit_, beat.floats)};
  if (unit_.is_tile()) check_tile_beat(unit_.tile, beat, !unit_.accumulates());
  UnitResult result = zero_sums(unit_);
  for (int cell = 0; cell < unit_.tile.cells(); ++cell) result.sum_at(cell) = cell_sum(beat, cell);
  return result;
}

std::uint32_t CycleModel::cell_sum(const BeatInputs& beat, int cell) const {
  const std::uint32_t addend = unit_.accumulates() ? open_sum(cell) : beat.c_at(cell);
  const UnitConfig* own = mode(beat.format);
  if (own == nullptr) return unit_.result == ResultType::Int32 ? addend : unit_.rounding.nan;
  const int columns = unit_.tile.columns;
  return dot_beat(*own, beat.a_at(cell / columns), beat.b_at(cell % columns), addend);
}

CycleModel::Stage CycleModel::admit(const UnitInputs& inputs) {
  const BeatInputs& beat = inputs.beat;
  const bool valid = inputs.in_valid && inputs.rst_n;
  const bool has_data =
      !beat.a.elem.empty() || !beat.floats.empty() || mode(beat.format) == nullptr;
  if (!valid && !(idle_data_flows() && has_data)) return {false, false, false, output_.result};
  Stage stage{valid, beat.last || !unit_.accumulates(), true, compute(beat)};
  for (int cell = 0; unit_.accumulates() && cell < unit_.tile.cells(); ++cell) {
    open_sums_[turn_].sum_at(cell) = stage.last ? 0 : stage.result.sum_at(cell);
  }
  return stage;
}

}  // namespace bdr
