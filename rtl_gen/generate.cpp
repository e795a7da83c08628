#include "bdr/rtl_gen/generate.h"

#include "bdr/core/error.h"
#include "bdr/rtl_gen/naming.h"
#include "bdr/rtl_gen/reference.h"

namespace bdr {

Rtl generate(const UnitConfig& unit, const std::string& top) {
  const std::string name = checked_top(unit, top);
  if (unit.style == Style::Reference) return generate_reference(unit, name);
  throw InputError("this build has no tuned style; use --style reference");
}

}  // namespace bdr
