#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <optional>
#include <utility>

#include "bdr/core/format.h"
#include "bdr/core/unit.h"
#include "bdr/support/choice.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"

namespace bdr {
namespace {

struct NamedFormat {
  std::string_view name;
  std::string_view definition;  // Empty when the name parses by itself.
};

constexpr auto kNamedFormats = std::to_array<NamedFormat>({
    {"mx9", "bdr:m=7"},
    {"mx6", "bdr:m=4"},
    {"mx4", "bdr:m=2"},
    {"msfp16", "bdr:m=7,d2=0"},
    {"msfp12", "bdr:m=3,d2=0"},
    {"fp8", ""},
    {"fp8_e4m3", ""},
    {"fp8_e5m2", ""},
    {"fp8_e4m3fnuz", ""},
    {"fp8_e5m2fnuz", ""},
    {"fp6_e3m2", ""},
    {"fp6_e2m3", ""},
    {"fp4_e2m1", ""},
    {"bf16", "fp16_e8m7"},
    {"fp16", "fp16_e5m10"},
    {"tf32", "fp19_e8m10"},
    {"mxfp8_e4m3", ""},
    {"mxfp8_e5m2", ""},
    {"mxfp6_e3m2", ""},
    {"mxfp6_e2m3", ""},
    {"mxfp4_e2m1", ""},
    {"mxint8", ""},
    {"nvfp4", ""},
    {"int4", ""},
    {"int8", ""},
    {"vsq:bits=4,d2=6", ""},
});

// PyTorch's and ml_dtypes' names, and their short forms.
constexpr auto kAliases = std::to_array<NamedFormat>({
    {"bfloat16", "bf16"},
    {"float16", "fp16"},
    {"half", "fp16"},
    {"float8_e4m3fn", "fp8_e4m3"},
    {"fp8_e4m3fn", "fp8_e4m3"},
    {"e4m3fn", "fp8_e4m3"},
    {"float8_e5m2", "fp8_e5m2"},
    {"float8_e4m3fnuz", "fp8_e4m3fnuz"},
    {"e4m3fnuz", "fp8_e4m3fnuz"},
    {"float8_e5m2fnuz", "fp8_e5m2fnuz"},
    {"e5m2fnuz", "fp8_e5m2fnuz"},
    {"float6_e3m2fn", "fp6_e3m2"},
    {"float6_e2m3fn", "fp6_e2m3"},
    {"float4_e2m1fn", "fp4_e2m1"},
    {"float4_e2m1fn_x2", "fp4_e2m1"},
});

// Types of ml_dtypes that only look like ours: these have an Inf.
constexpr auto kLookalikes =
    std::to_array<NamedFormat>({{"float8_e4m3", "fp8_e4m3"}, {"float8_e3m4", "fp8_e3m4"}});

constexpr std::array<std::string_view, 4> kRuleNames{"floor", "ceil", "even", "rceil"};

constexpr auto kOcpElements = std::to_array<std::string_view>(
    {"fp8_e4m3", "fp8_e5m2", "fp6_e3m2", "fp6_e2m3", "fp4_e2m1", "int8"});

constexpr int kLargestBlock = 256;

class FormatParser {
 public:
  explicit FormatParser(std::string_view text) : spelling_(to_lower(trim(text))) {
    if (spelling_.starts_with("torch.")) spelling_.erase(0, spelling_.find('.') + 1);
    base_ = read_name(spelling_);
    for (const NamedFormat& alias : kAliases) {
      if (alias.name == base_) base_ = own_name_ = alias.definition;
    }
    if (base_ == "mxfp4") base_ = "mxfp4_e2m1";
    for (const NamedFormat& named : kNamedFormats) {
      if (named.name != base_ || named.definition.empty()) continue;
      auto overrides = std::exchange(parameters_, {});
      base_ = read_name(named.definition);
      overrides.merge(parameters_);
      parameters_ = std::move(overrides);
      break;
    }
  }

  Format parse() {
    Format format = parse_base();
    if (!parameters_.empty()) {
      fail(fmt::format("there is no parameter {}; it takes {}", quote(parameters_.begin()->first),
                       known_.empty() ? "none" : fmt::format("{}", fmt::join(known_, ", "))));
    }
    format.name = own_name_.empty() ? spelling_ : own_name_;
    if (base_.starts_with('e')) format.name = format.canonical_name();
    std::erase_if(format.name, is_space);
    return format;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError("format {}: {}", quote(spelling_), cause);
  }

  // Stores the parameters after the colon and returns the name before it.
  std::string read_name(std::string_view text) {
    const std::size_t colon = text.find(':');
    if (colon != std::string_view::npos) {
      for (const std::string& item : split(text.substr(colon + 1), ',')) read_parameter(item);
    }
    return std::string(trim(text.substr(0, colon)));
  }

  void read_parameter(std::string_view item) {
    const std::vector<std::string> sides = split(item, '=');
    if (sides.size() != 2) fail(fmt::format("{} is not of the form name=number", quote(item)));
    if (!parameters_.emplace(trim(sides[0]), trim(sides[1])).second) {
      fail(fmt::format("{} is given twice; keep one", quote(sides[0])));
    }
  }

  [[nodiscard]] int in_range(std::string_view key, std::string_view text, int low, int high) const {
    const std::optional<std::int64_t> value = parse_integer(text);
    if (!value || *value < low || *value > high) {
      fail(fmt::format("{} must be in {}..{}, not {}", key, low, high, quote(text)));
    }
    return static_cast<int>(*value);
  }

  int take(const std::string& key, std::optional<int> fallback, int low, int high) {
    known_.push_back(key);
    const auto given = parameters_.extract(key);
    if (given) return in_range(key, given.mapped(), low, high);
    if (!fallback)
      fail(fmt::format("{0} is missing; add {0}=N with N in {1}..{2}", key, low, high));
    return *fallback;
  }

  int take_block_size(const std::string& key, int fallback) {
    const int size = take(key, fallback, 1, kLargestBlock);
    if (!std::has_single_bit(static_cast<unsigned>(size))) {
      fail(fmt::format("{} must be a power of two in 1..{}, not {}", key, kLargestBlock, size));
    }
    return size;
  }

  Format parse_base() {
    if (base_ == "bdr") return parse_bdr();
    if (base_ == "vsq") return parse_vsq();
    if (base_ == "nvfp4") return parse_nvfp4();
    if (base_.starts_with("mx") &&
        std::ranges::count(kOcpElements, std::string_view(base_).substr(2)) > 0) {
      return parse_ocp();
    }
    return parse_scalar(base_);
  }

  Format parse_bdr() {
    Format format;
    format.element_bits = 1 + take("m", std::nullopt, 1, 16);
    format.fraction_bits = format.m() - 1;
    format.k1 = take_block_size("k1", 16);
    format.d1 = take("d1", 8, 2, 8);
    format.d2 = take("d2", 1, 0, 4);
    // An ignored k2 must still be a number, as it ends up in names and comments.
    if (!format.has_micro() && parameters_.contains("k2") && parse_integer(parameters_["k2"])) {
      parameters_.erase("k2");
    }
    format.k2 = take_block_size("k2", format.has_micro() ? 2 : format.k1);
    if (format.k2 > format.k1) {
      fail(fmt::format("k2={} is larger than k1={}; choose k2 in 1..{}", format.k2, format.k1,
                       format.k1));
    }
    return format;
  }

  Format parse_vsq() {
    Format format;
    format.family = Family::Vsq;
    format.element = ElementKind::TwosComplement;
    format.element_bits = take("bits", std::nullopt, 2, 16);
    format.d2 = take("d2", std::nullopt, 1, 10);
    format.k1 = format.k2 = take_block_size("k2", 16);
    return format;
  }

  Format parse_ocp() {
    Format format = parse_scalar(std::string_view(base_).substr(2));
    if (format.family == Family::Int) format.fraction_bits = 6;
    format.family = Family::Ocp;
    format.d1 = 8;
    format.k1 = format.k2 = take_block_size("k1", 32);
    known_.emplace_back("rule");
    if (const auto rule = parameters_.extract("rule")) {
      format.rule = parse_choice<ScaleRule>(fmt::format("format {}: rule", quote(spelling_)),
                                            rule.mapped(), kRuleNames);
    }
    return format;
  }

  [[nodiscard]] Format parse_nvfp4() const {
    Format format = parse_scalar("fp4_e2m1");
    format.family = Family::Nvfp;
    format.scale_kind = ScaleKind::Float;
    format.scale_type = kE4M3;
    format.d1 = kE4M3.bits();
    format.k1 = format.k2 = 16;
    return format;
  }

  [[nodiscard]] Format parse_scalar(std::string_view name) const {
    std::string shape;  // The name with each run of digits as '#'.
    std::vector<std::string> numbers;
    for (const char letter : name) {
      if (letter == '#') fail_unknown();
      if (letter < '0' || letter > '9') {
        shape += letter;
      } else if (shape.ends_with('#')) {
        numbers.back() += letter;
      } else {
        shape += '#';
        numbers.emplace_back(1, letter);
      }
    }
    Format format;
    format.family = Family::Float;
    if (name == "fp8") {
      format.element = ElementKind::DualFp8;
      format.element_bits = 8;
    } else if (shape == "int#") {
      format.family = Family::Int;
      format.element = ElementKind::TwosComplement;
      format.element_bits = in_range("the number of bits", numbers[0], 2, 16);
    } else if (shape == "fp#_e#m#" || shape == "e#m#" || name == "fp8_e4m3fnuz" ||
               name == "fp8_e5m2fnuz") {
      format.element = ElementKind::Float;
      format.float_type = {in_range("the exponent width X", numbers[numbers.size() - 2], 2, 8),
                           in_range("the mantissa width Y", numbers.back(), 1, 10),
                           name.ends_with("fnuz")};
      format.element_bits = format.float_type.bits();
      if (name.starts_with("fp") && parse_integer(numbers[0]) != format.element_bits) {
        fail(fmt::format("the sign, exponent and mantissa take {} bits; write {}",
                         format.element_bits, format.canonical_name()));
      }
    } else {
      fail_unknown();
    }
    return format;
  }

  [[noreturn]] void fail_unknown() const {
    for (const NamedFormat& other : kLookalikes) {
      if (other.name != base_) continue;
      fail(fmt::format("ml_dtypes gives this type an Inf, which our {0} lacks; write {0} for ours",
                       other.definition));
    }
    std::vector<std::string> names;
    names.reserve(kNamedFormats.size() + kAliases.size());
    for (const NamedFormat& named : kNamedFormats) names.push_back(split(named.name, ':').front());
    for (const NamedFormat& alias : kAliases) names.emplace_back(alias.name);
    names.insert(names.end(), {"mxfp4", "bdr"});
    throw InputError("unknown format {}; did you mean '{}'? `bdr formats` lists them all",
                     quote(spelling_), nearest(base_, names));
  }

  std::string spelling_;
  std::string own_name_;  // Set when the spelling is another library's.
  std::string base_;
  std::map<std::string, std::string> parameters_;
  std::vector<std::string> known_;
};

}  // namespace

Format parse_format(std::string_view text) {
  if (names_modes(text)) {
    throw InputError("{} names the modes of a unit; give one format here", quote(text));
  }
  return FormatParser(text).parse();
}

std::vector<Format> named_formats() {
  std::vector<Format> formats;
  formats.reserve(kNamedFormats.size());
  for (const NamedFormat& named : kNamedFormats) formats.push_back(parse_format(named.name));
  return formats;
}

std::string_view rule_name(ScaleRule rule) { return choice_word(rule, kRuleNames); }

}  // namespace bdr
