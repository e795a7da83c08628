#include "bdr/sim/qsnr.h"

#include <algorithm>
#include <cmath>

#include "bdr/core/error.h"
#include "bdr/sim/quantizer.h"
#include "bdr/sim/tensor_rows.h"

namespace bdr {
namespace {

double decibels(double signal, double noise) { return 10 * std::log10(signal / noise); }

Qsnr qsnr_of_row(double signal, double noise) {
  if (signal == 0) return {};
  const double db = decibels(signal, noise);
  return {1, noise == 0 ? 1U : 0U, noise == 0 ? 0 : db, db, signal, noise};
}

}  // namespace

double Qsnr::mean_db() const {
  if (rows == exact_rows) return pooled_db();
  return sum_db / static_cast<double>(rows - exact_rows);
}

double Qsnr::pooled_db() const { return decibels(signal, noise); }

Qsnr& Qsnr::operator+=(const Qsnr& other) {
  if (other.rows > 0) worst_db = rows > 0 ? std::min(worst_db, other.worst_db) : other.worst_db;
  rows += other.rows;
  exact_rows += other.exact_rows;
  sum_db += other.sum_db;
  signal += other.signal;
  noise += other.noise;
  return *this;
}

Qsnr measure_qsnr(const Format& format, const Tensor& samples, const ScalingOptions& scaling,
                  int jobs) {
  const Tensor rounded = round_trip(format, samples, scaling, jobs);
  Qsnr total;
  for (std::size_t row = 0; row < filled_rows(samples); ++row) {
    double signal = 0, noise = 0;
    for (std::size_t i = row * samples.columns(); i < (row + 1) * samples.columns(); ++i) {
      const double value = samples.values[i];
      signal += value * value;
      noise += (rounded.values[i] - value) * (rounded.values[i] - value);
    }
    total += qsnr_of_row(signal, noise);
  }
  return total;
}

std::optional<double> qsnr_bound_db(const Format& format, std::size_t length) {
  if (format.family != Family::Bdr || format.d1 != 8 || length == 0) return std::nullopt;
  const double shift_gain = std::ldexp(1.0, 2 * ((1 << format.d2) - 1));  // 2^(2 beta)
  const auto block = static_cast<double>(std::min<std::size_t>(length, format.k1));
  return 6.02 * format.m() + decibels(shift_gain, block + (shift_gain - 1) * format.k2);
}

}  // namespace bdr
