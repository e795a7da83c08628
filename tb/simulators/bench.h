// What the simulators share: staging a design, checking its ports and running a bench.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bdr/core/ports.h"
#include "bdr/tb/simulator.h"

namespace bdr::bench {

/// The files that every bench reads and writes in its working folder.
inline constexpr const char* kInputFile = "inputs";
inline constexpr const char* kOutputFile = "outputs";
inline constexpr const char* kTraceFile = "trace.vcd";

/// True for a Verilog identifier that needs no escape.
bool is_plain_name(std::string_view name);

/// Refuses a design with no file, or whose top's name is no plain identifier.
void check_design(const Design& design);

/// Identifies the code that builds simulators, for their cache keys.
std::string simulator_code_hash();

/// A cache key that covers that code, the design and `parts`.
std::string design_key(const Design& design, std::vector<std::string_view> parts);

/// Writes the design into `folder`/rtl under names that are safe for any tool, and returns those
/// to compile, relative to `folder`.
std::vector<std::string> stage_design(const Design& design, const fs::path& folder);

struct FoundPort {
  std::string name;
  std::string direction;  ///< input, output or inout.
  int width = 0;
};

/// Throws an InputError that names the first port that is missing, extra or different.
void check_ports(const UnitConfig& unit, const std::string& top,
                 const std::vector<FoundPort>& found);

/// Runs a bench in `folder`. One that hangs, crashes or stops early is a ToolError that gives the
/// cycle, taken from the size of the output file, which must grow by `frame_bytes` a cycle.
void run_bench(const std::vector<std::string>& command, const fs::path& folder, std::size_t cycles,
               std::size_t frame_bytes, double hang_seconds);

/// Reads a file of binary frames.
Frames read_frames(const fs::path& file, int frame_words);

/// The options that every bench takes.
std::vector<std::string> plusargs(const RunOptions& options);

/// Moves the waveform out of `folder`, if one was asked for.
void deliver_trace(const fs::path& folder, const RunOptions& options);

/// The bytes of the executable that tb/lockstep/main.cpp builds.
std::string_view lockstep_program();

/// A Verilator configuration file under which the instances of a repeated module share its code.
std::string sharing_config(const Design& design);

inline std::string cell_module(const Design& design) { return design.top + "_cell"; }

/// The file of a tile's cell, if that can be Verilated on its own and the tile is large enough.
std::optional<std::size_t> separable_cell(const UnitConfig& unit, const Design& design);

enum class VerilatorTarget { Program, TracingProgram, SystemcLibrary };

/// Verilates the design, compiles it with its harness, and returns the cached file.
fs::path verilate(const UnitConfig& unit, const Design& design, VerilatorTarget target, int jobs);

std::unique_ptr<Simulator> build_verilator(const UnitConfig& unit, const Design& design,
                                           const SimulatorOptions& options);
std::unique_ptr<Simulator> build_lockstep(const UnitConfig& unit, const Design& design,
                                          const SimulatorOptions& options);
std::unique_ptr<Simulator> build_icarus(const UnitConfig& unit, const Design& design,
                                        const SimulatorOptions& options);

}  // namespace bdr::bench
