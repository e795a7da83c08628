#pragma once

#include <cstddef>
#include <vector>

namespace bdr {

/// FP32 values in C order. Blocks run along the last axis, so a row is one run of that axis.
struct Tensor {
  std::vector<std::size_t> shape;  ///< Empty for a single value.
  std::vector<float> values;

  [[nodiscard]] std::size_t columns() const { return shape.empty() ? 1 : shape.back(); }
  [[nodiscard]] std::size_t rows() const {
    std::size_t count = 1;
    for (std::size_t axis = 0; axis + 1 < shape.size(); ++axis) count *= shape[axis];
    return count;
  }
};

}  // namespace bdr
