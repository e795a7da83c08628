#include "bdr/rtl_gen/gates/target.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "bdr/rtl_gen/gates/netlist.h"

namespace bdr::hw {
namespace {

constexpr FpgaFamily kXilinx7{6, 25, 18, 9, 0.04, 6};
constexpr FpgaFamily kIce40{4, 16, 16, 11, 0.1, 5};
// A LUT takes in about this many NAND2 delays of gates.
constexpr double kLutDelay = 5;

// The new nodes that the outputs need, each with its number of readers.
class NewLogic {
 public:
  NewLogic(const Netlist& netlist, int first, const Word& outputs)
      : netlist_(netlist), first_(first), uses_(netlist.size() - first) {
    use(outputs);
    for (int node = netlist.size() - 1; node >= first; --node) {
      if (uses(node) == 0) continue;
      use(netlist.fanin(node));
      nodes_.push_back(node);
    }
    std::ranges::reverse(nodes_);
  }

  [[nodiscard]] double cell_area(const GateCosts& cells, bool all_copies) const {
    // What an AND gate adds when it takes in no, one or two others, as AOI21 and AOI22 cells do.
    const double nand = cells.nand2.area;
    const std::array compound{nand, std::min(nand, cells.aoi21.area - nand),
                              std::min(nand, cells.aoi22.area - 2 * nand)};
    std::vector<bool> is_plain_and(uses_.size());
    double area = 0;
    for (const int node : nodes_) {
      const logic::Op op = netlist_.op(node);
      const int copies =
          all_copies ? netlist_.modules[netlist_.places[node].module].total_copies : 1;
      if (op == logic::Op::Xor) area += copies * cells.xor2.area;
      if (op == logic::Op::Mux) area += copies * cells.mux2.area;
      if (op == logic::Op::Sum) area += copies * cells.full_adder.area;
      if (op != logic::Op::And) continue;
      const auto absorbed = std::ranges::count_if(netlist_.fanin(node), [&](Bit bit) {
        return bit.inverted() && uses(bit.node()) == 1 && is_plain_and[bit.node() - first_];
      });
      is_plain_and[node - first_] = absorbed == 0;
      area += copies * compound.at(absorbed);
    }
    return area;
  }

  // Each gate takes in those that only it reads, while their inputs fit one LUT.
  [[nodiscard]] double lut_area(int lut_inputs) const {
    std::vector<std::set<int>> inputs(uses_.size());
    std::set<int> operators;
    // A six-input LUT is two steps of a shifter.
    const auto share = [&](int node) {
      return netlist_.op(node) == logic::Op::Mux && lut_inputs >= 6 ? 0.5 : 1;
    };
    double area = 0;
    for (const int node : nodes_) {
      const int module = netlist_.places[node].module;
      if (const auto& cost = netlist_.modules[module].whole_cost) {
        area += operators.insert(module).second ? cost->area : 0;
      } else if (netlist_.places[node].role == Role::Gate) {
        std::set<int>& own = inputs[node - first_];
        for (const Bit bit : netlist_.fanin(node)) own.insert(bit.node());
        area += share(node);
        for (const Bit bit : netlist_.fanin(node)) {
          if (uses(bit.node()) != 1 || inputs[bit.node() - first_].empty()) continue;
          std::set<int> merged = inputs[bit.node() - first_];
          merged.insert(own.begin(), own.end());
          merged.erase(bit.node());
          if (std::ssize(merged) > lut_inputs) continue;
          own = std::move(merged);
          area -= share(bit.node());
        }
      }
    }
    return area;
  }

 private:
  [[nodiscard]] int uses(int node) const { return node < first_ ? 0 : uses_[node - first_]; }
  void use(const Word& bits) {
    for (const Bit bit : bits) {
      if (bit.node() >= first_) ++uses_[bit.node() - first_];
    }
  }

  const Netlist& netlist_;
  int first_;
  std::vector<int> uses_;
  std::vector<int> nodes_;
};

// A library's smallest NAND may be so weak that other cells seem fast beside it. Closing timing
// replaces that NAND, so they count as no faster than they are in a generic library.
GateCosts with_least_delays(GateCosts costs) {
  for (GateCost GateCosts::*gate : {&GateCosts::xor2, &GateCosts::mux2, &GateCosts::full_adder})
    (costs.*gate).delay =
        std::max((costs.*gate).delay, (GateCosts().*gate).delay * costs.nand2.delay);
  return costs;
}

}  // namespace

Target Target::of(const UnitConfig& unit, const GateCosts& costs) {
  if (unit.target == Fabric::Asic) {
    return unit.is_for_speed() ? Target{true, with_least_delays(costs)} : Target{false, costs};
  }
  return {unit.optimize == Optimize::Speed,
          {},
          unit.target == Fabric::Xilinx ? kXilinx7 : kIce40,
          unit.dsp};
}

double Target::area(const Netlist& netlist, int first_node, const Word& outputs) const {
  const NewLogic gates(netlist, first_node, outputs);
  return fpga ? gates.lut_area(fpga->lut_inputs) : gates.cell_area(cells, false);
}

double Target::total_area(const Netlist& netlist, const Word& outputs) const {
  return NewLogic(netlist, 1, outputs).cell_area(cells, true);
}

double Target::delay_price(const std::string& module) const {
  // About what a register cut costs for each NAND2 delay of a short cycle.
  constexpr double kNandsPerDelay = 20;
  return fpga || pace(module) != Pace::Fast ? 0 : kNandsPerDelay * cells.nand2.area;
}

Pace Target::pace(const std::string& module) const {
  if (!for_speed) return Pace::Small;
  const auto found = slowed.find(module);
  return found == slowed.end() ? Pace::Fast : found->second;
}

double Target::summand_area() const { return fpga ? 1 : cells.full_adder.area; }

double Target::delay(logic::Op op, int fanout) const {
  // Many ANDs end inside a compound cell.
  constexpr double kAndShare = 0.8;
  const double load = load_delay(fanout);
  if (op == logic::Op::And) return kAndShare + load;
  if (op == logic::Op::Xor) return cells.xor2.delay / cells.nand2.delay + load;
  if (op == logic::Op::Mux) return cells.mux2.delay / cells.nand2.delay + load;
  return op == logic::Op::Sum ? cells.full_adder.delay / cells.nand2.delay + load : 0;
}

double Target::load_delay(int fanout) {
  constexpr double kPerDoubledLoad = 0.6;
  return fanout > 1 ? kPerDoubledLoad * std::log2(fanout) : 0;
}

double Target::adder_grace() const {
  return for_speed ? std::min(delay(logic::Op::Xor), delay(logic::Op::Sum) / 2) : 0;
}

GateCost Target::carry_chain(int bits) const {
  return {static_cast<double>(bits), kLutDelay * (1.5 + bits * fpga.value().carry_delay)};
}

GateCost Target::dsp_block() const { return {0, kLutDelay * fpga.value().dsp_delay}; }

GateCost Target::luts(int count) { return {static_cast<double>(count), kLutDelay}; }

}  // namespace bdr::hw
