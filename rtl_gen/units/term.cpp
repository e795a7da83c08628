#include "bdr/rtl_gen/units/term.h"

namespace bdr::hw {

NonFinite NonFinite::merged() const {
  return {{any(nan)}, {any(plus_infinity)}, {any(minus_infinity)}};
}

NonFinite input_non_finite(Submodule& module, const NonFinite& non_finite) {
  return {module.input("nan_i", non_finite.nan),
          module.input("plus_inf_i", non_finite.plus_infinity, "both infinities mean NaN"),
          module.input("minus_inf_i", non_finite.minus_infinity)};
}

NonFinite output_non_finite(Submodule& module, const NonFinite& non_finite) {
  return {module.output("nan_o", non_finite.nan),
          module.output("plus_inf_o", non_finite.plus_infinity, "both infinities mean NaN"),
          module.output("minus_inf_o", non_finite.minus_infinity)};
}

}  // namespace bdr::hw
