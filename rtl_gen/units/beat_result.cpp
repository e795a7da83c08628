#include "bdr/rtl_gen/units/beat_result.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "bdr/rtl_gen/units/accumulate.h"
#include "bdr/rtl_gen/units/reduction.h"

namespace bdr::words {
namespace {

struct ModeTerms {
  int code;
  Terms terms;
};

// Takes each mode's value through a port, and gives that of the mode in use.
class ModeSelect {
 public:
  explicit ModeSelect(const Value& is_mode)
      : module_("mode_select", "accumulate", "What the mode that is in use hands to the adder."),
        is_mode_(module_.input("is_mode_i", is_mode)) {}

  template <typename ValueOf>
  Value choose_among(const std::vector<ModeTerms>& modes, const std::string& name,
                     const ValueOf& value_of, const std::optional<Value>& past_the_last = {}) {
    std::vector<Choice> choices;
    choices.reserve(modes.size() + 1);
    for (const ModeTerms& mode : modes) {
      const Value value = value_of(mode);
      const bool is_constant = value.range().low == value.range().high;
      choices.push_back({is_mode_[mode.code],
                         is_constant
                             ? value
                             : module_.input(fmt::format("mode{}_{}_i", mode.code, name), value)});
    }
    if (past_the_last) choices.push_back({is_mode_.top(), *past_the_last});
    return module_.output(name + "_o", choose(choices));
  }

  // Gives `merged` the offset, the shared exponent and the flags.
  template <typename Merged>
  void choose_frame(const std::vector<ModeTerms>& modes, Merged& merged) {
    merged.offset = modes.front().terms.offset;
    for (const ModeTerms& mode : modes) merged.offset = std::min(merged.offset, mode.terms.offset);
    merged.shared_exponent = choose_among(modes, "offset", [&](const ModeTerms& mode) {
      return Value(mode.terms.shared_exponent + (mode.terms.offset - merged.offset));
    });
    const auto flag_of = [&](const char* name, Value NonFinite::*flags, bool past_the_last) {
      return choose_among(
          modes, name, [&](const ModeTerms& mode) { return any(mode.terms.non_finite.*flags); },
          flag(past_the_last));
    };
    merged.non_finite = {flag_of("nan", &NonFinite::nan, true),
                         flag_of("plus_inf", &NonFinite::plus_infinity, false),
                         flag_of("minus_inf", &NonFinite::minus_infinity, false)};
  }

 private:
  Module module_;
  Value is_mode_;
};

// The terms from `first` up to `end`, which a mode has either all or none of.
Terms choose_terms(const std::vector<ModeTerms>& modes, const Value& outer_is_mode, int first,
                   int end) {
  Module module("term_select", "normalize", "A term of the mode that is in use, or 0.",
                end - first);
  const Value is_mode = module.input("is_mode_i", outer_is_mode);
  const auto is_present = [&](const ModeTerms& mode) { return mode.terms.values.count() >= end; };
  const bool is_signed = std::ranges::any_of(modes, [&](const ModeTerms& mode) {
    return is_present(mode) && mode.terms.values.range().is_signed();
  });
  Terms merged;
  std::vector<Choice> values;
  std::vector<Choice> signs;
  std::vector<Choice> exponents;
  for (const ModeTerms& mode : modes) {
    const Value condition = is_mode[mode.code];
    values.push_back({condition, {}});
    if (!is_present(mode)) continue;
    const auto take = [&](const char* field, const Value& array) {
      return module.input(fmt::format("mode{}_{}_i", mode.code, field),
                          items(array, first, end - first));
    };
    const Value value = take("term", mode.terms.values);
    const Value sign = take("sign", mode.terms.signs);
    values.back().value = is_signed && !sign.empty() ? negated_if(value, sign) : value;
    if (!is_signed) signs.push_back({condition, sign});
    exponents.push_back({condition, take("exponent", mode.terms.exponents)});
    merged.top_bit = std::max(merged.top_bit, mode.terms.top_bit);
  }
  merged.values = module.output("term_o", choose(values));
  merged.signs = module.output("sign_o", choose(signs));
  merged.exponents = module.output("exponent_o", choose(exponents));
  return merged;
}

// The window of `--align exponent` hangs from a term's top bit, so that gets one place.
void align_top_bits(std::vector<ModeTerms>& modes) {
  int top_bit = 0;
  for (const ModeTerms& mode : modes) top_bit = std::max(top_bit, mode.terms.top_bit);
  for (ModeTerms& mode : modes) {
    Terms& terms = mode.terms;
    const int places = top_bit - std::exchange(terms.top_bit, top_bit);
    terms.values = each(terms.values, [&](const Value& term) { return moved_up(term, places); });
    terms.offset -= places;
  }
}

// Term i of every mode takes place i of the window, which is only as wide as those terms.
std::vector<Terms> window_places(const UnitConfig& unit, std::vector<ModeTerms>& modes,
                                 const Value& is_mode) {
  if (unit.align == Align::Exponent) align_top_bits(modes);
  std::set<int> ends;
  for (const ModeTerms& mode : modes) ends.insert(mode.terms.values.count());
  std::vector<Terms> groups;
  groups.reserve(ends.size());
  int first = 0;
  for (const int end : ends)
    groups.push_back(choose_terms(modes, is_mode, std::exchange(first, end), end));
  return groups;
}

// Terms that need no window have their own sum, which joins at the accumulator.
BeatSum shared_sum(const std::vector<UnitConfig>& units, const std::vector<Terms>& terms,
                   const Value& is_mode) {
  std::vector<ModeTerms> windowed;
  std::vector<ModeTerms> all(units.size());
  std::vector<BeatSum> sums(units.size());
  for (int code = 0; code < std::ssize(units); ++code) {
    all[code] = {code, terms[code]};
    if (needs_window(units[code], terms[code])) {
      windowed.push_back(all[code]);
    } else {
      sums[code] = reduce_terms(units[code], terms[code]);
      all[code].terms.offset = sums[code].offset;
    }
  }
  if (!windowed.empty()) {
    // Every mode that cuts its terms has the same f.
    const UnitConfig& unit = units[windowed.front().code];
    const BeatSum sum = reduce_in_window(unit, window_places(unit, windowed, is_mode));
    for (const ModeTerms& mode : windowed) {
      sums[mode.code] = sum;
      all[mode.code].terms.offset = sum.offset + mode.terms.offset;
    }
  }
  ModeSelect selector(is_mode);
  BeatSum sum;
  // With no NaN to give, a code past the last adds 0.
  const bool is_int32 = units.front().result == ResultType::Int32;
  sum.value = selector.choose_among(
      all, "sum", [&](const ModeTerms& mode) { return sums[mode.code].value; },
      is_int32 ? std::optional(Value()) : std::nullopt);
  sum.exponent = selector.choose_among(
      all, "exponent", [&](const ModeTerms& mode) { return sums[mode.code].exponent; });
  selector.choose_frame(all, sum);
  return sum;
}

// A GPU's formats may differ in window and rounding. Those that agree share their logic.
Value result_with_addend(const std::vector<UnitConfig>& units, const std::vector<Terms>& terms,
                         const Value& is_mode, const Value& c) {
  std::vector<std::vector<ModeTerms>> kinds;
  for (int code = 0; code < std::ssize(units); ++code) {
    const UnitConfig& unit = units[code];
    const auto alike = std::ranges::find_if(kinds, [&](const std::vector<ModeTerms>& kind) {
      const UnitConfig& other = units[kind.front().code];
      return other.f == unit.f && other.min_exponent == unit.min_exponent &&
             other.rounding == unit.rounding;
    });
    (alike == kinds.end() ? kinds.emplace_back() : *alike).push_back({code, terms[code]});
  }
  std::vector<Choice> results;
  for (std::vector<ModeTerms>& modes : kinds) {
    const UnitConfig& unit = units[modes.front().code];
    std::vector<Terms> groups = window_places(unit, modes, is_mode);
    ModeSelect(is_mode).choose_frame(modes, groups.front());
    const Value result = accumulate(unit, reduce_with_addend(unit, groups, c), c);
    if (results.empty()) results.push_back({is_mode.top(), result});
    for (const ModeTerms& mode : modes) results.push_back({is_mode[mode.code], result});
  }
  return choose(results);
}

}  // namespace

Value beat_result(const std::vector<UnitConfig>& modes, const std::vector<Terms>& terms,
                  const BeatControl& control, const Value& c) {
  const UnitConfig& unit = modes.front();
  if (unit.addend == AddendJoin::After) {
    BeatSum sum = modes.size() == 1 ? reduce_terms(unit, terms.front())
                                    : shared_sum(modes, terms, control.is_mode);
    sum.is_valid = control.is_valid;
    return accumulate(unit, sum, c);
  }
  Value result = modes.size() == 1 ? accumulate(unit, reduce_with_addend(unit, terms, c), c)
                                   : result_with_addend(modes, terms, control.is_mode, c);
  if (control.is_valid.empty()) return result;
  return named("next_sum", select(control.is_valid, result, c),
               "The window could cut c, so an idle turn's sum goes around it.");
}

}  // namespace bdr::words
