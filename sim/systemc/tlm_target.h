// A unit as a memory-mapped TLM-2.0 target for virtual platforms. Link bdr::systemc.
#pragma once

#include <tlm_utils/simple_target_socket.h>

#include <algorithm>
#include <cstring>
#include <deque>
#include <span>
#include <systemc>
#include <tlm>
#include <tuple>
#include <utility>
#include <vector>

#include "bdr/sim/cycle_model.h"
#include "bdr/support/error.h"

namespace bdr::systemc {

/// Runs the cycle-accurate model: it takes one beat per clock period, and a result can be read
/// `latency` periods after its last beat. Time is annotated, never waited for. Results queue up
/// until they are read, so the unit never stalls. Words are 32 bits in the host's byte order.
/// A debug transaction reads any bytes and changes nothing, or writes the operands.
class TlmTarget : public sc_core::sc_module {
 public:
  /// Write a word: the operands are one beat, the last of a dot product if bit 0 is set. Starts
  /// at the next free clock edge and takes one period.
  static constexpr std::uint64_t kIssue = 0x0;
  /// Read a word: the number of results that are ready.
  static constexpr std::uint64_t kReady = 0x4;
  /// Write a word: drops the open sums, the beats in flight and the queued results.
  static constexpr std::uint64_t kReset = 0x8;
  /// Write a word: as kIssue, but the beat waits for the turn in bits 8 and up, so that a driver of
  /// an interleaved unit need not count cycles. Time 0 and a reset begin with turn 0.
  static constexpr std::uint64_t kIssueInTurn = 0xC;
  /// Read or write the data inputs, at address_of(port). Takes no time.
  static constexpr std::uint64_t kOperands = 0x10000;
  /// Read whole words of result_bytes(): the data outputs of the oldest result, delayed until it is
  /// ready. The read that includes the last word takes the result out of the queue.
  static constexpr std::uint64_t kResult = 0x20000;

  tlm_utils::simple_target_socket<TlmTarget> socket{"socket"};

  TlmTarget(const sc_core::sc_module_name& name, const UnitConfig& unit,
            const sc_core::sc_time& period)
      : sc_module(name),
        layout_(unit),
        model_(unit),
        period_(period),
        input_frame_(layout_.input_words()),
        operands_(data_words(layout_.inputs())),
        result_(data_words(layout_.outputs())) {
    if (period == sc_core::SC_ZERO_TIME) throw InputError("the clock period must not be zero");
    if (kWordBytes * operands_.count > kResult - kOperands) {
      throw InputError("the operands take {} bytes, and the address map has room for {}",
                       kWordBytes * operands_.count, kResult - kOperands);
    }
    socket.register_b_transport(this, &TlmTarget::transport);
    socket.register_transport_dbg(this, &TlmTarget::debug);
  }

  /// Where a data port lies, lowest word first. Throws InputError for any other name.
  [[nodiscard]] std::uint64_t address_of(std::string_view port) const {
    const Pin* pin = layout_.find(port);
    if (pin == nullptr || !pin->is_data) throw InputError("this unit has no data port {}", port);
    return pin->direction == Direction::Input
               ? kOperands + kWordBytes * (pin->first_word - operands_.first)
               : kResult + kWordBytes * (pin->first_word - result_.first);
  }
  [[nodiscard]] std::size_t result_bytes() const { return kWordBytes * result_.count; }

  /// The bytes to write at kOperands for a beat.
  [[nodiscard]] std::vector<std::uint32_t> operand_words(const BeatInputs& beat) const {
    std::vector<std::uint32_t> frame(layout_.input_words());
    layout_.pack(UnitInputs{true, true, true, beat}, frame);
    return operands_.of(frame);
  }

 private:
  static constexpr std::size_t kWordBytes = sizeof(std::uint32_t);

  // The data ports lie together in a frame.
  struct WordRange {
    int first = 0;
    int count = 0;

    [[nodiscard]] std::vector<std::uint32_t> of(const std::vector<std::uint32_t>& frame) const {
      return {frame.begin() + first, frame.begin() + first + count};
    }
  };

  struct Result {
    std::uint64_t cycle;
    std::vector<std::uint32_t> words;
  };

  static WordRange data_words(const std::vector<Pin>& pins) {
    WordRange range{std::ranges::find_if(pins, &Pin::is_data)->first_word, 0};
    for (const Pin& pin : pins) range.count += pin.is_data ? pin.words() : 0;
    return range;
  }

  void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    sc_core::sc_time time = sc_core::sc_time_stamp() + delay;
    payload.set_response_status(access(payload, time));
    delay = time - sc_core::sc_time_stamp();
  }

  tlm::tlm_response_status access(tlm::tlm_generic_payload& payload, sc_core::sc_time& time) {
    const std::uint64_t address = payload.get_address();
    const std::size_t length = payload.get_data_length();
    if (payload.get_command() == tlm::TLM_IGNORE_COMMAND) return tlm::TLM_OK_RESPONSE;
    if (payload.get_byte_enable_ptr() != nullptr) return tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE;
    if (payload.get_streaming_width() < length) return tlm::TLM_BURST_ERROR_RESPONSE;
    if (address >= kOperands && address < kResult) {
      if (length > bytes_from(address)) return tlm::TLM_ADDRESS_ERROR_RESPONSE;
      access_operands(payload, length);
      return tlm::TLM_OK_RESPONSE;
    }
    const bool is_writable = address == kIssue || address == kIssueInTurn || address == kReset;
    if (address % kWordBytes != 0 || (!is_writable && bytes_from(address) == 0)) {
      return tlm::TLM_ADDRESS_ERROR_RESPONSE;
    }
    if (payload.is_write() != is_writable) return tlm::TLM_COMMAND_ERROR_RESPONSE;
    const std::size_t most = is_writable ? kWordBytes : bytes_from(address);
    if (length == 0 || length % kWordBytes != 0 || length > most) {
      return tlm::TLM_BURST_ERROR_RESPONSE;
    }
    const bool done = is_writable ? write_register(address, payload.get_data_ptr(), time)
                                  : read(address, {payload.get_data_ptr(), length}, time);
    return done ? tlm::TLM_OK_RESPONSE : tlm::TLM_GENERIC_ERROR_RESPONSE;
  }

  unsigned debug(tlm::tlm_generic_payload& payload) {
    const std::uint64_t address = payload.get_address();
    const std::size_t length =
        std::min<std::size_t>(payload.get_data_length(), bytes_from(address));
    if (length == 0 || payload.get_command() == tlm::TLM_IGNORE_COMMAND) return 0;
    if (address >= kOperands && address < kResult) {
      access_operands(payload, length);
      return length;
    }
    if (payload.is_write()) return 0;
    // A read runs the model ahead and takes results.
    auto before = std::tuple(model_, cycle_, results_);
    sc_core::sc_time time = sc_core::sc_time_stamp();
    const bool found = read(address, {payload.get_data_ptr(), length}, time);
    std::tie(model_, cycle_, results_) = std::move(before);
    return found ? length : 0;
  }

  // How many bytes can be read from there on.
  [[nodiscard]] std::size_t bytes_from(std::uint64_t address) const {
    for (const auto& [start, words] : {std::pair(kReady, 1), std::pair(kOperands, operands_.count),
                                       std::pair(kResult, result_.count)}) {
      const std::uint64_t end = start + kWordBytes * words;
      if (address >= start && address < end) return end - address;
    }
    return 0;
  }

  void access_operands(tlm::tlm_generic_payload& payload, std::size_t length) {
    auto* stored = reinterpret_cast<unsigned char*>(&input_frame_[operands_.first]) +
                   (payload.get_address() - kOperands);
    unsigned char* data = payload.get_data_ptr();
    std::copy_n(payload.is_write() ? data : stored, length, payload.is_write() ? stored : data);
  }

  // False for a turn that the unit does not have.
  bool write_register(std::uint64_t address, const unsigned char* data, sc_core::sc_time& time) {
    std::uint32_t word = 0;
    std::memcpy(&word, data, kWordBytes);
    const int turn = static_cast<int>(word >> 8);
    if (address == kIssueInTurn && turn >= model_.unit().interleave) return false;
    idle_until((time.value() + period_.value() - 1) / period_.value());
    if (address == kReset) {
      model_.reset();
      results_.clear();
      return true;
    }
    while (address == kIssueInTurn && model_.turn() != turn) run_cycle({});
    issue((word & 1) != 0, time);
    return true;
  }

  void issue(bool last, sc_core::sc_time& time) {
    UnitInputs inputs = layout_.unpack_inputs(input_frame_);
    inputs.rst_n = inputs.in_valid = inputs.out_ready = true;
    inputs.beat.last = last;
    run_cycle(inputs);
    time = start_of(cycle_);
  }

  // False when a result is asked for and no last beat was issued.
  bool read(std::uint64_t address, std::span<unsigned char> data, sc_core::sc_time& time) {
    const auto copy_from = [&](const std::uint32_t* words, std::uint64_t start) {
      std::copy_n(reinterpret_cast<const unsigned char*>(words) + (address - start), data.size(),
                  data.begin());
    };
    if (address < kResult) {
      const std::uint64_t now = time.value() / period_.value();
      idle_until(now);
      std::uint32_t ready = 0;
      for (const Result& result : results_) ready += result.cycle <= now ? 1 : 0;
      copy_from(&ready, kReady);
      return true;
    }
    while (results_.empty() && !model_.empty()) run_cycle({});
    if (results_.empty()) return false;
    copy_from(results_.front().words.data(), kResult);
    time = std::max(time, start_of(results_.front().cycle));
    if (data.size() == bytes_from(address)) results_.pop_front();
    return true;
  }

  void idle_until(std::uint64_t cycle) {
    while (cycle_ < cycle && !model_.empty()) run_cycle({});
    if (cycle_ >= cycle) return;
    // In an empty unit only the turn moves, so whole rounds are skipped.
    cycle_ = cycle - (cycle - cycle_) % model_.unit().interleave;
    while (cycle_ < cycle) run_cycle({});
  }

  // Queues a result as soon as it is on the outputs: at once, or after this cycle's clock edge.
  void run_cycle(const UnitInputs& inputs) {
    model_.clock(inputs);
    ++cycle_;
    const UnitOutputs outputs = model_.outputs(inputs);
    if (!outputs.out_valid) return;
    std::vector<std::uint32_t> frame(layout_.output_words());
    layout_.pack(outputs, frame);
    results_.push_back({model_.unit().is_combinational() ? cycle_ - 1 : cycle_, result_.of(frame)});
  }

  [[nodiscard]] sc_core::sc_time start_of(std::uint64_t cycle) const {
    return sc_core::sc_time::from_value(cycle * period_.value());
  }

  PinLayout layout_;
  CycleModel model_;
  sc_core::sc_time period_;
  std::vector<std::uint32_t> input_frame_;
  WordRange operands_;
  WordRange result_;
  std::uint64_t cycle_ = 0;  ///< The first cycle that has not been run.
  std::deque<Result> results_;
};

}  // namespace bdr::systemc
