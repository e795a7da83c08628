#include "bdr/sim/matmul.h"

#include <new>

#include "bdr/sim/large_buffer.h"
#include "bdr/sim/matmul_schedule.h"
#include "bdr/sim/mode_choice.h"
#include "bdr/sim/model.h"
#include "bdr/sim/multiplier.h"
#include "bdr/support/parallel.h"
#include "bdr/support/progress.h"

namespace bdr {
namespace {

// A result of zeros, with its counts. Only the shapes are read.
MatmulResult blank_result(const UnitConfig& unit, const Tensor& a, const Tensor& b,
                          const MatmulOptions& options) {
  check_matmul_shapes(a, b);
  if (b.rows() > 0 && a.rows() > std::vector<double>().max_size() / b.rows())
    throw std::bad_alloc();
  const std::size_t dots = a.rows() * b.rows();
  const std::size_t patches = PatchGrid{unit.tile, a.rows(), b.rows()}.size();
  const std::size_t beats_per_dot = (a.columns() + unit.r - 1) / unit.r;
  MatmulResult result{{{a.rows(), b.rows()}, large_zeros(dots)}, patches * beats_per_dot};
  if (unit.result == ResultType::Int32) result.exact.resize(dots);
  if (result.beats == 0) return result;
  result.cycles =
      matmul_cycles(options.c.empty() ? unit : with_addend_port(unit), patches, beats_per_dot);
  result.utilization = static_cast<double>(dots) * static_cast<double>(a.columns()) /
                       (static_cast<double>(result.cycles) * unit.tile.cells() * unit.r);
  return result;
}

}  // namespace

Codes MatmulJob::a_beat(std::size_t row, std::size_t beat) const {
  if (!unit.has_modes()) return slice_beat(unit.a, a.at(row), beat, unit.r);
  return slice_beat(unit.modes.at(mode).a, a.at(row), beat, unit.r * unit.modes.at(mode).rate);
}

Codes MatmulJob::b_beat(std::size_t row, std::size_t beat) const {
  if (!unit.has_modes()) return slice_beat(unit.b, b.at(row), beat, unit.r);
  return slice_beat(unit.modes.at(mode).b, b.at(row), beat, unit.r * unit.modes.at(mode).rate);
}

std::vector<std::uint32_t> PlainEngine::run(const MatmulJob& job) {
  std::vector<std::uint32_t> sums(job.a.size() * job.b.size());
  const UnitConfig unit = mode_unit(job.unit, job.mode);
  Progress progress("matmul, dot products", sums.size());
  parallel_for(sums.size(), jobs_, [&](std::size_t dot) {
    sums[dot] = job.start(dot);
    for (std::size_t beat = 0; beat < job.beats_per_dot; ++beat) {
      sums[dot] = dot_beat(unit, job.a_beat(dot / job.b.size(), beat),
                           job.b_beat(dot % job.b.size(), beat), sums[dot]);
    }
    progress.advance();
  });
  return sums;
}

ScalingOptions scaling_of_b(ScalingOptions scaling) {
  scaling.seed = ~scaling.seed;
  return scaling;
}

MatmulResult matmul(const UnitConfig& unit, const Tensor& a, const Tensor& b,
                    const MatmulOptions& options) {
  const Multiplier multiplier(unit, options.mode);
  MatmulResult result = blank_result(multiplier.own_unit(), a, b, options);
  result.scaled = multiplier.run(a, b, options, {result.c.values, result.exact});
  return result;
}

MatmulResult matmul(const UnitConfig& unit, const QuantizedTensor& a, const QuantizedTensor& b,
                    const MatmulOptions& options) {
  const Multiplier multiplier(unit, options.mode);
  MatmulResult result = blank_result(multiplier.own_unit(), {a.shape, {}}, {b.shape, {}}, options);
  result.scaled = multiplier.run(a, b, options, {result.c.values, result.exact});
  return result;
}

}  // namespace bdr
