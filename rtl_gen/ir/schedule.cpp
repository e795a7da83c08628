#include "bdr/rtl_gen/ir/schedule.h"

#include <algorithm>
#include <compare>

#include "bdr/rtl_gen/ir/cost.h"
#include "bdr/rtl_gen/ir/min_cut.h"

namespace bdr::hw {
namespace {

// Delays are whole ticks, so that forward and backward passes agree exactly.
constexpr int kTicksPerNand = 20;

struct Moment {
  int cycle = 0;
  int ticks = 0;
  auto operator<=>(const Moment&) const = default;  // NOLINT(modernize-use-nullptr)
};

class Scheduler {
 public:
  Scheduler(const Netlist& netlist, const Word& results, int first_cycle, int last_cycle)
      : netlist_(netlist),
        first_cycle_(first_cycle),
        last_cycle_(last_cycle),
        readers_(netlist.nodes.size()),
        is_result_(netlist.nodes.size()),
        delay_(netlist.nodes.size()),
        cycle_(netlist.nodes.size(), -1) {
    for (const Bit bit : results) is_result_[bit.node()] = true;
    for (int node = static_cast<int>(netlist.nodes.size()) - 1; node > 0; --node) {
      if (!is_result_[node] && readers_[node].empty()) continue;
      backward_.push_back(node);
      for (const Bit bit : netlist.nodes[node].fanin) readers_[bit.node()].push_back(node);
    }
    order_.assign(backward_.rbegin(), backward_.rend());
    estimate_delays();
    for (const int node : order_) {
      if (op(node) == Op::Input && netlist.nodes[node].module == kTopModule) cycle_[node] = 0;
    }
  }

  Schedule run() {
    if (first_cycle_ < last_cycle_) {
      period_ = shortest_period();
      const std::vector<Moment> latest = latest_moments();
      for (int cycle = first_cycle_; cycle < last_cycle_; ++cycle) fill_cycle(cycle, latest);
    }
    for (const int node : order_) {
      if (cycle_[node] < 0) cycle_[node] = last_cycle_;
    }
    return {cycle_, last_cycle_, longest_path(false), longest_path(true)};
  }

 private:
  [[nodiscard]] Op op(int node) const { return netlist_.nodes[node].op; }
  // No register can go between such a node and its fan-in.
  [[nodiscard]] bool is_tied(int node) const {
    return op(node) == Op::Carry || op(node) == Op::Output;
  }

  // A gate pays for all that it drives, through any number of ports.
  void estimate_delays() {
    std::vector<int> load(netlist_.nodes.size());
    for (const int node : backward_) {
      int outside = 0;
      for (const int reader : readers_[node]) {
        if (op(reader) == Op::Output) {
          outside = std::max(outside, load[reader]);
        } else if (op(reader) != Op::Carry) {
          load[node] += op(reader) == Op::Input ? load[reader] : 1;
        }
      }
      load[node] += outside;
      if (op(node) == Op::Input || is_tied(node)) continue;
      delay_[node] =
          static_cast<int>(kTicksPerNand * (gate_delay(op(node)) + fanout_delay(load[node])));
    }
  }

  [[nodiscard]] Moment after(Moment start, int node) const {
    if (start.ticks + delay_[node] > period_) return {start.cycle + 1, delay_[node]};
    return {start.cycle, start.ticks + delay_[node]};
  }

  // When each undecided node can be done, if its logic starts no earlier than `cycle`.
  [[nodiscard]] std::vector<Moment> earliest_moments(int cycle) const {
    std::vector<Moment> done(netlist_.nodes.size());
    for (const int node : order_) {
      if (cycle_[node] >= 0) continue;
      Moment start{op(node) == Op::Register ? last_cycle_ : cycle, 0};
      for (const Bit bit : netlist_.nodes[node].fanin) start = std::max(start, done[bit.node()]);
      done[node] = after(start, node);
    }
    return done;
  }

  // The mirror image: each node's latest start, counted back from the end of the last cycle.
  [[nodiscard]] std::vector<Moment> latest_moments() const {
    std::vector<Moment> start(netlist_.nodes.size());
    for (const int node : backward_) {
      Moment end;
      for (const int reader : readers_[node]) end = std::max(end, start[reader]);
      start[node] = after(end, node);
    }
    return start;
  }

  int shortest_period() {
    int low = std::ranges::max(delay_);
    int high = 0;
    for (const int delay : delay_) high += delay;
    while (low < high) {
      period_ = low + (high - low) / 2;
      if (std::ranges::max(earliest_moments(first_cycle_)).cycle <= last_cycle_) {
        high = period_;
      } else {
        low = period_ + 1;
      }
    }
    return low;
  }

  // Of the cuts after `cycle` that keep the period, takes the one with the fewest flip-flops.
  void fill_cycle(int cycle, const std::vector<Moment>& latest) {
    const std::vector<Moment> earliest = earliest_moments(cycle);
    constexpr int kBefore = 0;
    constexpr int kAfter = 1;
    const auto vertex = [&](int node) {
      if (cycle_[node] >= 0 || last_cycle_ - latest[node].cycle <= cycle) return kBefore;
      return earliest[node].cycle > cycle ? kAfter : 2 * node;
    };
    MinCut graph(2 * static_cast<int>(netlist_.nodes.size()));
    for (const int node : order_) {
      const int own = vertex(node);
      if (own == kAfter) continue;
      const int net = 2 * node + 1;
      bool may_cross = is_result_[node];
      if (is_result_[node]) graph.add_edge(net, kAfter, MinCut::kUncuttable);
      for (const int reader : readers_[node]) {
        if (vertex(reader) == kBefore) continue;
        may_cross = true;
        graph.add_edge(is_tied(reader) ? own : net, vertex(reader), MinCut::kUncuttable);
        if (vertex(reader) != kAfter) graph.add_edge(vertex(reader), own, MinCut::kUncuttable);
      }
      if (may_cross)
        graph.add_edge(own, net, netlist_.modules[netlist_.nodes[node].module].total_copies);
    }
    const std::vector<bool> is_after = graph.sink_side(kBefore, kAfter);
    for (const int node : order_) {
      if (cycle_[node] < 0 && !is_after[vertex(node)]) cycle_[node] = cycle;
    }
  }

  [[nodiscard]] double longest_path(bool only_from_registers) const {
    std::vector<int> ticks(netlist_.nodes.size(), -1);
    for (const int node : order_) {
      int start = only_from_registers && op(node) != Op::Register ? -1 : 0;
      for (const Bit bit : netlist_.nodes[node].fanin) {
        if (cycle_[bit.node()] == cycle_[node]) start = std::max(start, ticks[bit.node()]);
      }
      if (start >= 0) ticks[node] = start + delay_[node];
    }
    return static_cast<double>(std::max(0, std::ranges::max(ticks))) / kTicksPerNand;
  }

  const Netlist& netlist_;
  int first_cycle_;
  int last_cycle_;
  int period_ = 0;
  std::vector<int> order_;  // The needed nodes, each after its fan-in.
  std::vector<int> backward_;
  std::vector<std::vector<int>> readers_;
  std::vector<bool> is_result_;
  std::vector<int> delay_;
  std::vector<int> cycle_;
};

}  // namespace

Schedule schedule(const Netlist& netlist, const Word& results, int first_cycle, int last_cycle) {
  return Scheduler(netlist, results, first_cycle, last_cycle).run();
}

}  // namespace bdr::hw
