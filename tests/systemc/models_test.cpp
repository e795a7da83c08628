#include <bit>
#include <cstdlib>

#include "bdr/sim/systemc/tlm_target.h"
#include "bdr/sim/systemc/unit_module.h"
#include "bdr/sim/value.h"
#include "support/support.h"
#include "support/units.h"

// The SystemC library asks for this even when the program has a main of its own.
int sc_main(int /*argc*/, char** /*argv*/) { return 1; }

namespace bdr::systemc {
namespace {

using test::unit_from_line;

sc_core::sc_time nanoseconds(double count) { return {count, sc_core::SC_NS}; }

// Calls a target with a clock of 10 ns, keeping local time as a loosely timed initiator does.
struct Initiator {
  explicit Initiator(const std::string& options, const std::string& unit = "int8 -r 1 ")
      : target(sc_core::sc_gen_unique_name("target"), unit_from_line(unit + options),
               nanoseconds(10)) {}

  tlm::tlm_response_status access(tlm::tlm_command command, std::uint64_t address,
                                  std::uint32_t& word, unsigned length = 4) {
    prepare(command, address, word, length);
    target.socket.get_base_export()->b_transport(payload, time);
    return payload.get_response_status();
  }

  unsigned debug(tlm::tlm_command command, std::uint64_t address, std::uint32_t& word,
                 unsigned length = 4) {
    prepare(command, address, word, length);
    return target.socket.get_base_export()->transport_dbg(payload);
  }

  void prepare(tlm::tlm_command command, std::uint64_t address, std::uint32_t& word,
               unsigned length) {
    payload.set_command(command);
    payload.set_address(address);
    payload.set_data_ptr(reinterpret_cast<unsigned char*>(&word));
    payload.set_data_length(length);
    payload.set_streaming_width(length);
  }

  void write(std::uint64_t address, std::uint32_t word) {
    EXPECT_EQ(access(tlm::TLM_WRITE_COMMAND, address, word), tlm::TLM_OK_RESPONSE);
  }

  std::uint32_t read(std::uint64_t address) {
    std::uint32_t word = 0;
    EXPECT_EQ(access(tlm::TLM_READ_COMMAND, address, word), tlm::TLM_OK_RESPONSE);
    return word;
  }

  void issue(std::uint32_t a, std::uint32_t b, bool last) {
    write(target.address_of("a_elem_i"), a);
    write(target.address_of("b_elem_i"), b);
    write(TlmTarget::kIssue, last ? 1 : 0);
  }

  float result() { return std::bit_cast<float>(read(TlmTarget::kResult)); }

  TlmTarget target;
  tlm::tlm_generic_payload payload;
  sc_core::sc_time time;
};

TEST(TlmTarget, TakesABeatPerPeriodAndAnswersAfterTheLatency) {
  for (const int latency : {1, 2, 7}) {
    Initiator bus("--latency " + std::to_string(latency));
    bus.time = nanoseconds(13);  // The next edge starts cycle 2.
    bus.issue(2, 3, false);
    bus.issue(4, 0xFF, true);
    EXPECT_EQ(bus.time, nanoseconds(40));
    EXPECT_EQ(bus.result(), 2);
    EXPECT_EQ(bus.time, nanoseconds(30 + 10 * latency));
  }
}

TEST(TlmTarget, QueuesResultsInOrderAndCountsThoseThatAreReady) {
  Initiator bus("--latency 4 --backpressure");
  for (std::uint32_t i = 1; i <= 3; ++i) bus.issue(i, i, true);
  EXPECT_EQ(bus.read(TlmTarget::kReady), 0);
  bus.time = nanoseconds(55);
  EXPECT_EQ(bus.read(TlmTarget::kReady), 2);
  for (const float square : {1, 4, 9}) EXPECT_EQ(bus.result(), square);
  EXPECT_EQ(bus.time, nanoseconds(60));
}

TEST(TlmTarget, AddsThePortOfACombinationalUnit) {
  Initiator bus("--acc port --latency 0");
  bus.write(bus.target.address_of("c_i"), std::bit_cast<std::uint32_t>(0.5F));
  bus.issue(2, 3, false);
  EXPECT_EQ(bus.result(), 6.5);
  EXPECT_EQ(bus.time, nanoseconds(10));
}

TEST(TlmTarget, GivesAWideResultWordByWord) {
  Initiator bus("--unit quantizer --latency 3", "mxint8:k1=8 ");
  for (const float first : {1, 2}) {
    for (int i = 0; i < 8; ++i) {
      bus.write(TlmTarget::kOperands + 4 * i, std::bit_cast<std::uint32_t>(first / (1 << i)));
    }
    bus.write(TlmTarget::kIssue, 0);
  }
  ASSERT_EQ(bus.target.result_bytes(), 12U);
  for (const std::uint32_t scale : {127, 128}) {
    EXPECT_EQ(bus.read(TlmTarget::kResult + 4), 0x00010204U);
    EXPECT_EQ(bus.time, nanoseconds(scale == 127 ? 30 : 40));
    EXPECT_EQ(bus.read(TlmTarget::kResult), 0x08102040U);
    EXPECT_EQ(bus.read(bus.target.address_of("out_scale_o")), scale);
    EXPECT_EQ(bus.read(TlmTarget::kReady), 0U);
  }
}

TEST(TlmTarget, ADebuggerSeesEverythingAndDisturbsNothing) {
  Initiator bus("--latency 5");
  std::uint32_t word = 3;
  EXPECT_EQ(bus.debug(tlm::TLM_READ_COMMAND, TlmTarget::kResult, word), 0U);
  EXPECT_EQ(bus.debug(tlm::TLM_WRITE_COMMAND, TlmTarget::kIssue, word), 0U);
  EXPECT_EQ(bus.debug(tlm::TLM_WRITE_COMMAND, TlmTarget::kOperands, word), 4U);
  EXPECT_EQ(bus.read(TlmTarget::kOperands), 3U);
  bus.issue(2, 3, true);
  for (int look = 0; look < 2; ++look) {
    EXPECT_EQ(bus.debug(tlm::TLM_READ_COMMAND, TlmTarget::kResult, word), 4U);
    EXPECT_EQ(std::bit_cast<float>(word), 6);
  }
  EXPECT_EQ(bus.debug(tlm::TLM_READ_COMMAND, TlmTarget::kResult + 3, word), 1U);
  EXPECT_EQ(word & 0xFF, 0x40U);
  EXPECT_EQ(bus.debug(tlm::TLM_READ_COMMAND, TlmTarget::kReady, word), 4U);
  EXPECT_EQ(word, 0U);
  bus.issue(1, 1, true);
  EXPECT_EQ(bus.time, nanoseconds(20)) << "the looks ahead took no cycles";
  EXPECT_EQ(bus.result(), 6);
  EXPECT_EQ(bus.result(), 1);
}

TEST(TlmTarget, FollowsTheUnitsResultTypeAndScales) {
  Initiator integers("--result int32");
  integers.issue(4, 0xFF, true);
  EXPECT_EQ(integers.read(TlmTarget::kResult), 0xFFFFFFFCU);

  Initiator gpu("--like v100 --acc port", "fp16 ");
  gpu.write(gpu.target.address_of("c_i"), kFp32Nan);
  gpu.issue(0, 0, true);
  EXPECT_EQ(gpu.read(TlmTarget::kResult), 0x7FFFFFFFU);

  Initiator scaled("-r 16", "nvfp4 ");
  scaled.write(scaled.target.address_of("a_scale_i"), 0x3C);  // 1.5
  scaled.write(scaled.target.address_of("b_scale_i"), 0x40);  // 2
  scaled.issue(0x7, 0x1, true);                               // 6 and 0.5
  EXPECT_EQ(scaled.result(), 9);
}

TEST(TlmTarget, ATileOfSeveralFormatsHasAWordForEachCell) {
  Initiator bus("-r 1 --tile 2x2 --load-on-valid", "int8+int4@2 ");
  bus.issue(0x02'01, 0x05'03, false);
  bus.write(bus.target.address_of("format_i"), 1);
  bus.issue(0x11'01, 0x11'10, true);
  ASSERT_EQ(bus.target.result_bytes(), 16U);
  std::uint64_t address = TlmTarget::kResult;
  for (const float sum : {3, 6, 7, 12}) {
    EXPECT_EQ(std::bit_cast<float>(bus.read(address)), sum);
    address += 4;
  }
  EXPECT_EQ(bus.read(TlmTarget::kReady), 0U);
}

TEST(TlmTarget, TurnsGoOnWhileTheUnitIsIdle) {
  for (const int cycle : {3000, 3001, 3002}) {
    Initiator bus("--interleave 3");
    for (const std::uint32_t value : {10, 20, 30}) bus.issue(value, 1, false);
    bus.time = nanoseconds(10 * cycle);
    bus.issue(1, 1, true);
    EXPECT_EQ(bus.result(), 11 + cycle % 3 * 10);
    EXPECT_EQ(bus.time, nanoseconds(10 * (cycle + 4)));
  }
}

TEST(TlmTarget, ABeatMayWaitForItsTurn) {
  Initiator bus("--interleave 3");
  bus.time = nanoseconds(35);
  bus.write(TlmTarget::kReset, 0);  // Cycle 4 has turn 0.
  bus.write(bus.target.address_of("a_elem_i"), 5);
  bus.write(bus.target.address_of("b_elem_i"), 1);
  for (const std::uint32_t word : {0x200, 0x200, 0x101, 0x201})
    bus.write(TlmTarget::kIssueInTurn, word);
  EXPECT_EQ(bus.time, nanoseconds(130)) << "the beats take cycles 6, 9, 11 and 12";
  EXPECT_EQ(bus.result(), 5);
  EXPECT_EQ(bus.result(), 15);
  std::uint32_t word = 0x300;
  EXPECT_EQ(bus.access(tlm::TLM_WRITE_COMMAND, TlmTarget::kIssueInTurn, word),
            tlm::TLM_GENERIC_ERROR_RESPONSE);
}

TEST(TlmTarget, RefusesOperandsThatOutgrowTheAddressMap) {
  EXPECT_THAT([] { Initiator("-r 1024 --tile 16x1", "tf32+vsq:bits=4,d2=10,k2=1+mxint8:k1=1 "); },
              test::refuses_with("address map"));
}

TEST(TlmTarget, ResetDropsEverything) {
  Initiator bus("--latency 2");
  bus.issue(1, 1, true);
  bus.issue(5, 5, false);
  bus.write(TlmTarget::kReset, 0);
  bus.issue(2, 2, true);
  EXPECT_EQ(bus.result(), 4);
}

TEST(TlmTarget, AnswersABadAccessWithItsError) {
  Initiator bus("--latency 2");
  std::uint32_t word = 0;
  const auto read = [&](std::uint64_t address, unsigned length) {
    return bus.access(tlm::TLM_READ_COMMAND, address, word, length);
  };
  EXPECT_EQ(read(TlmTarget::kResult, 4), tlm::TLM_GENERIC_ERROR_RESPONSE);
  EXPECT_EQ(read(TlmTarget::kResult, 2), tlm::TLM_BURST_ERROR_RESPONSE);
  EXPECT_EQ(read(TlmTarget::kIssue, 4), tlm::TLM_COMMAND_ERROR_RESPONSE);
  EXPECT_EQ(read(TlmTarget::kOperands + 6, 4), tlm::TLM_ADDRESS_ERROR_RESPONSE);
  EXPECT_EQ(read(0x40, 4), tlm::TLM_ADDRESS_ERROR_RESPONSE);
  EXPECT_THAT([&] { (void)bus.target.address_of("c_i"); }, test::refuses_with("no data port c_i"));
}

// A kernel elaborates once per process, so each of these runs in a child.
void connect_and_start(const std::string& b_pin) {
  sc_core::sc_signal<sc_dt::sc_bv<8>> a;
  sc_core::sc_signal<sc_dt::sc_bv<7>> b;
  sc_core::sc_signal<std::uint32_t> c;
  sc_core::sc_signal<std::uint32_t> result;
  std::vector<Connection> connections{{"a_elem_i", a}, {"c_i", c}, {"out_result_o", result}};
  if (!b_pin.empty()) connections.emplace_back(b_pin, b);
  try {
    const UnitModule dot("dot", unit_from_line("int8 -r 1 --acc port --latency 0"), connections);
    sc_core::sc_start(nanoseconds(1));
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    std::_Exit(2);
  }
}

TEST(UnitModuleDeathTest, NamesAPinThatIsMissingUnknownOrOfAnotherWidth) {
  const auto refused = testing::ExitedWithCode(2);
  EXPECT_EXIT(connect_and_start(""), refused, "b_elem_i needs exactly one connection");
  EXPECT_EXIT(connect_and_start("b_elem"), refused, "no pin b_elem");
  EXPECT_EXIT(connect_and_start("b_elem_i"), refused, "b_elem_i has 8 bits but its signal has 7");
}

}  // namespace
}  // namespace bdr::systemc
