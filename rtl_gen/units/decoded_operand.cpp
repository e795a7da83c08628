#include "bdr/rtl_gen/units/decoded_operand.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "bdr/rtl_gen/units/products.h"

namespace bdr::words {
namespace {

bool shares_tables(const SlotPlan& plan, const Bank& bank) {
  return plan.tile.columns > 1 && plan.modes.front().target == Fabric::Asic &&
         !bank.keeps_products() && bank.run() != 1 && plan.length % 2 == 0 &&
         (bank.significands(0) * bank.significands(1)).width() >= kNarrowestTableProduct;
}

// Decodes a few neighbouring elements for a bank: those that share an exponent, or a table.
class BankDecoder {
 public:
  BankDecoder(const SlotPlan& plan, const Bank& bank, int side, const std::vector<Operand>& modes,
              const Value& is_mode)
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
        choices_(size_) {
    std::vector<Choice> fields;
    for (const SlotUse& use : bank.uses) {
      const Operand& own = inside_[use.mode] = bind(use, modes[use.mode]);
      if (!shares_field(use)) continue;
      const FloatType& type = own.format->float_type;
      fields.push_back(
          {is_mode_[use.mode], slice(own.elements, type.mantissa_bits, type.exponent_bits)});
    }
    field_ = named("field", choose(fields));
  }

  // Returns the flags of the use's NaNs.
  Value add(const SlotUse& use) {
    const FactorForm& form = use.forms.at(side_);
    const Operand& inside = inside_.at(use.mode);
    const Value condition = is_mode_[use.mode];
    std::vector<Value> nans;
    Value exponent;
    for (int i = 0; i < size_; ++i) {
      const std::string name = tag(use) + (size_ == 1 ? "x" : fmt::format("x{}", i));
      Element element = decode_element(name, items(inside.elements, i), inside);
      if (shares_field(use)) {
        const Value mantissa = resized(inside.elements, inside.format->float_type.mantissa_bits);
        element.significand = concat({mantissa, any(field_)});
        element.exponent = effective_exponent(field_, bank_.exponents(side_));
      }
      element = in_signed_form(name, in_form(name, element, form));
      choices_[i].signs.push_back({condition, element.sign});
      choices_[i].significands.push_back(
          {condition, moved_up(element.significand, bank_.padding(use, side_))});
      if (use.has_infinity) choices_[i].specials.push_back({condition, element.is_special});
      nans.push_back(element.is_nan);
      exponent = element.exponent;
    }
    if (form.run == 0) {
      exponent = Sum(static_cast<std::int64_t>(bank_.summing_part().exponents(side_).low));
    } else if (exponent.empty()) {
      exponent = ~inside.micros;
    }
    exponents_.push_back({condition, exponent});
    const Value is_nan = concat(nans);
    return is_nan.empty() || use.piece() > 0 ? Value()
                                             : module_.output(tag(use) + "nan_o", any(is_nan));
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

  [[nodiscard]] std::string tag(const SlotUse& use) const {
    return plan_.modes.size() == 1 ? "" : fmt::format("mode{}_", use.mode);
  }

  // Floats are decoded after their exponent fields are chosen, and so only once.
  [[nodiscard]] bool shares_field(const SlotUse& use) const {
    return inside_.at(use.mode).format->element == ElementKind::Float &&
           !use.forms.at(side_).as_integer;
  }

  Operand bind(const SlotUse& use, Operand fields) {
    const int first = use.first * plan_.length;
    std::vector<Value> micros(module_.copies());
    for (int i = 0; i < module_.copies(); ++i)
      micros[i] = items(fields.micros, (first + i * size_) / fields.format->k2);
    fields.elements =
        module_.input(tag(use) + "elem_i", items(fields.elements, first, module_.copies() * size_));
    fields.micros = module_.input(tag(use) + "micro_i", array_of(micros));
    fields.mode = module_.input(tag(use) + "mode_i", fields.mode);
    return fields;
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
  std::map<int, Operand> inside_;  // By mode.
  Value field_;
  std::vector<Choices> choices_;  // For each element.
  std::vector<Choice> exponents_;
};

// `element_nans` has each mode's flags.
Value find_nan(const SlotPlan& plan, int side, const Value& scales,
               const std::vector<Value>& element_nans, const Value& outer_is_mode) {
  Module module(fmt::format("{}_nan", "ab"[side]), "hadamard",
                "Whether an element is NaN, or a scale's code is all ones.");
  const Value is_mode = module.input("is_mode_i", outer_is_mode);
  const Operand ports{nullptr, {}, {}, module.input("scale_i", scales)};
  std::vector<Choice> choices(plan.modes.size());
  for (int mode = 0; mode < std::ssize(choices); ++mode) {
    const Operand own = fields_of_mode(plan.modes[mode], side, ports);
    const Value flags = module.input(fmt::format("mode{}_nan_i", mode), element_nans[mode]);
    const bool has_codes = own.format->has_scale() && !own.format->has_float_scale();
    choices[mode] = {is_mode[mode],
                     any(concat({flags, has_codes ? each(own.scales, all) : Value()}))};
  }
  return module.output("nan_o", choose(choices));
}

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
  std::vector<Operand> modes;
  modes.reserve(plan.modes.size());
  for (const UnitConfig& mode : plan.modes) modes.push_back(fields_of_mode(mode, side, ports));
  std::vector<Factors> banks;
  std::vector<Value> nans(modes.size());
  for (const Bank& bank : plan.banks) {
    BankDecoder decoder(plan, bank, side, modes, is_mode);
    for (const SlotUse& use : bank.uses)
      nans[use.mode] = concat({nans[use.mode], decoder.add(use)});
    banks.push_back(decoder.finish());
  }
  return {banks,
          {nullptr, {}, concat({ports.micros}), concat({ports.scales}), ports.mode},
          find_nan(plan, side, ports.scales, nans, is_mode)};
}

}  // namespace bdr::words
