// From Verilog to a program or library. It calls the compiler itself: Verilator's makefile would
// rebuild the runtime for every unit, and refuses a folder with a space in its path.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "bdr/sim/pins.h"
#include "bdr/support/cache.h"
#include "bdr/support/error.h"
#include "bdr/support/parallel.h"
#include "bdr/support/process.h"
#include "bdr/support/resources.h"
#include "bdr/support/text.h"
#include "bdr/tb/simulators/bench.h"

namespace bdr::bench {
namespace {

using Words = std::vector<std::string>;

constexpr const char* kCompiler = "g++";
constexpr const char* kProduct = "simulator";
/// C++ text per compiler run. More saves start-ups; less spreads over processors.
constexpr std::uintmax_t kBundleBytes = 1'000'000;

Words operator+(Words left, const Words& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

std::string joined(const Words& words) { return fmt::format("{}", fmt::join(words, "\n")); }

Words words_of(const std::string& text) {
  std::istringstream stream(text);
  Words words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

std::string tool_versions() {
  const std::string verilator = tool_version("verilator");  // First, to be the one that is missed.
  return verilator + tool_version(kCompiler);
}

Words systemc_flags(const char* which) {
  const ProcessResult result = run_process({.arguments = {"pkg-config", which, "systemc"}});
  if (!result.succeeded()) {
    throw ToolError(
        "SystemC was not found; install it (on Debian: apt-get install libsystemc-dev)");
  }
  return words_of(result.out);
}

Words compiler_command(VerilatorTarget target) {
  const bool systemc = target == VerilatorTarget::SystemcLibrary;
  const Words command{kCompiler,
                      "-std=gnu++17",
                      "-w",
                      "-pipe",
                      "-fcf-protection=none",
                      "-Iruntime/include",
                      "-Iruntime/include/vltstd",
                      "-DVL_TIME_CONTEXT",
                      fmt::format("-DVM_SC={:d}", systemc),
                      fmt::format("-DVM_TRACE={:d}", target == VerilatorTarget::TracingProgram)};
  return systemc ? command + Words{"-fPIC"} + systemc_flags("--cflags") : command;
}

// Verilator's runtime, compiled once, with its header precompiled for plain programs.
fs::path cached_runtime(int jobs) {
  const Words compiler = compiler_command(VerilatorTarget::Program);
  const std::vector<Words> commands{compiler + Words{"-fPIC", "-O0", "-c", "runtime.cpp"},
                                    compiler + Words{"-O1", "-x", "c++-header", "prefix.h"}};
  const std::string_view source = resource("tb/resources/verilator_runtime.cpp.in");
  const std::string key = content_hash(
      {simulator_code_hash(), tool_versions(), source, joined(commands[0] + commands[1])});
  return cached_directory("verilator-runtime", key, [&](const fs::path& folder) {
    const ProcessResult root = run_tool({.arguments = {"verilator", "--getenv", "VERILATOR_ROOT"}});
    fs::create_directory_symlink(fs::path(trim(root.out)) / "include", folder / "include");
    fs::create_directory_symlink(".", folder / "runtime");
    write_file(folder / "runtime.cpp", source);
    write_file(folder / "prefix.h", "#include \"verilated.h\"\n");
    parallel_for(commands.size(), jobs, [&](std::size_t i) {
      run_tool({.arguments = commands[i],
                .directory = folder,
                .log = folder / fmt::format("compile{}.log", i)});
    });
    fs::remove(folder / "runtime");
  });
}

// Verilator 5.006 miscompiles some gate-level logic when it optimizes trees of bit operations
// (its issue 4059), so that pass is off. Its data-flow optimizer turns a long unit's buses into
// expressions that cost it and g++ gigabytes. Lowering --comp-limit-parens instead miscompiles.
Words verilator_command(const UnitConfig& unit, const std::string& top, VerilatorTarget target) {
  constexpr int kLongestWithDataFlow = 128;
  Words command = words_of(
      "verilator sharing.vlt --Mdir . -Irtl --no-timing --timescale-override 1ns/1ps "
      "--x-assign unique --x-initial unique -Wno-fatal -Wno-lint -Wno-style --no-decoration "
      "-fno-const-bit-op-tree --output-split 10000 "
      "--output-split-cfuncs 1000 --top-module");
  command.push_back(top);
  const auto is_long = [](const UnitConfig& mode) { return mode.r > kLongestWithDataFlow; };
  if (std::ranges::any_of(unit.mode_units(), is_long)) command.emplace_back("-fno-dfg");
  if (target == VerilatorTarget::SystemcLibrary) return command + Words{"--sc", "--pins-bv", "2"};
  if (target == VerilatorTarget::Program) return command + Words{"--cc"};
  return command + Words{"--cc", "--trace", "--trace-max-width", "65536"};
}

// Verilator elaborates every instance, even of a module whose code is shared. So a tile's cell
// becomes a model of its own, which the tile calls through a wrapper. A trace could not see inside.
Words staged_files(const UnitConfig& unit, const Design& design, VerilatorTarget target,
                   const fs::path& folder) {
  Words files = stage_design(design, folder);
  const std::optional<std::size_t> cell = separable_cell(unit, design);
  if (!cell || target == VerilatorTarget::TracingProgram) return files;
  const std::string name = cell_module(design);
  run_tool({.arguments = verilator_command(unit, name, VerilatorTarget::Program) +
                         Words{"--prefix", "Vcell", "--clk", "clk_i", "--lib-create", name} + files,
            .directory = folder,
            .log = folder / "cell.log"});
  files[*cell] = name + ".sv";
  return files;
}

std::string harness_text(const UnitConfig& unit, VerilatorTarget target) {
  const PinLayout layout(unit);
  const auto listed = [](const std::vector<Pin>& pins) {
    std::string text;
    for (const Pin& pin : pins) text += fmt::format("PIN({}, {}) ", pin.name, pin.first_word);
    return text;
  };
  return fill_template(
      resource(target == VerilatorTarget::SystemcLibrary ? "tb/resources/systemc_harness.cpp.in"
                                                         : "tb/resources/verilator_harness.cpp.in"),
      {{"CLOCKED", unit.is_combinational() ? "0" : "1"},
       {"INPUT_PINS", listed(layout.inputs())},
       {"OUTPUT_PINS", listed(layout.outputs())},
       {"INPUT_WORDS", std::to_string(layout.input_words())},
       {"OUTPUT_WORDS", std::to_string(layout.output_words())}});
}

// The header declares ports as `VL_IN8(&clk_i,0,0);` or `sc_out<sc_bv<32> > &out_result_o;`.
std::vector<FoundPort> verilated_ports(const std::string& header) {
  std::vector<FoundPort> ports;
  for (std::string line : split(header, '\n')) {
    std::ranges::replace_if(
        line,
        [](char letter) { return std::string_view("(),;<>&").find(letter) != std::string::npos; },
        ' ');
    const Words words = words_of(replace_all(replace_all(line, "sc_core::", ""), "sc_dt::", ""));
    if (words.size() < 3) continue;
    const std::string kind = to_lower(words[0]);
    const auto is = [&](const std::string& name) {
      return kind == "sc_" + name || kind.starts_with("vl_" + name);
    };
    if (!is("in") && !is("out") && !is("inout")) continue;
    const char* direction = is("inout") ? "inout" : is("in") ? "input" : "output";
    const auto number = [&](std::size_t i) { return parse_integer(words.at(i)).value_or(1); };
    if (kind.starts_with("sc_")) {
      ports.push_back({words.back(), direction, static_cast<int>(number(2))});
    } else {
      ports.push_back({words[1], direction, static_cast<int>(std::abs(number(2) - number(3)) + 1)});
    }
  }
  return ports;
}

// Code that runs only at power-up or while tracing is not worth optimizing.
bool is_rarely_run(const std::string& name) {
  return name.ends_with("__Slow.cpp") || name.starts_with("Vdut__Trace") ||
         name.find("__Syms") != std::string::npos;
}

// The texts to compile. A pragma, unlike -O0, leaves the precompiled header usable.
// Newer Verilators refuse two models in one text, so a tile's cell gets texts of its own.
Words bundle_sources(const fs::path& folder, bool of_cell) {
  std::set<std::pair<bool, std::string>> sources;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename().string();
    if (name.ends_with(".cpp") && name.starts_with("Vcell") == of_cell)
      sources.emplace(is_rarely_run(name), name);
  }
  Words bundles;
  std::uintmax_t bytes = kBundleBytes;
  for (const auto& [rarely_run, name] : sources) {
    if (bytes >= kBundleBytes) {
      bundles.emplace_back();
      bytes = 0;
    }
    bytes += fs::file_size(folder / name);
    if (rarely_run) bundles.back() += "#pragma GCC optimize(\"O0\")\n";
    bundles.back() += fmt::format("#include \"{}\"\n", name);
  }
  return bundles;
}

void compile_and_link(const fs::path& folder, VerilatorTarget target, int jobs) {
  fs::create_directory_symlink(cached_runtime(jobs), folder / "runtime");
  const Words compiler = compiler_command(target);
  const Words bundles = bundle_sources(folder, false) + bundle_sources(folder, true);
  Words link{kCompiler, "-s", "-o", std::string("../") + kProduct};
  for (std::size_t i = 0; i < bundles.size(); ++i) link.push_back(fmt::format("bundle{}.o", i));
  parallel_for(bundles.size(), jobs, [&](std::size_t i) {
    const std::string name = fmt::format("bundle{}.cc", i);
    write_file(folder / name, bundles[i]);
    run_tool({.arguments = compiler + Words{"-O1", "-include", "runtime/prefix.h", "-c", name},
              .directory = folder,
              .log = folder / (name + ".log")});
  });
  link = link + Words{"runtime/runtime.o", "-pthread", "-latomic"};
  if (target == VerilatorTarget::SystemcLibrary) {
    link = link + Words{"-shared"} + systemc_flags("--libs");
  }
  run_tool({.arguments = link, .directory = folder, .log = folder / "link.log"});
}

}  // namespace

fs::path verilate(const UnitConfig& unit, const Design& design, VerilatorTarget target, int jobs) {
  const std::string versions = tool_versions();
  const Words verilator = verilator_command(unit, design.top, target) + Words{"--prefix", "Vdut"};
  const std::string harness = harness_text(unit, target);
  std::string widths;
  for (const Port& port : unit_ports(unit)) widths += fmt::format("{} ", port.width());
  const std::string key =
      design_key(design, {versions, joined(verilator + compiler_command(target)), harness, widths});
  const auto build = [&](const fs::path& entry) {
    const fs::path folder = entry / "build";
    write_file(folder / "sharing.vlt", sharing_config(design));
    run_tool({.arguments = verilator + staged_files(unit, design, target, folder),
              .directory = folder,
              .log = folder / "verilator.log"});
    check_ports(unit, design.top, verilated_ports(read_file(folder / "Vdut.h")));
    write_file(folder / "harness.cpp", harness);
    compile_and_link(folder, target, jobs);
    fs::remove_all(folder);
  };
  return cached_directory("verilator", key, build) / kProduct;
}

}  // namespace bdr::bench
