#include "bdr/rtl_gen/units/shared_dsps.h"

#include <fmt/format.h>

#include <algorithm>

#include "bdr/rtl_gen/lower/dsp_use.h"

namespace bdr::words {
namespace {

// A longer chain of blocks would be slow, and saves few LUTs.
constexpr int kLongestRun = 4;

int groups_of(int columns, int packed) { return (columns + packed - 1) / packed; }

Range field_range(const Range& a, const Range& b, int run) {
  return a * b * Range::between(run, run);
}

}  // namespace

DspPacking dsp_packing(const SlotPlan& plan, Bank bank) {
  const hw::Target target = hw::Target::of(plan.modes.front(), {});
  DspPacking best;
  if (!target.fpga ||
      !hw::takes_dsp(target, bank.significands(0).width() + bank.significands(1).width()))
    return best;
  bank.packing.columns = 2;  // For the ranges of packed factors, which hold their signs.
  const Range a = bank.significands(0);
  const Range b = bank.significands(1);
  const int columns = plan.tile.columns;
  const int shared = bank.run() > 0 ? bank.run() : plan.length;
  for (int run = kLongestRun; run > 0; run /= 2) {
    if (shared % run != 0 || a.value_bits() >= target.fpga->dsp_narrow_bits) continue;
    const int field_bits = field_range(a, b, run).width();
    Range word = b;
    for (int count = 2; count <= columns; ++count) {
      word = word + b.shifted((count - 1) * field_bits);
      if (word.value_bits() >= target.fpga->dsp_wide_bits) break;
      if (groups_of(columns, count) < groups_of(columns, best.columns))
        best = {count, run, field_bits};
    }
  }
  return best;
}

Value pack_columns(const DspPacking& packing, const Value& significands, int columns) {
  const int length = significands.count() / columns;
  const int groups = groups_of(columns, packing.columns);
  Module module("pack", "hadamard",
                fmt::format("Packs an element of {} columns, {} bits apart.", packing.columns,
                            packing.field_bits),
                groups * length);
  Sum word = 0;
  for (int field = 0; field < packing.columns; ++field) {
    std::vector<Value> shares(groups);
    for (int group = 0; group < groups; ++group) {
      // A field past the last column repeats it, and nothing reads its products.
      const int column = std::min(columns - 1, group * packing.columns + field);
      shares[group] = items(significands, column * length, length);
    }
    word = word + moved_up(module.input(fmt::format("b{}_i", field), joined(shares)),
                           field * packing.field_bits);
  }
  return module.output("packed_o", named("word", word));
}

Value packed_products(const DspPacking& packing, const Value& a, const Range& b_range,
                      const Value& packed, int columns) {
  const int runs = a.count() / packing.run;
  Module group("columns", "hadamard",
               fmt::format("The products of {} neighbouring columns.", packing.columns),
               groups_of(columns, packing.columns));
  Module module(
      "shared_product", "",
      fmt::format("Each DSP block multiplies an element of a for {} columns.", packing.columns),
      runs);
  const Value x = module.input("a_i", group.input("a_i", repeated(a, group.copies())));
  const Value y = module.input("packed_i", group.input("packed_i", packed));
  const Range range = field_range(a.range(), b_range, packing.run);
  const int bits = packing.field_bits;
  // Half its span keeps each signed field from borrowing, and only inverts its top bit.
  const std::int64_t bias = range.is_signed() ? std::int64_t{1} << (bits - 1) : 0;
  Sum sum = 0;
  for (int field = 0; field + 1 < packing.columns; ++field) sum = sum + (bias << (field * bits));
  for (int i = 0; i < packing.run; ++i) sum = sum + items(x, i) * items(y, i);
  const Value word = named("fields", sum);

  std::vector<Value> fields(packing.columns);
  for (int field = 0; field < packing.columns; ++field) {
    const Value own = slice(word, field * bits, bits);
    const Value value =
        within(range, field + 1 < packing.columns ? own ^ constant(bias, bits) : own);
    const std::string port = fmt::format("column{}_o", field);
    fields[field] = group.output(port, module.output(port, value));
  }
  std::vector<Value> products(columns);
  for (int column = 0; column < columns; ++column)
    products[column] =
        items(fields[column % packing.columns], column / packing.columns * runs, runs);
  return joined(products);
}

}  // namespace bdr::words
