// The last stage: round(c + s) in FP32, with one rounding.
#pragma once

#include "bdr/rtl_gen/units/term.h"

namespace bdr::hw {

/// Where `enable` is clear, the result is `held`.
Word accumulate(const Submodule& top, const BeatSum& sum, const Word& c, Bit enable = kOne,
                const Word& held = Word(kFp32.bits()));

}  // namespace bdr::hw
