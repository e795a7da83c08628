#include "bdr/core/modes.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <functional>

#include "bdr/core/gpus.h"
#include "bdr/core/unit_options.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"

namespace bdr {
namespace {

constexpr std::size_t kMostModes = 8;

UnitMode parse_mode(std::string_view list, const std::string& item) {
  const std::size_t at = item.find('@');
  if (trim(item.substr(0, at)).empty()) {
    throw InputError("{} lacks a format; write as in mx9+mx6@2", quote(list));
  }
  const std::int64_t rate =
      at == std::string::npos ? 1 : parse_integer(item.substr(at + 1)).value_or(0);
  if (rate < 1 || rate > kLargestLength) {
    throw InputError("a rate must be a whole number in 1..{}, not that of {}", kLargestLength,
                     quote(item));
  }
  return {parse_format(item.substr(0, at)), {}, static_cast<int>(rate)};
}

int default_base_length(const std::vector<UnitMode>& modes) {
  int length = kDefaultLength;
  for (const UnitMode& mode : modes) length = std::max(length, mode.a.k1);
  return length;
}

int base_length(const std::vector<UnitMode>& modes, const UnitOptions& options) {
  if (options.r) return *options.r;
  if (options.like.empty()) return default_base_length(modes);
  return std::max(1, make_unit(modes.front().a.name, options).r / modes.front().rate);
}

UnitConfig own_unit(const UnitMode& mode, int length, UnitOptions options) {
  if (length < 1 || length > kLargestLength / mode.rate) {
    throw InputError("r must be in 1..{} for {} at rate {}, not {}", kLargestLength / mode.rate,
                     mode.a.name, mode.rate, length);
  }
  options.r = length * mode.rate;
  try {
    return make_unit(mode.a.name, options);
  } catch (const InputError& error) {
    throw InputError("for {} with {} elements: {}", mode.a.name, length * mode.rate, error.what());
  }
}

std::string list_name(const UnitConfig& unit,
                      const std::function<std::string(const Format&)>& name_of) {
  if (!unit.has_modes()) return name_of(unit.a);
  std::string list;
  for (const UnitMode& mode : unit.modes) {
    list += (list.empty() ? "" : "+") + name_of(mode.a);
    if (mode.rate > 1) list += fmt::format("@{}", mode.rate);
  }
  return list;
}

}  // namespace

bool names_modes(std::string_view format) {
  return format.find_first_of("+@") != std::string_view::npos;
}

std::vector<Format> listed_formats(std::string_view format, const UnitOptions& options) {
  if (!names_modes(format)) return {parse_format(format)};
  const std::vector<UnitConfig> modes = make_unit(format, options).mode_units();
  std::vector<Format> formats(modes.size());
  std::ranges::transform(modes, formats.begin(), &UnitConfig::a);
  return formats;
}

UnitConfig make_unit_of_modes(std::string_view list, const UnitOptions& options) {
  const std::vector<std::string> items = split(list, '+');
  if (items.size() > kMostModes) {
    throw InputError("a unit takes 1..{} formats, not {}", kMostModes, items.size());
  }
  std::vector<UnitMode> modes;
  modes.reserve(items.size());
  for (const std::string& item : items) modes.push_back(parse_mode(list, item));
  const int length = base_length(modes, options);
  UnitConfig unit = own_unit(modes.front(), length, options);
  if (modes.size() == 1) return unit;
  if (unit.kind == UnitKind::Quantizer) {
    throw InputError("a quantizer makes one format; generate one for each of {}", quote(list));
  }
  for (const UnitMode& mode : modes) {
    const UnitConfig own = own_unit(mode, length, options);
    unit.modes.push_back({own.a, own.b, mode.rate, own.f, own.min_exponent, own.rounding});
  }
  unit.r = length;
  return unit;
}

UnitOptions options_of_modes(const UnitConfig& unit) {
  const std::vector<UnitConfig> units = unit.mode_units();
  UnitOptions options = units.front().options();
  for (const UnitConfig& own : units) {
    const UnitOptions asked = own.options();
    if (!asked.b.empty()) options.b = asked.b;
    // A number that is one mode's exact width need not be another's.
    if (!asked.f.empty() && (options.f.empty() || options.f == "exact")) options.f = asked.f;
  }
  options.r.reset();
  if (unit.r != default_base_length(unit.modes)) options.r = unit.r;
  if (unit.like.empty()) return options;
  for (const auto& [flag, value] : gpu_options(unit.like, unit.a, unit.b)) {
    unit_option(flag).set(options, unit_option(flag).get({}));
  }
  options.given.clear();
  return options;
}

std::string UnitConfig::name() const { return list_name(*this, &Format::name); }

std::string UnitConfig::canonical_name() const { return list_name(*this, &Format::canonical_name); }

UnitConfig UnitConfig::canonical() const {
  const auto rename = [](Format& format) { format.name = format.canonical_name(); };
  UnitConfig unit = *this;
  rename(unit.a);
  rename(unit.b);
  for (UnitMode& mode : unit.modes) {
    rename(mode.a);
    rename(mode.b);
  }
  return unit;
}

int UnitConfig::format_bits() const {
  return has_modes() ? static_cast<int>(std::bit_width(modes.size() - 1)) : 0;
}

std::vector<UnitConfig> UnitConfig::mode_units() const {
  if (!has_modes()) return {*this};
  std::vector<UnitConfig> units(modes.size(), *this);
  for (std::size_t i = 0; i < modes.size(); ++i) {
    UnitConfig& own = units[i];
    own.modes.clear();
    own.a = modes[i].a;
    own.b = modes[i].b;
    own.r = r * modes[i].rate;
    own.f = modes[i].f;
    own.min_exponent = modes[i].min_exponent;
    own.rounding = modes[i].rounding;
  }
  return units;
}

}  // namespace bdr
