#include "bdr/rtl_gen/gates/delays.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bdr::hw {
namespace {

using Readers = std::vector<std::vector<int>>;

// A gate pays for all that it drives, through any number of ports.
std::vector<int> fanouts(const Netlist& netlist, const Readers& readers) {
  std::vector<int> load(netlist.size());
  for (int node = netlist.size() - 1; node > 0; --node) {
    int outside = 0;
    for (const int reader : readers[node]) {
      const Role role = netlist.places[reader].role;
      if (role == Role::Output) {
        outside = std::max(outside, load[reader]);
      } else if (netlist.op(reader) != logic::Op::Carry) {
        load[node] += role == Role::Input ? load[reader] : 1;
      }
    }
    load[node] += outside;
  }
  return load;
}

// For each module, the factor on its delays. Buffers and sizes speed up trees, but hardly chains.
std::vector<double> size_factors(const Netlist& netlist, const Readers& readers) {
  constexpr double kGrowth = 0.5;  // Measured on MX6 at 3.5 ns.
  constexpr double kChains = 1.45;
  std::vector<double> gates(netlist.modules.size());
  for (int node = 1; node < netlist.size(); ++node) {
    const Place& place = netlist.places[node];
    if (place.role != Role::Gate || readers[node].empty()) continue;
    const int size = netlist.op(node) == logic::Op::And ? 1 : 2;
    gates[place.module] += size * netlist.modules[place.module].total_copies;
  }
  const double total = std::accumulate(gates.begin(), gates.end(), 1.0);
  std::vector<double> factors(gates.size());
  for (std::size_t i = 0; i < gates.size(); ++i) {
    const bool has_chains = netlist.target().pace(netlist.modules[i].name) == Pace::Small;
    factors[i] = std::max(has_chains ? kChains : 1, 1 + kGrowth * std::sqrt(gates[i] / total));
  }
  return factors;
}

}  // namespace

std::vector<NodeDelay> estimate_delays(const Netlist& netlist, const Readers& readers,
                                       bool by_size) {
  const Target& target = netlist.target();
  const std::vector<int> load = fanouts(netlist, readers);
  const std::vector<double> factors =
      by_size ? size_factors(netlist, readers) : std::vector(netlist.modules.size(), 1.0);
  std::vector<NodeDelay> delays(netlist.size());
  for (int node = 1; node < netlist.size(); ++node) {
    const Place& place = netlist.places[node];
    const auto ticks = [&](double delay) {
      return static_cast<int>(kTicksPerNand * delay * factors[place.module]);
    };
    const logic::Op op = netlist.op(node);
    if (place.role == Role::Output) {
      const Module& child = netlist.modules[netlist.places[place.sources.front().node()].module];
      delays[node] = {ticks(child.whole_cost.value_or(GateCost{}).delay)};
    } else if (netlist.modules[place.module].whole_cost) {
      continue;
    } else if (op == logic::Op::Carry && target.for_speed) {
      // A carry follows its sum, but drives its own readers.
      delays[node] = {ticks(Target::load_delay(load[node])), node - 1,
                      ticks(Target::load_delay(load[node - 1]))};
    } else {
      delays[node] = {ticks(target.delay(op, load[node])), netlist.graced_input(node),
                      ticks(target.adder_grace())};
    }
  }
  return delays;
}

}  // namespace bdr::hw
