#include "bdr/rtl_gen/units/decoded_operand.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "bdr/rtl_gen/units/products.h"

namespace bdr::words {
namespace {

// Smaller products are not built from rows.
constexpr int kNarrowestTableProduct = 6;

bool shares_tables(const SlotPlan& plan, const Bank& bank) {
  if (std::getenv("NOTAB")) return false;
  return plan.tile.columns > 1 && plan.modes.front().target == Fabric::Asic &&
         !bank.keeps_products() && bank.run() != 1 && plan.length % 2 == 0 &&
         (bank.significands(0) * bank.significands(1)).width() >=
             (std::getenv("ALLTAB") ? 0 : kNarrowestTableProduct);
}

// Decodes a few neighbouring elements for a bank: those that share an exponent, or a table.
class BankDecoder {
 public:
  BankDecoder(const SlotPlan& plan, const Bank& bank, int side, const Value& is_mode)
      : plan_(plan),
        bank_(bank),
        side_(side),
        size_(bank.run() > 0 ? bank.run() : (shares_tables(plan, bank) ? 2 : 1)),
        module_(fmt::format("{}_decode", "ab"[side]), "hadamard",
                fmt::format("Makes {} element{} ready to be multiplied{}.", size_,
                            size_ == 1 ? "" : "s",
                            bank.uses.size() == 1 ? "" : ", from the mode that is in use"),
                bank.slots * plan.length / size_),
        is_mode_(module_.input("is_mode_i", is_mode)),
        choices_(size_) {}

  // Returns the flags of the use's NaNs.
  Value add(const SlotUse& use, const Operand& fields) {
    const FactorForm& form = use.forms.at(side_);
    const std::string tag = plan_.modes.size() == 1 ? "" : fmt::format("mode{}_", use.mode);
    const int first = use.first * plan_.length;
    Operand inside = fields;
    inside.elements =
        module_.input(tag + "elem_i", items(fields.elements, first, module_.copies() * size_));
    inside.mode = module_.input(tag + "mode_i", fields.mode);
    const Value condition = is_mode_[use.mode];
    std::vector<Value> nans;
    Value exponent;
    for (int i = 0; i < size_; ++i) {
      const std::string name = size_ == 1 ? tag + "x" : fmt::format("{}x{}", tag, i);
      const Element element = in_signed_form(
          name, in_form(name, decode_element(name, items(inside.elements, i), inside), form));
      choices_[i].signs.push_back({condition, element.sign});
      choices_[i].significands.push_back({condition, element.significand});
      if (use.has_infinity) choices_[i].specials.push_back({condition, element.is_special});
      nans.push_back(element.is_nan);
      exponent = element.exponent;
    }
    if (form.run == 0) {
      const auto least = static_cast<std::int64_t>(bank_.summing_part().exponents(side_).low);
      exponent = Sum(least);
    } else if (exponent.empty()) {
      exponent = ~module_.input(tag + "micro_i", micros_of_copies(fields, first));
    }
    exponents_.push_back({condition, exponent});
    const Value is_nan = concat(nans);
    return is_nan.empty() || use.piece() > 0 ? Value() : module_.output(tag + "nan_o", any(is_nan));
  }

  Factors finish() {
    const auto chosen = [&](const char* name, std::vector<Choice> Choices::*field) {
      std::vector<Value> values(size_);
      for (int i = 0; i < size_; ++i) values[i] = choose(choices_[i].*field);
      return named(name, array_of(values));
    };
    Factors factors{chosen("sign", &Choices::signs), chosen("significand", &Choices::significands),
                    choose(exponents_), chosen("is_special", &Choices::specials)};
    if (std::ranges::any_of(bank_.uses, &SlotUse::has_infinity))
      factors.is_zero = each(factors.significands, [](const Value& x) { return ~any(x); });
    if (shares_tables(plan_, bank_)) add_table(factors);
    return factors.through([&](const std::string& name, const Value& array) {
      return module_.output(name + "_o", array);
    });
  }

 private:
  struct Choices {
    std::vector<Choice> signs;
    std::vector<Choice> significands;
    std::vector<Choice> specials;
  };

  [[nodiscard]] Element in_signed_form(const std::string& name, Element element) const {
    const Value value = element.significand;
    if (bank_.is_twos_complement(side_) && !element.sign.empty()) {
      element.significand = named(name + "_signed", negated_if(value, element.sign));
      element.sign = {};
    } else if (!bank_.is_twos_complement(side_) && value.range().is_signed()) {
      element.sign = value.is_negative();
      element.significand = within(Range::between(0, -value.range().low),
                                   named(name + "_magnitude", negated_if(value, element.sign)));
    }
    return element;
  }

  [[nodiscard]] Value micros_of_copies(const Operand& fields, int first) const {
    std::vector<Value> micros(module_.copies());
    for (int i = 0; i < module_.copies(); ++i)
      micros[i] = items(fields.micros, (first + i * size_) / fields.format->k2);
    return array_of(micros);
  }

  void add_table(Factors& factors) const {
    const auto of_pairs = [&](const auto& make) {
      std::vector<Value> made(size_ / 2);
      for (int i = 0; i < size_ / 2; ++i)
        made[i] = make(items(factors.significands, 2 * i), items(factors.significands, 2 * i + 1));
      return array_of(made);
    };
    if (side_ == 0) {
      factors.pair_sums =
          of_pairs([](const Value& x, const Value& y) { return named("pair_sum", x + y); });
    } else if (bank_.is_twos_complement(0) && bank_.is_twos_complement(1)) {
      factors.row_picks = of_pairs(row_picks);
    } else if (plan_.tile.rows > 1) {
      factors.negatives = each(factors.significands, [](const Value& x) {
        return named("negative", negated_if(x, flag(true)));
      });
    }
  }

  const SlotPlan& plan_;
  const Bank& bank_;
  int side_;
  int size_;
  Module module_;
  Value is_mode_;
  std::vector<Choices> choices_;  // For each element.
  std::vector<Choice> exponents_;
};

}  // namespace

DecodedOperand DecodedOperand::through(const Passage& pass) const {
  DecodedOperand passed = *this;
  for (std::size_t i = 0; i < banks.size(); ++i) {
    const std::string tag = banks.size() == 1 ? "" : fmt::format("bank{}_", i);
    passed.banks[i] = banks[i].through(
        [&](const std::string& name, const Value& array) { return pass(tag + name, array); });
  }
  passed.ports = {nullptr,
                  {},
                  pass("micro", ports.micros),
                  pass("scale", ports.scales),
                  pass("mode", ports.mode)};
  passed.is_nan = pass("nan", is_nan);
  return passed;
}

Operand fields_of_mode(const UnitConfig& mode, int side, const Operand& ports) {
  const Format& format = side == 0 ? mode.a : mode.b;
  return {&format,
          split(ports.elements, format.element_bits, mode.r),
          split(ports.micros, format.d2, mode.r / format.k2),
          split(ports.scales, format.d1, mode.r / format.k1),
          format.has_mode() ? ports.mode : Value(),
          mode.align == Align::Exponent};
}

DecodedOperand decode_operand(const SlotPlan& plan, int side, const Operand& ports,
                              const Value& is_mode) {
  std::vector<Operand> fields;
  std::vector<std::vector<Value>> nans;
  for (const UnitConfig& mode : plan.modes) {
    const Operand& own = fields.emplace_back(fields_of_mode(mode, side, ports));
    const bool has_codes = own.format->has_scale() && !own.format->has_float_scale();
    nans.push_back({has_codes ? each(own.scales, all) : Value()});
  }
  DecodedOperand decoded{
      {}, {nullptr, {}, concat({ports.micros}), concat({ports.scales}), ports.mode}, {}};
  for (const Bank& bank : plan.banks) {
    BankDecoder decoder(plan, bank, side, is_mode);
    for (const SlotUse& use : bank.uses)
      nans[use.mode].push_back(decoder.add(use, fields[use.mode]));
    decoded.banks.push_back(decoder.finish());
  }
  std::vector<Choice> is_nan(nans.size());
  for (int mode = 0; mode < std::ssize(nans); ++mode)
    is_nan[mode] = {is_mode[mode], any(concat(nans[mode]))};
  decoded.is_nan = named(fmt::format("{}_has_nan", "ab"[side]), choose(is_nan));
  return decoded;
}

}  // namespace bdr::words
