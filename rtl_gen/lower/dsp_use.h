#pragma once

#include "bdr/rtl_gen/gates/target.h"

namespace bdr::hw {

/// Whether `--dsp` gives a block to a product whose factors have that many bits between them.
inline bool takes_dsp(const Target& target, int factor_bits) {
  constexpr int kWideProduct = 11;
  return target.dsp == DspUse::All || (target.dsp == DspUse::Wide && factor_bits >= kWideProduct);
}

}  // namespace bdr::hw
