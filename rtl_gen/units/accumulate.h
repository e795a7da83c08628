// The last stage: round(c + s) in FP32, with one rounding.
#pragma once

#include "bdr/rtl_gen/units/term.h"

namespace bdr::hw {

/// `c` counts as +0 unless `use_c` is set. Where `enable` is clear, the result is `c` itself.
Word accumulate(const Submodule& top, const BeatSum& sum, const Word& c, Bit use_c, Bit enable);

}  // namespace bdr::hw
