#include "bdr/sim/cycle_model.h"

#include <bit>

#include "support/support.h"
#include "support/units.h"

namespace bdr {
namespace {

using test::unit_from_line;

// Each character is a cycle. An input is a digit for a beat that adds it, a letter for a last beat
// (a adds 1), `.` for idle and `R` for reset. An output is the result's digit, or `.`.
std::string run_cycles(const std::string& line, const std::string& beats,
                       const std::string& out_ready = "") {
  const UnitConfig unit = unit_from_line("int8 -r 1 " + line);
  CycleModel model(unit);
  std::string results;
  for (std::size_t cycle = 0; cycle < beats.size(); ++cycle) {
    const char letter = beats[cycle];
    UnitInputs inputs{letter != 'R', letter != '.', out_ready.empty() || out_ready[cycle] == '1',
                      zero_beat(unit)};
    inputs.beat.last = letter >= 'a';
    inputs.beat.a.elem[0] = inputs.beat.last ? letter - 'a' + 1 : letter & 15;
    inputs.beat.b.elem[0] = 1;
    const UnitOutputs outputs = model.step(inputs);
    EXPECT_EQ(outputs.in_ready, !outputs.out_valid || inputs.out_ready);
    results +=
        outputs.out_valid ? static_cast<char>('0' + std::bit_cast<float>(outputs.result.sum)) : '.';
  }
  return results;
}

TEST(CycleModel, AResultComesLatencyCyclesAfterItsLastBeat) {
  EXPECT_EQ(run_cycles("--latency 1", "12c...."), "...6...");
  EXPECT_EQ(run_cycles("--latency 2", "12c...."), "....6..");
  EXPECT_EQ(run_cycles("--latency 4", "1.2c....."), ".......6.");
}

TEST(CycleModel, DotProductsFollowEachOtherWithNoIdleCycle) {
  EXPECT_EQ(run_cycles("--latency 2", "1ab3d..."), "...22.7.");
}

TEST(CycleModel, WithAnAddendPortEveryBeatIsAResult) {
  EXPECT_EQ(run_cycles("--acc port --latency 3", "12.4...."), "...12.4.");
  EXPECT_EQ(run_cycles("--acc port --latency 0", "123"), "123");
}

TEST(CycleModel, ResetDropsTheOpenSumAndActsAtOnce) {
  EXPECT_EQ(run_cycles("--latency 2", "55Ra..."), ".....1.");
  EXPECT_EQ(run_cycles("--latency 2", "abR...."), ".......");
}

TEST(CycleModel, AStallHoldsTheResultAndTakesNoBeat) {
  EXPECT_EQ(run_cycles("--latency 2 --backpressure", "abccc...", "00001111"), "..11123.");
}

TEST(CycleModel, InterleavedSumsKeepTheirTurnThroughIdleCyclesAndStalls) {
  EXPECT_EQ(run_cycles("--interleave 2", "12cd...."), ".....46.");
  EXPECT_EQ(run_cycles("--interleave 2", "12.dc....."), "......64..");
  EXPECT_EQ(run_cycles("--interleave 2 --backpressure", "a23bbc....", "1110111111"), "...11..46.");
  EXPECT_EQ(run_cycles("--interleave 3", "123Rabc....."), "........123.");
}

TEST(CycleModel, AnIdleCyclesDataReachesTheOutputsUnlessRegistersLoadOnValid) {
  const auto after_idle_beat = [](const std::string& options) {
    const UnitConfig unit = unit_from_line("int8 -r 1 --result int32 --acc port " + options);
    CycleModel model(unit);
    UnitInputs inputs{true, true, true, zero_beat(unit)};
    inputs.beat.c = 1;
    model.clock(inputs);
    inputs.in_valid = false;
    inputs.beat.c = 2;
    for (int i = 0; i < 3; ++i) model.clock(inputs);
    EXPECT_TRUE(model.outputs(inputs).result_known);
    return model.outputs(inputs).result.sum;
  };
  EXPECT_EQ(after_idle_beat(""), 2U);
  EXPECT_EQ(after_idle_beat("--load-on-valid"), 1U);
}

TEST(CycleModel, RefusesABeatOfTheWrongSize) {
  CycleModel model(unit_from_line("mx9 --unit quantizer"));
  UnitInputs inputs{true, true, true, {}};
  inputs.beat.floats.resize(3);
  EXPECT_THAT([&] { model.step(inputs); }, test::refuses_with("16 floats"));
}

TEST(PinLayout, PutsIndexZeroInTheLowestBitsAndCrossesWords) {
  const UnitConfig unit = unit_from_line("bdr:m=4,k1=8 -r 8");
  const PinLayout layout(unit);
  UnitInputs inputs{true, true, true, zero_beat(unit)};
  inputs.beat.a.elem = {1, 0, 0, 0, 0, 0, 0x1F, 0x10};
  inputs.beat.b.micro = {0, 1, 1, 0};
  std::vector<std::uint32_t> frame(layout.input_words());
  layout.pack(inputs, frame);
  EXPECT_EQ(layout.find("a_elem_i")->hex(frame), "87c0000001");
  EXPECT_EQ(layout.find("b_micro_i")->hex(frame), "6");
  EXPECT_EQ(layout.unpack_inputs(frame).beat.a, inputs.beat.a);
  layout.find("a_elem_i")->set_item(frame, 6, 0x0A);
  EXPECT_EQ(layout.find("a_elem_i")->hex(frame), "8280000001");
  EXPECT_EQ(layout.find("c_i"), nullptr);
}

}  // namespace
}  // namespace bdr
