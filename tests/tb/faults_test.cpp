// Faults that only a tile, several formats or interleaving can have, planted in the reference
// style.
#include "bdr/support/text.h"
#include "bdr/tb/verify.h"
#include "support/support.h"
#include "support/units.h"

namespace bdr {
namespace {

using testing::HasSubstr;

// The first mismatch once `from` has become `to`, which may be no change.
std::optional<Mismatch> mismatch_with(const std::string& line, const std::string& from,
                                      const std::string& to) {
  const UnitConfig unit = test::unit_from_line(line + " --style reference");
  Design design = generated_design(unit);
  int edits = 0;
  for (RtlFile& file : design.files) {
    edits += file.text.find(from) == std::string::npos ? 0 : 1;
    file.text = replace_all(file.text, from, to);
  }
  EXPECT_EQ(edits, 1) << from;
  return verify(unit, design, {.beats = 400, .simulator = SimulatorKind::Icarus}).first_mismatch;
}

TEST(Faults, AWindowThatIsOneBitShortInAnyOneCellIsCaughtAndNamed) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const auto fault_in = [](int cell) {
    return mismatch_with("fp8_e5m2 -r 2 --tile 2x3 --interleave 2", "          .F(F)",
                         fmt::format(".F(F - (CELL == {}))", cell));
  };
  for (int cell = 0; cell < 6; ++cell) {
    const Mismatch mismatch = fault_in(cell).value_or(Mismatch());
    EXPECT_THAT(differing_cells(mismatch), testing::ElementsAre(cell));
    EXPECT_THAT(mismatch.description, HasSubstr(fmt::format("in cell {} (row {}, column {})\n",
                                                            cell, cell / 3, cell % 3)));
  }
  EXPECT_FALSE(fault_in(6));
}

TEST(Faults, ACellThatTakesItsNeighboursOperandIsCaught) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const auto mismatch =
      mismatch_with("int2 -r 2 --tile 3x3", "b_elem_i[j*", "b_elem_i[(CELL == 7 ? 2 : j)*");
  EXPECT_THAT(differing_cells(mismatch.value_or(Mismatch())), testing::ElementsAre(7));
}

TEST(Faults, AModeThatReadsAnUnreadBitIsCaughtAndNamed) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const auto reading = [](const char* bit) {
    return mismatch_with("int8+int3@2 -r 2", "a_elem[2*R*3-1:0]",
                         fmt::format("a_elem[2*R*3-1:0] | {}", bit));
  };
  EXPECT_THAT(reading("a_elem[15]").value_or(Mismatch()).description,
              HasSubstr("in mode 1 (int3)"));
  EXPECT_FALSE(reading("1'b0"));
}

TEST(Faults, ACodePastTheLastModeMustGiveNan) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const auto mismatch = mismatch_with("int2+int3+int4 -r 2 --acc port", "{CODES{no_mode}}",
                                      "{CODES{results_i[31:0]}}");
  EXPECT_THAT(mismatch.value_or(Mismatch()).description, HasSubstr("3, past the last mode"));
}

TEST(Faults, AModeThatIsReadOncePerDotProductIsCaught) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  EXPECT_TRUE(mismatch_with("int2+int3 -r 2", "assign result_d = choices[32*mode+:32];", R"(
      reg first_q, open_q = 1'b0;
      wire used = open_q ? first_q : mode;
      always @(posedge clk_i or negedge rst_ni)
        if (!rst_ni) open_q <= 1'b0;
        else if (beat_valid) {first_q, open_q} <= {used, !beat_last};
      assign result_d = choices[32*used+:32];)"));
}

TEST(Faults, TurnsMustSurviveAStallAndAnIdleCycleButNotAReset) {
  BDR_SKIP_WITHOUT_TOOL("iverilog");
  const std::string line = "int4 -r 2 --interleave 3 --backpressure";
  EXPECT_TRUE(mismatch_with(line, "else if (advance_o) running_q <= {", "else running_q <= {"));
  EXPECT_TRUE(mismatch_with(line, "!beat_last : running}", "!beat_last : 1'b0}"));
  EXPECT_TRUE(mismatch_with(line, "running_q <= {INTERLEAVE{1'b0}}",
                            "running_q <= {running_q[2] === 1'b1, 2'b00}"));
  EXPECT_FALSE(mismatch_with(line, "running_q <= {INTERLEAVE{1'b0}}", "running_q <= 3'b000"));
}

}  // namespace
}  // namespace bdr
