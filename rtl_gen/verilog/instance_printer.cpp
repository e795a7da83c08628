#include "bdr/rtl_gen/verilog/instance_printer.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "bdr/rtl_gen/gates/word.h"
#include "bdr/support/text.h"

namespace bdr::hw {
namespace {

// When a slice of a wire with many drivers changes, Icarus converts the whole wire once for each of
// its readers. Behind a plain copy it does so once in all.
constexpr int kFewestBitsForACopy = 64;

// Copy i reads `width` bits of a wire from base + i / sharing * stride up.
struct Stripes {
  Wire* wire;
  int base;
  int stride;
  int sharing;
};

// A port's holes take any bit, so they do not break the pattern.
std::optional<Stripes> as_stripes(const std::vector<Expression>& bus, const Word& port) {
  const int width = width_of(port);
  const int copies = static_cast<int>(bus.size()) / width;
  Stripes stripes{bus.front().wire, bus.front().index, 0, 1};
  while (stripes.sharing < copies && bus[stripes.sharing * width].index == stripes.base)
    ++stripes.sharing;
  if (stripes.sharing < copies) stripes.stride = bus[stripes.sharing * width].index - stripes.base;
  for (int at = 0; at < std::ssize(bus); ++at) {
    const Expression& bit = bus[at];
    const int index = stripes.base + at / width / stripes.sharing * stripes.stride + at % width;
    if (port[at % width].is_constant()) continue;
    if (bit.wire == nullptr || bit.wire != stripes.wire || bit.inverted || bit.index != index)
      return {};
  }
  if (stripes.stride < 0) return {};
  return stripes;
}

std::string print_stripes(const Stripes& stripes, int width, int copies, const std::string& index) {
  Wire& wire = *stripes.wire;
  for (int copy = 0; copy < copies; ++copy) {
    const int first = stripes.base + copy / stripes.sharing * stripes.stride;
    std::fill_n(wire.read.begin() + (first - wire.low), width, true);
  }
  if (stripes.stride == 0) return wire.slice(stripes.base, width);
  std::string first = index;
  if (stripes.sharing > 1) first += fmt::format("/{}", stripes.sharing);
  if (stripes.stride > 1) first += fmt::format("*{}", stripes.stride);
  if (stripes.base > 0) first += fmt::format(" + {}", stripes.base);
  return width == 1 ? fmt::format("{}[{}]", wire.name, first)
                    : fmt::format("{}[{} +: {}]", wire.name, first, width);
}

}  // namespace

void InstancePrinter::print(int child) {
  if (facts_.is_operator(child)) return print_operator(facts_.netlist.modules[child]);
  print_instances(child);
}

const std::string& InstancePrinter::index() {
  if (index_.empty()) index_ = logic_.names.unique("i");
  return index_;
}

void InstancePrinter::print_loop(const std::string& label, int count,
                                 const std::function<void()>& body) {
  if (!std::exchange(has_genvar_, true)) logic_.statement(fmt::format("genvar {};", index()));
  logic_.statement("generate");
  logic_.statement(fmt::format("for ({0} = 0; {0} < {1}; {0} = {0} + 1) begin : {2}", index(),
                               count, logic_.names.unique("g_" + label)),
                   4);
  body();
  logic_.statement("end", 4);
  logic_.statement("endgenerate");
}

bool InstancePrinter::print_gather(const std::string& name, const Word& bits,
                                   const std::vector<Expression>& values) {
  constexpr int kFewestForALoop = 12;
  const std::optional<Stripes> stripes = as_stripes(values, {bits.front()});
  if (width_of(bits) < kFewestForALoop || !stripes || stripes->stride < 2) return false;
  const Wire& wire = logic_.declare(name, bits);
  logic_.statement(fmt::format("wire {}{};", wire.range(), wire.name));
  print_loop(name, width_of(bits), [&] {
    logic_.statement(fmt::format("assign {}[{}] = {};", wire.name, index(),
                                 print_stripes(*stripes, 1, width_of(bits), index())),
                     6);
  });
  return true;
}

// A bit that no result depends on is still shown where it is at hand, so that words stay whole.
Word InstancePrinter::actuals(Word inside, int copy, int cycle) const {
  for (Bit& bit : inside) {
    if (bit.is_constant()) continue;
    const Bit outside = facts_.netlist.fanin(bit.node()).at(copy).inverted_if(bit.inverted());
    const bool is_at_hand = logic_.is_ready(outside, cycle) && facts_.cycle_of({outside}) <= cycle;
    bit = facts_.live[bit.node()] || is_at_hand ? outside : kZero;
  }
  return inside;
}

void InstancePrinter::print_operator(const Module& module) {
  const Formula& formula = module.formula.value();
  const int cycle = facts_.cycle_of(formula.result);
  if (!module.reason.empty()) logic_.paragraph(module.reason);
  std::vector<std::pair<std::string, std::string>> operands;
  for (const Word& operand : formula.operands) {
    operands.emplace_back(
        std::to_string(operands.size()),
        print_vector(logic_.expressions(actuals(operand, 0, cycle), cycle, module.label), true));
  }
  if (!formula.table.empty()) {
    const std::string contents = print_vector(logic_.expressions(formula.table, -1, ""));
    std::string& table = tables_[contents];
    if (table.empty()) {
      table = logic_.names.unique("PRODUCTS");
      logic_.paragraph("Every product of two small fields. Each bit of it is one LUT.");
      logic_.statement(
          fmt::format("localparam [{}:0] {} = {};", formula.table.size() - 1, table, contents));
    }
    operands.emplace_back("TABLE", table);
  }
  // Bits that only pass through keep their own wires, which may be in an earlier cycle.
  Word result = formula.result;
  for (Bit& bit : result) {
    if (logic_.is_ready(bit, -1) || !facts_.live[bit.node()]) bit = kZero;
  }
  logic_.define(module.label, result, 0, fill_template(formula.text, operands));
}

std::string InstancePrinter::input_connection(const LiveSignal& port, int copies,
                                              const std::string& bus_name) {
  const int cycle = facts_.cycle_of(port.bits);
  const int width = width_of(port.bits);
  std::vector<Word> words(copies);
  for (int copy = 0; copy < copies; ++copy) words[copy] = actuals(port.bits, copy, cycle);
  const std::vector<Expression> bus = logic_.expressions(concat(words), cycle, bus_name);
  const bool is_shared = std::ranges::count(words, words.front()) == copies;
  const bool has_holes = std::ranges::any_of(port.bits, &Bit::is_constant);
  if (const std::optional<Stripes> stripes = as_stripes(bus, port.bits);
      stripes && (has_holes || !is_shared)) {
    return print_stripes(*stripes, width, copies, index());
  }
  if (is_shared) return print_vector({bus.begin(), bus.begin() + width});
  Wire& wire = logic_.define(bus_name, Word(bus.size()), 0, print_vector(bus));
  return print_stripes({&wire, 0, width, 1}, width, copies, index());
}

void InstancePrinter::print_instances(int child) {
  const Module& module = facts_.netlist.modules[child];
  const std::string& label = module.is_leaf ? module.label : module.name;
  const std::vector<LiveSignal>& ports = facts_.signals[child];
  const bool is_loop = module.copies > 1;

  std::vector<std::string> connections;
  if (facts_.clocked[child]) {
    connections.emplace_back(".clk_i(clk_i)");
    if (!enable_.empty()) connections.push_back(fmt::format(".advance_i({})", enable_));
    if (const std::set<int>& cuts = facts_.cuts[child]; facts_.has_cut_enables) {
      connections.push_back(
          fmt::format(".load_i({})", logic_.cut_enables(*cuts.begin(), *cuts.rbegin())));
    }
  }
  const auto connect = [&](const LiveSignal& port, const std::string& value) {
    connections.push_back(fmt::format(".{}({})", port.signal->name, value));
  };
  const auto wire_name = [&](const LiveSignal& port) {
    return label + "_" + without_direction(port.signal->name);
  };
  for (const LiveSignal& port : ports) {
    if (port.is(SignalKind::Input))
      connect(port, input_connection(port, module.copies, wire_name(port)));
  }
  std::string comment = module.is_leaf ? module.reason : module.description;
  if (facts_.clocked[child]) {
    std::set<int> cycles;
    for (const LiveSignal& port : ports) {
      if (!port.is(SignalKind::Wire)) cycles.insert(facts_.cycle_of(port));
    }
    comment +=
        fmt::format(" It holds register {}.", cuts_text(*cycles.begin() + 1, *cycles.rbegin()));
  }
  logic_.paragraph(comment);
  const auto is_output = [](const LiveSignal& port) { return port.is(SignalKind::Output); };
  const bool has_one_result = module.is_leaf && std::ranges::count_if(ports, is_output) == 1;
  std::vector<std::string> copies;
  for (const LiveSignal& port : ports) {
    if (!is_output(port)) continue;
    const int width = width_of(port.bits);
    std::vector<Word> words;
    for (const Word& copy : port.signal->copies) words.push_back(slice(copy, port.low, width));
    Wire& wire = logic_.declare(has_one_result ? label : wire_name(port), concat(words),
                                is_loop ? 0 : port.low);
    Wire written = wire;
    if (is_loop && width * module.copies >= kFewestBitsForACopy) {
      written.name = logic_.names.unique(wire.name + "_parts");
      copies.push_back(fmt::format("wire {}{} = {};", wire.range(), wire.name, written.name));
    }
    logic_.statement(fmt::format("wire {}{};", wire.range(), written.name));
    connect(port, is_loop ? print_stripes({&written, 0, width, 1}, width, module.copies, index())
                          : wire.name);
  }

  const auto print_instance = [&](int indent) {
    logic_.statement(
        fmt::format("{}_{} {} (", top_, facts_.names[child], logic_.names.unique("u_" + label)),
        indent);
    for (const std::string& connection : connections) {
      logic_.statement(connection + (&connection == &connections.back() ? "" : ","), indent + 4);
    }
    logic_.statement(");", indent);
  };
  if (is_loop) {
    print_loop(label, module.copies, [&] { print_instance(6); });
  } else {
    print_instance(2);
  }
  if (!copies.empty()) logic_.statement("// Icarus reads a wire much faster if it has one driver.");
  for (const std::string& copy : copies) logic_.statement(copy);
  logic_.paragraph();
}

}  // namespace bdr::hw
