#include "bdr/rtl_gen/verilog/verilog_printer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "bdr/rtl_gen/gates/word.h"
#include "bdr/rtl_gen/verilog/instance_printer.h"
#include "bdr/support/resources.h"
#include "bdr/support/text.h"

namespace bdr::hw {
namespace {

class ModulePrinter {
 public:
  ModulePrinter(const DesignFacts& facts, const PrintOptions& options, int id)
      : facts_(facts),
        options_(options),
        id_(id),
        logic_(facts, options.top, enable()),
        instances_(facts, logic_, options.top, enable()) {}

  RtlFile print() {
    if (id_ == kTopModule) logic_.names.unique(options_.top);  // A wire would hide the module.
    declare_sources();
    print_logic();
    const Module& module = facts_.netlist.modules[id_];
    std::string text = options_.header + comment_lines(module.description, 0);
    if (!module.stage.empty()) text += fmt::format("(* bdr_stage = \"{}\" *)\n", module.stage);
    if (module.is_leaf) text += "(* bdr_leaf *)\n";
    const std::string name =
        id_ == kTopModule ? options_.top : options_.top + "_" + facts_.names[id_];
    text += fmt::format("module {} (\n{});\n{}{}endmodule\n", name, port_list(), localparams(),
                        logic_.finish());
    return {name + ".v", text};
  }

  [[nodiscard]] const std::set<std::string>& used_cells() const { return logic_.used_cells; }

 private:
  struct PortLine {
    std::string name;
    std::string declaration;
    std::string meaning;
    std::string hint{};
  };

  [[nodiscard]] std::string enable() const {
    if (options_.advance == kOne || facts_.has_cut_enables) return "";
    if (id_ != kTopModule) return "advance_i";
    return options_.top == "advance" ? "advance_1" : "advance";
  }

  [[nodiscard]] std::string port_list() const {
    std::vector<PortLine> ports;
    if (facts_.clocked[id_]) {
      ports.push_back({"clk_i", "input  wire ", ""});
      if (id_ == kTopModule) {
        ports.push_back({"rst_ni", "input  wire ", "asynchronous, active low; control state only"});
      } else if (!enable().empty()) {
        ports.push_back({enable(), "input  wire ", "low holds every register"});
      } else if (cut_enables_ != nullptr) {
        ports.push_back({"load_i", "input  wire " + cut_enables_->range(), "bit i loads cut i"});
      }
    }
    for (const LiveSignal& port : facts_.signals[id_]) {
      if (!port.is(SignalKind::Input) && !port.is(SignalKind::Output)) continue;
      const char* direction = port.is(SignalKind::Input) ? "input  wire " : "output wire ";
      std::string meaning = port.signal->meaning;
      if (id_ != kTopModule && facts_.clocked[id_]) {
        meaning = fmt::format("after cut {}{}{}", facts_.cycle_of(port),
                              meaning.empty() ? "" : "; ", meaning);
      }
      const Wire wire{"", port.low, port.low + width_of(port.bits) - 1};
      ports.push_back({port.signal->name, direction + wire.range(), meaning, port.signal->hint});
    }
    if (id_ == kTopModule) {
      std::ranges::stable_sort(ports, {}, [&](const PortLine& port) {
        return std::ranges::find(options_.port_order, port.name);
      });
    }
    std::string text;
    for (const PortLine& port : ports) {
      if (!port.hint.empty()) text += fmt::format("    (* bdr_cut = \"{}\" *)\n", port.hint);
      const std::string line = port.declaration + port.name + (&port == &ports.back() ? "" : ",");
      text += port.meaning.empty() ? fmt::format("    {}\n", line)
                                   : fmt::format("    {:<36} // {}\n", line, port.meaning);
    }
    return text;
  }

  [[nodiscard]] std::string localparams() const {
    if (id_ != kTopModule) return "";
    std::string text =
        "  // The configuration, for benches to read. Generate again to change it.\n";
    std::vector<std::string> names;
    for (auto [name, value] : options_.constants) {
      if (name == options_.top) name += '_';
      text += fmt::format("  localparam integer {} = {};\n", name, value);
      names.push_back(name);
    }
    return text + fmt::format("  wire unused_configuration = ^({});\n\n", fmt::join(names, " + "));
  }

  void declare_sources() {
    if (const std::set<int>& cuts = facts_.cuts[id_];
        facts_.has_cut_enables && id_ != kTopModule && !cuts.empty()) {
      cut_enables_ = &logic_.declare_cut_enables("load_i", *cuts.begin(), *cuts.rbegin());
    }
    for (const LiveSignal& source : facts_.signals[id_]) {
      if (source.is(SignalKind::Output)) logic_.names.unique(source.signal->name);
      if (!source.is(SignalKind::Input) && !source.is_register()) continue;
      const Wire& wire = logic_.declare(source.signal->name, source.bits, source.low);
      if (!source.is_register()) continue;
      logic_.paragraph(source.signal->meaning);
      logic_.statement(fmt::format("reg {}{};", wire.range(), wire.name));
      registers_.emplace_back(source.signal, wire.name);
    }
    logic_.paragraph();
  }

  // Wires, instances and outputs, in the order in which they were built.
  void print_logic() {
    std::vector<std::pair<const LiveSignal*, int>> steps;
    for (const LiveSignal& signal : facts_.signals[id_]) steps.emplace_back(&signal, id_);
    for (int child = 0; child < std::ssize(facts_.signals); ++child) {
      if (facts_.netlist.modules[child].parent != id_ || facts_.signals[child].empty()) continue;
      steps.emplace_back(&facts_.signals[child].back(), child);
    }
    std::ranges::sort(steps, {}, [](const auto& step) { return step.first->signal; });
    for (const auto& [step, module] : steps) {
      if (module != id_) {
        instances_.print(module);
      } else if (step->is(SignalKind::Wire)) {
        print_wire(*step);
      } else if (step->is(SignalKind::CutEnables)) {
        print_cut_enables(*step);
      }
    }
    print_registers(SignalKind::Register);
    print_registers(SignalKind::ResetRegister);
    for (const auto& [step, module] : steps) {
      if (module != id_ || !step->is(SignalKind::Output)) continue;
      const std::string& name = step->signal->name;
      logic_.statement(
          fmt::format("assign {} = {};", name,
                      print_vector(logic_.expressions(step->bits, facts_.cycle_of(*step),
                                                      without_direction(name)))));
    }
  }

  void print_cut_enables(const LiveSignal& enables) {
    const std::string& name = enables.signal->name;
    logic_.paragraph(enables.signal->meaning);
    const std::string value = print_vector(logic_.expressions(enables.bits, -1, name));
    const Wire& wire = logic_.declare_cut_enables(name, 1, width_of(enables.bits));
    logic_.statement(fmt::format("wire {}{} = {};", wire.range(), wire.name, value));
  }

  // A wire that a cut runs through is printed once for each side.
  void print_wire(const LiveSignal& signal) {
    std::set<int> cycles;
    for (const Bit bit : signal.bits) {
      if (!bit.is_constant()) cycles.insert(facts_.cycle_of({bit}));
    }
    for (const int cycle : cycles) {
      Word bits = signal.bits;
      for (Bit& bit : bits)
        bit = bit.is_constant() || facts_.cycle_of({bit}) == cycle ? bit : kZero;
      while (bits.back().is_constant()) bits.pop_back();
      const int low =
          static_cast<int>(std::ranges::find(bits, false, &Bit::is_constant) - bits.begin());
      bits.erase(bits.begin(), bits.begin() + low);
      const bool is_alias =
          std::ranges::all_of(bits, [&](Bit bit) { return logic_.is_ready(bit, -1); });
      if (is_alias && cycles.size() > 1) continue;
      const std::string& name = signal.signal->name;
      if (!signal.signal->meaning.empty() && cycle == *cycles.begin())
        logic_.paragraph(signal.signal->meaning);
      const std::vector<Expression> values = logic_.expressions(bits, -1, name);
      if (signal.low + low == 0 && instances_.print_gather(name, bits, values)) continue;
      if (is_alias && facts_.netlist.modules[id_].is_leaf) continue;
      const std::string value = print_vector(values);
      const bool is_other_name = is_alias && value.find_first_of("[{~") == std::string::npos;
      if (!is_other_name) logic_.define(name, bits, signal.low + low, value);
    }
  }

  void print_registers(SignalKind kind) {
    std::vector<std::string> resets;
    std::vector<std::string> loads;
    for (const auto& [bank, name] : registers_) {
      if (bank->kind != kind) continue;
      const int cycle = kind == SignalKind::Register ? facts_.plan.last_cycle : -1;
      const auto print = [&, &hint = name](const Word& bits) {
        return print_vector(logic_.expressions(bits, cycle, hint));
      };
      const std::string condition =
          bank->enable == kOne ? "" : fmt::format("if ({}) ", print({bank->enable}));
      resets.push_back(fmt::format("{} <= {}'d0;", name, bank->bits.size()));
      loads.push_back(fmt::format("{}{} <= {};", condition, name, print(bank->next)));
    }
    if (loads.empty()) return;
    const bool has_reset = kind == SignalKind::ResetRegister;
    logic_.paragraph(has_reset ? "Only the control state has a reset." : "");
    logic_.statement(
        fmt::format("always @(posedge clk_i{}) begin", has_reset ? " or negedge rst_ni" : ""));
    if (has_reset) {
      logic_.statement("if (!rst_ni) begin", 4);
      for (const std::string& reset : resets) logic_.statement(reset, 6);
      logic_.statement("end else begin", 4);
    }
    for (const std::string& load : loads) logic_.statement(load, has_reset ? 6 : 4);
    if (has_reset) logic_.statement("end", 4);
    logic_.statement("end");
    logic_.paragraph();
  }

  const DesignFacts& facts_;
  const PrintOptions& options_;
  int id_;
  LogicPrinter logic_;
  InstancePrinter instances_;
  const Wire* cut_enables_ = nullptr;  // The port of a submodule.
  std::vector<std::pair<const Signal*, std::string>> registers_;
};

}  // namespace

std::vector<RtlFile> print_verilog(const Netlist& netlist, const Schedule& plan,
                                   const PrintOptions& options) {
  const DesignFacts facts(netlist, plan);
  std::vector<RtlFile> files;
  std::set<std::string> cells;
  const auto print_tree = [&](const auto& self, int id) -> void {
    if (facts.signals[id].empty() || facts.is_operator(id)) return;
    for (int child = id + 1; child < std::ssize(netlist.modules); ++child) {
      if (netlist.modules[child].parent == id) self(self, child);
    }
    ModulePrinter printer(facts, options, id);
    files.push_back(printer.print());
    cells.insert(printer.used_cells().begin(), printer.used_cells().end());
  };
  print_tree(print_tree, kTopModule);
  for (auto place = files.begin(); const std::string& cell : cells) {
    const std::string text = fill_template(resource(fmt::format("rtl_gen/resources/{}.v", cell)),
                                           {{"TOP", options.top}});
    place =
        files.insert(place, {fmt::format("{}_{}.v", options.top, cell), options.header + text}) + 1;
  }
  return files;
}

}  // namespace bdr::hw
