#include "bdr/synth/retimed.h"

#include <algorithm>

#include "bdr/core/unit_options.h"
#include "bdr/synth/netlist.h"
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
  // Each bit of a data port still meets a flip-flop, so none of the logic escapes the period.
  const Library& library = load_library({}, {});
  const CellNetlist netlist = read_netlist(result.netlist, library);
  const std::vector<int>& elements =
      std::ranges::find(netlist.ports, "a_elem_i", &CellNetlist::TopPort::name)->nets;
  for (const CellNetlist::Instance& instance : netlist.instances) {
    if (std::ranges::find_first_of(instance.inputs, elements) == instance.inputs.end()) continue;
    EXPECT_TRUE(library.cells[instance.cell].is_flip_flop()) << instance.name;
  }
  const double delay = analyze_timing(unit, result, options).delay_ns;
  const SynthOptions flat{.flow = Flow::Flat};
  EXPECT_LT(delay, analyze_timing(unit, synthesize(unit, flat), flat).delay_ns / 2);
  EXPECT_EQ(fit_retimed(unit, delay, {}, false).limit, "");
  EXPECT_THAT(fit_retimed(unit, delay / 2, {}, false).limit, testing::HasSubstr("cannot meet"));
}

}  // namespace
}  // namespace bdr
