// What modes and cells share. datapath_test.cpp shows that they still compute the right bits.
#include <gmock/gmock.h>

#include <algorithm>

#include "bdr/core/unit_options.h"
#include "bdr/rtl_gen/generate.h"
#include "bdr/rtl_gen/units/shared_dsps.h"

namespace bdr::words {
namespace {

// Each bank as its slots, the bits of its multipliers, and the modes that use it.
std::vector<std::string> banks_of(const std::string& line) {
  std::vector<std::string> banks;
  for (const Bank& bank : plan_slots(parse_unit(line)).banks) {
    std::string& text = banks.emplace_back(std::to_string(bank.slots) + " of ");
    text += std::to_string(bank.significands(0).width()) + "x";
    text += std::to_string(bank.significands(1).width()) + " for ";
    for (const SlotUse& use : bank.uses) text += std::to_string(use.mode);
  }
  return banks;
}

std::size_t verilog_bytes(const std::string& line) {
  std::size_t bytes = 0;
  for (const RtlFile& file : generate(parse_unit(line)).files) bytes += file.text.size();
  return bytes;
}

TEST(Sharing, AWideFormatIsSpreadOverTheMultipliersOfFasterOnes) {
  EXPECT_THAT(banks_of("mx9+mx6@2+mx4@4"),
              testing::ElementsAre("4 of 7x4 for 012", "4 of 7x4 for 012", "8 of 2x2 for 2"));
  EXPECT_THAT(banks_of("mx9+mx4"), testing::ElementsAre("4 of 7x7 for 01"));
}

TEST(Sharing, FollowsFromWidthsAndNotFromNames) {
  EXPECT_EQ(banks_of("bdr:m=7+bdr:m=4@2+bdr:m=2@4"), banks_of("mx9+mx6@2+mx4@4"));
  EXPECT_NE(banks_of("bdr:m=4+bdr:m=4@2+bdr:m=2@4"), banks_of("mx9+mx6@2+mx4@4"));
}

TEST(Sharing, BlocksBorrowTheMultipliersOfScalarFloats) {
  EXPECT_THAT(banks_of("fp8+mx6"), testing::ElementsAre("4 of 4x4 for 10"));
}

TEST(Sharing, ATilesVerilogDoesNotGrowWithItsCells) {
  EXPECT_LT(verilog_bytes("mx6 --tile 16x16"), 1.05 * verilog_bytes("mx6 --tile 2x2"));
}

TEST(Sharing, AsManyColumnsShareADspAsFitIt) {
  const auto columns = [](const std::string& line) {
    const SlotPlan plan = plan_slots(parse_unit(line + " --tile 1x4"));
    return dsp_packing(plan, plan.banks.front()).columns;
  };
  EXPECT_EQ(columns("mx9 --target xilinx"), 2);
  EXPECT_EQ(columns("mx4 --target xilinx --dsp all"), 4);
  EXPECT_EQ(columns("mx4 --target xilinx"), 1);
  EXPECT_EQ(columns("mx9 --target ice40"), 1);
  EXPECT_EQ(columns("mx9"), 1);
}

}  // namespace
}  // namespace bdr::words
