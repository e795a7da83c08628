#include "bdr/tb/campaigns/soak.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "bdr/core/unit_options.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"
#include "bdr/tb/stimulus/dice.h"
#include "bdr/tb/stimulus/elements.h"

namespace bdr {
namespace {

using stimulus::Dice;

/// Partial-product bits of one beat. It keeps a case to a second or two.
constexpr int kSoakSize = 500;

// Mostly up to `usual`, sometimes anything, and sometimes the limit itself.
int roll_parameter(Dice& dice, int low, int usual, int high) {
  const int kind = dice.below(10);
  return kind == 0 ? high : dice.between(low, kind < 3 ? high : usual);
}

Family roll_family(Dice& dice) {
  return dice.pick({Family::Bdr, Family::Bdr, Family::Bdr, Family::Ocp, Family::Ocp, Family::Float,
                    Family::Float, Family::Float, Family::Int, Family::Vsq, Family::Nvfp});
}

std::string roll_format(Dice& dice, Family family, int log_k1) {
  if (family == Family::Bdr) {
    const int m = log_k1 > 4 ? dice.between(1, 2) : roll_parameter(dice, 1, 5, 16);
    const int k2 = 1 << dice.between(0, log_k1);
    const int d1 = dice.coin() ? 8 : dice.between(2, 8);
    return fmt::format("bdr:m={},k1={},k2={},d1={},d2={}", m, 1 << log_k1, k2, d1, dice.below(5));
  }
  if (family == Family::Ocp) {
    const char* name =
        dice.pick({"mxfp8_e4m3", "mxfp8_e5m2", "mxfp6_e3m2", "mxfp6_e2m3", "mxfp4_e2m1", "mxint8"});
    return fmt::format("{}:k1={}", name, 1 << log_k1);
  }
  if (family == Family::Nvfp) return "nvfp4";
  if (family == Family::Float) {
    if (dice.percent(50)) {
      return dice.pick({"fp8", "fp8", "fp8_e4m3", "fp8_e5m2", "fp8_e4m3fnuz", "fp8_e5m2fnuz",
                        "bf16", "fp16", "tf32"});
    }
    const int exponent = dice.between(2, 8);
    const int mantissa = roll_parameter(dice, 1, 4, 10);
    return fmt::format("fp{}_e{}m{}", 1 + exponent + mantissa, exponent, mantissa);
  }
  const int bits = log_k1 > 4 ? dice.between(2, 3) : roll_parameter(dice, 2, 8, 16);
  if (family == Family::Int) return fmt::format("int{}", bits);
  return fmt::format("vsq:bits={},d2={},k2={}", bits, dice.between(1, 10), 1 << log_k1);
}

void roll_window(Dice& dice, const Format& a, UnitOptions& options) {
  const bool with_addend = a.family == Family::Float && dice.percent(35);
  const int window = dice.below(20);
  if (window < 4 && !with_addend) options.f = "exact";
  if (window >= 4 && window < 12) {
    options.f = std::to_string(dice.between(4, window > 4 ? 40 : 600));
  }
  if (with_addend || (!a.has_float_scale() && dice.percent(30))) options.align = "exponent";
  if (!with_addend) return;
  options.addend = "window";
  const int near_lowest = 2 * a.element_float(true).min_exponent() + dice.between(-2, 12);
  if (dice.percent(60)) {
    options.min_exponent =
        dice.pick({near_lowest, near_lowest, dice.between(-140, -120), dice.between(-254, 254)});
  }
}

void roll_result(Dice& dice, const Format& a, UnitOptions& options) {
  if (a.is_integer() && dice.percent(35)) {
    options.result = "int32";
    return;
  }
  const int chance = options.addend == "window" ? 50 : 15;
  if (dice.percent(chance)) options.sum_rounding = "zero";
  if (dice.percent(chance)) options.sum_bits = dice.between(1, kFp32.mantissa_bits);
  if (dice.percent(chance)) options.nan = "ones";
}

int roll_length(Dice& dice, const Format& a, const UnitOptions& options) {
  const int block_size = a.k1 * a.element_bits * std::max(a.element_bits, 6);
  const int most_blocks =
      std::clamp(kSoakSize / block_size, a.k1 > 8 ? 32 / std::min(a.k1, 32) : 3, 12);
  return a.k1 * dice.between(1, options.f.empty() ? most_blocks : std::min(most_blocks, 6));
}

// Returns the format, and sets the options that decide what the unit computes.
std::string roll_arithmetic(Dice& dice, UnitOptions& options) {
  if (dice.percent(3)) {
    const auto [gpu, name] =
        dice.pick<std::pair<const char*, const char*>>({{"v100", "fp16"},
                                                        {"a100", "bf16"},
                                                        {"a100", "tf32"},
                                                        {"ada", "fp8_e4m3"},
                                                        {"h100", "fp8_e5m2"},
                                                        {"ada", "bf16+fp8_e4m3@2"}});
    options.like = gpu;
    return name;
  }
  const Family family = roll_family(dice);
  const int log_k1 = dice.percent(95) ? dice.pick({0, 1, 1, 2, 2, 3, 3, 4})
                                      : dice.between(5, family == Family::Ocp ? 5 : 8);
  std::string name = roll_format(dice, family, log_k1);
  const Format a = parse_format(name);
  if (a.has_scale() && dice.percent(25)) {
    options.unit = "quantizer";
    options.from = dice.pick({"fp32", "bf16", "fp16"});
    if (family == Family::Ocp) name += dice.pick({"", ",rule=ceil", ",rule=even", ",rule=rceil"});
  } else {
    if (dice.percent(40)) options.b = roll_format(dice, family, log_k1);
    roll_window(dice, a, options);
    roll_result(dice, a, options);
  }
  options.r = roll_length(dice, a, options);
  return name;
}

int soak_size(const UnitConfig& unit) {
  int size = 0;
  for (const UnitConfig& mode : unit.mode_units()) {
    size += mode.r * mode.a.element_bits * std::max(mode.a.element_bits, 6);
  }
  return size * unit.tile.cells();
}

// Adds formats that suit the options and fit the size. Most that are drawn do not.
std::string roll_modes(Dice& dice, std::string list, const UnitOptions& options) {
  constexpr int kAttempts = 60;
  const Format first = parse_format(list);
  int wanted = dice.pick({1, 1, 2, 2, 3, 4, 7});
  for (int attempt = 0; attempt < kAttempts && wanted > 0; ++attempt) {
    const Family family = dice.coin() ? first.family : roll_family(dice);
    const int log_k1 = dice.coin() ? std::min(std::ilogb(first.k1), 5) : dice.below(4);
    const std::string format = roll_format(dice, family, log_k1);
    const std::string longer = fmt::format("{}+{}@{}", list, format, dice.pick({1, 1, 2, 2, 3, 4}));
    try {
      if (soak_size(make_unit(longer, options)) > 3 * kSoakSize) continue;
    } catch (const InputError&) {
      continue;
    }
    list = longer;
    --wanted;
  }
  return list;
}

void roll_tile(Dice& dice, int cell_size, UnitOptions& options) {
  const int most_cells = std::clamp(4 * kSoakSize / cell_size, 2, 9);
  const int rows = dice.between(1, std::min(most_cells, 4));
  options.tile = fmt::format("{}x{}", rows, dice.between(rows == 1 ? 2 : 1, most_cells / rows));
}

UnitConfig roll_unit(Dice& dice) {
  UnitOptions options;
  std::string name = roll_arithmetic(dice, options);
  const bool is_dot = options.unit == "dot";
  if (is_dot && options.like.empty() && dice.percent(25)) name = roll_modes(dice, name, options);
  if (is_dot && dice.percent(20)) roll_tile(dice, soak_size(make_unit(name, options)), options);
  if (is_dot && dice.percent(45)) options.acc = "port";
  const bool keeps_no_sum = options.acc == "port" || !is_dot;
  options.latency = keeps_no_sum && dice.percent(20) ? 0 : roll_parameter(dice, 1, 5, 14);
  if (!keeps_no_sum && dice.percent(35)) {
    options.interleave = roll_parameter(dice, 2, 4, 12);
    options.latency += *options.interleave;
  }
  options.load_on_valid = options.latency > 0 && dice.percent(25);
  options.backpressure = options.latency > 0 && dice.percent(40);
  if (dice.percent(35)) options.optimize = "speed";
  if (dice.percent(15)) options.stage_delay = dice.between(10, 150);
  if (is_dot && dice.percent(30)) {
    options.style = "reference";
  } else if (dice.percent(35)) {
    options.target = dice.pick({"xilinx", "ice40"});
    options.dsp = dice.pick({"none", "wide", "all"});
  }
  return make_unit(name, options);
}

// The name with each of its numbers in turn halved or lowered by one. Not all are formats.
std::vector<std::string> smaller_names(const Format& format) {
  constexpr const char* kDigits = "0123456789";
  const std::string name = format.canonical_name();
  std::vector<std::string> names;
  if (format.element_bits > 4 && format.family == Family::Float) names.emplace_back("fp4_e2m1");
  if (format.element_bits > 4 && format.family == Family::Ocp) {
    names.push_back(fmt::format("mxfp4:k1={}", format.k1));
  }
  for (std::size_t at = name.find_first_of(kDigits); at != std::string::npos;) {
    const std::size_t end = std::min(name.find_first_not_of(kDigits, at), name.size());
    const int value = std::stoi(name.substr(at));
    for (const int smaller : {value / 2, value - 1}) {
      if (value > 0)
        names.push_back(name.substr(0, at) + std::to_string(smaller) + name.substr(end));
    }
    at = name.find_first_of(kDigits, end);
  }
  return names;
}

// The list with each of its modes in turn left out, at rate 1, or of a smaller format.
std::vector<std::string> smaller_lists(const UnitConfig& unit) {
  if (!unit.has_modes()) return smaller_names(unit.a);
  const std::vector<std::string> items = split(unit.name(), '+');
  std::vector<std::string> lists;
  for (std::size_t i = 0; i < items.size(); ++i) {
    std::vector<std::string> others = items;
    others.erase(others.begin() + i);
    lists.push_back(fmt::format("{}", fmt::join(others, "+")));
    const UnitMode& mode = unit.modes[i];
    std::vector<std::string> changed = items;
    const auto add = [&](const std::string& format, int rate) {
      changed[i] = fmt::format("{}@{}", format, rate);
      lists.push_back(fmt::format("{}", fmt::join(changed, "+")));
    };
    add(mode.a.name, 1);
    for (const std::string& smaller : smaller_names(mode.a)) add(smaller, mode.rate);
  }
  return lists;
}

std::vector<UnitConfig> simpler_units(const UnitConfig& unit) {
  std::vector<UnitConfig> units;
  const auto attempt = [&](const std::string& name, std::string_view flag, const auto& value) {
    UnitOptions options = unit.options();
    options.r = unit.r;
    try {
      unit_option(flag).set(options, fmt::to_string(value));
      UnitConfig simpler = make_unit(name, options);
      if (simpler.arguments() != unit.arguments()) units.push_back(std::move(simpler));
    } catch (const InputError&) {
      return;  // Not a legal unit, so not a candidate.
    }
  };
  const UnitOptions usual;
  const std::string name = unit.name();
  for (const UnitOption& option : unit_option_table()) {
    if (option.flag != "-r") attempt(name, option.flag, option.get(usual));
  }
  if (unit.latency > usual.latency) attempt(name, "--latency", unit.latency - 1);
  if (unit.interleave > 2) attempt(name, "--interleave", unit.interleave - 1);
  const auto [rows, columns] = unit.tile;
  attempt(name, "--tile", fmt::format("{}x{}", rows - 1, columns));
  attempt(name, "--tile", fmt::format("{}x{}", rows, columns - 1));
  for (const int r : {unit.a.k1, unit.r / 2, unit.r - unit.a.k1}) attempt(name, "-r", r);
  for (const std::string& smaller : smaller_lists(unit)) attempt(smaller, "-r", unit.r);
  if (unit.options().b.empty()) return units;
  attempt(unit.b.name, "--b", "");
  for (const std::string& smaller : smaller_names(unit.b)) attempt(name, "--b", smaller);
  return units;
}

std::vector<std::string> arithmetic_kinds(const UnitConfig& unit) {
  if (unit.has_modes()) return {"family: several formats"};
  const auto significand_bits = [](const Format& format) {
    const FloatType type = format.element_float(false);
    return type.exponent_bits > 0 ? type.mantissa_bits + 1 : format.m();
  };
  const int bits = std::max(significand_bits(unit.a), significand_bits(unit.b));
  const char* window = unit.addend == AddendJoin::Window ? "shared with the addend"
                       : unit.is_exact()                 ? "exact"
                       : unit.align == Align::Exponent   ? "on the exponent"
                                                         : "on the leading one";
  return {fmt::format("family: {}", family_name(unit.a.family)),
          fmt::format("significands: {} bits", bits <= 4   ? "1 to 4"
                                               : bits <= 8 ? "5 to 8"
                                                           : "9 to 16"),
          fmt::format("terms: {}", stimulus::term_count(unit) == 1 ? "one" : "several"),
          fmt::format("window: {}", window)};
}

}  // namespace

std::string SoakCase::command() const {
  std::vector<std::string> words = unit.arguments();
  words.insert(words.begin(), {"bdr", "verify"});
  words.insert(words.end(), {"--sim", std::string(simulator_name(simulator)), "--seed",
                             std::to_string(seed), "--beats", std::to_string(beats)});
  return shell_line(words);
}

SoakCase soak_case(std::uint64_t seed, std::uint64_t index) {
  Dice dice(seed, index);
  SoakCase run{roll_unit(dice), SimulatorKind::Verilator, 8000, dice.bits(20)};
  const int kind = dice.below(100);
  if (kind < 3) run.simulator = SimulatorKind::SystemC;
  if (kind >= 55 && run.unit.f <= 64 && run.unit.r <= 32) {  // Icarus crawls on wide vectors.
    run.simulator = SimulatorKind::Icarus;
    run.beats = 150;
  }
  return run;
}

std::optional<std::string> soak_failure(const SoakCase& run) {
  try {
    const VerifyReport report = verify(
        run.unit, {.beats = run.beats, .seed = run.seed, .simulator = run.simulator, .jobs = 1});
    if (report.first_mismatch) return report.first_mismatch->description;
  } catch (const std::exception& error) {
    return std::string(error.what()) + '\n';
  }
  return std::nullopt;
}

std::vector<std::string> unit_kinds(const UnitConfig& unit) {
  const UnitOptions options = unit.options();
  std::vector<std::string> kinds = arithmetic_kinds(unit);
  kinds.push_back("optimize: " + options.optimize);
  kinds.push_back("target: " + options.target);
  if (unit.is_tile()) kinds.emplace_back("with: --tile");
  if (unit.interleave > 1) kinds.emplace_back("with: --interleave");
  if (unit.load_on_valid) kinds.emplace_back("with: --load-on-valid");
  return kinds;
}

SoakCase shrink(SoakCase run, const std::function<bool(const SoakCase&)>& fails) {
  for (bool smaller = true; smaller;) {
    smaller = false;
    for (const UnitConfig& unit : simpler_units(run.unit)) {
      smaller = fails({unit, run.simulator, run.beats, run.seed});
      if (!smaller) continue;
      run.unit = unit;
      break;
    }
  }
  while (run.beats > 1 && fails({run.unit, run.simulator, run.beats / 2, run.seed})) run.beats /= 2;
  return run;
}

}  // namespace bdr
