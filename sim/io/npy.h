// NumPy's .npy header, which .npz archives hold too.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "bdr/sim/io/stored_array.h"

namespace bdr::io {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// Leaves `source` at the first value.
StoredArray read_npy_header(ByteSource& source);

/// The bytes before the values of a C-order array. `descr` is NumPy's, such as `<f4`.
std::string npy_header(std::string_view descr, const std::vector<std::size_t>& shape);

}  // namespace bdr::io
