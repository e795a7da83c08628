#include "bdr/rtl_gen/units/mode_terms.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "bdr/rtl_gen/units/hadamard.h"

namespace bdr::words {
namespace {

struct BankResults {
  Terms products{};  // If the bank keeps them.
  Value sums{};      // Of each slot, in units of the least that any mode's exponents give.
  NonFinite non_finite{};
};

Value each_within(const Range& range, const Value& array, int low = 0) {
  return each(array, [&](const Value& item) { return within(range, item, low); });
}

std::string slot_description(int length) {
  return fmt::format("Hadamard product of {} elements, reduced to one exact sum.", length);
}

// For a bank whose multipliers other modes use one by one.
Value sum_products(const Terms& products, const Bank& summing, int length) {
  const int run = summing.run() > 0 ? summing.run() : length;
  Module block("block", "hadamard", slot_description(length), summing.slots);
  Module part("sub_block", "", "Adds products that share an exponent, and shifts their sum.",
              length / run);
  const auto take = [&](const std::string& port, const Value& array) {
    return part.input(port, block.input(port, array));
  };
  const Value magnitudes = take(
      "magnitude_i", each_within(summing.magnitudes(0) * summing.magnitudes(1), products.values));
  const Value signs = take("sign_i", products.signs);
  const Value exponents = take(
      "exponent_i", each_within(summing.exponents(0) + summing.exponents(1), products.exponents));
  const auto product = [&](int i) {
    return partly_negated_if(items(magnitudes, i), items(signs, i));
  };
  Sum sum = 0;
  for (int i = 0; i < run; ++i) sum = sum + product(i);
  const Value value = scaled_up(run == 1 ? product(0) : named("sum", sum), items(exponents, 0));
  return block.output("sum_o", named("sum", Sum(part.output("value_o", value))));
}

class TermBuilder {
 public:
  TermBuilder(const SlotPlan& plan, const CellInputs& inputs) : plan_(plan), inputs_(inputs) {
    for (std::size_t bank = 0; bank < plan.banks.size(); ++bank) banks_.push_back(multiply(bank));
    exponents_ = multiply_power_scales(power_scales(0), power_scales(1)).first;
  }

  [[nodiscard]] Terms terms_of(int mode) const {
    const UnitConfig& unit = plan_.modes[mode];
    const Operands fields{fields_of_mode(unit, 0, inputs_.a.ports),
                          fields_of_mode(unit, 1, inputs_.b.ports)};
    Terms terms = term_frame(unit, fields);
    terms.non_finite = non_finite_of(mode);
    if (block_length(unit) == 0) {
      take_products(mode, terms);
      return terms;
    }
    terms.values = unit.a.family == Family::Vsq ? vsq_sum(mode, fields)
                                                : plain_sums(mode, hint("block_sum", mode));
    if (unit.a.has_float_scale()) {
      const Value nan = apply_float_scales(fields, terms, hint("product", mode));
      terms.non_finite.nan = concat({terms.non_finite.nan, nan});
    } else if (unit.a.has_scale()) {
      terms.exponents = items(exponents_, 0, terms.values.count());
    }
    return terms;
  }

 private:
  struct Share {
    const Bank* bank;
    const SlotUse* use;
    const BankResults* results;
  };

  [[nodiscard]] bool has_modes() const { return plan_.modes.size() > 1; }

  [[nodiscard]] std::string hint(const char* role, int mode) const {
    return has_modes() ? fmt::format("{}:{}", role, mode) : role;
  }

  [[nodiscard]] std::string label(const char* noun, int mode) const {
    return has_modes() ? fmt::format("mode{}_{}", mode, noun) : noun;
  }

  [[nodiscard]] BankResults multiply(std::size_t index) const {
    const Bank& bank = plan_.banks[index];
    const auto operand = [&](const DecodedOperand& side) {
      return Operand{.format = nullptr, .elements = {}, .decoded = side.banks[index]};
    };
    const Operands operands{operand(inputs_.a), operand(inputs_.b), inputs_.shared_products[index],
                            bank.products()};
    if (bank.keeps_products()) {
      const Terms products = separate_products(operands, has_modes() ? "" : "product");
      const Bank summing = bank.summing_part();
      return {products,
              summing.uses.empty() ? Value() : sum_products(products, summing, plan_.length),
              products.non_finite};
    }
    const bool is_term = !has_modes() && plan_.modes[0].a.family != Family::Vsq;
    Part block("block", slot_description(plan_.length), operands, plan_.length);
    const OpenSum products = exact_products(block.inside);
    return {
        {},
        block.module.output("sum_o", named("sum", products.sum), "", is_term ? "block_sum" : ""),
        output_non_finite(block.module, products.non_finite.merged())};
  }

  // Modes whose scales have one width read the same bits, so this seldom needs a gate.
  [[nodiscard]] Value power_scales(int side) const {
    std::vector<Choice> choices;
    for (int mode = 0; mode < std::ssize(plan_.modes); ++mode) {
      const Operand own =
          fields_of_mode(plan_.modes[mode], side, (side == 0 ? inputs_.a : inputs_.b).ports);
      if (own.format->has_scale() && !own.format->has_float_scale())
        choices.push_back({inputs_.is_mode[mode], own.scales});
    }
    return choose(choices);
  }

  // For each piece of the mode, its banks in the order of the mode's elements.
  [[nodiscard]] std::map<int, std::vector<Share>> shares_of(int mode) const {
    std::map<int, std::vector<Share>> pieces;
    for (std::size_t i = 0; i < banks_.size(); ++i) {
      for (const SlotUse& use : plan_.banks[i].uses) {
        if (use.mode == mode) pieces[use.piece()].push_back({&plan_.banks[i], &use, &banks_[i]});
      }
    }
    for (auto& [piece, shares] : pieces)
      std::ranges::sort(shares, {}, [](const Share& share) { return share.use->first; });
    return pieces;
  }

  [[nodiscard]] NonFinite non_finite_of(int mode) const {
    NonFinite flags{concat({inputs_.a.is_nan, inputs_.b.is_nan})};
    const std::vector<Share> shares = shares_of(mode).at(0);
    for (const Share& share : shares) {
      if (!share.use->has_infinity) continue;
      flags.plus_infinity = concat({flags.plus_infinity, share.results->non_finite.plus_infinity});
      flags.minus_infinity =
          concat({flags.minus_infinity, share.results->non_finite.minus_infinity});
    }
    return flags;
  }

  void take_products(int mode, Terms& terms) const {
    std::vector<Value> magnitudes;
    std::vector<Value> signs;
    std::vector<Value> exponents;
    const std::vector<Share> shares = shares_of(mode).at(0);
    for (const auto& [bank, use, results] : shares) {
      const auto& [a, b] = use->forms;
      magnitudes.push_back(each_within(a.significand * b.significand, results->products.values));
      signs.push_back(results->products.signs);
      exponents.push_back(each_within(a.exponent + b.exponent, results->products.exponents));
    }
    terms.values = joined(magnitudes);
    terms.signs = joined(signs);
    terms.exponents = joined(exponents);
    if (!has_modes()) return;
    Module module(label("product", mode), "hadamard",
                  fmt::format("One product of {}.", plan_.modes[mode].a.name),
                  terms.values.count());
    terms.values = module.output("magnitude_o", module.input("magnitude_i", terms.values), "",
                                 hint("product", mode));
  }

  // The bank's sums in the mode's own unit, and no wider than the mode can make them.
  [[nodiscard]] Value sums_of(const Share& share) const {
    Range range = Range::between(plan_.length, plan_.length);
    int unused_bits = 0;
    for (const int side : {0, 1}) {
      const FactorForm& form = share.use->forms.at(side);
      const Range values = form.values();
      range = range *
              values.hull(values.shifted(static_cast<int>(form.exponent.high - form.exponent.low)));
      unused_bits += share.bank->padding(*share.use, side);
      if (form.run == 0) continue;
      unused_bits +=
          static_cast<int>(form.exponent.low - share.bank->summing_part().exponents(side).low);
    }
    return each_within(range, share.results->sums, unused_bits);
  }

  // Joins slots and pieces into sums of plain_sum_length() products.
  [[nodiscard]] Value plain_sums(int mode, const std::string& role) const {
    if (!has_modes()) return banks_.front().sums;
    const UnitConfig& unit = plan_.modes[mode];
    Module module(label("sum", mode), "hadamard",
                  fmt::format("The exact sum of {} products of {}, from the slots that hold it.",
                              plain_sum_length(unit), unit.a.name),
                  unit.r / plain_sum_length(unit));
    Sum sum = 0;
    std::vector<Value> pieces;
    for (const auto& [piece, shares] : shares_of(mode)) {
      std::vector<Value> slots(shares.size());
      std::ranges::transform(shares, slots.begin(), [&](const Share& own) { return sums_of(own); });
      const int shift = shares[0].use->forms[0].shift + shares[0].use->forms[1].shift;
      pieces.push_back(module.input(fmt::format("part{}_i", piece), joined(slots),
                                    shift == 0 ? "" : fmt::format("worth 2^{}", shift),
                                    hint("partial_sum", mode)));
      sum = sum + each(pieces.back(), [&](const Value& item) { return moved_up(item, shift); });
    }
    const bool is_whole = pieces.size() == 1 && pieces[0].count() == 1;
    return module.output("sum_o", is_whole ? pieces[0] : named("sum", sum), "", role);
  }

  [[nodiscard]] Value vsq_sum(int mode, const Operands& fields) const {
    const Value sums = plain_sums(mode, "");
    Module total(label("term", mode), "hadamard", "Adds the scaled sums of all sub-blocks.");
    Module part("sub_block", "", "A sub-block's sum, times both integer sub-scales.", sums.count());
    const auto take = [&](const std::string& port, const Value& array) {
      return part.input(port, total.input(port, array));
    };
    const Value sum = take("sum_i", sums);
    const Value a = take("a_micro_i", fields.a.micros);
    const Value scale = named("sub_scale", a * take("b_micro_i", fields.b.micros));
    const Value scaled = part.output("sum_o", named("scaled", (sum * scale).leaving(Pending::Row)));
    return total.output("sum_o", named("sum", Sum(scaled)), "", hint("block_sum", mode));
  }

  const SlotPlan& plan_;
  const CellInputs& inputs_;
  std::vector<BankResults> banks_;
  Value exponents_;
};

}  // namespace

std::vector<Terms> terms_of_modes(const SlotPlan& plan, const CellInputs& inputs) {
  const TermBuilder builder(plan, inputs);
  std::vector<Terms> terms(plan.modes.size());
  for (int mode = 0; mode < std::ssize(terms); ++mode) terms[mode] = builder.terms_of(mode);
  return terms;
}

}  // namespace bdr::words
