// One view of every kind of element: a sign and a magnitude code that grows with the value.
#pragma once

#include <cstdint>

#include "bdr/core/unit.h"

namespace bdr::stimulus {

class Elements {
 public:
  Elements(const Format& format, bool mode);

  [[nodiscard]] bool is_float() const { return type_.exponent_bits > 0; }
  /// Only for floats.
  [[nodiscard]] FloatType type() const { return type_; }
  [[nodiscard]] int magnitude_bits() const { return magnitude_bits_; }
  /// The largest finite magnitude. Two's complement has one more below zero.
  [[nodiscard]] std::uint32_t largest(bool negative = false) const;

  [[nodiscard]] std::uint32_t code(bool negative, std::uint32_t magnitude) const;
  [[nodiscard]] bool is_negative(std::uint32_t code) const { return code >> magnitude_bits_ != 0; }
  [[nodiscard]] std::uint32_t magnitude(std::uint32_t code) const;
  [[nodiscard]] std::uint32_t negated(std::uint32_t code) const;

  /// Before any micro field or scale.
  [[nodiscard]] double value(std::uint32_t magnitude) const;
  /// The largest magnitude that is worth no more than `limit`.
  [[nodiscard]] std::uint32_t floor(double limit) const;

 private:
  FloatType type_;
  int magnitude_bits_;
  int fraction_bits_;
  bool twos_complement_;
};

/// The exponents between which the bits of a unit's terms lie.
struct TermRange {
  int lowest = 0;
  int highest = 0;
};

TermRange term_range(const UnitConfig& unit);

/// How many terms a beat has.
inline int term_count(const UnitConfig& unit) {
  return unit.a.is_integer() ? 1 : unit.r / unit.a.k1;
}

/// The largest scale code that is not NaN.
inline int largest_scale(const Format& format) { return 2 * format.scale_bias(); }

}  // namespace bdr::stimulus
