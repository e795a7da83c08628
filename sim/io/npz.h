// Writing NumPy's .npz archives.
#pragma once

#include <string>
#include <vector>

namespace bdr::io {

struct NpzArray {
  std::string name;
  std::string npy;  ///< A whole .npy file.
};

/// The bytes of an uncompressed archive. The same arrays give the same bytes.
std::string npz_archive(const std::vector<NpzArray>& arrays);

}  // namespace bdr::io
