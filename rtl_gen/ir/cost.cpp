#include "bdr/rtl_gen/ir/cost.h"

#include <algorithm>
#include <cmath>

namespace bdr::hw {
namespace {

constexpr double kAndArea = 24;
constexpr double kXorArea = 48;
constexpr double kMuxArea = 42;
// What an AND gate adds when it takes in no, one or two others, as AOI21 and AOI22 cells do.
constexpr std::array<double, 3> kCompoundArea{kAndArea, 26 - kAndArea, 40 - 2 * kAndArea};

}  // namespace

double gate_delay(Op op) {
  switch (op) {
    case Op::And:
      return 0.8;
    case Op::Xor:
    case Op::Mux:
      return 1.8;
    case Op::Sum:
      return 3.6;
    default:
      return 0;
  }
}

double fanout_delay(int fanout) { return fanout > 1 ? 0.6 * std::log2(fanout) : 0; }

double estimate_area(const Netlist& netlist, std::size_t first_node, const Word& outputs) {
  const int first = static_cast<int>(first_node);
  const int count = static_cast<int>(netlist.nodes.size()) - first;
  std::vector<int> uses(count);
  const auto use = [&](const Word& bits) {
    for (const Bit bit : bits) {
      if (bit.node() >= first) ++uses[bit.node() - first];
    }
  };
  use(outputs);
  for (int i = count - 1; i >= 0; --i) {
    if (uses[i] > 0) use(netlist.nodes[first + i].fanin);
  }

  std::vector<bool> is_plain_and(count);
  double area = 0;
  for (int i = 0; i < count; ++i) {
    const Node& node = netlist.nodes[first + i];
    if (uses[i] == 0) continue;
    if (node.op == Op::Xor) area += kXorArea;
    if (node.op == Op::Mux) area += kMuxArea;
    if (node.op == Op::Sum) area += kAdderArea;
    if (node.op != Op::And) continue;
    const auto absorbed = std::ranges::count_if(node.fanin, [&](Bit bit) {
      const int index = bit.node() - first;
      return index >= 0 && bit.inverted() && uses[index] == 1 && is_plain_and[index];
    });
    is_plain_and[i] = absorbed == 0;
    area += kCompoundArea.at(absorbed);
  }
  return area;
}

}  // namespace bdr::hw
