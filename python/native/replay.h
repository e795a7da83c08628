// A product's real operands as files for the generated RTL.
#pragma once

#include "bdr/sim/multiplier.h"
#include "bdr/sim/quantizer.h"
#include "bdr/support/files.h"

namespace bdr::python {

/// Writes the operands' code files to `a/` and `b/`, and the unit to `rtl/`. Its bench runs the dot
/// products of the first `bench_rows` rows of each operand.
void write_replay(const fs::path& folder, const Multiplier& multiplier, const QuantizedTensor& a,
                  const QuantizedTensor& b, std::size_t bench_rows);

}  // namespace bdr::python
