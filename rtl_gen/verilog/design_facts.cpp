#include "bdr/rtl_gen/verilog/design_facts.h"

#include <algorithm>

#include "bdr/rtl_gen/gates/word.h"
#include "bdr/rtl_gen/verilog/expression.h"

namespace bdr::hw {
namespace {

LiveSignal trimmed(const Signal& signal, const std::vector<bool>& live) {
  const bool is_port = signal.kind == SignalKind::Input || signal.kind == SignalKind::Output;
  if ((is_port && signal.module == kTopModule) || signal.kind == SignalKind::CutEnables)
    return {&signal, 0, signal.bits};
  Word bits = signal.bits;
  for (std::size_t i = 0; i < bits.size(); ++i) {
    const auto is_read = [&](const Word& copy) { return live[copy[i].node()]; };
    const bool needed = signal.kind == SignalKind::Output
                            ? std::ranges::any_of(signal.copies, is_read)
                            : is_read(bits) || bits[i].is_constant();
    if (!needed) bits[i] = kZero;
  }
  while (!bits.empty() && bits.back().is_constant()) bits.pop_back();
  const auto first = std::ranges::find(bits, false, &Bit::is_constant);
  return {&signal, static_cast<int>(first - bits.begin()), Word(first, bits.end())};
}

}  // namespace

DesignFacts::DesignFacts(const Netlist& design, const Schedule& schedule)
    : netlist(design),
      plan(schedule),
      live(design.live_nodes()),
      uses(design.size()),
      signals(design.modules.size()),
      clocked(design.modules.size()),
      cuts(design.modules.size()) {
  const auto count_uses = [&](const Word& bits) {
    for (const Bit bit : bits) ++uses[bit.node()];
  };
  const auto needs_clock = [&](int module) {
    for (; module >= 0; module = netlist.modules[module].parent) clocked[module] = true;
  };
  for (int node = 0; node < netlist.size(); ++node) {
    if (live[node] && netlist.places[node].role != Role::Output) count_uses(netlist.fanin(node));
    if (is_delayed(node)) needs_clock(netlist.places[node].module);
    for (int cut = plan.cycle[node] + 1; cut <= plan.last_read[node]; ++cut)
      cuts[netlist.places[node].module].insert(cut);
  }
  for (int id = static_cast<int>(cuts.size()) - 1; id > kTopModule; --id)
    cuts[netlist.modules[id].parent].insert(cuts[id].begin(), cuts[id].end());
  for (const Signal& signal : netlist.signals) {
    const LiveSignal kept = trimmed(signal, live);
    if (kept.bits.empty()) continue;
    count_uses(kept.bits);
    count_uses(signal.next);
    signals[signal.module].push_back(kept);
    if (kept.is_register()) needs_clock(signal.module);
    has_cut_enables |= kept.is(SignalKind::CutEnables);
  }
  Names taken;
  for (int id = 0; id < std::ssize(signals); ++id) {
    const bool is_printed = id != kTopModule && !signals[id].empty() && !is_operator(id);
    names.push_back(is_printed ? taken.unique(netlist.modules[id].name) : "");
  }
}

int DesignFacts::cycle_of(const Word& bits) const {
  int cycle = -1;
  for (const Bit bit : bits) cycle = std::max(cycle, plan.cycle[bit.node()]);
  return cycle;
}

int DesignFacts::cycle_of(const LiveSignal& port) const {
  return cycle_of(port.is(SignalKind::Input) ? port.bits : concat(port.signal->copies));
}

}  // namespace bdr::hw
