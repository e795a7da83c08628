#include "bdr/synth/retimed.h"

#include "bdr/core/unit_options.h"
#include "bdr/synth/netlist_check.h"
#include "support/support.h"

namespace bdr {
namespace {

TEST(RetimedFlow, SpreadsTheReferenceStylesRegisters) {
  BDR_SKIP_WITHOUT_TOOL("sta");
  const SynthOptions options = retimed_options({});
  const UnitConfig unit = parse_unit("int4 -r 2 --acc port --style reference --latency 6");
  const SynthResult result = synthesize(unit, options);
  EXPECT_EQ(check_netlist(unit, result.netlist, options, {.beats = 1000}).mismatches, 0U);
  const double delay = analyze_timing(unit, result, options).delay_ns;
  const SynthOptions flat{.flow = Flow::Flat};
  EXPECT_LT(delay, analyze_timing(unit, synthesize(unit, flat), flat).delay_ns / 3);
  EXPECT_EQ(fit_retimed(unit, delay, {}, false).limit, "");
  EXPECT_THAT(fit_retimed(unit, delay / 2, {}, false).limit, testing::HasSubstr("cannot meet"));
}

}  // namespace
}  // namespace bdr
