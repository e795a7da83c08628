#include "bdr/sim/pins.h"

#include <algorithm>
#include <stdexcept>
#include <type_traits>

#include "bdr/sim/value.h"
#include "bdr/support/error.h"

namespace bdr {
namespace {

std::uint64_t item_mask(const Port& port) { return (std::uint64_t{1} << port.item_bits) - 1; }

std::uint32_t read_item(const Port& port, std::span<const std::uint32_t> frame, int first_bit) {
  const int word = first_bit / 32;
  const int shift = first_bit % 32;
  std::uint64_t window = frame[word];
  if (shift + port.item_bits > 32) window |= std::uint64_t{frame[word + 1]} << 32;
  return static_cast<std::uint32_t>(window >> shift & item_mask(port));
}

void flip_bits(std::span<std::uint32_t> frame, int first_bit, int count) {
  for (int bit = first_bit; bit < first_bit + count; ++bit) frame[bit / 32] ^= 1U << bit % 32;
}

template <typename CodesType, typename Visitor>
void visit_code_field(std::string_view field, CodesType& codes, Visitor visit) {
  if (field.starts_with("elem")) return visit(codes.elem);
  if (field.starts_with("micro")) return visit(codes.micro);
  if (field.starts_with("scale")) return visit(codes.scale);
  visit(codes.mode);
}

// Calls `visit` with the member of a UnitInputs or UnitOutputs that the slot carries.
template <typename Slot, typename Values, typename Visitor>
void visit_slot_field(const Slot& slot, Values& values, Visitor visit) {
  const std::string_view name = slot.name;
  if constexpr (std::is_same_v<std::remove_const_t<Values>, UnitInputs>) {
    auto& beat = values.beat;
    if (name.starts_with("a_"))
      return visit_code_field(name.substr(2), beat.a_at(slot.index), visit);
    if (name.starts_with("b_"))
      return visit_code_field(name.substr(2), beat.b_at(slot.index), visit);
    if (name == "c_i") return visit(beat.c_at(slot.index));
    if (name == "in_data_i") return visit(beat.floats);
    if (name == "in_last_i") return visit(beat.last);
    if (name == "in_valid_i") return visit(values.in_valid);
    if (name == "out_ready_i") return visit(values.out_ready);
    if (name == "rst_ni") return visit(values.rst_n);
    if (name == "format_i") return visit(beat.format);
    throw std::logic_error("no field for the port " + slot.name);
  } else {
    if (name == "in_ready_o") return visit(values.in_ready);
    if (name == "out_valid_o") return visit(values.out_valid);
    if (name == "out_result_o") return visit(values.result.sum_at(slot.index));
    visit_code_field(name.substr(4), values.result.codes, visit);
  }
}

// The slot's bits must be zero. A scalar always starts a word or is a single bit.
template <typename Slot, typename Field>
void pack_slot(const Slot& slot, const Field& field, std::span<std::uint32_t> frame) {
  int word = slot.first_bit / 32;
  int pending_bits = slot.first_bit % 32;
  if constexpr (std::is_integral_v<Field>) {
    frame[word] |= static_cast<std::uint32_t>(field) << pending_bits;
  } else {
    if (std::ssize(field) != slot.count) {
      throw InputError("{} takes {} values, not {}; start from zero_beat()", slot.name, slot.count,
                       field.size());
    }
    const std::uint64_t mask = item_mask(slot);
    const int item_bits = slot.item_bits;
    std::uint64_t pending = frame[word];
    for (const std::uint64_t value : field) {
      pending |= (value & mask) << pending_bits;
      pending_bits += item_bits;
      if (pending_bits < 32) continue;
      frame[word++] = static_cast<std::uint32_t>(pending);
      pending >>= 32;
      pending_bits -= 32;
    }
    if (pending_bits > 0) frame[word] = static_cast<std::uint32_t>(pending);
  }
}

template <typename Slot, typename Field>
void unpack_slot(const Slot& slot, std::span<const std::uint32_t> frame, Field& field) {
  if constexpr (std::is_integral_v<Field>) {
    field = static_cast<Field>(read_item(slot, frame, slot.first_bit));
  } else {
    field.resize(slot.count);
    for (int i = 0; i < slot.count; ++i) {
      field[i] = read_item(slot, frame, slot.first_bit + i * slot.item_bits);
    }
  }
}

// The slots are in the order of their bits.
template <typename Slots, typename Values>
void pack_slots(const Slots& slots, const Values& values, std::span<std::uint32_t> frame) {
  std::ranges::fill(frame, 0);
  for (const auto& slot : slots) {
    visit_slot_field(slot, values, [&](const auto& field) { pack_slot(slot, field, frame); });
  }
}

template <typename Slots, typename Values>
void unpack_slots(const Slots& slots, std::span<const std::uint32_t> frame, Values& values) {
  for (const auto& slot : slots) {
    visit_slot_field(slot, values, [&](auto& field) { unpack_slot(slot, frame, field); });
  }
}

BeatInputs tile_beat(TileShape tile, const Codes& a, const Codes& b) {
  BeatInputs beat{a, b, 0, {}};
  beat.more_a.assign(tile.rows - 1, a);
  beat.more_b.assign(tile.columns - 1, b);
  beat.more_c.resize(tile.cells() - 1);
  return beat;
}

}  // namespace

BeatInputs zero_beat(const UnitConfig& unit) { return zero_beat(unit, 0); }

BeatInputs zero_beat(const UnitConfig& unit, int format) {
  if (unit.kind == UnitKind::Quantizer) return {{}, {}, 0, std::vector<std::uint32_t>(unit.r)};
  if (!unit.has_modes()) {
    return tile_beat(unit.tile, zero_codes(unit.a, unit.r), zero_codes(unit.b, unit.r));
  }
  BeatInputs beat = tile_beat(unit.tile, {}, {});
  if (format >= 0 && format < std::ssize(unit.modes)) {
    const UnitMode& mode = unit.modes[format];
    const int length = unit.r * mode.rate;
    beat = tile_beat(unit.tile, zero_codes(mode.a, length), zero_codes(mode.b, length));
  }
  beat.format = format;
  return beat;
}

void check_tile_beat(TileShape tile, const BeatInputs& beat, bool with_addends) {
  const auto check = [&](const char* what, std::size_t more, int wanted) {
    if (static_cast<int>(more) + 1 == wanted) return;
    throw InputError("a {}x{} tile takes {} {}, not {}; start from zero_beat()", tile.rows,
                     tile.columns, wanted, what, more + 1);
  };
  check("operands a", beat.more_a.size(), tile.rows);
  check("operands b", beat.more_b.size(), tile.columns);
  if (with_addends) check("addends", beat.more_c.size(), tile.cells());
}

std::uint32_t Pin::item(std::span<const std::uint32_t> frame, int index) const {
  return read_item(*this, frame.subspan(first_word), index * item_bits);
}

void Pin::set_item(std::span<std::uint32_t> frame, int index, std::uint32_t value) const {
  const int word = first_word + index * item_bits / 32;
  const int shift = index * item_bits % 32;
  const std::uint64_t change = ((item(frame, index) ^ value) & item_mask(*this)) << shift;
  frame[word] ^= static_cast<std::uint32_t>(change);
  if (shift + item_bits > 32) frame[word + 1] ^= static_cast<std::uint32_t>(change >> 32);
}

std::string Pin::hex(std::span<const std::uint32_t> frame) const {
  std::string text;
  for (int digit = (width() + 3) / 4 - 1; digit >= 0; --digit) {
    text += "0123456789abcdef"[frame[first_word + digit / 8] >> digit % 8 * 4 & 15];
  }
  return text;
}

PinLayout::PinLayout(const UnitConfig& unit) : tile_(unit.tile) {
  for (const Port& port : unit_ports(unit)) {
    if (port.name == "clk_i") continue;
    const bool is_input = port.direction == Direction::Input;
    int& words = is_input ? input_words_ : output_words_;
    const Pin pin{port, words};
    words += pin.words();
    (is_input ? inputs_ : outputs_).push_back(pin);
  }
  const UnitConfig cell = unit.cell();
  const std::vector<Port> cell_ports = unit_ports(cell);
  output_slots_ = slots_of(outputs_, cell_ports);
  std::vector<Port> shared = cell_ports;
  std::erase_if(shared, [](const Port& port) { return is_operand_port(port.name); });
  input_slots_.assign(std::size_t{1} << unit.format_bits(), slots_of(inputs_, shared));
  const std::vector<UnitConfig> modes = cell.mode_units();
  for (std::size_t code = 0; code < modes.size(); ++code) {
    std::vector<Port> read = unit_ports(modes[code]);
    read.insert(read.end(), shared.begin(), shared.end());
    input_slots_[code] = slots_of(inputs_, read);
  }
}

// `read` has the ports of a lone unit of one format.
std::vector<PinLayout::Slot> PinLayout::slots_of(const std::vector<Pin>& pins,
                                                 const std::vector<Port>& read) const {
  std::vector<Slot> slots;
  for (const Pin& pin : pins) {
    const auto port = std::ranges::find(read, pin.name, &Port::name);
    const int copies = port == read.end() ? 0 : pin.copies_in(tile_);
    for (int index = 0; index < copies; ++index) {
      slots.push_back({*port, index, 32 * pin.first_word + index * (pin.width() / copies)});
    }
  }
  return slots;
}

const std::vector<PinLayout::Slot>& PinLayout::input_slots(int format) const {
  if (input_slots_.size() == 1) return input_slots_.front();
  if (format >= 0 && format < std::ssize(input_slots_)) return input_slots_[format];
  throw InputError("format_i takes 0..{}, not {}", input_slots_.size() - 1, format);
}

const Pin* PinLayout::find(std::string_view name) const {
  for (const std::vector<Pin>* pins : {&inputs_, &outputs_}) {
    for (const Pin& pin : *pins) {
      if (pin.name == name) return &pin;
    }
  }
  return nullptr;
}

void PinLayout::pack(const UnitInputs& values, std::span<std::uint32_t> frame) const {
  if (tile_.cells() > 1) check_tile_beat(tile_, values.beat, find("c_i") != nullptr);
  pack_slots(input_slots(values.beat.format), values, frame.first(input_words_));
}

void PinLayout::pack(const UnitOutputs& values, std::span<std::uint32_t> frame) const {
  if (std::ssize(values.result.more_sums) + 1 < tile_.cells()) {
    throw InputError("out_result_o takes {} sums, not {}", tile_.cells(),
                     values.result.more_sums.size() + 1);
  }
  pack_slots(output_slots_, values, frame.first(output_words_));
}

UnitInputs PinLayout::unpack_inputs(std::span<const std::uint32_t> frame) const {
  UnitInputs values;
  if (tile_.cells() > 1) values.beat = tile_beat(tile_, {}, {});
  const int format = input_slots_.size() > 1 ? static_cast<int>(find("format_i")->item(frame)) : 0;
  unpack_slots(input_slots(format), frame, values);
  return values;
}

UnitOutputs PinLayout::unpack_outputs(std::span<const std::uint32_t> frame) const {
  UnitOutputs values;
  values.result.more_sums.resize(tile_.cells() - 1);
  unpack_slots(output_slots_, frame, values);
  return values;
}

std::vector<std::uint32_t> PinLayout::unread_bits(int format) const {
  std::vector<std::uint32_t> frame(input_words_);
  for (const Pin& pin : inputs_) flip_bits(frame, 32 * pin.first_word, pin.width());
  for (const Slot& slot : input_slots(format)) flip_bits(frame, slot.first_bit, slot.width());
  return frame;
}

}  // namespace bdr
