// A processor of a virtual platform computes one dot product of four beats on the TLM-2.0 target.
#include <bdr/sim/quantizer.h>
#include <bdr/sim/systemc/tlm_target.h>
#include <tlm_utils/simple_initiator_socket.h>

#include <bit>
#include <iostream>
#include <vector>

namespace {

using bdr::systemc::TlmTarget;

class Processor : public sc_core::sc_module {
 public:
  tlm_utils::simple_initiator_socket<Processor> socket{"socket"};

  explicit Processor(const sc_core::sc_module_name& name) : sc_module(name) {}

  /// Returns the words as the target left them. The processor runs ahead of the kernel's time.
  std::vector<std::uint32_t> access(tlm::tlm_command command, std::uint64_t address,
                                    std::vector<std::uint32_t> words) {
    tlm::tlm_generic_payload payload;
    payload.set_command(command);
    payload.set_address(address);
    payload.set_data_ptr(reinterpret_cast<unsigned char*>(words.data()));
    payload.set_data_length(words.size() * sizeof(std::uint32_t));
    payload.set_streaming_width(payload.get_data_length());
    socket->b_transport(payload, ahead_);
    if (payload.is_response_error()) SC_REPORT_ERROR(name(), payload.get_response_string().c_str());
    return words;
  }

  [[nodiscard]] sc_core::sc_time local_time() const { return sc_core::sc_time_stamp() + ahead_; }

 private:
  sc_core::sc_time ahead_;
};

}  // namespace

int sc_main(int /*argc*/, char** /*argv*/) {
  bdr::UnitOptions options;
  options.latency = 4;
  const bdr::UnitConfig unit = bdr::make_unit("mxfp4", options);
  TlmTarget dot("dot", unit, sc_core::sc_time(10, sc_core::SC_NS));
  Processor processor("processor");
  processor.socket.bind(dot.socket);
  sc_core::sc_start(sc_core::SC_ZERO_TIME);  // Completes the binding.

  bdr::BeatInputs beat;
  beat.a = bdr::quantize(unit.a, std::vector<float>(unit.r, 0.5F));
  beat.b = bdr::quantize(unit.b, std::vector<float>(unit.r, 3.0F));
  constexpr int kBeats = 4;
  for (int index = 0; index < kBeats; ++index) {
    processor.access(tlm::TLM_WRITE_COMMAND, TlmTarget::kOperands, dot.operand_words(beat));
    processor.access(tlm::TLM_WRITE_COMMAND, TlmTarget::kIssue, {index == kBeats - 1 ? 1U : 0U});
  }
  // The last beat was in cycle 3, so with a latency of 4 the read ends at the start of cycle 7.
  const std::uint32_t sum = processor.access(tlm::TLM_READ_COMMAND, TlmTarget::kResult, {0})[0];
  std::cout << "result " << std::bit_cast<float>(sum) << " at " << processor.local_time() << '\n';
  return 0;
}
