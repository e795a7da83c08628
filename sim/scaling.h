// The FP32 scale that software keeps per row for the formats that have no scale field.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "bdr/core/format.h"
#include "bdr/sim/tensor.h"

namespace bdr {

enum class Scaling {
  None,
  Amax,     ///< From the row's own largest finite magnitude.
  Delayed,  ///< From the largest in a window of earlier rows, or as Amax while that is zero.
};

struct ScalingOptions {
  std::optional<Scaling> method;  ///< Empty: Amax for int and VSQ, None for floats.
  std::size_t window = 1024;      ///< Earlier rows that Delayed looks at.
};

/// What software decides for a row: its values are the decoded elements times `scale`.
struct RowScaling {
  float scale = 1;
  bool mode = false;  ///< For `fp8`: true is E5M2.

  bool operator==(const RowScaling&) const = default;
};

/// Parses `none`, `amax` or `delayed`. Throws InputError.
Scaling parse_scaling(std::string_view text);
std::string_view scaling_name(Scaling scaling);

/// The method that applies to the format: always None for one that has a scale field.
Scaling effective_scaling(const Format& format, const ScalingOptions& options);

/// The largest finite value of an element, before any micro field or scale.
float largest_element(const Format& format, bool mode = false);

/// True if the format has a NaN element or a NaN scale.
bool can_hold_nan(const Format& format);

/// One entry per row; none for an empty tensor. An `fp8` row is E4M3 unless it holds an Inf or,
/// without scaling, its largest magnitude lies outside E4M3's normal range.
/// Throws InputError with the position of a NaN that the format cannot hold.
std::vector<RowScaling> choose_scaling(const Format& format, const Tensor& tensor,
                                       const ScalingOptions& options = {}, int jobs = 0);

}  // namespace bdr
