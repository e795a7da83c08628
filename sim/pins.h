// The values on a unit's pins in one cycle, as fields and as packed words.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bdr/core/ports.h"
#include "bdr/sim/codes.h"

namespace bdr {

/// The data inputs. What the unit has no port for is ignored.
struct BeatInputs {
  Codes a;
  Codes b;
  std::uint32_t c = 0;                ///< The bits of `c_i`.
  std::vector<std::uint32_t> floats;  ///< A quantizer's `in_data_i`, as bit patterns.
  bool last = false;
  /// `format_i`. The operands have that mode's fields; past the last mode, they are ignored.
  int format = 0;
  // A tile's further operands and addends, after a, b and c.
  std::vector<Codes> more_a{};
  std::vector<Codes> more_b{};
  std::vector<std::uint32_t> more_c{};

  Codes& a_at(int row) { return row == 0 ? a : more_a.at(row - 1); }
  Codes& b_at(int column) { return column == 0 ? b : more_b.at(column - 1); }
  std::uint32_t& c_at(int cell) { return cell == 0 ? c : more_c.at(cell - 1); }
  [[nodiscard]] const Codes& a_at(int row) const { return row == 0 ? a : more_a.at(row - 1); }
  [[nodiscard]] const Codes& b_at(int column) const {
    return column == 0 ? b : more_b.at(column - 1);
  }
  [[nodiscard]] std::uint32_t c_at(int cell) const { return cell == 0 ? c : more_c.at(cell - 1); }
};

/// The data outputs.
struct UnitResult {
  std::uint32_t sum = 0;                   ///< The bits of `out_result_o`.
  Codes codes;                             ///< A quantizer's outputs.
  std::vector<std::uint32_t> more_sums{};  ///< Those of a tile's further cells.

  std::uint32_t& sum_at(int cell) { return cell == 0 ? sum : more_sums.at(cell - 1); }
  [[nodiscard]] std::uint32_t sum_at(int cell) const {
    return cell == 0 ? sum : more_sums.at(cell - 1);
  }
  bool operator==(const UnitResult&) const = default;
};

struct UnitInputs {
  bool rst_n = true;
  bool in_valid = false;
  bool out_ready = true;
  BeatInputs beat;
};

struct UnitOutputs {
  bool in_ready = true;
  bool out_valid = false;
  UnitResult result;
  bool result_known = false;  ///< False while the result register holds its power-up value.
};

/// A beat of the unit's size with every field zero.
BeatInputs zero_beat(const UnitConfig& unit);
/// The same in one mode of a unit of several formats. Past the last mode, operands are empty.
BeatInputs zero_beat(const UnitConfig& unit, int format);

/// Throws InputError unless the beat has the operands of this tile and, if wanted, its addends.
void check_tile_beat(TileShape tile, const BeatInputs& beat, bool with_addends);

/// A port and its place in a frame.
struct Pin : Port {
  int first_word = 0;

  [[nodiscard]] int words() const { return (width() + 31) / 32; }
  /// One of the port's `count` items.
  [[nodiscard]] std::uint32_t item(std::span<const std::uint32_t> frame, int index = 0) const;
  void set_item(std::span<std::uint32_t> frame, int index, std::uint32_t value) const;
  /// The whole port, as (width + 3) / 4 hex digits.
  [[nodiscard]] std::string hex(std::span<const std::uint32_t> frame) const;
};

/// A frame holds all inputs but the clock, or all outputs, in the order of unit_ports(). Each
/// port starts a new 32-bit word, lowest word first.
class PinLayout {
 public:
  explicit PinLayout(const UnitConfig& unit);

  [[nodiscard]] const std::vector<Pin>& inputs() const { return inputs_; }
  [[nodiscard]] const std::vector<Pin>& outputs() const { return outputs_; }
  [[nodiscard]] int input_words() const { return input_words_; }
  [[nodiscard]] int output_words() const { return output_words_; }
  /// Null when the unit has no such port.
  [[nodiscard]] const Pin* find(std::string_view name) const;

  /// The bits that the beat's mode does not read become zero.
  void pack(const UnitInputs& values, std::span<std::uint32_t> frame) const;
  void pack(const UnitOutputs& values, std::span<std::uint32_t> frame) const;
  [[nodiscard]] UnitInputs unpack_inputs(std::span<const std::uint32_t> frame) const;
  [[nodiscard]] UnitOutputs unpack_outputs(std::span<const std::uint32_t> frame) const;

  /// An input frame with a one for each bit of a port that is not read at this `format_i`.
  [[nodiscard]] std::vector<std::uint32_t> unread_bits(int format) const;

 private:
  // The items of one operand or cell, which may be a part of their port.
  struct Slot : Port {
    int index = 0;
    int first_bit = 0;
  };

  [[nodiscard]] std::vector<Slot> slots_of(const std::vector<Pin>& pins,
                                           const std::vector<Port>& read) const;
  [[nodiscard]] const std::vector<Slot>& input_slots(int format) const;

  std::vector<Pin> inputs_;
  std::vector<Pin> outputs_;
  int input_words_ = 0;
  int output_words_ = 0;
  TileShape tile_;
  std::vector<std::vector<Slot>> input_slots_;  ///< For each code of `format_i`.
  std::vector<Slot> output_slots_;
};

}  // namespace bdr
