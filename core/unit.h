// What a hardware unit is: its formats, size and options.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bdr/core/format.h"

namespace bdr {

enum class UnitKind { Dot, Quantizer };
enum class Style { Tuned, Reference };
enum class Accumulator { Internal, Port };
enum class Optimize { Area, Speed };

/// Where the f-bit window is anchored.
enum class Align {
  LeadingOne,  ///< On the leading one of the largest term.
  Exponent,    ///< On the highest bit that any non-zero term could reach, given its exponents.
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

  /// True when the window never cuts a bit.
  [[nodiscard]] bool is_exact() const;
  [[nodiscard]] bool is_combinational() const { return latency == 0; }
  [[nodiscard]] bool accumulates() const { return accumulator == Accumulator::Internal; }
  /// The format and the non-default options that name this unit on the command line.
  [[nodiscard]] std::vector<std::string> arguments() const;
  /// Options that make_unit(a.name, ...) turns back into this unit.
  [[nodiscard]] UnitOptions options() const;
  /// A Verilog identifier for the top module, such as `bdr_dot_mx9`.
  [[nodiscard]] std::string default_top() const;
};

/// Checks the options against each other and the limits. Throws InputError.
UnitConfig make_unit(std::string_view format, const UnitOptions& options = {});

/// floor(log2) of the largest finite |term| that one block can have when both scales are 1.
int largest_block_exponent(const Format& a, const Format& b);

/// The smallest f that never cuts a bit. For int and VSQ, the width of the whole sum.
int exact_window(const Format& a, const Format& b, int r);

}  // namespace bdr
