#include "bdr/rtl_gen/lower/operations.h"

#include <fmt/format.h>

#include "bdr/rtl_gen/asic/leading_one.h"
#include "bdr/rtl_gen/asic/shifter.h"

namespace bdr::hw {
namespace {

namespace op = words::op;

// The magnitude of the two's complement number `bits` + `increment`, and the carry out of it.
Word incremented_magnitude(const Word& bits, Bit is_negative, Bit increment) {
  if (wants_speed(bits)) {
    // Inverting a negative number leaves it one short, and that one shares the incrementer.
    return BitHeap()
        .add(Number::from_unsigned(bits ^ is_negative))
        .add(increment ^ is_negative)
        .low_bits(width_of(bits) + 1);
  }
  // Adding one flips the bits up to the lowest zero, and negating those above the lowest one.
  Word magnitude;
  Bit flip = increment;
  for (const Bit bit : bits) {
    magnitude.push_back(bit ^ flip);
    const Bit carry = bit & flip;
    flip = carry | (magnitude.back() & is_negative);
  }
  return concat({magnitude, {flip ^ is_negative}});
}

}  // namespace

Lowered lower(const Site& site, const op::AtLeast& /*op*/, const Operands& operands) {
  Leaf leaf(site);
  const Lowered a = leaf.input(operands[0], "a");
  const Lowered b = leaf.input(operands[1], "b");
  leaf.describe(fmt::format("at_least_o = {} >= {}", a.name, b.name));
  const Word result = leaf.output("at_least_o", Word{at_least(a.bits, b.bits)});
  if (site.parent.netlist().target().fpga || !wants_speed(a.bits))
    leaf.print_as({"@0@ >= @1@", {a.bits, b.bits}, result});
  return {result};
}

Lowered lower(const Site& site, const op::Negate& op, const Operands& operands) {
  if (op.is_partial) {
    Lowered result = Lowered::of(to_addend(operands[0].number(), operands[1].bit()));
    named(site.name, result.bits, site.reason);
    return result;
  }
  Leaf leaf(site);
  const Lowered value = leaf.input(operands[0], "value");
  const Lowered negate = leaf.input(operands[1], "negate");
  leaf.describe(fmt::format("value_o = {0} ? -{1} : {1}", negate.name, value.name));
  const Number result = negated_if(value.number(), negate.bit());
  return leaf.output("value_o", {result.bits(), result.range()});
}

Lowered lower(const Site& site, const op::ScaleUp& op, const Operands& operands) {
  Leaf leaf(site);
  const Lowered value = leaf.input(operands[0], "value");
  const Lowered amount = leaf.input(operands[1], "amount");
  const int least = static_cast<int>(amount.range.low);
  const int span = static_cast<int>(amount.range.high) - least;
  leaf.describe(
      fmt::format("value_o = {} * 2^{}", value.name,
                  least == 0 ? amount.name : fmt::format("({} - {})", amount.name, least)));
  // Filling with the pending carry keeps its weight at 1.
  const Addend addend = value.addends().front();
  const Shifted low = shift_left({addend.low, addend.carry, addend.top}, amount.number(), -least,
                                 width_of(addend.low) + span);
  Lowered result =
      leaf.output("value_o", Lowered::of({low.bits, addend.top, addend.carry,
                                          value.range.hull(value.range.shifted(span))}));
  if (!low.is_plain || least != 0 || !value.is_plain()) return result;
  const int width = width_of(result.bits);
  const Word line = value.number().extended(width);
  // Verilator 5.048 and 5.050 add the amounts of two `<<` in a row, and lose the carry (its 7955).
  if (!op.follows_another) {
    leaf.print_as({"@0@ << @1@", {line, amount.bits}, result.bits});
  } else if (width_of(amount.bits) == 1) {
    const Word doubled = concat({{kZero}, slice(line, 0, width - 1)});
    leaf.print_as({"@0@ ? @1@ : @2@", {amount.bits, doubled, line}, result.bits});
  }
  return result;
}

Lowered lower(const Site& site, const op::ShiftRight& op, const Operands& operands) {
  Leaf leaf(site);
  const Lowered value = leaf.input(operands[0], "value");
  const Lowered amount = leaf.input(operands[1], "amount");
  const Lowered above = leaf.input(operands[2], "fill");
  const Lowered below =
      operands[3].bits == operands[2].bits ? above : leaf.input(operands[3], "low_fill");
  leaf.describe(fmt::format(
      "bits_o[j] = {}[j {} {} + {}], with {} beyond its top and {} below its bit 0.", value.name,
      op.offset < 0 ? '+' : '-', std::abs(op.offset), amount.name, above.name, below.name));
  const Shifted shifted = shift_right({value.bits, below.bit(), above.bit()}, amount.number(),
                                      op.offset, op.width, op.keeps_sticky);
  const Word bits = leaf.output("bits_o", shifted.bits);
  if (op.keeps_sticky) {
    return {concat({leaf.output("sticky_o", {shifted.sticky}, "a one was shifted out"), bits})};
  }
  if (shifted.is_plain && op.offset >= 0 && op.offset + width_of(value.bits) == op.width) {
    const Word line = concat({Word(op.offset, below.bit()), value.bits, {above.bit()}});
    leaf.print_as({"$signed(@0@) >>> @1@", {line, amount.bits}, resized(bits, op.width + 1)});
  }
  return {bits};
}

Lowered lower(const Site& site, const op::LeadingOne& /*op*/, const Operands& operands) {
  Leaf leaf(site);
  const Lowered value = leaf.input(operands[0], "value");
  leaf.describe(fmt::format("index_o = floor(log2({})), or 0 for zero.", value.name));
  return {leaf.output("index_o", leading_one(value.bits).bits())};
}

Lowered lower(const Site& site, const op::Maximum& /*op*/, const Operands& operands) {
  Leaf leaf(site);
  const Lowered values = leaf.input(operands[0], "values");
  const Lowered counts = leaf.input(operands[1], "counts");
  leaf.describe(fmt::format("largest_o = the largest item of {}{}.", values.name,
                            netlist_of(counts.bits) == nullptr
                                ? ""
                                : fmt::format(" whose bit of {} is set, or 0", counts.name)));
  return {leaf.output("largest_o", maximum(split_bus(values.bits, values.count), counts.bits))};
}

Lowered lower(const Site& site, const op::Normalize& op, const Operands& operands) {
  Leaf leaf(site);
  const Lowered value = leaf.input(operands[0], "value");
  const Lowered sign = leaf.input(operands[1], "sign");
  const Lowered limit = leaf.input(operands[2], "limit");
  const bool has_limit = !limit.bits.empty();
  leaf.describe(fmt::format(
      "bits_o = the top {} bits of {} << shift_o. The shift is the longest{} that drops only bits "
      "equal to {}{}.",
      op.keep, value.name,
      op.skipped_bits > 0 ? fmt::format(" multiple of {}", 1 << op.skipped_bits) : "", sign.name,
      has_limit ? fmt::format(", up to {}", limit.name) : ""));
  const Normalized result =
      normalize(value.bits, sign.bit(), op, has_limit ? std::optional(limit.bits) : std::nullopt);
  return {
      concat({leaf.output("sticky_o", {result.sticky}, "a one lies below bits_o"),
              leaf.output("bits_o", result.bits), leaf.output("shift_o", result.shift.bits())})};
}

Lowered lower(const Site& site, const op::Round& op, const Operands& operands) {
  const Word& word = operands[0].bits;
  const Bit is_negative = operands[1].bit();
  const Bit sticky = operands[2].bit();
  // Both roundings are symmetric, so they work on two's complement as it is.
  const Word rounds_up = op.mode == RoundingMode::NearestEven
                             ? named("rounds_up", {word[0] & (sticky | word[1])},
                                     "Above the half, or a tie with an odd result.")
                             : named("rounds_up", {is_negative & (sticky | word[0])},
                                     "Toward zero is up for a negative number.");
  const int width = width_of(word);
  const Lowered kept{slice(word, 1, width - 1), Range::of_unsigned(width - 1), 1, "value"};
  const Lowered increment{rounds_up, {0, 1}, 1, "rounds_up"};
  if (is_negative == kZero || site.parent.netlist().target().fpga) {
    // Inverting a negative number leaves it one short, and that one shares the incrementer.
    const Lowered flipped{kept.bits ^ is_negative, kept.range, 1, "value"};
    return asic_sum(site,
                    {.terms = {{flipped}, {{rounds_up ^ is_negative, {0, 1}}}}, .width = width});
  }
  Leaf leaf(site);
  const Lowered value = leaf.input(kept, "");
  const Lowered sign = leaf.input(operands[1], "sign");
  const Lowered up = leaf.input(increment, "");
  leaf.describe(
      fmt::format("magnitude_o = |{{{}, value_i}} + rounds_up_i|, in one carry chain.", sign.name));
  return {leaf.output("magnitude_o", incremented_magnitude(value.bits, sign.bit(), up.bit()))};
}

}  // namespace bdr::hw
