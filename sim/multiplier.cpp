#include "bdr/sim/multiplier.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>
#include <vector>

#include "bdr/sim/mode_choice.h"
#include "bdr/sim/value.h"
#include "bdr/support/error.h"
#include "bdr/support/parallel.h"

namespace bdr {
namespace {

// The software scales of the rows of A and B, which stand between the unit's bits and the values.
class SoftwareScales {
 public:
  SoftwareScales(const UnitConfig& unit, std::vector<float> a, std::vector<float> b)
      : int32_(unit.result == ResultType::Int32), a_(std::move(a)), b_(std::move(b)) {}

  // Leaves the accumulators' first bits in `sums`.
  void load(std::span<const double> c, std::span<float> sums) const {
    if (c.empty()) {
      std::memset(sums.data(), 0, sums.size_bytes());
    } else if (c.size() != sums.size()) {
      throw InputError("C has {} values, but the result is [{},{}]; give it that shape", c.size(),
                       a_.size(), b_.size());
    }
    for (std::size_t dot = 0; dot < c.size(); ++dot) {
      const double start = c[dot] == 0 ? 0 : c[dot] / scale(dot / b_.size(), dot % b_.size());
      sums[dot] = int32_ ? std::bit_cast<float>(to_int32(start, dot)) : static_cast<float>(start);
    }
  }

  // Turns the bits that the unit left in `output.c` into values.
  void unload(const MatmulOutput& output) const {
    if (!int32_ && !are_used()) return;
    for (std::size_t i = 0, dot = 0; i < a_.size(); ++i) {
      for (std::size_t j = 0; j < b_.size(); ++j, ++dot) {
        const float bits = output.c[dot];
        const double value =
            int32_ ? scale(i, j) * std::bit_cast<std::int32_t>(bits) : scale(i, j) * bits;
        if (!output.exact.empty()) output.exact[dot] = value;
        output.c[dot] = static_cast<float>(value);
      }
    }
  }

  [[nodiscard]] bool are_used() const {
    const auto is_not_one = [](float value) { return value != 1; };
    return std::ranges::any_of(a_, is_not_one) || std::ranges::any_of(b_, is_not_one);
  }

 private:
  [[nodiscard]] double scale(std::size_t i, std::size_t j) const {
    return static_cast<double>(a_[i]) * b_[j];
  }

  [[nodiscard]] std::int32_t to_int32(double start, std::size_t dot) const {
    const double whole = std::nearbyint(start);
    if (whole >= INT32_MIN && whole <= INT32_MAX) return static_cast<std::int32_t>(whole);
    throw InputError("C at [{}, {}] is {} in the unit's steps, which int32 cannot hold",
                     dot / b_.size(), dot % b_.size(), start);
  }

  bool int32_;
  std::vector<float> a_;
  std::vector<float> b_;
};

std::vector<RowScaling> scale_operand(const char* name, const Format& format,
                                      const TensorView& tensor, const ScalingOptions& scaling,
                                      int jobs) {
  try {
    return choose_scaling(format, tensor, scaling, jobs);
  } catch (const InputError& error) {
    throw InputError("{}: {}", name, error.what());
  }
}

// An empty tensor has no scalings, but may have rows.
std::vector<float> row_scales(const std::vector<RowScaling>& scalings, std::size_t rows) {
  std::vector<float> scales(rows, 1);
  std::ranges::transform(scalings, scales.begin(), &RowScaling::scale);
  return scales;
}

std::vector<float> checked_scales(const char* name, const Format& format,
                                  const QuantizedTensor& operand) {
  const Tensor outline{operand.shape, {}};
  const auto unit_name = [](Format any) {
    any.rule = ScaleRule::Floor;
    return any.canonical_name();
  };
  if (unit_name(operand.format) != unit_name(format)) {
    throw InputError("{} holds {} codes, but the unit takes {}", name, operand.format.name,
                     format.name);
  }
  if (outline.columns() == 0) return row_scales({}, outline.rows());
  if (operand.rows.size() != outline.rows() || operand.row_scales.size() != outline.rows()) {
    throw InputError("{} needs {} rows of codes and as many scales, not {} and {}", name,
                     outline.rows(), operand.rows.size(), operand.row_scales.size());
  }
  const std::size_t blocks = (outline.columns() + format.k1 - 1) / format.k1;
  for (const Codes& row : operand.rows) check_codes(format, row, blocks * format.k1);
  return operand.row_scales;
}

// Takes `sums` from the accumulators' first bits to their last.
void run_engine(MatmulJob job, const MatmulOptions& options, std::span<float> sums) {
  if (!options.c.empty()) {
    job.c.resize(sums.size());
    std::memcpy(job.c.data(), sums.data(), sums.size_bytes());
  }
  PlainEngine plain(options.jobs);
  const std::vector<std::uint32_t> bits =
      (options.engine != nullptr ? *options.engine : plain).run(job);
  if (bits.size() != sums.size()) {
    throw ToolError("the engine gave {} results instead of {}", bits.size(), sums.size());
  }
  std::memcpy(sums.data(), bits.data(), sums.size_bytes());
}

const UnitConfig& checked_dot_unit(const UnitConfig& unit) {
  if (unit.kind != UnitKind::Dot)
    throw InputError("matmul needs a dot unit; drop --unit quantizer");
  return unit;
}

}  // namespace

Multiplier::Multiplier(const UnitConfig& unit, int mode)
    : unit_(checked_dot_unit(unit)), mode_(mode), own_(mode_unit(unit, mode)), tiles_(own_) {}

MatmulJob Multiplier::job(std::vector<Codes> a, std::vector<Codes> b, std::size_t depth) const {
  return {unit_, std::move(a), std::move(b), (depth + own_.r - 1) / own_.r, {}, mode_};
}

bool Multiplier::run(const TensorView& a, const TensorView& b, const MatmulOptions& options,
                     const MatmulOutput& output) const {
  check_matmul_shapes(a, b);
  if (output.c.empty()) return false;
  const std::size_t depth = a.columns();
  const int jobs = useful_jobs(output.c.size(), depth, options.jobs);
  const ScalingOptions for_b = scaling_of_b(options.scaling);
  const std::vector<RowScaling> a_scaling = scale_operand("A", own_.a, a, options.scaling, jobs);
  const std::vector<RowScaling> b_scaling = scale_operand("B", own_.b, b, for_b, jobs);
  const SoftwareScales scales(unit_, row_scales(a_scaling, a.rows()),
                              row_scales(b_scaling, b.rows()));
  scales.load(options.c, output.c);
  if (depth > 0 && options.engine == nullptr && tiles_.is_possible()) {
    tiles_.run({a.rows(), depth, a.values, a_scaling}, {b.rows(), depth, b.values, b_scaling},
               output.c, jobs);
  } else if (depth > 0) {
    run_engine(job(quantize(own_.a, a, options.scaling, jobs).rows,
                   quantize(own_.b, b, for_b, jobs).rows, depth),
               options, output.c);
  }
  scales.unload(output);
  return scales.are_used();
}

bool Multiplier::run(const QuantizedTensor& a, const QuantizedTensor& b,
                     const MatmulOptions& options, const MatmulOutput& output) const {
  const Tensor a_outline{a.shape, {}};
  check_matmul_shapes(a_outline, Tensor{b.shape, {}});
  if (output.c.empty()) return false;
  const std::size_t depth = a_outline.columns();
  std::vector<float> a_scales = checked_scales("A", own_.a, a);  // So A's fault is named first.
  const SoftwareScales scales(unit_, std::move(a_scales), checked_scales("B", own_.b, b));
  scales.load(options.c, output.c);
  if (depth > 0 && options.engine == nullptr && tiles_.is_possible()) {
    tiles_.run({.rows = a.rows.size(), .columns = depth, .codes = a.rows},
               {.rows = b.rows.size(), .columns = depth, .codes = b.rows}, output.c,
               useful_jobs(output.c.size(), depth, options.jobs));
  } else if (depth > 0) {
    run_engine(job(a.rows, b.rows, depth), options, output.c);
  }
  scales.unload(output);
  return scales.are_used();
}

void check_matmul_shapes(const TensorView& a, const TensorView& b) {
  if (a.columns() == b.columns()) return;
  throw InputError(
      "A is [{},{}] and B is [{},{}], but their last axes must match; matmul takes A [M,K] and "
      "B [N,K], so transpose a B that is [K,N]",
      a.rows(), a.columns(), b.rows(), b.columns());
}

int useful_jobs(std::size_t dots, std::size_t depth, int jobs) {
  constexpr double kMultipliesPerThread = 0x1p21;
  constexpr double kMultipliesToStoreASum = 32;
  const double worth = static_cast<double>(dots) *
                       (static_cast<double>(depth) + kMultipliesToStoreASum) / kMultipliesPerThread;
  if (worth < 2) return 1;
  return static_cast<int>(std::min<double>(worth, jobs > 0 ? jobs : default_jobs()));
}

}  // namespace bdr
