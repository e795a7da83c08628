#include "bdr/sweep/space.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include "bdr/support/error.h"
#include "bdr/support/text.h"
#include "bdr/synth/synth.h"

namespace bdr::sweep {
namespace {

constexpr std::size_t kMostDesigns = 100'000;
constexpr int kLargestValue = 1'000'000;

enum class Stride { One, Doubling };

// Returns the values of `A`, `A..B` or `A..B:STEP`.
std::vector<int> span_values(std::string_view flag, std::string_view item, Stride stride) {
  const auto malformed = [&] {
    return InputError("{} takes numbers and rising spans, such as 2,4 or 2..8 or 8..24:4, not {}",
                      flag, quote(item));
  };
  const auto number = [&](std::string_view text) {
    const std::optional<std::int64_t> value = parse_integer(trim(text));
    if (!value || *value < 0 || *value > kLargestValue) throw malformed();
    return static_cast<int>(*value);
  };
  const std::size_t dots = item.find("..");
  if (dots == std::string_view::npos) return {number(item)};
  const std::vector<std::string> rest = split(item.substr(dots + 2), ':');
  const int first = number(item.substr(0, dots));
  const int last = number(rest.front());
  const int step = rest.size() > 1 ? number(rest[1]) : 1;
  if (rest.size() > 2 || last < first || step == 0) throw malformed();
  const bool doubles = stride == Stride::Doubling && rest.size() == 1;
  std::vector<int> values;
  for (int value = first; value <= last; value += doubles ? std::max(value, 1) : step) {
    values.push_back(value);
  }
  return values;
}

std::vector<int> range_values(std::string_view flag, std::string_view text, Stride stride) {
  std::set<int> values;
  for (const std::string& item : split(text, ',')) {
    for (const int value : span_values(flag, item, stride)) values.insert(value);
  }
  return {values.begin(), values.end()};
}

std::vector<std::string> window_values(std::string_view text) {
  if (text.empty()) return {""};
  std::vector<std::string> windows;
  for (const std::string& item : split(text, ',')) {
    if (const std::string word = to_lower(trim(item)); word == "exact" || word == "default") {
      windows.push_back(word == "exact" ? word : "");
      continue;
    }
    for (const int f : span_values("-f", item, Stride::One)) windows.push_back(std::to_string(f));
  }
  return windows;
}

struct Preset {
  std::string m;
  std::string k1 = "16";
  std::string k2 = "2";
  std::string d2 = "1";
  std::vector<std::string> formats{};
};

// Scalar floats, INT and VSQ of up to 8 bits, and every named format.
std::vector<std::string> paper_formats() {
  std::vector<std::string> names;
  for (int bits = 4; bits <= 8; ++bits) {
    for (int exponent = 2; exponent <= std::min(5, bits - 2); ++exponent) {
      names.push_back(fmt::format("fp{}_e{}m{}", bits, exponent, bits - 1 - exponent));
    }
  }
  for (int bits = 3; bits <= 8; ++bits) {
    names.push_back(fmt::format("int{}", bits));
    for (const int d2 : {4, 6, 8, 10}) names.push_back(fmt::format("vsq:bits={},d2={}", bits, d2));
  }
  for (const Format& format : named_formats()) {
    names.push_back(format.name);
    if (format.family == Family::Ocp) names.push_back(format.name + ":k1=16");
  }
  return names;
}

Preset find_preset(const std::string& text) {
  const std::string name = to_lower(text);
  if (name.empty()) return {};
  if (name == "paper") return {"1..9", "2..64", "1..32", "0..4", paper_formats()};
  if (name == "quick") {
    Preset quick{"2..7", "16,32", "1..8", "0..2"};
    for (const Format& format : named_formats()) quick.formats.push_back(format.name);
    return quick;
  }
  throw InputError("--preset must be paper or quick, not {}", quote(text));
}

struct Grid {
  std::vector<int> m, k1, k2, d1, d2;
  bool k2_given = false;
};

// Each value is checked alone, so that a bad one is refused although no combination uses it.
std::vector<int> grid_axis(const std::string& key, const std::string& text, Stride stride) {
  const std::string others = key == "m" ? "" : key == "k1" ? "m=1,k2=1," : "m=1,k1=256,";
  std::vector<int> values = range_values("--" + key, text, stride);
  for (const int value : values) {
    try {
      parse_format(fmt::format("bdr:{}{}={}", others, key, value));
    } catch (const InputError& error) {
      const std::string cause = error.what();
      throw InputError("--{}{}", key, cause.substr(cause.find(": ")));
    }
  }
  return values;
}

Grid make_grid(const SpaceRequest& request, const Preset& preset) {
  const auto either = [](const std::string& own, const std::string& usual) {
    return own.empty() ? usual : own;
  };
  if (request.m.empty() && preset.m.empty()) {
    if ((request.k1 + request.k2 + request.d1 + request.d2).empty()) return {};
    throw InputError("--k1, --k2, --d1 and --d2 span bdr formats; add --m, as in --m 2..7");
  }
  return {grid_axis("m", either(request.m, preset.m), Stride::One),
          grid_axis("k1", either(request.k1, preset.k1), Stride::Doubling),
          grid_axis("k2", either(request.k2, preset.k2), Stride::Doubling),
          grid_axis("d1", either(request.d1, "8"), Stride::One),
          grid_axis("d2", either(request.d2, preset.d2), Stride::One),
          !request.k2.empty() || request.preset.empty()};
}

void add_sub_blocks(const Grid& grid, int m, int k1, int d1, std::vector<std::string>& names) {
  const std::string scale = d1 == 8 ? "" : fmt::format(",d1={}", d1);
  for (const int d2 : grid.d2) {
    if (d2 == 0) {
      names.push_back(fmt::format("bdr:m={},k1={}{},d2=0", m, k1, scale));
      continue;
    }
    for (const int k2 : grid.k2) {
      // A sub-block as large as its block never shifts, so presets do not count it as a design.
      if (k2 > k1 || (k2 == k1 && !grid.k2_given)) continue;
      names.push_back(fmt::format("bdr:m={},k1={},k2={}{},d2={}", m, k1, k2, scale, d2));
    }
  }
}

std::vector<Format> requested_formats(const SpaceRequest& request) {
  const Preset preset = find_preset(request.preset);
  const Grid grid = make_grid(request, preset);
  std::vector<std::string> names = preset.formats;
  for (const int m : grid.m) {
    for (const int k1 : grid.k1) {
      for (const int d1 : grid.d1) add_sub_blocks(grid, m, k1, d1, names);
    }
  }
  if (!grid.m.empty() && names.empty()) {
    throw InputError("every k2 is larger than every k1; choose --k2 at most --k1");
  }
  std::vector<Format> formats;
  formats.reserve(request.formats.size() + names.size());
  for (const std::string& name : request.formats) {
    if (!names_modes(name)) formats.push_back(parse_format(name));
  }
  for (const std::string& name : names) {
    const std::string listed = listed_name(parse_format(name));
    formats.push_back(parse_format(listed.empty() ? name : listed));
  }
  return formats;
}

// The blocks of `fp8` fit any r, so only a bad value is refused.
void check_ranged_options(const UnitOptions& options) {
  UnitOptions ranged;
  ranged.r = options.r;
  ranged.f = options.f;
  ranged.acc = options.acc;
  ranged.latency = options.latency;
  make_unit("fp8", ranged);
}

std::vector<UnitOptions> requested_options(const SpaceRequest& request, std::size_t formats) {
  std::vector<std::optional<int>> lengths{std::nullopt};
  if (!request.r.empty()) {
    const std::vector<int> values = range_values("-r", request.r, Stride::Doubling);
    lengths.assign(values.begin(), values.end());
  }
  const std::vector<std::string> windows = window_values(request.f);
  const std::vector<int> latencies = request.latency.empty()
                                         ? std::vector{request.common.latency}
                                         : range_values("--latency", request.latency, Stride::One);
  if (1.0 * formats * lengths.size() * windows.size() * latencies.size() > kMostDesigns) {
    throw InputError("the ranges span more than {} designs; narrow them", kMostDesigns);
  }
  std::vector<UnitOptions> variants;
  UnitOptions options = request.common;
  if (!request.latency.empty()) options.given.insert("--latency");
  for (const std::optional<int> r : lengths) {
    for (const std::string& f : windows) {
      for (const int latency : latencies) {
        options.r = r;
        options.f = f;
        options.latency = latency;
        check_ranged_options(options);
        variants.push_back(options);
      }
    }
  }
  return variants;
}

}  // namespace

bool SpaceRequest::names_formats() const {
  return !formats.empty() || !(preset + m + k1 + k2 + d1 + d2).empty();
}

Space expand(const SpaceRequest& request) {
  if (to_lower(request.common.target) != "asic") {
    throw InputError(
        "a sweep's cost is the area of standard cells; compare FPGA units with bdr synth --target");
  }
  const std::vector<Format> formats = requested_formats(request);
  const std::size_t lists = std::ranges::count_if(request.formats, names_modes);
  if (formats.empty() && lists == 0)
    throw InputError("nothing to sweep; give --preset, --m or formats");
  const std::vector<UnitOptions> variants = requested_options(request, formats.size() + lists);
  Space space;
  std::set<std::string> seen;
  const auto add = [&](UnitConfig unit) {
    if (seen.insert(design_key(unit)).second) space.designs.push_back(std::move(unit));
  };
  for (const std::string& name : request.formats) {
    if (!names_modes(name)) continue;
    for (const UnitOptions& options : variants) add(make_unit(name, options));
  }
  std::set<std::pair<std::string, int>> misfits;
  for (const Format& format : formats) {
    for (const UnitOptions& options : variants) {
      if (options.r && *options.r % format.k1 != 0) {
        misfits.emplace(format.canonical_name(), *options.r);
        continue;
      }
      try {
        add(make_unit(format.name, options));
      } catch (const InputError& error) {
        const bool was_named = &format - formats.data() + lists < request.formats.size();
        if (was_named) throw;
        space.refused.emplace(format.name, error.what());
      }
    }
  }
  if (space.designs.empty() && !space.refused.empty()) {
    throw InputError("{}", space.refused.begin()->second);
  }
  if (space.designs.empty()) {
    throw InputError("no r is a multiple of a block size, such as k1={} of {}; change -r",
                     formats.front().k1, formats.front().name);
  }
  space.skipped = static_cast<int>(misfits.size());
  return space;
}

std::string design_name(const UnitConfig& unit) {
  return fmt::format("{}", fmt::join(unit.arguments(), " "));
}

std::string design_key(const UnitConfig& unit) { return design_name(unit.canonical()); }

std::string listed_name(const Format& format) {
  static const auto names = [] {
    std::map<std::string, std::string> listed;
    for (const Format& named : named_formats()) listed.emplace(named.canonical_name(), named.name);
    return listed;
  }();
  const auto found = names.find(format.canonical_name());
  return found == names.end() ? "" : found->second;
}

int beat_multiplies(const UnitConfig& unit) {
  return unit.r * (unit.has_modes() ? unit.modes.front().rate : 1) * unit.tile.cells();
}

UnitConfig baseline_design() { return make_unit("fp8"); }

UnitConfig clocked_baseline(const UnitConfig& design) {
  UnitConfig baseline = fp8_baseline(design);
  baseline.style = Style::Tuned;
  return baseline;
}

}  // namespace bdr::sweep
