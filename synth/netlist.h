// A flat netlist of library cells, and its Verilog.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "bdr/core/ports.h"
#include "bdr/synth/liberty/library.h"

namespace bdr {

/// Nets 0 and 1 are the constants.
struct CellNetlist {
  static constexpr int kUnconnected = -1;

  struct TopPort {
    std::string name;
    Direction direction = Direction::Input;
    std::vector<int> nets{};
  };
  struct Instance {
    std::string name;
    int cell = 0;
    std::vector<int> inputs{};  ///< A net for each pin, in the order of the Cell.
    std::vector<int> outputs{};
  };

  std::string top;
  std::vector<TopPort> ports;
  std::vector<Instance> instances;
  int net_count = 2;

  int add_net() { return net_count++; }
  [[nodiscard]] std::set<int> used_cells() const;
  [[nodiscard]] double area(const Library& library) const;
  /// The capacitance of the pins on each net, in pF.
  [[nodiscard]] std::vector<double> loads(const Library& library) const;
  /// The combinational instances, each after those that drive it.
  [[nodiscard]] std::vector<int> logic_order(const Library& library) const;
};

std::string to_verilog(const CellNetlist& netlist, const Library& library);

/// Reads back what to_verilog() wrote; it is no general Verilog parser.
CellNetlist read_netlist(const fs::path& file, const Library& library);

}  // namespace bdr
