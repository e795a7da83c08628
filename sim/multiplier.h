// matmul() for callers that own the memory, and run many products on one unit.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "bdr/core/unit.h"
#include "bdr/sim/fast/tiled_matmul.h"
#include "bdr/sim/matmul.h"
#include "bdr/sim/tensor_view.h"

namespace bdr {

/// Room for M * N values each, as in MatmulResult.
struct MatmulOutput {
  std::span<float> c;
  std::span<double> exact{};  ///< Empty if not wanted.
};

/// Safe to share between threads.
class Multiplier {
 public:
  /// Throws InputError unless it is a dot unit with that mode, which stands for
  /// MatmulOptions::mode.
  Multiplier(const UnitConfig& unit, int mode);

  [[nodiscard]] const UnitConfig& unit() const { return unit_; }
  [[nodiscard]] int mode() const { return mode_; }
  /// That of the mode's format.
  [[nodiscard]] const UnitConfig& own_unit() const { return own_; }
  /// The job for quantized rows that have `depth` values, with no start values.
  [[nodiscard]] MatmulJob job(std::vector<Codes> a, std::vector<Codes> b, std::size_t depth) const;
  /// Returns whether any software scale is not 1.
  [[nodiscard]] bool run(const TensorView& a, const TensorView& b, const MatmulOptions& options,
                         const MatmulOutput& output) const;
  [[nodiscard]] bool run(const QuantizedTensor& a, const QuantizedTensor& b,
                         const MatmulOptions& options, const MatmulOutput& output) const;

 private:
  UnitConfig unit_;
  int mode_;
  UnitConfig own_;
  fast::TiledMatmul tiles_;
};

/// Throws InputError unless the last axes are equal. Only the shapes are read.
void check_matmul_shapes(const TensorView& a, const TensorView& b);

/// As many of `jobs` threads (0: all processors) as these dot products are worth starting.
int useful_jobs(std::size_t dots, std::size_t depth, int jobs);

}  // namespace bdr
