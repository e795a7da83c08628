#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "bdr/core/error.h"
#include "bdr/core/parallel.h"
#include "bdr/sim/matmul.h"
#include "bdr/sim/tensor_rows.h"

namespace bdr {
namespace {

constexpr double kLargestFullComparison = 0x1p28;  // Multiplies.
constexpr std::size_t kSampleSide = 64;

struct ErrorSums {
  double signal = 0;
  double noise = 0;
  double largest = 0;
  std::size_t compared = 0;
};

// Four partial sums keep the adder's pipeline busy.
double dot_fp64(std::span<const float> a, std::span<const float> b) {
  const auto product = [&](std::size_t k) { return static_cast<double>(a[k]) * b[k]; };
  double sum0 = 0, sum1 = 0, sum2 = 0, sum3 = 0;
  std::size_t k = 0;
  for (; k + 4 <= a.size(); k += 4) {
    sum0 += product(k);
    sum1 += product(k + 1);
    sum2 += product(k + 2);
    sum3 += product(k + 3);
  }
  for (; k < a.size(); ++k) sum0 += product(k);
  return (sum0 + sum1) + (sum2 + sum3);
}

// One index from each of `count` even stretches, jittered so that no periodic pattern hides.
std::vector<std::size_t> spread_indices(std::size_t total, std::size_t count,
                                        std::mt19937& random) {
  std::vector<std::size_t> indices(std::min(total, count));
  for (std::size_t i = 0; i < indices.size(); ++i) {
    const std::size_t first = i * total / indices.size();
    indices[i] = first + random() % ((i + 1) * total / indices.size() - first);
  }
  return indices;
}

ErrorSums compare_row(std::span<const float> a_row, const Tensor& b, std::span<const float> c_row,
                      const std::vector<std::size_t>& columns) {
  ErrorSums sums;
  for (const std::size_t column : columns) {
    const double exact = dot_fp64(a_row, tensor_row(b, column));
    const double error = std::abs(c_row[column] - exact);
    if (!std::isfinite(error)) continue;
    sums.signal += exact * exact;
    sums.noise += error * error;
    sums.largest = std::max(sums.largest, error);
    ++sums.compared;
  }
  return sums;
}

}  // namespace

MatmulError matmul_error(const Tensor& a, const Tensor& b, const Tensor& c, int jobs,
                         bool every_output) {
  if (a.columns() != b.columns() || c.values.size() != a.rows() * b.rows()) {
    throw InputError("the shapes do not match; pass A [M,K], B [N,K] and C [M,N]");
  }
  if (c.values.empty()) return {.snr_db = HUGE_VAL};
  const double multiplies = static_cast<double>(c.values.size()) * static_cast<double>(a.columns());
  const std::size_t outputs = every_output || multiplies <= kLargestFullComparison
                                  ? c.values.size()
                                  : kSampleSide * kSampleSide;
  std::mt19937 random;
  const std::size_t wanted_rows =
      outputs >= c.values.size() ? a.rows() : outputs / std::min(b.rows(), kSampleSide);
  const std::vector<std::size_t> rows = spread_indices(a.rows(), wanted_rows, random);
  const std::vector<std::size_t> columns = spread_indices(b.rows(), outputs / rows.size(), random);

  std::vector<ErrorSums> by_row(rows.size());
  parallel_for(rows.size(), jobs, [&](std::size_t i) {
    by_row[i] = compare_row(tensor_row(a, rows[i]), b,
                            std::span(c.values).subspan(rows[i] * b.rows(), b.rows()), columns);
  });
  MatmulError error;
  double signal = 0;
  double noise = 0;
  for (const ErrorSums& sums : by_row) {
    signal += sums.signal;
    noise += sums.noise;
    error.max_abs = std::max(error.max_abs, sums.largest);
    error.compared += sums.compared;
  }
  error.not_finite = rows.size() * columns.size() - error.compared;
  error.sampled = rows.size() * columns.size() < c.values.size();
  error.relative = noise == 0 ? 0 : std::sqrt(noise / signal);
  if (error.compared == 0) error.relative = error.max_abs = std::nan("");
  error.snr_db = -20 * std::log10(error.relative);
  return error;
}

}  // namespace bdr
