#include "bdr/rtl_gen/gates/schedule.h"

#include <algorithm>
#include <compare>

#include "bdr/rtl_gen/gates/delays.h"
#include "bdr/rtl_gen/gates/min_cut.h"

namespace bdr::hw {
namespace {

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
        fanins_(netlist.size()),
        readers_(netlist.size()),
        is_result_(netlist.size()),
        in_loop_(netlist.size()),
        cycle_(netlist.size(), -1) {
    for (const Bit bit : results) is_result_[bit.node()] = true;
    for (int node = netlist.size() - 1; node > 0; --node) {
      if (!is_result_[node] && readers_[node].empty()) continue;
      if (groups_.empty() || place(groups_.back().back()).group != place(node).group) {
        groups_.emplace_back();
      }
      groups_.back().push_back(node);
      for (const Bit bit : netlist.fanin(node)) {
        fanins_[node].push_back(bit.node());
        readers_[bit.node()].push_back(node);
      }
    }
    backward_ = groups_;
    std::ranges::reverse(groups_);
    for (Group& group : groups_) {
      std::ranges::reverse(group);
      order_.insert(order_.end(), group.begin(), group.end());
    }
    for (const int node : order_) {
      in_loop_[node] = place(node).role == Role::Register ||
                       std::ranges::any_of(fanins_[node], [&](int in) { return in_loop_[in]; });
      if (place(node).role == Role::Input && place(node).module == kTopModule) cycle_[node] = 0;
    }
  }

  Schedule run(std::optional<int> allowed_delay) {
    delays_ = estimate_delays(netlist_, readers_, allowed_delay.has_value());
    if (first_cycle_ < last_cycle_) {
      // Given cycles to spare before it, only the loop limits the period.
      if (allowed_delay) loop_period_ = shortest_period(0, netlist_.size());
      period_ = shortest_period(allowed_delay.value_or(0) * kTicksPerNand, 0);
      const std::vector<Moment> latest = moments(backward_, readers_, 0, 0);
      for (int cycle = first_cycle_; cycle < last_cycle_; ++cycle) fill_cycle(cycle, latest);
    }
    for (const int node : order_) {
      if (cycle_[node] < 0) cycle_[node] = last_cycle_;
    }
    move_registers_outward();
    Schedule plan{cycle_, cycle_, last_cycle_, std::vector<int>(last_cycle_), longest_path(false)};
    loop_period_ = 0;
    plan.loop_delay = longest_path(true);
    for (const int node : order_) {
      int& last = plan.last_read[node];
      for (const int reader : readers_[node]) last = std::max(last, cycle_[reader]);
      if (is_result_[node]) last = last_cycle_;
      for (int cut = cycle_[node]; cut < last; ++cut)
        plan.cut_bits[cut] += module(node).total_copies;
    }
    return plan;
  }

 private:
  using Group = std::vector<int>;
  using Neighbours = std::vector<std::vector<int>>;

  [[nodiscard]] const Place& place(int node) const { return netlist_.places[node]; }
  [[nodiscard]] const Module& module(int node) const {
    return netlist_.modules[place(node).module];
  }

  // A loop that cannot keep the period counts as if its gates were that much faster.
  [[nodiscard]] int hurried(int node, int ticks) const {
    if (loop_period_ <= period_ || !in_loop_[node]) return ticks;
    return static_cast<int>(std::int64_t{ticks} * period_ / loop_period_);
  }
  [[nodiscard]] int delay(int node) const { return hurried(node, delays_[node].ticks); }

  // When `node` can start, if a neighbour on either side is done at `ticks`.
  [[nodiscard]] int start_after(int node, int neighbour, int ticks) const {
    const int reader = std::max(node, neighbour);
    if (delays_[reader].graced_input != std::min(node, neighbour)) return ticks;
    return std::max(0, ticks - hurried(reader, delays_[reader].grace));
  }

  // When each undecided node can be done if work starts in `first`, and that on registers their
  // lead before `register_cycle`. Run backward, it gives the latest starts, counted from the end.
  [[nodiscard]] std::vector<Moment> moments(const std::vector<Group>& groups,
                                            const Neighbours& before, int first,
                                            int register_cycle) const {
    std::vector<Moment> done(netlist_.size());
    const auto ready = [&](int node, Moment start) {
      for (const int other : before[node]) {
        start = std::max(start, {done[other].cycle, start_after(node, other, done[other].ticks)});
      }
      return start;
    };
    for (const Group& group : groups) {
      if (cycle_[group.front()] >= 0) continue;
      int cycle = 0;
      for (const int node : group) {
        Moment start{first, 0};
        if (place(node).role == Role::Register)
          start.cycle = std::max(first, register_cycle - place(node).lead);
        start = ready(node, start);
        if (start.ticks + delay(node) > period_) start = {start.cycle + 1, 0};
        done[node] = {start.cycle, start.ticks + delay(node)};
        cycle = std::max(cycle, start.cycle);
      }
      // The whole group is in the cycle of its last node.
      for (const int node : group)
        done[node] = {cycle, ready(node, {cycle, 0}).ticks + delay(node)};
    }
    return done;
  }

  [[nodiscard]] std::vector<Moment> earliest_moments(int cycle) const {
    return moments(groups_, fanins_, cycle, last_cycle_);
  }

  int shortest_period(int least, int spare_cycles) {
    const int last_cycle = last_cycle_ + spare_cycles;
    const auto fits = [&](int period) {
      period_ = period;
      return std::ranges::max(moments(groups_, fanins_, first_cycle_, last_cycle)).cycle <=
             last_cycle;
    };
    int low = std::max(least, 1);
    for (const int node : order_) low = std::max(low, delays_[node].ticks);
    if (fits(low)) return low;
    int high = 2 * low;
    for (; !fits(high); high *= 2) low = high;
    while (low < high) {
      const int middle = low + (high - low) / 2;
      if (fits(middle)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  // Of cuts that are about as wide, one through whole words is easier to read.
  [[nodiscard]] int register_weight(int node) const {
    return module(node).total_copies * (place(node).role == Role::Gate ? 9 : 8);
  }

  // Of the cuts after `cycle` that keep the period, takes the one with the fewest flip-flops.
  void fill_cycle(int cycle, const std::vector<Moment>& latest) {
    const std::vector<Moment> earliest = earliest_moments(cycle);
    constexpr int kBefore = 0;
    constexpr int kAfter = 1;
    const auto vertex = [&](int node) {
      if (cycle_[node] >= 0 || last_cycle_ - latest[node].cycle <= cycle) return kBefore;
      if (earliest[node].cycle > cycle) return kAfter;
      return place(node).role == Role::Register ? kBefore : 2 * place(node).group;
    };
    MinCut graph(2 * netlist_.size());
    for (const int node : order_) {
      const int own = vertex(node);
      if (own == kAfter) continue;
      const int net = 2 * node + 1;
      bool may_cross = is_result_[node];
      if (is_result_[node]) graph.add_edge(net, kAfter, MinCut::kUncuttable);
      for (const int reader : readers_[node]) {
        if (vertex(reader) == kBefore || vertex(reader) == own) continue;
        may_cross = true;
        graph.add_edge(net, vertex(reader), MinCut::kUncuttable);
        if (vertex(reader) != kAfter) graph.add_edge(vertex(reader), own, MinCut::kUncuttable);
      }
      if (may_cross) graph.add_edge(own, net, register_weight(node));
    }
    const std::vector<bool> is_after = graph.sink_side(kBefore, kAfter);
    for (const int node : order_) {
      if (cycle_[node] < 0 && !is_after[vertex(node)]) cycle_[node] = cycle;
    }
  }

  // A register right at a port goes to the parent, where it holds a whole named word.
  void move_registers_outward() {
    const auto settle = [&](const Group& group, Role role, const Neighbours& inside) {
      if (place(group.front()).role != role || place(group.back()).role != role) return;
      std::vector<int> cycles;
      for (const int node : group) {
        for (const int other : inside[node]) cycles.push_back(cycle_[other]);
      }
      const int cycle = role == Role::Input ? std::ranges::min(cycles) : std::ranges::max(cycles);
      for (const int node : group) cycle_[node] = cycle;
    };
    for (const Group& group : backward_) {
      if (place(group.front()).module != kTopModule) settle(group, Role::Input, readers_);
    }
    for (const Group& group : groups_) settle(group, Role::Output, fanins_);
  }

  [[nodiscard]] double longest_path(bool only_from_registers) const {
    std::vector<int> ticks(netlist_.size(), -1);
    for (const int node : order_) {
      int start = only_from_registers && place(node).role != Role::Register ? -1 : 0;
      for (const int other : fanins_[node]) {
        if (ticks[other] >= 0)
          start = std::max(
              start, cycle_[other] == cycle_[node] ? start_after(node, other, ticks[other]) : 0);
      }
      if (start >= 0) ticks[node] = start + delay(node);
    }
    return static_cast<double>(std::max(0, std::ranges::max(ticks))) / kTicksPerNand;
  }

  const Netlist& netlist_;
  int first_cycle_;
  int last_cycle_;
  int period_ = 0;
  int loop_period_ = 0;
  std::vector<int> order_;  // The needed nodes, each after its fan-in.
  std::vector<Group> groups_;
  std::vector<Group> backward_;
  Neighbours fanins_;
  Neighbours readers_;
  std::vector<bool> is_result_;
  std::vector<NodeDelay> delays_;
  std::vector<bool> in_loop_;
  std::vector<int> cycle_;
};

}  // namespace

Schedule schedule(const Netlist& netlist, const Word& results, int first_cycle, int last_cycle,
                  std::optional<int> allowed_delay) {
  return Scheduler(netlist, results, first_cycle, last_cycle).run(allowed_delay);
}

}  // namespace bdr::hw
