#include "bdr/rtl_gen/units/beat_result.h"

#include <fmt/format.h>

#include <algorithm>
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

// Gives `merged` the offset, shared exponent and flags of the mode that is in use.
template <typename Merged>
void choose_frame(const std::vector<ModeTerms>& modes, const Value& is_mode, Merged& merged) {
  merged.offset = modes.front().terms.offset;
  for (const ModeTerms& mode : modes) merged.offset = std::min(merged.offset, mode.terms.offset);
  const auto chosen = [&](const char* name, const auto& value_of) {
    std::vector<Choice> choices(modes.size());
    for (std::size_t i = 0; i < modes.size(); ++i)
      choices[i] = {is_mode[modes[i].code], value_of(modes[i].terms)};
    return named(name, choose(choices));
  };
  const auto flag_of = [&](const char* name, Value NonFinite::*flags) {
    return chosen(name, [&](const Terms& terms) { return any(terms.non_finite.*flags); });
  };
  merged.shared_exponent = chosen("format_exponent", [&](const Terms& terms) {
    return Value(terms.shared_exponent + (terms.offset - merged.offset));
  });
  merged.non_finite = {concat({flag_of("format_nan", &NonFinite::nan), is_mode.top()}),
                       flag_of("format_plus_inf", &NonFinite::plus_infinity),
                       flag_of("format_minus_inf", &NonFinite::minus_infinity)};
}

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
  std::vector<ModeTerms> frames;
  std::vector<Choice> values;
  std::vector<Choice> exponents;
  const auto add = [&](ModeTerms mode, const BeatSum& sum, int offset) {
    values.push_back({is_mode[mode.code], sum.value});
    exponents.push_back({is_mode[mode.code], sum.exponent});
    mode.terms.offset = offset;
    frames.push_back(mode);
  };
  for (int code = 0; code < std::ssize(units); ++code) {
    if (needs_window(units[code], terms[code])) {
      windowed.push_back({code, terms[code]});
    } else {
      const BeatSum sum = reduce_terms(units[code], terms[code]);
      add({code, terms[code]}, sum, sum.offset);
    }
  }
  if (!windowed.empty()) {
    // Every mode that cuts its terms has the same f.
    const UnitConfig& unit = units[windowed.front().code];
    const BeatSum sum = reduce_in_window(unit, window_places(unit, windowed, is_mode));
    for (const ModeTerms& mode : windowed) add(mode, sum, sum.offset + mode.terms.offset);
  }
  if (units.front().result == ResultType::Int32) values.push_back({is_mode.top(), {}});
  BeatSum sum{
      named("beat_sum", choose(values)), named("beat_exponent", choose(exponents)), {}, 0, {}};
  choose_frame(frames, is_mode, sum);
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
    choose_frame(modes, is_mode, groups.front());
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
