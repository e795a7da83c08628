#pragma once

#include <map>
#include <optional>

#include "bdr/synth/liberty/library.h"
#include "bdr/synth/liberty/syntax.h"

namespace bdr::liberty {

/// Turns the `cell` groups of one Liberty file into Cells, in ns, pF, pJ and mW.
class CellReader {
 public:
  explicit CellReader(const Statement& library);

  /// Nothing for a cell that the flows have no use for, such as a latch or a three-state driver.
  [[nodiscard]] std::optional<Cell> read(const Statement& group) const;
  [[nodiscard]] WireLoad read_wire_load(const Statement& group) const;
  /// In the file's own unit, from whichever attribute or default gives it.
  [[nodiscard]] double capacitance(const Statement& pin) const;
  [[nodiscard]] double voltage() const { return voltage_; }
  [[nodiscard]] bool has_units_of(const CellReader& other) const;

 private:
  [[nodiscard]] CellPin read_pin(const Statement& pin) const;
  void read_tables(const Statement& cell, const Statement& pin,
                   const std::vector<std::string>& inputs, CellPin& result) const;
  [[nodiscard]] ByEdge<LookupTable> read_edges(const Statement& group, std::string_view fall,
                                               std::string_view rise, double unit) const;
  [[nodiscard]] LookupTable read_table(const Statement* table, double unit) const;
  [[nodiscard]] double leakage(const Statement& cell) const;

  std::map<std::string_view, const Statement*> templates_;
  double ns_;
  double pf_;
  double volts_;
  double leakage_mw_;
  double voltage_;
  double default_capacitance_;
  double default_leakage_;
  double default_leakage_density_;
};

}  // namespace bdr::liberty
