// On an FPGA, neighbouring cells of a row multiply the same element of a. With their elements of b
// packed into one word, one DSP block gives all those products, each in a field of its own.
#pragma once

#include "bdr/rtl_gen/units/slots.h"

namespace bdr::words {

/// The packing that takes the fewest blocks; of one column if there is none.
DspPacking dsp_packing(const SlotPlan& plan, Bank bank);

/// From the significands of all columns, the packed words of each group of columns.
Value pack_columns(const DspPacking& packing, const Value& significands, int columns);

/// Each column's sums of `packing.run` products, in turn. `b_range` is that of a packed element.
Value packed_products(const DspPacking& packing, const Value& a, const Range& b_range,
                      const Value& packed, int columns);

}  // namespace bdr::words
