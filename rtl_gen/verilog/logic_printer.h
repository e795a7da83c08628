#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "bdr/rtl_gen/verilog/design_facts.h"
#include "bdr/rtl_gen/verilog/expression.h"

namespace bdr::hw {

/// Prints the gates and pipeline registers of one module on demand. A gate with one user is written
/// inside that user's expression. The others get wires, one vector per level, so no vector depends
/// on itself. A register takes the name, indices and polarity of the wire that it delays.
class LogicPrinter {
 public:
  /// `enable` names the wire that lets the pipeline's registers load, if there is one.
  LogicPrinter(const DesignFacts& facts, std::string top, std::string enable)
      : facts_(facts), top_(std::move(top)), enable_(std::move(enable)) {}

  /// From now on `bits` are read from a new wire whose lowest index is `low`.
  Wire& declare(const std::string& name, const Word& bits, int low = 0);
  /// Declares a wire, and prints it with its value.
  Wire& define(const std::string& name, const Word& bits, int low, const std::string& value);
  /// An expression for each bit as it is in `cycle`. Wires that they need first are printed, named
  /// after `hint`.
  std::vector<Expression> expressions(const Word& bits, int cycle, const std::string& hint);
  /// Whether the bit can be read in that cycle with no further statement.
  [[nodiscard]] bool is_ready(Bit bit, int cycle) const;

  /// Declares the wire whose bit i loads cut i, in place of the one enable.
  Wire& declare_cut_enables(const std::string& name, int first, int last);
  /// Those bits of it, as Verilog.
  std::string cut_enables(int first, int last);

  void statement(const std::string& text, int indent = 2);
  /// Starts a paragraph, with this comment if there is one.
  void paragraph(const std::string& comment = "");
  /// The statements so far, then a wire that absorbs the bits nothing reads.
  std::string finish();

  Names names;                       ///< Of the module's wires and instances.
  std::set<std::string> used_cells;  ///< The adder modules that it instantiates.

 private:
  struct Moment {
    int node;
    int cycle;
    auto operator<=>(const Moment&) const = default;  // NOLINT(modernize-use-nullptr)
  };
  struct Held {
    Wire* wire;
    Word bits;
    std::string stem;
  };

  struct Bank {
    const Wire* wire;
    std::string next;
    int cut;
  };

  [[nodiscard]] Moment moment(Bit bit, int cycle) const;
  [[nodiscard]] bool is_inlined(int node) const;
  [[nodiscard]] std::map<std::pair<int, int>, std::vector<int>> missing_wires(
      const Word& bits) const;
  Expression leaf_or_tree(Bit bit, int cycle);
  Expression tree(Bit bit);
  std::string print_bits(const Word& bits, int cycle);
  void print_gates(const std::vector<int>& nodes, const std::string& hint);
  void print_adders(std::vector<int> nodes, const std::string& hint);
  [[nodiscard]] bool continues_chain(const std::vector<int>& chain,
                                     const std::vector<int>& level) const;
  void print_adder_cell(const std::string& cell, const std::array<Word, 3>& inputs,
                        const Word& sums, const Word& carries, const std::string& hint);
  void print_chain(const std::vector<int>& chain, const std::string& hint);
  void add_cut(int cut);
  void print_registers();

  const DesignFacts& facts_;
  std::string top_;
  std::string enable_;
  Wire* cut_enables_ = nullptr;
  std::deque<Wire> wires_;
  std::deque<Held> held_;
  std::vector<Bank> unprinted_;
  std::map<Moment, Expression> homes_;
  std::string text_;
};

/// Wrapped lines that each start with `//`.
std::string comment_lines(const std::string& text, int indent);
/// Such as `cut 2` or `cuts 2 to 4`.
std::string cuts_text(int first, int last);

}  // namespace bdr::hw
