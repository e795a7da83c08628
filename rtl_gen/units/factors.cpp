#include "bdr/rtl_gen/units/factors.h"

namespace bdr::words {

Factors Factors::through(const Passage& pass) const {
  return {pass("sign", signs),         pass("significand", significands),
          pass("exponent", exponents), pass("is_special", is_special),
          pass("is_zero", is_zero),    pass("pair_sum", pair_sums),
          pass("negative", negatives), pass("picks", row_picks)};
}

}  // namespace bdr::words
