// A standard-cell library, reduced to the cells and figures that the flows use.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "bdr/support/files.h"
#include "bdr/synth/liberty/table.h"

namespace bdr {

/// A figure that grows with the load on an output, at a typical input slew.
struct LoadLine {
  double unloaded = 0;
  double per_pf = 0;

  [[nodiscard]] double at(double load_pf) const { return unloaded + per_pf * load_pf; }
};

/// Indexed by the value that an edge ends on: the falling edge, then the rising one.
template <typename T>
using ByEdge = std::array<T, 2>;

/// Which edge of an input can cause an edge of the output. A clock's arc is `Rising`.
enum class Sense { Same, Opposite, Either, Rising };

/// A `timing` group. One input may have several, for different states of the other inputs.
struct TimingArc {
  int input = 0;  ///< Into Cell::inputs.
  Sense sense = Sense::Either;
  ByEdge<LookupTable> delay_ns{};  ///< By the output's edge; empty for one that it cannot cause.
  ByEdge<LookupTable> slew_ns{};

  [[nodiscard]] bool causes(int input_edge, int output_edge) const {
    if (delay_ns[output_edge].empty()) return false;
    if (sense == Sense::Rising) return input_edge == 1;
    return sense == Sense::Either || (input_edge == output_edge) == (sense == Sense::Same);
  }
};

/// An `internal_power` group.
struct EnergyArc {
  int input = -1;                   ///< Into Cell::inputs; -1 when it names no related pin.
  ByEdge<LookupTable> energy_pj{};  ///< By the edge of the pin that has the group.
};

struct CellPin {
  std::string name;
  std::uint64_t truth = 0;  ///< An output's function of the inputs, or of a flip-flop's state.
  double capacitance_pf = 0;
  LoadLine delay_ns{};  ///< Outputs only: the mean of the arcs.
  ByEdge<double> edge_capacitance_pf{};
  std::vector<TimingArc> arcs{};  ///< Outputs only.
  std::vector<EnergyArc> energy_arcs{};
  ByEdge<LookupTable> setup_ns{};  ///< Of a flip-flop's data. The clock's slew stands for the load.
};

/// An input of a flip-flop.
struct ControlPin {
  int index = -1;  ///< Into Cell::inputs; -1 when the cell has no such pin.
  bool inverted = false;
};

/// Combinational logic of up to six inputs, a plain rising-edge flip-flop, or a clock gate.
struct Cell {
  std::string name;
  double area = 0;
  double leakage_mw = 0;
  std::vector<CellPin> inputs;
  std::vector<CellPin> outputs;
  ControlPin clock, data, clear, preset;
  std::size_t text_offset = 0;  ///< Its group in Library::file.
  std::size_t text_size = 0;
  /// It samples its enable, `data`, as a flip-flop does, and counts as one. Its output is the gated
  /// clock, and any further input is a test enable, to be held low.
  bool is_clock_gate = false;

  [[nodiscard]] bool is_flip_flop() const { return clock.index >= 0; }
  [[nodiscard]] bool computes(int input_count, std::uint64_t truth) const;
};

/// A `wire_load` group, which guesses a net's capacitance from its number of readers.
struct WireLoad {
  std::string name;
  double slope_pf = 0;  ///< For each reader beyond the table's ends.
  std::map<double, double> fanout_pf{};
  std::string text{};  ///< The Liberty statements that apply it.

  [[nodiscard]] double capacitance_pf(int fanout) const;
};

struct Library {
  std::string name;
  std::string fingerprint;
  fs::path file;  ///< In the cache: one plain Liberty file with exactly `cells`.
  double voltage = 0;
  double nand2_area = 0;  ///< Even when `dont_use` patterns leave the NANDs out.
  int basic_gate = 0;     ///< The smallest two-input NAND; or else NOR, AND or OR.
  std::vector<Cell> cells;
  std::vector<WireLoad> wire_loads;  ///< None of them is in `file`.
  std::string default_wire_load;

  /// The index of a cell, or nothing.
  [[nodiscard]] std::optional<int> find(std::string_view cell) const;
  /// The smallest one-output cell with that function, or nothing.
  [[nodiscard]] std::optional<int> smallest(int input_count, std::uint64_t truth) const;
  /// The smallest clock gate, or nothing.
  [[nodiscard]] std::optional<int> clock_gate() const;
  /// The model of that name, or `default`; for an empty name, one without wires. Throws InputError.
  [[nodiscard]] WireLoad wire_load(const std::string& model) const;
  /// A Liberty file with only these cells, which tools read much faster than the whole.
  [[nodiscard]] std::string text_with(const std::set<int>& wanted,
                                      const WireLoad& wires = {}) const;
};

/// The clock gate of a library that has none: a latch and an AND, with the figures of the smallest
/// flip-flop.
inline constexpr const char* kStandInClockGate = "bdr_clock_gate";

/// Where osu018 is installed, if it is.
std::optional<fs::path> find_default_liberty();

/// Reads the files of one library, plain or gzip, leaving out cells that are marked `dont_use`,
/// serve power domains, or match a pattern. No file means osu018, or else the built-in library.
/// The work is cached, and the result lives as long as the process. Throws InputError.
const Library& load_library(const std::vector<fs::path>& files,
                            const std::vector<std::string>& dont_use);

}  // namespace bdr
