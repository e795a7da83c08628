// A [M,K] times B [N,K] transposed, as a unit computes it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "bdr/core/unit.h"
#include "bdr/sim/codes.h"
#include "bdr/sim/quantizer.h"
#include "bdr/sim/scaling.h"
#include "bdr/sim/tensor.h"

namespace bdr {

/// Quantized operands, ready to stream. Dot product (i, j) is beats 0..beats_per_dot - 1 of row i
/// of A with row j of B. With `--acc port`, c is start() at first and then the last beat's result.
struct MatmulJob {
  UnitConfig unit;
  std::vector<Codes> a;  ///< The M rows of A, padded to whole blocks.
  std::vector<Codes> b;  ///< The N rows of B.
  std::size_t beats_per_dot = 0;
  std::vector<std::uint32_t> c{};  ///< The accumulator's first bits, at i * N + j. Empty: all zero.
  int mode = 0;                    ///< `format_i`. The rows are in that mode's formats.

  [[nodiscard]] std::uint32_t start(std::size_t dot) const { return c.empty() ? 0 : c[dot]; }
  /// The elements of one beat of a row. Past the row's end, every field is zero.
  [[nodiscard]] Codes a_beat(std::size_t row, std::size_t beat) const;
  [[nodiscard]] Codes b_beat(std::size_t row, std::size_t beat) const;
};

/// Something that runs beats through a unit, such as a simulator.
class MatmulEngine {
 public:
  virtual ~MatmulEngine() = default;
  /// The result bits of dot product (i, j) at index i * N + j. The job is never empty.
  virtual std::vector<std::uint32_t> run(const MatmulJob& job) = 0;
};

/// Calls dot_beat() for every beat. Slow, and the definition of the result.
class PlainEngine : public MatmulEngine {
 public:
  explicit PlainEngine(int jobs = 0) : jobs_(jobs) {}
  std::vector<std::uint32_t> run(const MatmulJob& job) override;

 private:
  int jobs_;
};

struct MatmulOptions {
  ScalingOptions scaling;          ///< For both operands.
  int jobs = 0;                    ///< Threads; 0 uses all processors.
  MatmulEngine* engine = nullptr;  ///< Null: the model, with SIMD and threads.
  /// The M * N values that the dot products start from; empty for +0. Each is divided by its two
  /// software scales on the way in, so that the result is A Bᵀ + c. FP64 holds any int32.
  std::span<const double> c{};
  int mode = 0;  ///< The `format_i` that a unit of several formats runs in.
};

struct MatmulResult {
  Tensor c;                 ///< [M,N], with the software scales applied.
  std::uint64_t beats = 0;  ///< M * N * ceil(K / r); a tile takes those of its cells at once.
  /// For one unit, from the first beat to the last result. With `--acc port`, which start values
  /// imply, dot products take turns so that the pipeline stays full.
  std::uint64_t cycles = 0;
  /// Only for `--result int32`: `c` before it is rounded to FP32. Where the software scales are 1,
  /// these are the unit's own integers.
  std::vector<double> exact{};
  bool scaled = false;     ///< Some software scale is not 1.
  double utilization = 0;  ///< M * N * K over the multiplies that the mode can do in `cycles`.
};

/// What B is quantized with. Stochastic rounding takes another seed, or A and B would round alike.
ScalingOptions scaling_of_b(ScalingOptions scaling);

/// M and N count all axes but the last. Throws InputError if the last axes differ.
MatmulResult matmul(const UnitConfig& unit, const Tensor& a, const Tensor& b,
                    const MatmulOptions& options = {});

/// The same for operands in the unit's formats, whose bits are used as they are. `options.scaling`
/// plays no part: the operands carry their software scales.
MatmulResult matmul(const UnitConfig& unit, const QuantizedTensor& a, const QuantizedTensor& b,
                    const MatmulOptions& options = {});

/// How far a result is from the FP64 product of the unquantized inputs.
struct MatmulError {
  double max_abs = 0;
  double relative = 0;         ///< Norm of the error over norm of the product.
  double snr_db = 0;           ///< -20 log10(relative); infinite when there is no error.
  std::size_t compared = 0;    ///< Outputs that the figures cover.
  std::size_t not_finite = 0;  ///< Outputs left out because either side is NaN or Inf.
  bool sampled = false;        ///< Only a spread of rows and columns was looked at.
};

/// Samples up to 4,096 outputs of a product of over 2^28 multiplies, unless `every_output` is set.
MatmulError matmul_error(const Tensor& a, const Tensor& b, const Tensor& c, int jobs = 0,
                         bool every_output = false);

/// The same against A Bᵀ + `options.c`, and for `result.exact` where that is filled.
MatmulError matmul_error(const Tensor& a, const Tensor& b, const MatmulResult& result,
                         const MatmulOptions& options, bool every_output = false);

}  // namespace bdr
