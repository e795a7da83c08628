#include "bdr/core/unit.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <initializer_list>

#include "bdr/core/gpus.h"
#include "bdr/core/modes.h"
#include "bdr/core/unit_options.h"
#include "bdr/support/choice.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"

namespace bdr {
namespace {

constexpr int kDefaultWindow = 25;
constexpr int kLargestWindow = 1'000'000;
constexpr int kLargestLatency = 256;
constexpr int kLargestProductExponent = 254;
constexpr int kLargestTileSide = 16;
constexpr int kMostMultiplies = 16'384;
constexpr int kLargestStageDelay = 100'000;

// Each list is in the order of its enumeration.
using ChoiceNames = std::array<std::string_view, 2>;
constexpr ChoiceNames kKindNames{"dot", "quantizer"};
constexpr ChoiceNames kStyleNames{"tuned", "reference"};
constexpr ChoiceNames kAccumulatorNames{"internal", "port"};
constexpr ChoiceNames kAlignNames{"leading-one", "exponent"};
constexpr ChoiceNames kOptimizeNames{"area", "speed"};
constexpr ChoiceNames kResultNames{"fp32", "int32"};
constexpr ChoiceNames kAddendNames{"after", "window"};
constexpr ChoiceNames kRoundingNames{"nearest", "zero"};
constexpr ChoiceNames kNanNames{"quiet", "ones"};
constexpr std::array<std::uint32_t, 2> kNanBits{Rounding().nan, 0x7FFFFFFF};
constexpr std::array<std::string_view, 3> kTargetNames{"asic", "xilinx", "ice40"};
constexpr std::array<std::string_view, 3> kDspNames{"none", "wide", "all"};
constexpr std::array<std::string_view, 3> kSourceNames{"fp32", "bf16", "fp16"};
constexpr std::array<FloatType, 3> kSourceTypes{kFp32, kBf16, kFp16};

void refuse_options(const UnitOptions& options, std::initializer_list<std::string_view> flags,
                    std::string_view reason) {
  for (const std::string_view flag : flags) {
    if (!unit_option(flag).is_default(options)) throw InputError("{} {}", flag, reason);
  }
}

void check_range(std::string_view name, int value, int low, int high) {
  if (value < low || value > high) {
    throw InputError("{} must be in {}..{}, not {}", name, low, high, value);
  }
}

int default_length(const UnitConfig& unit) {
  return unit.kind == UnitKind::Quantizer ? unit.a.k1 : std::max(kDefaultLength, unit.a.k1);
}

int default_window(const UnitConfig& unit) {
  if (unit.addend == AddendJoin::Window) return kDefaultWindow;
  const int exact = exact_window(unit.a, unit.b, unit.r);
  return unit.a.is_integer() ? exact : std::min(kDefaultWindow, exact);
}

int resolve_window(const UnitConfig& unit, const std::string& text) {
  if (text.empty()) return default_window(unit);
  if (to_lower(text) == "exact") {
    if (unit.addend == AddendJoin::After) return exact_window(unit.a, unit.b, unit.r);
    throw InputError("--addend window cuts the addend, so it is never exact; give -f a number");
  }
  const std::optional<std::int64_t> f = parse_integer(text);
  if (!f || *f < kSmallestWindow || *f > kLargestWindow) {
    throw InputError("f must be 'exact' or a number in {}..{}, not {}", kSmallestWindow,
                     kLargestWindow, quote(text));
  }
  return unit.a.is_integer() ? default_window(unit) : static_cast<int>(*f);
}

void check_operands(const UnitConfig& unit) {
  if (unit.a.family != unit.b.family) {
    throw InputError(
        "{} ({} family) cannot be paired with {} ({} family); choose --b from the {} family",
        unit.a.name, family_name(unit.a.family), unit.b.name, family_name(unit.b.family),
        family_name(unit.a.family));
  }
  if (unit.a.k1 != unit.b.k1) {
    throw InputError("{} has blocks of k1={} and {} of k1={}; give both operands the same size",
                     unit.a.name, unit.a.k1, unit.b.name, unit.b.k1);
  }
  if (unit.r < 1 || unit.r > kLargestLength || unit.r % unit.a.k1 != 0) {
    throw InputError("r must be a multiple of the block size k1={} in {}..{}, not {}", unit.a.k1,
                     unit.a.k1, kLargestLength, unit.r);
  }
}

void resolve_interleave(UnitConfig& unit, const UnitOptions& options) {
  if (!options.interleave) return;
  unit.interleave = *options.interleave;
  check_range("--interleave", unit.interleave, 1, kLargestLatency - 1);
  if (!unit.accumulates()) {
    throw InputError("--interleave shares out the accumulator, which --acc port removes; drop one");
  }
  if (!options.given.contains("--latency") && unit_option("--latency").is_default(options)) {
    unit.latency = unit.interleave + 1;
  }
  if (unit.latency <= unit.interleave) {
    throw InputError("--interleave {} needs a latency of {} or more, not {}", unit.interleave,
                     unit.interleave + 1, unit.latency);
  }
}

void resolve_tile(UnitConfig& unit, const std::string& text) {
  if (text.empty()) return;
  const std::vector<std::string> sides = split(to_lower(text), 'x');
  const auto side = [&](const std::string& digits) {
    const std::int64_t size = parse_integer(digits).value_or(0);
    if (sides.size() != 2 || size < 1 || size > kLargestTileSide) {
      throw InputError("--tile takes MxN with each in 1..{}, such as 4x4, not {}", kLargestTileSide,
                       quote(text));
    }
    return static_cast<int>(size);
  };
  unit.tile = {side(sides.front()), side(sides.back())};
  if (unit.tile.cells() * unit.r > kMostMultiplies) {
    throw InputError(
        "a {}x{} tile of {} elements has {} multiplies, and the limit is {}; lower --tile or -r",
        unit.tile.rows, unit.tile.columns, unit.r, unit.tile.cells() * unit.r, kMostMultiplies);
  }
}

void check_timing(const UnitConfig& unit) {
  check_range("latency", unit.latency, 0, kLargestLatency);
  check_range("--stage-delay", unit.stage_delay.value_or(1), 1, kLargestStageDelay);
  if (unit.is_combinational() && unit.load_on_valid) {
    throw InputError("--load-on-valid needs registers; use a latency of 1 or more");
  }
  if (unit.is_combinational() && unit.accumulates()) {
    throw InputError("latency 0 leaves no register for the accumulator; add --acc port");
  }
  if (unit.is_combinational() && unit.backpressure) {
    throw InputError("--backpressure needs a clock; use a latency of 1 or more");
  }
}

void resolve_quantizer(UnitConfig& unit, const UnitOptions& options) {
  if (!unit.a.has_scale()) {
    throw InputError(
        "{} has no scale for hardware to set; --unit quantizer takes a bdr or OCP format, or nvfp4",
        unit.a.name);
  }
  if (unit.style == Style::Reference) {
    throw InputError("the quantizer has no reference style; use --style tuned");
  }
  refuse_options(options,
                 {"--like", "--b", "-f", "--align", "--addend", "--min-exponent", "--result",
                  "--sum-rounding", "--sum-bits", "--nan", "--tile", "--interleave"},
                 "is among the options that describe a dot unit; drop it for --unit quantizer");
  unit.accumulator = Accumulator::Port;
  if (!options.from.empty()) {
    unit.source = kSourceTypes.at(parse_choice<std::size_t>("--from", options.from, kSourceNames));
  }
}

// Spells out the options that --like stands for. One that is also given must agree.
UnitOptions with_gpu_options(const UnitConfig& unit, UnitOptions options) {
  if (unit.like.empty()) return options;
  for (const auto& [flag, value] : gpu_options(unit.like, unit.a, unit.b)) {
    const UnitOption& option = unit_option(flag);
    const bool is_given = options.given.contains(std::string(flag)) || !option.is_default(options);
    const std::string own = to_lower(option.get(options));
    if (is_given && !own.empty() && own != value) {
      throw InputError("--like {} has {}{}; drop {} {}, or spell the unit out without --like",
                       unit.like, value.empty() ? "no " : "",
                       trim(fmt::format("{} {}", flag, value)), flag, quote(own));
    }
    option.set(options, value);
  }
  return options;
}

void resolve_addend(UnitConfig& unit, const UnitOptions& options) {
  unit.align = parse_choice<Align>("--align", options.align, kAlignNames);
  unit.addend = parse_choice<AddendJoin>("--addend", options.addend, kAddendNames);
  unit.min_exponent = options.min_exponent;
  if (unit.align == Align::Exponent && unit.a.has_float_scale()) {
    throw InputError("--align exponent needs scales that are exponents, unlike {}'s; drop it",
                     unit.a.name);
  }
  if (unit.addend == AddendJoin::After) {
    refuse_options(options, {"--min-exponent"}, "bounds the addend's window; add --addend window");
  } else if (unit.a.family != Family::Float) {
    throw InputError("--addend window is for scalar floats, not {}; drop it", unit.a.name);
  } else if (unit.align != Align::Exponent) {
    throw InputError("--addend window compares exponents; add --align exponent");
  }
  check_range("--min-exponent", unit.min_exponent.value_or(0), -kLargestProductExponent,
              kLargestProductExponent);
}

void resolve_result(UnitConfig& unit, const UnitOptions& options) {
  unit.result = parse_choice<ResultType>("--result", options.result, kResultNames);
  unit.rounding = {
      parse_choice<RoundingMode>("--sum-rounding", options.sum_rounding, kRoundingNames),
      options.sum_bits.value_or(kFp32.mantissa_bits),
      kNanBits.at(choice_index("--nan", options.nan, kNanNames))};
  check_range("--sum-bits", unit.rounding.fraction_bits, 1, kFp32.mantissa_bits);
  if (unit.result == ResultType::Fp32) return;
  if (!unit.a.is_integer()) {
    throw InputError("--result int32 is for int and vsq, whose sums are whole; {}'s are not",
                     unit.a.name);
  }
  refuse_options(options, {"--sum-rounding", "--sum-bits", "--nan"},
                 "describes an FP32 result; drop it for --result int32");
}

DspUse default_dsp(const UnitConfig& unit) {
  return unit.target != Fabric::Asic && unit.style == Style::Tuned ? DspUse::Wide : DspUse::None;
}

void resolve_target(UnitConfig& unit, const UnitOptions& options) {
  unit.target = parse_choice<Fabric>("--target", options.target, kTargetNames);
  unit.dsp = options.dsp.empty() ? default_dsp(unit)
                                 : parse_choice<DspUse>("--dsp", options.dsp, kDspNames);
  if (unit.target == Fabric::Asic) {
    refuse_options(options, {"--dsp"}, "is for FPGAs; add --target xilinx or --target ice40");
  } else if (unit.style == Style::Reference) {
    refuse_options(options, {"--dsp"}, "steers the tuned style; drop it or --style reference");
  }
}

}  // namespace

UnitConfig make_unit(std::string_view format, const UnitOptions& options) {
  if (names_modes(format)) return make_unit_of_modes(format, options);
  UnitConfig unit;
  unit.a = parse_format(format);
  unit.b = options.b.empty() ? unit.a : parse_format(options.b);
  unit.kind = parse_choice<UnitKind>("--unit", options.unit, kKindNames);
  unit.style = parse_choice<Style>("--style", options.style, kStyleNames);
  unit.accumulator = parse_choice<Accumulator>("--acc", options.acc, kAccumulatorNames);
  unit.optimize = parse_choice<Optimize>("--optimize", options.optimize, kOptimizeNames);
  unit.latency = options.latency;
  unit.backpressure = options.backpressure;
  unit.load_on_valid = options.load_on_valid;
  unit.stage_delay = options.stage_delay;
  unit.like = to_lower(options.like);
  if (unit.kind == UnitKind::Quantizer) {
    resolve_quantizer(unit, options);
  } else {
    refuse_options(options, {"--from"}, "names a quantizer's input; add --unit quantizer");
  }
  const UnitOptions spelled_out = with_gpu_options(unit, options);
  unit.r = spelled_out.r.value_or(default_length(unit));
  check_operands(unit);
  resolve_tile(unit, options.tile);
  resolve_interleave(unit, options);
  check_timing(unit);
  resolve_addend(unit, spelled_out);
  resolve_result(unit, spelled_out);
  resolve_target(unit, spelled_out);
  unit.f = resolve_window(unit, spelled_out.f);
  return unit;
}

UnitConfig UnitConfig::cell() const {
  UnitConfig lone = *this;
  lone.tile = {};
  return lone;
}

bool UnitConfig::is_exact() const {
  if (has_modes()) return std::ranges::all_of(mode_units(), &UnitConfig::is_exact);
  return addend == AddendJoin::After && f >= exact_window(a, b, r);
}

UnitOptions UnitConfig::options() const {
  if (has_modes()) return options_of_modes(*this);
  UnitOptions options;
  if (b.canonical_name() != a.canonical_name()) options.b = b.name;
  if (r != default_length(*this)) options.r = r;
  if (f != default_window(*this)) {
    options.f = is_exact() && f == exact_window(a, b, r) ? "exact" : std::to_string(f);
  }
  options.style = choice_word(style, kStyleNames);
  options.latency = latency;
  options.backpressure = backpressure;
  options.align = choice_word(align, kAlignNames);
  options.optimize = choice_word(optimize, kOptimizeNames);
  options.unit = choice_word(kind, kKindNames);
  if (kind == UnitKind::Quantizer) {
    options.from =
        choice_word(std::ranges::find(kSourceTypes, source) - kSourceTypes.begin(), kSourceNames);
  } else {
    options.acc = choice_word(accumulator, kAccumulatorNames);
  }
  options.target = choice_word(target, kTargetNames);
  if (dsp != default_dsp(*this)) options.dsp = choice_word(dsp, kDspNames);
  options.result = choice_word(result, kResultNames);
  options.like = like;
  options.addend = choice_word(addend, kAddendNames);
  options.min_exponent = min_exponent;
  options.sum_rounding = choice_word(rounding.mode, kRoundingNames);
  if (rounding.fraction_bits != kFp32.mantissa_bits) options.sum_bits = rounding.fraction_bits;
  options.nan = choice_word(rounding.nan != Rounding().nan, kNanNames);
  if (is_tile()) options.tile = fmt::format("{}x{}", tile.rows, tile.columns);
  if (interleave > 1) options.interleave = interleave;
  options.load_on_valid = load_on_valid;
  options.stage_delay = stage_delay;
  return options;
}

std::vector<std::string> UnitConfig::arguments() const {
  const UnitOptions own = options();
  const UnitOptions implied = with_gpu_options(*this, {});
  std::vector<std::string> words{name()};
  for (const UnitOption& option : unit_option_table()) {
    if (option.is_default(own) || option.get(own) == option.get(implied)) continue;
    words.emplace_back(option.flag);
    if (!option.is_switch()) words.push_back(option.get(own));
  }
  return words;
}

std::string UnitConfig::default_top() const {
  // Verilator renames a module past 127 letters, and submodules add to the name.
  constexpr std::size_t kLongestList = 56;
  const bool is_long = has_modes() && name().size() > kLongestList;
  std::string top = fmt::format("bdr_{}_{}", choice_word(kind, kKindNames),
                                is_long ? fmt::format("{}_formats", modes.size()) : name());
  if (!options().b.empty()) top += "_x_" + b.name;
  std::erase(top, '=');
  std::ranges::replace(top, '@', 'x');
  for (const char separator : {':', ',', '-', '+'}) std::ranges::replace(top, separator, '_');
  return top;
}

}  // namespace bdr
