// What a number format is. A format is plain data that the model and the generator both read.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace bdr {

enum class Family { Bdr, Ocp, Float, Int, Vsq, Nvfp };

enum class ElementKind {
  SignMagnitude,
  Float,
  DualFp8,  ///< E4M3, or E5M2 when the operand's mode bit is set.
  TwosComplement,
};

enum class Specials {
  None,
  NanOnly,  ///< All ones below the sign is NaN.
  Ieee,     ///< The top exponent is Inf and NaN.
  Fnuz,     ///< The code of -0 is the only NaN.
};

enum class ScaleKind {
  PowerOfTwo,  ///< Code c is 2^(c - bias), and all ones is NaN.
  Float,       ///< The magnitude of a Format::scale_type, whose sign bit is ignored.
};

/// How a quantizer sets an OCP block's scale. The dot unit does not depend on it.
enum class ScaleRule { Floor, Ceil, Even, Rceil };

/// A binary float with a sign and subnormals.
struct FloatType {
  int exponent_bits = 0;
  int mantissa_bits = 0;
  bool fnuz = false;  ///< Finite, with an unsigned zero, and a bias that is one more.

  [[nodiscard]] int bits() const { return 1 + exponent_bits + mantissa_bits; }
  /// 0 for the empty type, which a format of integer elements has.
  [[nodiscard]] int bias() const {
    return exponent_bits == 0 ? 0 : (1 << (exponent_bits - 1)) - (fnuz ? 0 : 1);
  }
  [[nodiscard]] Specials specials() const;
  /// Unbiased exponent of the smallest normal value, which the subnormals share.
  [[nodiscard]] int min_exponent() const { return 1 - bias(); }
  /// Unbiased exponent of the largest finite value.
  [[nodiscard]] int max_exponent() const;
  /// Code of the largest finite value.
  [[nodiscard]] std::uint32_t max_code() const;

  bool operator==(const FloatType&) const = default;
};

inline constexpr FloatType kE2M1{2, 1};
inline constexpr FloatType kE4M3{4, 3};
inline constexpr FloatType kE5M2{5, 2};
inline constexpr FloatType kFp16{5, 10};
inline constexpr FloatType kBf16{8, 7};
inline constexpr FloatType kFp32{8, 23};

struct Format {
  /// As the user spelled it, in lower case, or our name for another library's. parse_format()
  /// accepts it.
  std::string name;
  Family family = Family::Bdr;
  ElementKind element = ElementKind::SignMagnitude;
  int element_bits = 0;   ///< With the sign.
  FloatType float_type;   ///< Only for ElementKind::Float.
  int fraction_bits = 0;  ///< A fixed-point element is its integer times 2^-fraction_bits.
  int k1 = 1;             ///< Elements per block; for VSQ, the same as k2.
  int k2 = 1;             ///< Elements per micro field; the same as k1 when there is none.
  int d1 = 0;             ///< Bits of a scale, or 0 for none.
  int d2 = 0;             ///< Bits of a micro field (a shift, or VSQ's multiplier), or 0 for none.
  ScaleKind scale_kind = ScaleKind::PowerOfTwo;
  FloatType scale_type{};  ///< Only for ScaleKind::Float.
  ScaleRule rule = ScaleRule::Floor;

  /// Magnitude bits of a sign-magnitude element.
  [[nodiscard]] int m() const { return element_bits - 1; }
  [[nodiscard]] bool has_scale() const { return d1 > 0; }
  [[nodiscard]] bool has_float_scale() const { return scale_kind == ScaleKind::Float; }
  [[nodiscard]] bool has_micro() const { return d2 > 0; }
  [[nodiscard]] bool has_mode() const { return element == ElementKind::DualFp8; }
  /// True for intN and VSQ, whose beat is one exact integer.
  [[nodiscard]] bool is_integer() const { return family == Family::Int || family == Family::Vsq; }
  /// Of a power-of-two scale; 0 for any other.
  [[nodiscard]] int scale_bias() const {
    return has_scale() && !has_float_scale() ? (1 << (d1 - 1)) - 1 : 0;
  }
  /// The float that an element holds, given the operand's mode bit.
  [[nodiscard]] FloatType element_float(bool mode) const;
  [[nodiscard]] double bits_per_element() const;
  /// One spelling for all names of the same format, such as `bdr:m=7,k1=16,k2=2,d1=8,d2=1`.
  [[nodiscard]] std::string canonical_name() const;
};

/// Parses a name such as `mx9`, `bdr:m=3,k1=8` or `fp8_e4m3`. Throws InputError.
Format parse_format(std::string_view text);

/// The formats that `bdr formats` lists.
std::vector<Format> named_formats();

std::string_view family_name(Family family);
std::string_view rule_name(ScaleRule rule);

}  // namespace bdr
