#include "bdr/sim/capi/bdr.h"

#include <algorithm>

#include "bdr/core/unit_options.h"
#include "bdr/sim/cycle_model.h"
#include "bdr/sim/matmul.h"
#include "bdr/sim/mode_choice.h"
#include "bdr/sim/model.h"
#include "bdr/sim/pins.h"
#include "bdr/sim/quantizer.h"
#include "bdr/support/error.h"
#include "bdr/support/resources.h"
#include "bdr/support/text.h"

struct BdrUnit {
  bdr::UnitConfig config;
};

struct BdrModel {
  bdr::PinLayout layout;
  bdr::CycleModel cycles;
  std::vector<std::uint32_t> inputs;
};

namespace bdr {
namespace {

thread_local std::string last_error;

// No exception may cross into C.
template <typename Work>
int guarded(const Work& work) {
  try {
    work();
    return kExitDone;
  } catch (const std::exception& error) {
    last_error = error.what();
  } catch (const Interrupted&) {
    last_error = "interrupted";
  }
  return kExitBadInput;
}

template <typename Item>
Item* not_null(Item* pointer, const char* name) {
  if (pointer == nullptr) throw InputError("{} is NULL", name);
  return pointer;
}

UnitConfig parse_dot_unit(const char* arguments) {
  UnitConfig unit = parse_unit(arguments);
  if (unit.kind != UnitKind::Dot) {
    throw InputError("--unit is no option of a dot unit; bdr_quantize_beat() is the quantizer");
  }
  return unit;
}

const UnitConfig& of_one_format(const BdrUnit* unit) {
  const UnitConfig& config = not_null(unit, "unit")->config;
  if (!config.has_modes()) return config;
  throw InputError("{} has several formats; pick one with bdr_unit_cell()", config.name());
}

const UnitConfig& of_one_cell(const BdrUnit* unit) {
  if (!of_one_format(unit).is_tile()) return unit->config;
  throw InputError("a tile has several operands; work on each cell with bdr_unit_cell()");
}

const Pin& model_pin(const BdrModel* model, const char* port, Direction direction, int words) {
  const Pin* pin = not_null(model, "model")->layout.find(not_null(port, "port"));
  if (pin == nullptr || pin->direction != direction) {
    throw InputError("the model has no {} {}", direction == Direction::Input ? "input" : "output",
                     quote(port));
  }
  if (words < pin->words())
    throw InputError("{} takes {} words, not {}", port, pin->words(), words);
  return *pin;
}

Pin field_pin(std::size_t count, int bits) {
  Pin pin;
  pin.count = static_cast<int>(count);
  pin.item_bits = bits;
  return pin;
}

template <typename Item>
void unpack_field(const std::uint32_t* words, int bits, std::vector<Item>& items) {
  if (items.empty()) return;
  const Pin pin = field_pin(items.size(), bits);
  const std::span port(not_null(words, "a field that the format has"), pin.words());
  for (int i = 0; i < pin.count; ++i) items[i] = pin.item(port, i);
}

template <typename Item>
void pack_field(const std::vector<Item>& items, int bits, std::uint32_t* words) {
  if (items.empty()) return;
  const Pin pin = field_pin(items.size(), bits);
  const std::span port(not_null(words, "a field that the format has"), pin.words());
  std::ranges::fill(port, 0);
  for (int i = 0; i < pin.count; ++i) pin.set_item(port, i, items[i]);
}

Codes unpack_operand(const Format& format, int r, const std::uint32_t* elem,
                     const std::uint32_t* micro, const std::uint32_t* scale, int mode) {
  Codes codes = zero_codes(format, r);
  unpack_field(elem, format.element_bits, codes.elem);
  unpack_field(micro, format.d2, codes.micro);
  unpack_field(scale, format.d1, codes.scale);
  codes.mode = format.has_mode() && mode != 0;
  return codes;
}

Tensor copy_matrix(const float* values, std::size_t rows, std::size_t columns) {
  std::size_t count = 0;
  if (__builtin_mul_overflow(rows, columns, &count)) throw InputError("the matrix is too large");
  Tensor tensor{{rows, columns}, {}};
  if (count > 0) tensor.values.assign(not_null(values, "a matrix"), values + count);
  return tensor;
}

void copy_out(const Tensor& tensor, float* output) {
  if (!tensor.values.empty()) std::ranges::copy(tensor.values, not_null(output, "the output"));
}

}  // namespace

extern "C" {

const char* bdr_version() {
  static const std::string text(version());
  return text.c_str();
}

const char* bdr_last_error() { return last_error.c_str(); }

BdrUnit* bdr_unit_create(const char* arguments) {
  BdrUnit* unit = nullptr;
  guarded([&] { unit = new BdrUnit{parse_dot_unit(not_null(arguments, "arguments"))}; });
  return unit;
}

void bdr_unit_destroy(BdrUnit* unit) { delete unit; }

BdrUnit* bdr_unit_cell(const BdrUnit* unit, int format) {
  BdrUnit* cell = nullptr;
  guarded([&] { cell = new BdrUnit{mode_unit(not_null(unit, "unit")->config, format).cell()}; });
  return cell;
}

int bdr_port_width(const BdrUnit* unit, const char* port) {
  int width = 0;
  guarded([&] {
    for (const Port& candidate : unit_ports(not_null(unit, "unit")->config)) {
      if (candidate.name == not_null(port, "port")) width = candidate.width();
    }
  });
  return width;
}

int bdr_dot_beat(const BdrUnit* unit, const uint32_t* a_elem, const uint32_t* a_micro,
                 const uint32_t* a_scale, int a_mode, const uint32_t* b_elem,
                 const uint32_t* b_micro, const uint32_t* b_scale, int b_mode, uint32_t* acc) {
  return guarded([&] {
    const UnitConfig& config = of_one_cell(unit);
    const Codes a = unpack_operand(config.a, config.r, a_elem, a_micro, a_scale, a_mode);
    const Codes b = unpack_operand(config.b, config.r, b_elem, b_micro, b_scale, b_mode);
    *acc = dot_beat(config, a, b, *not_null(acc, "acc"));
  });
}

int bdr_quantize_beat(const BdrUnit* unit, char operand, const float* values, int mode,
                      uint32_t* elem, uint32_t* micro, uint32_t* scale) {
  return guarded([&] {
    const UnitConfig& config = of_one_cell(unit);
    if (operand != 'a' && operand != 'b') throw InputError("the operand must be 'a' or 'b'");
    const Format& format = operand == 'a' ? config.a : config.b;
    const Codes codes =
        quantize(format, std::span(not_null(values, "values"), config.r), {1, mode != 0});
    pack_field(codes.elem, format.element_bits, elem);
    pack_field(codes.micro, format.d2, micro);
    pack_field(codes.scale, format.d1, scale);
  });
}

int bdr_quantize(const char* format, const float* input, size_t rows, size_t columns,
                 float* output) {
  return guarded([&] {
    const Format parsed = parse_format(not_null(format, "format"));
    copy_out(round_trip(parsed, copy_matrix(input, rows, columns)), output);
  });
}

int bdr_matmul(const BdrUnit* unit, const float* a, const float* b, size_t m, size_t n, size_t k,
               float* c) {
  return guarded([&] {
    const UnitConfig& config = of_one_format(unit);
    copy_out(matmul(config, copy_matrix(a, m, k), copy_matrix(b, n, k)).c, c);
  });
}

BdrModel* bdr_model_create(const BdrUnit* unit) {
  BdrModel* model = nullptr;
  guarded([&] {
    const UnitConfig& config = not_null(unit, "unit")->config;
    const PinLayout layout(config);
    std::vector<std::uint32_t> inputs(layout.input_words());
    layout.pack(UnitInputs{.beat = zero_beat(config)}, inputs);
    model = new BdrModel{layout, CycleModel(config), inputs};
  });
  return model;
}

void bdr_model_destroy(BdrModel* model) { delete model; }

int bdr_model_set(BdrModel* model, const char* port, const uint32_t* words, int count) {
  return guarded([&] {
    const Pin& pin = model_pin(model, port, Direction::Input, count);
    std::copy_n(not_null(words, "words"), pin.words(), model->inputs.begin() + pin.first_word);
    if (pin.name == "rst_ni" && pin.item(model->inputs) == 0) model->cycles.reset();
  });
}

int bdr_model_get(const BdrModel* model, const char* port, uint32_t* words, int count) {
  return guarded([&] {
    const Pin& pin = model_pin(model, port, Direction::Output, count);
    std::vector<std::uint32_t> outputs(model->layout.output_words());
    model->layout.pack(model->cycles.outputs(model->layout.unpack_inputs(model->inputs)), outputs);
    std::copy_n(outputs.begin() + pin.first_word, pin.words(), not_null(words, "words"));
  });
}

int bdr_model_clock(BdrModel* model) {
  return guarded([&] {
    const UnitInputs inputs = not_null(model, "model")->layout.unpack_inputs(model->inputs);
    model->cycles.clock(inputs);
  });
}

}  // extern "C"
}  // namespace bdr
