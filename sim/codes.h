// Quantized values as the hardware's ports carry them.
#pragma once

#include <cstdint>
#include <vector>

namespace bdr {

/// The raw fields of a run of whole blocks. A field that the format lacks is empty.
struct Codes {
  std::vector<std::uint32_t> elem;   ///< One bit pattern per element, zero-extended.
  std::vector<std::uint16_t> micro;  ///< One per k2 elements.
  std::vector<std::uint8_t> scale;   ///< One per k1 elements.
  bool mode = false;                 ///< For `fp8`: true is E5M2.

  bool operator==(const Codes&) const = default;
};

}  // namespace bdr
