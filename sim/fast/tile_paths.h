// The two ways to feed the tile kernels, and when each of them is exact.
#pragma once

#include <cstdint>
#include <span>

#include "bdr/core/unit.h"
#include "bdr/sim/fast/kernels.h"
#include "bdr/sim/fast/row_quantizer.h"

namespace bdr::fast {

/// What packing learned about a stretch of a row.
struct PackedRow {
  bool fits = true;   ///< False if the path cannot take it at all.
  int term_bits = 0;  ///< The most bits that the elements of one term span together.
  int beat_bits = 0;  ///< The same for the elements of one beat.
};

/// 16-bit integer products and FP32 terms: quickest, for narrow formats and ordinary magnitudes.
class NarrowPath {
 public:
  using Element = std::int16_t;
  using Scale = float;
  static constexpr std::size_t kGroup = 2;  ///< Elements of a column that lie together.

  static bool suits(const UnitConfig& unit);
  explicit NarrowPath(const UnitConfig& unit);

  [[nodiscard]] const BeatPlan& plan() const { return plan_; }
  [[nodiscard]] static bool uses_scales() { return true; }
  /// Quantizes `values` into whole beats, which `elements` has exactly room for.
  PackedRow pack(const RowQuantizer& quantizer, std::span<const float> values, RowScaling scaling,
                 std::span<Element> elements, Scale* scales) const;
  [[nodiscard]] static bool is_exact(const PackedRow& /*a*/, const PackedRow& /*b*/) {
    return true;
  }
  void run(const NarrowTile& tile) const { kernels_->narrow_tile(plan_, tile); }

 private:
  BeatPlan plan_;
  const Kernels* kernels_ = kernels();
};

/// FP64 throughout: any magnitude and any special value, but not every pair of rows.
class WidePath {
 public:
  using Element = double;
  using Scale = double;
  static constexpr std::size_t kGroup = 1;

  static bool suits(const UnitConfig& unit);
  explicit WidePath(const UnitConfig& unit);

  [[nodiscard]] const BeatPlan& plan() const { return plan_; }
  [[nodiscard]] bool uses_scales() const { return plan_.by_exponent; }
  PackedRow pack(const RowQuantizer& quantizer, std::span<const float> values, RowScaling scaling,
                 std::span<Element> elements, Scale* scales) const;
  /// Whether FP64 holds every term and every sum of these two rows.
  [[nodiscard]] bool is_exact(const PackedRow& a, const PackedRow& b) const {
    return a.term_bits + b.term_bits <= spare_term_bits_ &&
           (window_fits_ || a.beat_bits + b.beat_bits <= spare_beat_bits_);
  }
  void run(const WideTile& tile) const { kernels_->wide_tile(plan_, tile); }

 private:
  [[nodiscard]] PackedRow measure(std::span<const double> elements) const;

  BeatPlan plan_;
  int spare_term_bits_;  // FP64's bits, less the carries of a term's sum.
  int spare_beat_bits_;
  bool window_fits_;  // Any sum of cut terms is exact.
  const Kernels* kernels_ = kernels();
};

}  // namespace bdr::fast
