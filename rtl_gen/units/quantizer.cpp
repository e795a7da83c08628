#include "bdr/rtl_gen/units/quantizer.h"

#include <algorithm>

#include "bdr/rtl_gen/arith/leading_one.h"
#include "bdr/rtl_gen/arith/shifter.h"
#include "bdr/rtl_gen/units/element.h"
#include "bdr/rtl_gen/units/ports.h"

namespace bdr::hw {
namespace {

// Exponents in this file carry the source type's bias, so a subnormal's is 0 or less.

// Enough about a group of floats to give floor(log2) of the largest.
struct Peak {
  Word field;     // The largest exponent field.
  Word mantissa;  // The OR of the mantissas' top bits, which matters when all are subnormal.

  [[nodiscard]] Bit is_zero() const { return ~(any(field) | any(mantissa)); }
  [[nodiscard]] BitHeap exponent() const {
    BitHeap heap;
    heap.add(Number::from_unsigned(field));
    // Counted from the top, the position of the leading one is how far the exponent is below 0.
    const int depth = width_of(mantissa);
    if (depth < 2) return heap;
    const Number below = BitHeap().add_constant(depth - 1).subtract(leading_one(mantissa)).sum();
    return heap.subtract(Number(below.bits() & ~any(field), below.range()));
  }
};

Peak peak_of(const std::vector<Peak>& peaks) {
  std::vector<Word> fields;
  Word mantissa(peaks.front().mantissa.size());
  for (const Peak& peak : peaks) {
    fields.push_back(peak.field);
    mantissa = mantissa | peak.mantissa;
  }
  return {maximum(fields, Word(peaks.size(), kOne)), mantissa};
}

Word clamped(const Number& value, int largest, int width) {
  const Word bits = value.extended(std::max(width, value.range().value_bits()));
  const Bit is_above = value.range().high > largest ? at_least(bits, largest + 1) : kZero;
  return mux(is_above, constant_word(largest, width), slice(bits, 0, width)) & ~value.is_negative();
}

// Rounds to nearest even. Bit 0 of `value` is the guard bit, and the result has as many bits.
Word rounded(const Word& value, Bit sticky) {
  return BitHeap()
      .add(Number::from_unsigned(slice(value, 1, width_of(value) - 1)))
      .add(value[0] & (sticky | value[1]))
      .low_bits(width_of(value));
}

class BlockQuantizer {
 public:
  explicit BlockQuantizer(const UnitConfig& unit)
      : format_(unit.a),
        source_(unit.source),
        is_float_(format_.element == ElementKind::Float),
        largest_micro_((1 << format_.d2) - 1),
        lowest_scale_(source_.bias() - format_.scale_bias()) {}

  [[nodiscard]] Operand build(const Submodule& block, const Word& data) const {
    // Subnormals below this depth give the lowest scale and the largest shift, as zero does.
    const int depth =
        std::clamp(largest_micro_ - lowest_scale_ - element_exponent(), 0, source_.mantissa_bits);
    const std::vector<Word> floats = split_bus(data, format_.k1);
    std::vector<Peak> sub_peaks;
    for (int first = 0; first < format_.k1; first += format_.k2) {
      std::vector<Peak> peaks;
      for (int i = first; i < first + format_.k2; ++i) {
        peaks.push_back({slice(floats[i], source_.mantissa_bits, source_.exponent_bits),
                         slice(floats[i], source_.mantissa_bits - depth, depth)});
      }
      sub_peaks.push_back(peak_of(peaks));
    }
    const Peak peak = peak_of(sub_peaks);
    const Bit is_nan = named("is_nan", all(named("largest_field", peak.field)));
    const Number unclamped =
        peak.exponent().add_constant(-lowest_scale_ - element_exponent()).sum();
    const int largest_code = 2 * format_.scale_bias();
    const Number code(
        named("scale", clamped(unclamped, largest_code, format_.d1) & ~peak.is_zero()),
        {0, static_cast<double>(largest_code)});

    Word micros;
    std::vector<Number> scales;
    for (const Peak& sub_peak : sub_peaks) {
      const Number gap =
          BitHeap().add(code).add_constant(lowest_scale_).subtract(sub_peak.exponent().sum()).sum();
      const Word micro =
          named("micro", clamped(gap, largest_micro_, format_.d2) | sub_peak.is_zero());
      micros.insert(micros.end(), micro.begin(), micro.end());
      const Number scale = BitHeap()
                               .add(code)
                               .subtract(Number::from_unsigned(micro))
                               .add_constant(scale_offset())
                               .sum();
      scales.insert(scales.end(), format_.k2, named("element_scale", scale));
    }
    return {&format_,
            elements(block, data, scales, is_nan),
            micros & ~is_nan,
            code.bits() | is_nan,
            {}};
  }

 private:
  [[nodiscard]] int element_exponent() const {
    return is_float_ ? format_.float_type.max_exponent() : 0;
  }

  // How far a subnormal input may have to move left.
  [[nodiscard]] int left_reach() const {
    const int wanted =
        is_float_ ? format_.float_type.bias() - lowest_scale_ : 1 + largest_micro_ - lowest_scale_;
    return std::clamp(wanted, 0, source_.mantissa_bits);
  }

  // Added once for all elements, so that each needs only one subtraction for its shift.
  [[nodiscard]] int scale_offset() const {
    return lowest_scale_ + (is_float_ ? -format_.float_type.bias() : left_reach());
  }

  [[nodiscard]] Word elements(const Submodule& block, const Word& data,
                              const std::vector<Number>& scales, Bit is_nan) const {
    Submodule module(block, "element", "",
                     "Scales one float, rounds it to nearest even and saturates.", format_.k1);
    const Element input = decode_float(module.input("data_i", data), source_);
    const Number scale =
        input_number(module, "scale_i", scales, "the scale's exponent plus a constant");
    const Bit keep = ~module.shared_input("nan_i", {is_nan}).front();
    const Word magnitude = named(
        "magnitude", is_float_ ? float_magnitude(input, scale) : fixed_magnitude(input, scale));
    const Word code = format_.element == ElementKind::TwosComplement
                          ? negated_if(Number::from_unsigned(magnitude), input.sign).bits()
                          : concat({magnitude, {input.sign}});
    return module.output("elem_o", code & keep);
  }

  [[nodiscard]] Word fixed_magnitude(const Element& input, const Number& scale) const {
    const int m = format_.m();
    const Number distance = named("distance", BitHeap().add(scale).subtract(input.exponent).sum());
    // The distance is negative only for zero, or for a value that saturates.
    const Word amount = distance.extended(std::max(1, distance.range().value_bits()));
    const RightShift shifted =
        shift_right_sticky({input.significand.bits()}, Number::from_unsigned(amount),
                           m + left_reach() - source_.mantissa_bits, m + 1);
    const Word result = rounded(shifted.bits, shifted.sticky);
    Bit saturates = result.back();
    if (source_.max_exponent() > format_.scale_bias()) {
      const Bit is_too_large = distance.is_negative() | ~at_least(amount, left_reach());
      saturates = saturates | (input.significand.bits().back() & is_too_large);
    }
    return slice(result, 0, m) | saturates;
  }

  [[nodiscard]] Word float_magnitude(const Element& input, const Number& scale) const {
    const FloatType& type = format_.float_type;
    const int kept = type.mantissa_bits + 2;
    const Normalized normal =
        normalize(input.significand.bits(), kZero, {bits_to_count(left_reach()), kept});
    const Number exponent = named(
        "exponent", BitHeap().add(input.exponent).subtract(normal.shift).subtract(scale).sum());
    // Below the normal range the shift is 1 - exponent.
    const Number drop = BitHeap().add_constant(1).subtract(exponent).sum();
    const Number amount(drop.bits() & ~drop.is_negative(), {0, drop.range().high});
    const RightShift shifted = shift_right_sticky({normal.bits}, amount, 0, kept);
    const Word field = exponent.extended(type.exponent_bits) & shifted.bits.back();
    const Word result =
        rounded(concat({slice(shifted.bits, 0, kept - 1), field}), normal.sticky | shifted.sticky);
    return mux(at_least(result, type.max_code() + 1),
               constant_word(type.max_code(), type.bits() - 1), slice(result, 0, type.bits() - 1));
  }

  const Format& format_;
  FloatType source_;
  bool is_float_;
  int largest_micro_;
  int lowest_scale_;  // The exponent of scale code 0.
};

}  // namespace

Operand quantize_blocks(const Submodule& top, const UnitConfig& unit, const Word& data) {
  Submodule block(top, "block", "quantize",
                  "Sets a block's scale from its largest magnitude, and converts its elements.",
                  unit.r / unit.a.k1);
  const Operand fields = BlockQuantizer(unit).build(block, block.input("data_i", data));
  return {&unit.a,
          block.output("elem_o", fields.elements),
          block.output("micro_o", fields.micros),
          block.output("scale_o", fields.scales),
          {}};
}

}  // namespace bdr::hw
