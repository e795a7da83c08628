// What a hardware unit is: its formats, size and options.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "bdr/core/format.h"

namespace bdr {

inline constexpr int kSmallestWindow = 4;
inline constexpr int kDefaultLength = 64;
inline constexpr int kLargestLength = 1024;

enum class UnitKind { Dot, Quantizer };
enum class Style { Tuned, Reference };
enum class Accumulator { Internal, Port };
enum class Optimize { Area, Speed };

/// Where the f-bit window is anchored.
enum class Align {
  LeadingOne,  ///< On the leading one of the largest term.
  Exponent,    ///< On the highest bit that any non-zero term could reach, given its exponents.
};

/// What the tuned style is lowered for.
enum class Fabric { Asic, Xilinx, Ice40 };

/// Which products an FPGA unit leaves to DSP blocks.
enum class DspUse {
  None,
  Wide,  ///< Those that would take many LUTs.
  All,
};

enum class ResultType { Fp32, Int32 };

/// Where the accumulator, or `c_i`, joins a beat.
enum class AddendJoin {
  After,   ///< It is added exactly to the sum of the cut terms.
  Window,  ///< It is one more term: it may anchor the window, and is cut to it.
};

enum class RoundingMode { NearestEven, TowardZero };

/// How a beat's exact result becomes FP32. In either mode, it is Inf from 2^128 on.
struct Rounding {
  RoundingMode mode = RoundingMode::NearestEven;
  int fraction_bits = kFp32.mantissa_bits;  ///< The mantissa's lower bits are zero.
  std::uint32_t nan = 0x7FC00000;           ///< The result of every invalid sum.

  bool operator==(const Rounding&) const = default;
};

/// A unit as users spell it. Each member is the command-line option of the same name.
struct UnitOptions {
  std::string b;  ///< Empty: the same format as operand a.
  std::optional<int> r;
  std::string f;  ///< A number, "exact", or empty for the default.
  std::string style = "tuned";
  std::string acc = "internal";
  int latency = 2;
  bool backpressure = false;
  std::string align = "leading-one";
  std::string optimize = "area";
  std::string unit = "dot";
  std::string from;  ///< A quantizer's input type; empty means fp32.
  std::string target = "asic";
  std::string dsp{};  ///< Empty means `wide` on an FPGA.
  std::string result = "fp32";
  std::string like{};  ///< A GPU, which sets r, f, align and the five that follow.
  std::string addend = "after";
  std::optional<int> min_exponent{};
  std::string sum_rounding = "nearest";
  std::optional<int> sum_bits{};
  std::string nan = "quiet";
  /// The flags that UnitOption::set() stored, so that `like` can refuse a default spelled out.
  std::set<std::string> given{};
  std::string tile{};  ///< `MxN`; empty for a lone unit.
  std::optional<int> interleave{};
  bool load_on_valid = false;
  std::optional<int> stage_delay{};
};

/// What differs between the modes of a unit of several formats.
struct UnitMode {
  Format a;
  Format b;
  int rate = 1;  ///< A beat has rate * r elements.
  int f = 0;
  std::optional<int> min_exponent{};
  Rounding rounding{};
};

/// Cell (i, j) multiplies a's operand i by b's operand j, and is number i * columns + j.
struct TileShape {
  int rows = 1;
  int columns = 1;

  [[nodiscard]] int cells() const { return rows * columns; }
  bool operator==(const TileShape&) const = default;
};

/// A checked unit with every default resolved. Make one with make_unit().
struct UnitConfig {
  UnitKind kind = UnitKind::Dot;
  Format a;  ///< Operand a, or a quantizer's output.
  Format b;
  int r = 0;  ///< Elements per beat.
  int f = 0;  ///< Bits of the reduction window, with the sign.
  Style style = Style::Tuned;
  Accumulator accumulator = Accumulator::Internal;  ///< Port for a quantizer: it keeps no sum.
  int latency = 2;
  bool backpressure = false;
  Align align = Align::LeadingOne;
  Optimize optimize = Optimize::Area;
  FloatType source = kFp32;  ///< A quantizer's input type.
  Fabric target = Fabric::Asic;
  DspUse dsp = DspUse::None;
  ResultType result = ResultType::Fp32;
  std::string like{};                     ///< The GPU that the unit was named after, if any.
  AddendJoin addend = AddendJoin::After;  ///< Window needs scalar floats and Align::Exponent.
  /// With AddendJoin::Window: the least E. Terms are cut to multiples of 2^(E + 3 - f).
  std::optional<int> min_exponent{};
  Rounding rounding{};
  /// Empty for one format. With several, a, b, f, min_exponent and rounding are the first mode's,
  /// and r is the length at rate 1.
  std::vector<UnitMode> modes{};
  TileShape tile{};
  int interleave = 1;          ///< Dot products that take turns.
  bool load_on_valid = false;  ///< Data registers hold while no beat passes them.
  /// The NAND2 delays that a cycle may take. If set, it picks structures in place of `optimize`.
  std::optional<int> stage_delay{};

  /// The format, or the list of formats, that make_unit() takes.
  [[nodiscard]] std::string name() const;
  /// One spelling for all names of the same list.
  [[nodiscard]] std::string canonical_name() const;
  /// The unit with every format under its canonical name, so that all spellings of it are alike.
  [[nodiscard]] UnitConfig canonical() const;
  [[nodiscard]] bool has_modes() const { return !modes.empty(); }
  [[nodiscard]] int mode_count() const { return has_modes() ? static_cast<int>(modes.size()) : 1; }
  [[nodiscard]] bool is_tile() const { return tile.cells() > 1; }
  /// The width of `format_i`; 0 for one format.
  [[nodiscard]] int format_bits() const;
  /// Each format's own unit, in the order of `format_i`. A unit of one format gives itself.
  [[nodiscard]] std::vector<UnitConfig> mode_units() const;
  /// The lone unit that a tile repeats.
  [[nodiscard]] UnitConfig cell() const;

  /// True when the window never cuts a bit.
  [[nodiscard]] bool is_exact() const;
  [[nodiscard]] bool is_combinational() const { return latency == 0; }
  [[nodiscard]] bool accumulates() const { return accumulator == Accumulator::Internal; }
  /// True when delay has a say in its structures.
  [[nodiscard]] bool is_for_speed() const { return optimize == Optimize::Speed || stage_delay; }
  /// The format and the non-default options that name this unit on the command line.
  [[nodiscard]] std::vector<std::string> arguments() const;
  /// Options that make_unit(name(), ...) turns back into this unit. With one format, those that
  /// `like` sets are filled in, so clearing it leaves the same arithmetic.
  [[nodiscard]] UnitOptions options() const;
  /// A Verilog identifier for the top module, such as `bdr_dot_mx9`.
  [[nodiscard]] std::string default_top() const;
};

/// Checks the options against each other and the limits. `format` may be a list with rates, as in
/// `mx9+mx6@2`. Throws InputError.
UnitConfig make_unit(std::string_view format, const UnitOptions& options = {});

/// Whether the name is a list of formats or has a rate, so that parse_format() does not take it.
bool names_modes(std::string_view format);

/// The formats of a list, in order, or the one format that is named. `options` serve to check a
/// list.
std::vector<Format> listed_formats(std::string_view format, const UnitOptions& options = {});

/// floor(log2) of the largest finite |term| that one block can have when both scales are 1.
int largest_block_exponent(const Format& a, const Format& b);

/// The smallest f that never cuts a bit. For int and VSQ, the width of the whole sum.
int exact_window(const Format& a, const Format& b, int r);

}  // namespace bdr
