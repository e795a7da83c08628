#include "bdr/logic/wiring.h"

#include <algorithm>
#include <set>
#include <utility>

#include "bdr/logic/words.h"
#include "bdr/support/text.h"

namespace bdr::logic {
namespace {

bool is_arithmetic(const std::string& type) {
  return type == "$add" || type == "$sub" || type == "$neg" || type == "$mul";
}

// By the name of the word-wide cell, which is that of the one-bit cell without its underscores.
const auto& bitwise_functions() {
  static const std::map<std::string, Lit (*)(Graph&, const Word&)> functions{
      {"$buf", [](Graph&, const Word& in) { return in[0]; }},
      {"$not", [](Graph&, const Word& in) { return ~in[0]; }},
      {"$and", [](Graph& graph, const Word& in) { return graph.both(in[0], in[1]); }},
      {"$or", [](Graph& graph, const Word& in) { return graph.either(in[0], in[1]); }},
      {"$xor", [](Graph& graph, const Word& in) { return graph.differ(in[0], in[1]); }},
      {"$xnor", [](Graph& graph, const Word& in) { return ~graph.differ(in[0], in[1]); }},
      {"$mux", [](Graph& graph, const Word& in) { return graph.choose(in[0], in[1], in[2]); }}};
  return functions;
}

auto find_bitwise(const YosysCell& cell) {
  return bitwise_functions().find(to_lower(replace_all(cell.type, "_", "")));
}

// Reads one cell's pins as the Wiring's nets.
struct Pins {
  const YosysCell& cell;
  const Scope& scope;

  [[nodiscard]] Bits operator()(const std::string& pin) const {
    return cell.pins.contains(pin) ? scope.nets(cell.pins.at(pin)) : Bits();
  }
  [[nodiscard]] Bits operator()(const std::string& pin, std::size_t width) const {
    Bits bits = (*this)(pin);
    bits.resize(width, cell.flags.contains(pin + "_SIGNED") && !bits.empty() ? bits.back() : 0);
    return bits;
  }
  [[nodiscard]] int bit(const std::string& pin) const { return (*this)(pin, 1)[0]; }
};

Bits joined_bits(Bits low, const Bits& high) {
  low.insert(low.end(), high.begin(), high.end());
  return low;
}

}  // namespace

bool is_bitwise(const YosysCell& cell) {
  return cell.type.starts_with('$') && find_bitwise(cell) != bitwise_functions().end();
}

Bits Scope::nets(Bits bits) const {
  for (int& net : bits) net += net > 1 ? offset : 0;
  return bits;
}

void Wiring::drive(const Bits& outputs, Bits inputs, Function function) {
  for (const int net : outputs) {
    if (net <= 1 || is_driven(net)) throw BadWiring("a wire has two drivers");
    nets_[net].driver = static_cast<int>(drivers_.size());
  }
  drivers_.push_back({outputs, std::move(inputs), std::move(function)});
}

void Wiring::connect(const Bits& to, const Bits& from) {
  for (std::size_t i = 0; i < std::min(to.size(), from.size()); ++i) {
    drive({to[i]}, {from[i]}, std::identity());
  }
}

int Wiring::add_net() {
  nets_.emplace_back();
  return static_cast<int>(nets_.size()) - 1;
}

int Wiring::add_gate(Op op, const std::array<int, 3>& in, int output) {
  if (output < 0) output = add_net();
  drive({output}, {in.begin(), in.end()}, [this, op](const Word& x) {
    return Word{graph_.gate(op, {x[0], x[1], x[2]})};
  });
  return output;
}

void Wiring::add_full_adders(const YosysCell& cell, const Scope& scope,
                             const std::array<const char*, 5>& pins) {
  std::array<Bits, 5> bits;
  std::ranges::transform(pins, bits.begin(), Pins{cell, scope});
  for (std::size_t i = 0; i < bits[0].size(); ++i) {
    const std::array in{bits[0][i], bits[1].at(i), bits[2].at(i)};
    if (i < bits[3].size()) add_gate(Op::Sum, in, bits[3][i]);
    if (i < bits[4].size()) add_gate(Op::Carry, in, bits[4][i]);
  }
}

bool Wiring::add_bitwise(const YosysCell& cell, const Scope& scope) {
  if (!is_bitwise(cell)) return false;
  const auto function = find_bitwise(cell);
  const Pins pins{cell, scope};
  const Bits y = pins("Y"), a = pins("A", y.size()), b = pins("B", y.size());
  const bool is_mux = cell.pins.contains("S");
  for (std::size_t i = 0; i < y.size(); ++i) {
    drive({y[i]}, is_mux ? Bits{pins.bit("S"), b[i], a[i]} : Bits{a[i], b[i]},
          [this, make = function->second](const Word& in) { return Word{make(graph_, in)}; });
  }
  return true;
}

void Wiring::add_sum(const YosysCell& cell, const Scope& scope, const Subexpressions& inner) {
  const Bits y = Pins{cell, scope}("Y");
  Bits factors;  // Two words for each term.
  std::vector<bool> subtracted;
  const std::function<void(const YosysCell&, bool)> collect = [&](const YosysCell& part,
                                                                  bool minus) {
    const Pins pins{part, scope};
    const auto term = [&](const Bits& a, Bits b, bool subtract) {
      b.resize(y.size());
      factors = joined_bits(joined_bits(factors, a), b);
      subtracted.push_back(subtract);
    };
    const auto operand = [&](const char* pin, bool subtract) {
      const auto found = inner.find(part.pins.at(pin));
      if (found == inner.end() || found->first.size() < y.size()) {
        return term(pins(pin, y.size()), {1}, subtract);
      }
      collect(*found->second, subtract);
    };
    if (part.type == "$mul") return term(pins("A", y.size()), pins("B", y.size()), minus);
    operand("A", minus != (part.type == "$neg"));
    if (part.type != "$neg") operand("B", minus != (part.type == "$sub"));
  };
  collect(cell, false);
  drive(y, factors, [this, subtracted, width = y.size()](const Word& in) {
    BitSum sum(width);
    for (std::size_t i = 0; i < subtracted.size(); ++i) {
      sum.add_product(graph_, slice(in, 2 * i * width, width),
                      slice(in, (2 * i + 1) * width, width), subtracted[i]);
    }
    return sum.total(graph_);
  });
}

bool Wiring::add_operator(const YosysCell& cell, const Scope& scope) {
  const std::string& type = cell.type;
  const Pins pins{cell, scope};
  const Bits y = pins("Y");
  const bool is_signed = cell.flags.contains("A_SIGNED");
  if (type == "$lt" || type == "$le" || type == "$gt" || type == "$ge") {
    const std::size_t width = std::max(pins("A").size(), pins("B").size());
    drive(y, joined_bits(pins("A", width), pins("B", width)), [=, this](const Word& in) {
      Word a = slice(in, 0, width), b = slice(in, width, width);
      if (is_signed) std::swap(a.back(), b.back());
      if (type == "$lt" || type == "$ge") std::swap(a, b);
      return extended({at_most(graph_, a, b).inverted_if(type.back() == 't')}, y.size());
    });
  } else if (type == "$shl" || type == "$sshl" || type == "$shr" || type == "$sshr") {
    const bool left = type.back() == 'l';
    const std::size_t width = std::max(left ? 0 : pins("A").size(), y.size());
    drive(y, joined_bits(pins("A", width), pins("B")), [=, this](const Word& in) {
      const Word a = slice(in, 0, width), by = slice(in, width, in.size() - width);
      const Lit fill = type == "$sshr" && is_signed ? a.back() : kFalse;
      return left ? shifted_left(graph_, a, by) : shifted_right(graph_, a, by, fill);
    });
  } else if (type == "$fa") {
    add_full_adders(cell, scope, {"A", "B", "C", "Y", "X"});
  } else if (type == "$alu") {
    const Bits a = pins("A", y.size()), b = pins("B", y.size()), x = pins("X"), co = pins("CO");
    for (std::size_t i = 0; i < y.size(); ++i) {
      const int addend = add_gate(Op::Xor, {b[i], pins.bit("BI"), 0});
      const std::array in{a[i], addend, i == 0 ? pins.bit("CI") : co[i - 1]};
      add_gate(Op::Xor, {a[i], addend, 0}, x[i]);
      add_gate(Op::Sum, in, y[i]);
      add_gate(Op::Carry, in, co[i]);
    }
  } else if (type == "$_DFF_P_") {
    flip_flops.push_back({pins.bit("C"), pins.bit("D"), pins.bit("Q")});
  } else if (type.starts_with("$_DFF_P") && type.size() == 10) {  // Such as $_DFF_PN0_.
    flip_flops.push_back({pins.bit("C"), pins.bit("D"), pins.bit("Q"), pins.bit("R"),
                          type[7] == 'N', type[8] == '1'});
  } else {
    return false;
  }
  return true;
}

Scope Wiring::add(const YosysModule& module) {
  Scope scope{static_cast<int>(nets_.size()) - 2, {}};
  nets_.resize(scope.offset + module.net_count);
  std::set<int> named;
  for (const auto& wire : module.wires) named.insert(wire.second.begin(), wire.second.end());
  Subexpressions inner;
  for (const YosysCell& cell : module.cells) {
    if (is_arithmetic(cell.type) && !named.contains(cell.pins.at("Y").at(0))) {
      inner[cell.pins.at("Y")] = &cell;
    }
  }
  for (const YosysCell& cell : module.cells) {
    if (is_arithmetic(cell.type)) {
      add_sum(cell, scope, inner);
    } else if (!add_bitwise(cell, scope) && !add_operator(cell, scope)) {
      scope.others.push_back(&cell);
    }
  }
  return scope;
}

// Depth first with a stack of its own, since a chain of adders is very deep.
Lit Wiring::value(int net) {
  for (Bits path{net}; !path.empty();) {
    Net& last = nets_[path.back()];
    if (last.value.code < 0 && last.driver < 0) last.value = source_(path.back());
    if (last.value.code >= 0) {
      path.pop_back();
      continue;
    }
    Driver& driver = drivers_[last.driver];
    driver.is_open = true;
    if (driver.known.size() < driver.inputs.size()) {
      const Net& next = nets_[driver.inputs[driver.known.size()]];
      if (next.value.code >= 0) {
        driver.known.push_back(next.value);
        continue;
      }
      if (next.driver >= 0 && drivers_[next.driver].is_open)
        throw BadWiring("the logic has a loop");
      path.push_back(driver.inputs[driver.known.size()]);
      continue;
    }
    const Word outputs = driver.function(driver.known);
    for (std::size_t i = 0; i < driver.outputs.size(); ++i)
      nets_[driver.outputs[i]].value = outputs[i];
  }
  return nets_[net].value;
}

Word Wiring::values(const Bits& nets) {
  Word word;
  for (const int net : nets) word.push_back(value(net));
  return word;
}

}  // namespace bdr::logic
