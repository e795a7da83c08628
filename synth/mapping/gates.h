// What the mapper may build from: a library's useful cells, and small circuits of them.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "bdr/synth/liberty/library.h"
#include "bdr/synth/mapping/network.h"
#include "bdr/synth/mapping/structures.h"

namespace bdr::mapping {

/// The cost of a two-input NAND. Costs are areas on this scale.
inline constexpr int kNandCost = 1200;

/// Another gate that does a gate's job when some inputs and outputs are complemented.
struct Variant {
  int gate = 0;
  int cost = 0;
  std::array<std::uint8_t, 4> source{};  ///< For each of its pins, the pin of the first gate.
  int negated_inputs = 0;                ///< A bit for each pin of the first gate.
  int negated_outputs = 0;
};

struct GateOutput {
  std::uint64_t truth = 0;
  int pin = 0;    ///< Of the cell.
  int delay = 1;  ///< In quarters of a NAND's delay.
  std::vector<Cube> cover{};
  bool cover_is_complement = false;
};

struct Gate {
  enum class Kind { Logic, Register, ResetRegister };  ///< A register's inputs: data, then reset.
  Kind kind = Kind::Logic;
  int inputs = 0;
  std::vector<GateOutput> outputs{};  ///< One, or an adder's sum and carry.
  int cost = 0;
  int cell = -1;             ///< -1 for an adder of plain gates.
  Network recipe{};          ///< For an adder: the same from plain gates.
  ControlPin reset{};        ///< The cell's pin that a ResetRegister uses.
  bool reset_value = false;  ///< The output during reset.
  std::vector<Variant> variants{};

  [[nodiscard]] bool is_register() const { return kind != Kind::Logic; }
  [[nodiscard]] bool is_adder() const { return outputs.size() == 2; }
};

class GateSet {
 public:
  explicit GateSet(const Library& library);

  [[nodiscard]] const Gate& operator[](int gate) const { return gates_[gate]; }
  [[nodiscard]] int size() const { return static_cast<int>(gates_.size()); }
  [[nodiscard]] bool is_logic(const Node& node) const {
    return node.gate >= 0 && !gates_[node.gate].is_register();
  }
  [[nodiscard]] bool is_rewritable(const Node& node) const {
    return is_logic(node) && !node.sealed;
  }
  [[nodiscard]] const Library& library() const { return library_; }
  [[nodiscard]] const StructureTable& structures() const { return structures_; }
  [[nodiscard]] int inverter_cell() const { return inverter_cell_; }
  [[nodiscard]] int inverter_cost() const { return inverter_cost_; }
  [[nodiscard]] int basic_gate() const { return basic_gate_; }
  /// The smallest adder with true inputs and outputs.
  [[nodiscard]] int adder() const { return adder_; }
  /// The plain gates as an ABC library: gate `g<index>` has pins `a` to `f` and `y`.
  [[nodiscard]] std::string genlib() const;

 private:
  void add_cell(int index);
  void add_registers(int index);
  void add_adders();
  void keep_if_smallest(Gate gate);
  void find_variants();
  [[nodiscard]] int cost_of(const Cell& cell) const;
  [[nodiscard]] int delay_of(const CellPin& output) const;

  const Library& library_;
  const Cell& basic_cell_;
  std::vector<Gate> gates_;
  StructureTable structures_;
  int inverter_cell_;
  int inverter_cost_;
  int basic_gate_ = 0;
  int adder_ = 0;
};

/// Built once for each library, in about 0.1 s.
const GateSet& gates_of(const Library& library);

}  // namespace bdr::mapping
