// Large arrays in huge pages. Faulting in small pages takes many times longer than filling them.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace bdr {

/// Asks for huge pages in memory that has not been touched yet.
inline void prefer_huge_pages(void* start, std::size_t bytes) {
  constexpr std::size_t kHugePage = 2 << 20;
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
}

/// An empty vector with room for `count` values.
inline std::vector<float> large_reserve(std::size_t count) {
  std::vector<float> values;
  values.reserve(count);
  prefer_huge_pages(values.data(), count * sizeof(float));
  return values;
}

inline std::vector<float> large_zeros(std::size_t count) {
  std::vector<float> values = large_reserve(count);
  values.resize(count);
  return values;
}

}  // namespace bdr
