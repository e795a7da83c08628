#include "bdr/rtl_gen/units/slot_costs.h"

#include <algorithm>

#include "bdr/rtl_gen/generate.h"

namespace bdr::words {
namespace {

// Areas for one bit.
struct BitAreas {
  GateCosts cells{};
  double adder = cells.full_adder.area;
  double choice = cells.nand2.area;
  double inversion = cells.xor2.area;
  double negation = inversion + cells.nand2.area;
  double array_row = adder + cells.nand2.area;
  double table_row = adder + cells.aoi22.area + choice;
};

double shifter_area(int bits, int span) {
  return BitAreas().cells.mux2.area * (bits * bits_to_count(span) + span);
}

int span_of(const Range& range) { return static_cast<int>(range.high - range.low); }

// The areas below are for one element.
double decoder_area(const Bank& bank, int side) {
  const BitAreas bit;
  double area = 0;
  for (const SlotUse& use : bank.uses) {
    const FactorForm& form = use.forms.at(side);
    const int bits = form.significand.width();
    if (bank.uses.size() > 1) area += bit.choice * (bits + 1);
    if (form.as_integer) area += shifter_area(bits / 2, bits / 2);
    if (bank.is_twos_complement(side) ? form.has_sign : form.significand.is_signed())
      area += bit.negation * bits;
  }
  return area;
}

double multiplier_area(int x, int y) { return BitAreas().array_row * x * y; }

// Of shifting the sum of `run` products, and of what that adds to the block's adder tree.
double placing_area(const Bank& bank, int bits, int run) {
  const int span = span_of(bank.exponents(0)) + span_of(bank.exponents(1));
  return (shifter_area(bits + 1, span) + BitAreas().adder * span) / run;
}

double products_area(const Bank& bank) {
  const BitAreas bit;
  const auto [y, x] = std::minmax({bank.significands(0).width(), bank.significands(1).width()});
  const Bank summing = bank.summing_part();
  const int run = std::max(1, summing.run());
  if (bank.keeps_products()) {
    const double product = multiplier_area(x, y) - bit.adder * (x + y);
    if (summing.uses.empty()) return product;
    const int bits = summing.magnitudes(0).width() + summing.magnitudes(1).width();
    return product + (bit.inversion + bit.adder) * (bits + 1) + placing_area(summing, bits, run);
  }
  const bool has_signs = !bank.is_twos_complement(0) || !bank.is_twos_complement(1);
  const double placing = placing_area(bank, x + y, run);
  if (bank.run() == 1)
    return multiplier_area(x, y) + (has_signs ? bit.inversion * (x + y) : 0) + placing;
  const double negation = has_signs ? bit.negation : 0;
  if (x + y < kNarrowestTableProduct) return multiplier_area(x, y) + negation * (x + y) + placing;
  const double table = bit.adder * (x + 1) + 2 * negation * x + 4 * bit.choice * y;
  return (table + bit.table_row * y * (x + (has_signs ? 2 : 1))) / 2 + placing;
}

}  // namespace

double slot_area(const SlotPlan& plan, const Bank& bank) {
  return plan.length * (products_area(bank) + decoder_area(bank, 0) / plan.tile.columns +
                        decoder_area(bank, 1) / plan.tile.rows);
}

double plan_area(const SlotPlan& plan) {
  double area = 0;
  for (const Bank& bank : plan.banks) {
    area += bank.slots * slot_area(plan, bank);
    for (const SlotUse& use : bank.uses) {
      const int bits = use.forms[0].significand.width() + use.forms[1].significand.width() +
                       bits_to_count(plan.length);
      if (use.piece() > 0) area += bank.slots * BitAreas().adder * bits;
    }
  }
  return area;
}

}  // namespace bdr::words
