// Which multipliers the modes of a unit share. A slot multiplies a fixed number of elements, and is
// as wide as the widest mode that uses it. The plan follows from widths alone.
#pragma once

#include <array>
#include <vector>

#include "bdr/rtl_gen/units/element.h"

namespace bdr::words {

/// A product of fewer bits is not built from a table's rows.
inline constexpr int kNarrowestTableProduct = 6;

/// How one operand of a mode enters a slot.
struct FactorForm {
  bool as_integer = false;  ///< A narrow float, shifted by its exponent beforehand.
  int parts = 1;            ///< A wide significand may be spread over two slots.
  int part = 0;

  Range significand{};
  bool has_sign = false;
  int shift = 0;  ///< The weight of the part's lowest bit.
  Range exponent{};
  int run = 0;  ///< Neighbours that share an exponent or microexponent; 0 if there is none.

  /// The significand with its sign.
  [[nodiscard]] Range values() const { return has_sign ? significand.either_sign() : significand; }
  [[nodiscard]] Range magnitudes() const { return {0, significand.either_sign().high}; }
};

/// The element in that form. Its wires' names start with `name`.
Element in_form(const std::string& name, Element element, const FactorForm& form);

struct SlotUse {
  int mode = 0;
  bool is_block = false;  ///< The mode wants a slot's sum, and not each product.
  bool has_infinity = false;
  std::array<FactorForm, 2> forms{};  ///< Of a and b.
  int first = 0;                      ///< The mode's slot that is the bank's first.

  /// Which pair of parts it multiplies.
  [[nodiscard]] int piece() const { return forms[0].part * forms[1].parts + forms[1].part; }
};

/// The columns of a tile whose products share a DSP block, each in a field of its result.
struct DspPacking {
  int columns = 1;
  int run = 1;  ///< Products that are added in each field.
  int field_bits = 0;
};

/// Slots that serve the same modes, and so are copies of one module. Side 0 is a, and side 1 is b.
struct Bank {
  int slots = 0;
  std::vector<SlotUse> uses;
  DspPacking packing{};

  /// Whether some mode takes each product as a term.
  [[nodiscard]] bool keeps_products() const;
  /// The bank as it would be with only the modes that take sums.
  [[nodiscard]] Bank summing_part() const;
  /// Whether that side is two's complement, and not a sign and a magnitude.
  [[nodiscard]] bool is_twos_complement(int side) const;
  [[nodiscard]] Range magnitudes(int side) const;
  /// What the multipliers get.
  [[nodiscard]] Range significands(int side) const;
  /// Zeros below a use's significand. In two's complement they cost less than copies of the sign.
  [[nodiscard]] int padding(const SlotUse& use, int side) const;
  /// What the multipliers give in any mode, before signs that are kept apart.
  [[nodiscard]] Range products() const;
  [[nodiscard]] Range exponents(int side) const;
  /// Neighbours that share both exponents in every mode; 0 if no mode has any.
  [[nodiscard]] int run() const;
};

struct SlotPlan {
  TileShape tile;
  std::vector<UnitConfig> modes;
  int length = 0;  ///< The elements of a slot.
  std::vector<Bank> banks{};
};

/// The elements whose products are added before anything else is done to them.
int plain_sum_length(const UnitConfig& mode);

SlotPlan plan_slots(const UnitConfig& unit);

}  // namespace bdr::words
