// The multipliers, and the exact sum of a block's products.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "bdr/rtl_gen/units/element.h"

namespace bdr::words {

/// Both operands' elements, and their micro fields where a module needs them.
struct Operands {
  Operand a;
  Operand b;
  Value shared_products{};  ///< If given: sums of runs of products, made in a tile's DSP blocks.
  /// If given: what two significands can multiply to, where that is less than their ranges allow.
  std::optional<Range> product_range{};

  [[nodiscard]] int count() const;
  [[nodiscard]] std::pair<Element, Element> decode(int index) const;
  [[nodiscard]] Operands some(int first, int number) const;
};

/// A module of `elements` products, with as many copies as `operands` fill.
struct Part {
  Part(const std::string& name, const std::string& description, const Operands& operands,
       int elements);

  Module module;
  Operands inside;
};

/// A sum that is not yet added up, with what is not finite in it.
struct OpenSum {
  Sum sum;
  NonFinite non_finite{};
};

/// In units of the smallest product.
OpenSum exact_products(const Operands& operands);

/// Each product on its own, with no offset. The hint marks their magnitudes.
Terms separate_products(const Operands& operands, const std::string& hint);

/// For each bit of two multipliers: whether it is set in only the first, only the second, or both.
Value row_picks(const Value& first, const Value& second);

}  // namespace bdr::words
