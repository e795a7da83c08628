#include "bdr/sim/mode_choice.h"

#include <fmt/format.h>

#include <optional>
#include <string>
#include <vector>

#include "bdr/support/error.h"
#include "bdr/support/text.h"

namespace bdr {
namespace {

[[noreturn]] void refuse_mode(const UnitConfig& unit, std::string_view text) {
  throw InputError("{} has no mode {}; give one of its formats, or an index in 0..{}", unit.name(),
                   quote(text), unit.mode_count() - 1);
}

// Empty for a word that is no format. The nearest known one would be no help, as it may be no mode.
std::string canonical_or_empty(std::string_view name) {
  try {
    return parse_format(name).canonical_name();
  } catch (const InputError&) {
    return "";
  }
}

}  // namespace

int find_mode(const UnitConfig& unit, std::string_view text) {
  if (const std::optional<std::int64_t> index = parse_integer(trim(text))) {
    if (*index < 0 || *index >= unit.mode_count()) refuse_mode(unit, text);
    return static_cast<int>(*index);
  }
  const std::size_t at = text.find('@');
  const bool has_rate = at != std::string_view::npos;
  const std::int64_t rate = has_rate ? parse_integer(text.substr(at + 1)).value_or(0) : 1;
  const std::string format = canonical_or_empty(text.substr(0, at));
  if (!unit.has_modes() && rate > 0 && unit.a.canonical_name() == format) return 0;
  std::vector<int> at_other_rates;
  for (int mode = 0; mode < std::ssize(unit.modes); ++mode) {
    if (unit.modes[mode].a.canonical_name() != format) continue;
    if (unit.modes[mode].rate == rate) return mode;
    at_other_rates.push_back(mode);
  }
  if (has_rate || at_other_rates.empty()) refuse_mode(unit, text);
  if (at_other_rates.size() == 1) return at_other_rates.front();
  throw InputError("{} has {} at several rates; add the rate, or give the mode's index",
                   unit.name(), quote(text));
}

UnitConfig mode_unit(const UnitConfig& unit, int mode) {
  if (mode < 0 || mode >= unit.mode_count()) refuse_mode(unit, std::to_string(mode));
  return unit.mode_units()[mode];
}

}  // namespace bdr
