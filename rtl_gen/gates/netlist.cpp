#include "bdr/rtl_gen/gates/netlist.h"

#include <algorithm>
#include <stdexcept>

#include "bdr/logic/lanes.h"

namespace bdr::hw {
namespace {

Bit gate(logic::Op op, Bit a, Bit b, Bit c = kZero) {
  for (const Bit bit : {a, b, c}) {
    if (!bit.is_constant()) return bit.netlist()->add_gate(op, a, b, c);
  }
  return Bit(logic::apply_gate(op, a == kOne ? 1 : 0, b == kOne ? 1 : 0, c == kOne ? 1 : 0) != 0);
}

}  // namespace

double Bit::arrival() const { return is_constant() ? 0 : netlist_->places[node()].arrival; }

Bit operator&(Bit a, Bit b) { return gate(logic::Op::And, a, b); }
Bit operator|(Bit a, Bit b) { return ~(~a & ~b); }
Bit operator^(Bit a, Bit b) { return gate(logic::Op::Xor, a, b); }
Bit mux(Bit select, Bit if_set, Bit if_clear) {
  return gate(logic::Op::Mux, select, if_set, if_clear);
}

AdderOutputs full_adder(Bit a, Bit b, Bit c, int lane) {
  const Bit sum = gate(logic::Op::Sum, a, b, c);
  if (!sum.is_constant() && sum.netlist()->op(sum.node()) == logic::Op::Sum) {
    sum.netlist()->places[sum.node()].lane = lane;
  }
  return {sum, gate(logic::Op::Carry, a, b, c)};
}

Word named(const std::string& name, Word word, const std::string& reason) {
  const auto bit = std::ranges::find(word, false, &Bit::is_constant);
  if (bit != word.end()) {
    Netlist& netlist = *bit->netlist();
    netlist.signals.push_back(
        {SignalKind::Wire, netlist.places[bit->node()].module, name, word, reason});
  }
  return word;
}

Bit named(const std::string& name, Bit bit) { return named(name, Word{bit}).front(); }

Bit Netlist::bit(int node) const { return {const_cast<Netlist*>(this), logic::Lit::of(node)}; }

Word Netlist::fanin(int node) const {
  if (op(node) == logic::Op::Carry) return {bit(node - 1)};
  Word bits = places[node].sources;
  for (const logic::Lit in : graph_[node].fanins()) {
    bits.push_back(bit(in.node()).inverted_if(in.inverted()));
  }
  return bits;
}

int Netlist::graced_input(int node) const {
  if (op(node) != logic::Op::Sum && op(node) != logic::Op::Carry) return 0;
  const auto arrival = [&](logic::Lit in) { return places[in.node()].arrival; };
  return std::ranges::max(graph_[node].fanins(), {}, arrival).node();
}

Bit Netlist::add_gate(logic::Op op, Bit a, Bit b, Bit c) {
  const logic::Lit result = graph_.gate(op, {a.literal(), b.literal(), c.literal()});
  for (int node = static_cast<int>(places.size()); node < size(); ++node) {
    const std::span<const logic::Lit> fanins = graph_[node].fanins();
    const bool is_carry = graph_[node].op == logic::Op::Carry;
    Place place{.module = places[fanins.back().node()].module, .group = is_carry ? node - 1 : node};
    const int graced = graced_input(node);
    for (const logic::Lit in : fanins) {
      if (places[in.node()].module != place.module)
        throw std::logic_error("a gate spans two modules");
      place.arrival =
          std::max(place.arrival,
                   places[in.node()].arrival - (in.node() == graced ? target_.adder_grace() : 0));
    }
    place.arrival += target_.delay(is_carry ? logic::Op::Sum : graph_[node].op);
    places.push_back(place);
  }
  return {this, result};
}

Bit Netlist::add_source(Place place) {
  // For area, a stage ignores when its inputs come, so equal stages of different units match.
  if (place.role == Role::Output || target_.for_speed || modules[place.module].is_leaf) {
    for (const Bit source : place.sources)
      place.arrival = std::max(place.arrival, source.arrival());
  }
  // Earlier cycles can prepare all else, so structures in a loop are shaped for the loop's paths.
  constexpr double kLongAfterTheInputs = 4096;
  if (place.role == Role::Register && target_.for_speed) place.arrival = kLongAfterTheInputs;
  if (place.group == 0) place.group = size();
  places.push_back(std::move(place));
  return {this, graph_.input()};
}

Word Netlist::add_top_source(SignalKind kind, const std::string& name, int width,
                             const std::string& meaning) {
  Word bits(width);
  for (Bit& own : bits)
    own = add_source({kind == SignalKind::Input ? Role::Input : Role::Register});
  signals.push_back({kind, kTopModule, name, bits, meaning});
  return bits;
}

std::vector<bool> Netlist::live_nodes() const {
  std::vector<bool> live(size());
  const auto keep = [&](const Word& bits) {
    for (const Bit own : bits) live[own.node()] = !own.is_constant();
  };
  for (const Signal& signal : signals) {
    if (signal.module != kTopModule || signal.kind == SignalKind::Wire) continue;
    if (signal.kind != SignalKind::Input) keep(signal.bits);
    keep(signal.next);
    keep({signal.enable});
  }
  for (int node = size() - 1; node > 0; --node) {
    if (live[node]) keep(fanin(node));
  }
  return live;
}

void Netlist::roll_back(const Checkpoint& checkpoint) {
  graph_.roll_back(checkpoint.nodes);
  places.resize(checkpoint.nodes);
  signals.resize(checkpoint.signals);
  modules.resize(checkpoint.modules);
}

}  // namespace bdr::hw
