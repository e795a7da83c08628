// Maps a unit onto a cell library and reports its area. Every function is thread-safe, and
// several processes may share the cache.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "bdr/core/unit.h"
#include "bdr/rtl_gen/generate.h"
#include "bdr/support/files.h"

namespace bdr {

/// How hard the mapping of each module is searched. Every level is deterministic.
enum class Effort { Quick, Normal, High };

enum class Flow {
  Modules,  ///< Each distinct module is mapped once and cached.
  Flat,     ///< The baseline: `synth -flatten`, `dfflibmap`, and ABC's `strash; dch; amap -m`.
  Retimed,  ///< The baseline for a clock: ABC retimes, maps for delay, buffers and sizes.
};

/// From and to the command line's words. A wrong word is an InputError.
Effort parse_effort(std::string_view word);
Flow parse_flow(std::string_view word);
std::string_view effort_name(Effort effort);
std::string_view flow_name(Flow flow);

struct SynthOptions {
  std::vector<fs::path> liberty{};  ///< The files of one library. Empty: osu018, or else generic.
  std::vector<std::string> dont_use{};  ///< Shell patterns of cells to leave out.
  Effort effort = Effort::Normal;
  Flow flow = Flow::Modules;
  double timeout_seconds = 0;  ///< For each tool run; 0 means no limit.
  int jobs = 0;                ///< Threads of this call; 0 means every processor.
  bool keep_netlist = true;    ///< False saves time and disk; the areas are the same.
  std::string wire_load{};     ///< The library's model for timing and power. Empty: no wires.
  double period_ns = 0;        ///< Above 0: close timing for this clock, which needs OpenSTA.
};

/// What a result depends on besides the unit and the options.
struct SynthSetup {
  std::string library;      ///< Its name, from the Liberty file.
  std::string fingerprint;  ///< Changes with the library, the tools, the flow and the effort.
  double nand2_area = 0;    ///< Of the smallest two-input NAND.
  std::string yosys_version;
  std::string abc_version;
};

struct ModuleArea {
  std::string name;
  std::string stage;
  std::int64_t instances = 0;
  double area = 0;         ///< Of one instance's own cells, without its submodules.
  bool undecided = false;  ///< ABC gave up comparing its mapping with its logic.
};

/// In data-flow order.
inline constexpr std::array<std::string_view, 7> kStageNames{
    "quantize", "hadamard", "normalize", "reduce", "accumulate", "control", "logic"};

struct StageArea {
  std::string stage;  ///< One of kStageNames.
  double area = 0;    ///< Without flip-flops.
};

/// Areas are in the library's unit.
struct SynthResult {
  std::string top;
  double area = 0;                ///< The stages plus the registers.
  std::vector<StageArea> stages;  ///< In data-flow order. The flat flow has one, `logic`.
  double register_area = 0;
  std::int64_t flip_flops = 0;
  std::vector<ModuleArea> modules;
  std::map<std::string, std::int64_t> cells;  ///< Instances of each library cell.
  fs::path netlist;                           ///< In the cache. Empty without keep_netlist.
  std::int64_t clock_gates = 0;               ///< Their area is part of the registers'.

  /// 0 for a stage that the unit lacks.
  [[nodiscard]] double stage_area(std::string_view stage) const;
  /// The names of the modules whose check ABC left undecided.
  [[nodiscard]] std::vector<std::string> undecided_modules() const;
};

/// Reads and checks the library and finds the tools. Throws InputError or ToolError.
SynthSetup synth_setup(const SynthOptions& options = {});

/// The words that name the library of `options` to `bdr gen`; none for the default one.
std::vector<std::string> library_arguments(const SynthOptions& options);

/// The RTL that synthesize() maps. A library that `options` names prices the generator's
/// structures.
Rtl generate_for(const UnitConfig& unit, const SynthOptions& options, const std::string& top = "");

/// Maps this one unit; no baseline is run. Throws InputError or ToolError.
SynthResult synthesize(const UnitConfig& unit, const SynthOptions& options = {});

/// The `fp8` unit that `unit` is compared with: the same r, tile, style, accumulator, pipeline and
/// target. `f` is as in UnitOptions.
UnitConfig fp8_baseline(const UnitConfig& unit, const std::string& f = "");

}  // namespace bdr
