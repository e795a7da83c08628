// Large arrays in huge pages. Faulting in small pages takes many times longer than filling them.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace bdr {

/// An empty vector with room for `count` values.
inline std::vector<float> large_reserve(std::size_t count) {
  constexpr std::size_t kHugePage = 2 << 20;
  std::vector<float> values;
  values.reserve(count);
  void* start = values.data();
  std::size_t bytes = count * sizeof(float);
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
  return values;
}

inline std::vector<float> large_zeros(std::size_t count) {
  std::vector<float> values = large_reserve(count);
  values.resize(count);
  return values;
}

}  // namespace bdr
