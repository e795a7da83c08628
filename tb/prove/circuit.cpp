#include "bdr/tb/prove/circuit.h"

#include <algorithm>
#include <array>
#include <utility>

#include "bdr/core/ports.h"
#include "bdr/logic/wiring.h"
#include "bdr/support/error.h"
#include "bdr/support/interrupt.h"
#include "bdr/support/process.h"
#include "bdr/support/resources.h"
#include "bdr/support/text.h"

namespace bdr::proof {
namespace {

// Version 0.1 wrote no hints. These are its names: a module, a wire, and the wire's role.
constexpr auto kNamesOfHints = std::to_array<std::array<const char*, 3>>({
    {"block", "sum_o", "block_sum"},
    {"integer_sum", "sum_o", "block_sum"},
    {"normalize", "terms_i", "terms"},
    {"normalize", "heights", "heights"},
    {"accumulate", "sum_i", "beat_sum"},
    {"accumulate", "exponent_i", "beat_exponent"},
    {"accumulate", "mode_exponent_i", "mode_exponent"},
    {"accumulate", "c_i", "addend"},
    {"accumulate", "special_i", "non_finite"},
    {"accumulate", "nan_i", "non_finite"},
    {"accumulate", "plus_inf_i", "non_finite"},
    {"accumulate", "minus_inf_i", "non_finite"},
    {"accumulate", "top_exponent", "top_exponent"},
    {"accumulate", "c_exponent", "addend_exponent"},
});

void hint_by_name(YosysDesign& design, const std::string& top) {
  for (auto& [type, module] : design) {
    for (const auto& [name, wire, role] : kNamesOfHints) {
      if (module.name == top + '_' + name && module.wires.contains(wire)) module.cuts[wire] = role;
    }
  }
}

// Pads each number, so that copy 2 sorts before copy 10.
std::string numeric_order(const std::string& name) {
  std::string key, digits;
  for (const char letter : name + ' ') {
    if (letter >= '0' && letter <= '9') {
      digits += letter;
    } else {
      key += digits.empty() ? digits : fmt::format("{:0>8}", std::exchange(digits, {}));
      key += letter;
    }
  }
  return key;
}

class Flattener {
 public:
  Flattener(Graph& graph, const YosysDesign& design, const PortWords& inputs)
      : graph_(graph),
        design_(design),
        inputs_(inputs),
        wiring_(graph, [&](int) { return graph.input(); }) {}

  Circuit flatten(const YosysModule& top) {
    instantiate(top, "", "");
    for (const auto& [name, word] : inputs_) wiring_.set(top.inputs.at(name), word);
    Circuit circuit;
    for (const FlipFlop& flip_flop : wiring_.flip_flops) {
      const Lit state = graph_.input();
      circuit.registers.push_back({state, kFalse, flip_flop.reset >= 0, flip_flop.reset_value});
      wiring_.set({flip_flop.output}, {under_reset(flip_flop, state)});
    }
    for (std::size_t i = 0; i < circuit.registers.size(); ++i) {
      circuit.registers[i].next = next_value(wiring_.flip_flops[i]);
    }
    for (const auto& [name, nets] : top.outputs) circuit.outputs[name] = wiring_.values(nets);
    for (const auto& [path, hint] : hints_)
      circuit.hints.emplace(hint.first, wiring_.values(hint.second));
    return circuit;
  }

 private:
  // An instance that is hinted as `mode:K` gives that ending to all hints inside it.
  Scope instantiate(const YosysModule& module, const std::string& path, const std::string& ending) {
    check_interrupt();
    Scope scope = wiring_.add(module);
    for (const auto& [wire, role] : module.cuts) {
      hints_[numeric_order(fmt::format("{}/{}", path, wire))] = {role + ending,
                                                                 scope.nets(module.wires.at(wire))};
    }
    for (const YosysCell* cell : scope.others) {
      if (!design_.contains(cell->type)) {
        throw Undecided(fmt::format("the proof has no model of a {} cell", quote(cell->type)));
      }
      const YosysModule& child = design_.at(cell->type);
      const Scope inner = instantiate(
          child, fmt::format("{}/{}", path, cell->name),
          cell->cut.starts_with("mode:") ? cell->cut.substr(cell->cut.find(':')) : ending);
      for (const auto& [pin, bits] : cell->pins) {
        const Bits inside = inner.nets(child.wires.at(pin));
        if (child.inputs.contains(pin)) wiring_.connect(inside, scope.nets(bits));
        if (child.outputs.contains(pin)) wiring_.connect(scope.nets(bits), inside);
      }
    }
    return scope;
  }

  Lit control_port(const char* name) const {
    if (!inputs_.contains(name)) throw Undecided("a unit with no clock has a flip-flop");
    return inputs_.at(name).front();
  }

  Lit under_reset(const FlipFlop& flip_flop, Lit stored) {
    if (flip_flop.reset < 0) return stored;
    return graph_.choose(control_port("rst_ni"), stored, kFalse.inverted_if(flip_flop.reset_value));
  }

  Lit next_value(const FlipFlop& flip_flop) {
    if (wiring_.value(flip_flop.clock) != control_port("clk_i")) {
      throw Undecided("a flip-flop's clock is not clk_i");
    }
    if (flip_flop.reset >= 0 &&
        wiring_.value(flip_flop.reset).inverted_if(!flip_flop.reset_is_low) !=
            control_port("rst_ni")) {
      throw Undecided("a flip-flop's reset is not rst_ni");
    }
    return under_reset(flip_flop, wiring_.value(flip_flop.data));
  }

  Graph& graph_;
  const YosysDesign& design_;
  const PortWords& inputs_;
  Wiring wiring_;
  std::map<std::string, std::pair<std::string, Bits>> hints_;
};

void check_top_ports(const YosysModule& top, const UnitConfig& unit) {
  const std::vector<Port> expected = unit_ports(unit);
  for (const Port& port : expected) {
    const bool is_input = port.direction == Direction::Input;
    const NamedBits& ports = is_input ? top.inputs : top.outputs;
    if (!ports.contains(port.name) || std::ssize(ports.at(port.name)) != port.width()) {
      throw InputError("{} has no {}-bit {} {}; restore the ports that the manifest lists",
                       top.name, port.width(), is_input ? "input" : "output", port.name);
    }
  }
  if (top.inputs.size() + top.outputs.size() != expected.size()) {
    throw InputError("{} has more ports than the manifest lists; remove them", top.name);
  }
}

// Every literal of the circuit that is a function, in a fixed order.
std::vector<Lit*> functions_of(Circuit& circuit) {
  std::vector<Lit*> functions;
  const auto take = [&](auto& ports) {
    for (auto& port : ports) {
      for (Lit& bit : port.second) functions.push_back(&bit);
    }
  };
  take(circuit.outputs);
  take(circuit.hints);
  for (Register& flip_flop : circuit.registers) functions.push_back(&flip_flop.next);
  return functions;
}

Word read_all(const std::vector<Lit*>& places) {
  Word word;
  for (const Lit* place : places) word.push_back(*place);
  return word;
}

}  // namespace

Circuit Circuit::with(Graph& graph, const Substitution& substitution) const {
  Circuit circuit = *this;
  const std::vector<Lit*> functions = functions_of(circuit);
  const Word images = graph.substitute(read_all(functions), substitution);
  for (std::size_t i = 0; i < images.size(); ++i) *functions[i] = images[i];
  return circuit;
}

YosysDesign read_design(const UnitConfig& unit, const Rtl& rtl, const Deadline& deadline) {
  if (deadline.passed()) throw Undecided(kOutOfTime);
  TempDir folder;
  std::string names;
  for (std::size_t i = 0; i < rtl.files.size(); ++i) {
    // Users' file names stay out of the script.
    const std::string name = fmt::format("file{}.v", i + 1);
    write_file(folder.path() / name, rtl.files[i].text);
    names += name + ' ';
  }
  write_file(folder.path() / "read.ys", fill_template(resource("tb/resources/prove_read.ys"),
                                                      {{"FILES", names}, {"TOP", rtl.top}}));
  const ProcessResult result =
      run_process({.arguments = {"yosys", "-q", "read.ys"},
                   .directory = folder.path(),
                   .timeout_seconds = std::max(deadline.seconds_left(), 1e-3)});
  if (result.timed_out) throw Undecided("the time ran out while Yosys read the Verilog");
  if (!result.succeeded()) {
    std::string cause = split(trim(result.err), '\n').back();
    for (std::size_t i = 0; i < rtl.files.size(); ++i) {
      cause = replace_all(cause, fmt::format("file{}.v:", i + 1), rtl.files[i].name + ':');
    }
    throw ToolError("yosys cannot read {} (exit status {}): {}", rtl.top, result.exit_status,
                    printable(cause));
  }
  // Yosys settles a conflict with a constant by itself, and only warns.
  if (result.err.find("driver conflict") != std::string::npos)
    throw Undecided("a wire has two drivers");
  YosysDesign design = parse_yosys_json(read_file(folder.path() / "netlist.json"), rtl.top);
  check_top_ports(design.at(rtl.top), unit);
  if (std::ranges::all_of(design, [](const auto& module) { return module.second.cuts.empty(); })) {
    hint_by_name(design, rtl.top);
  }
  return design;
}

Circuit read_circuit(Graph& graph, const YosysDesign& design, const YosysModule& top,
                     const PortWords& inputs) try {
  Circuit circuit = Flattener(graph, design, inputs).flatten(top);
  Circuit observed{circuit.outputs, circuit.registers, {}};
  if (inputs.contains("clk_i") &&
      std::ranges::binary_search(graph.support(read_all(functions_of(observed))),
                                 inputs.at("clk_i").front().node())) {
    throw Undecided("the logic uses clk_i as data");
  }
  return circuit;
} catch (const BadWiring& cause) {
  throw Undecided(cause.what());
}

}  // namespace bdr::proof
