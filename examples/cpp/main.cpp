// The C++ library: quantize a row, run one beat through the golden model, and generate the unit.
#include <bit>
#include <cstdio>
#include <vector>

#include "bdr/core/error.h"
#include "bdr/rtl_gen/generate.h"
#include "bdr/sim/model.h"
#include "bdr/sim/quantizer.h"

int main() try {
  bdr::UnitOptions options;
  options.r = 16;
  const bdr::UnitConfig unit = bdr::make_unit("mx6", options);

  const std::vector<float> row{3.14F};  // Padded with zeros to a block of 16.
  const bdr::Codes codes = bdr::quantize(unit.a, row);
  std::printf("%g becomes %g\n", row[0], bdr::dequantize(unit.a, codes)[0]);
  std::printf("dot product %g\n", std::bit_cast<float>(bdr::dot_beat(unit, codes, codes, 0)));

  const bdr::Rtl rtl = bdr::generate(unit, "my_dot");
  std::printf("%s is the top of %zu files\n", rtl.files.back().name.c_str(), rtl.files.size());
  return 0;
} catch (const bdr::Error& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return error.exit_status();
}
