#include "bdr/tb/campaigns/mutate.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "bdr/core/unit_options.h"
#include "bdr/support/error.h"
#include "bdr/support/parallel.h"
#include "bdr/support/process.h"
#include "bdr/support/resources.h"
#include "bdr/support/text.h"
#include "bdr/tb/campaigns/miter.h"
#include "bdr/tb/simulators/bench.h"
#include "bdr/tb/stimulus/dice.h"
#include "bdr/tb/verify.h"

namespace bdr {
namespace {

constexpr std::array kFaultStages{"hadamard",   "normalize", "reduce",
                                  "accumulate", "quantize",  "control"};
constexpr int kMostFaults = 10'000;
constexpr std::uint64_t kFirstLookBeats = 500;  // Enough for most faults, and much quicker.
constexpr std::uint64_t kLongBeats = 1'000'000;

void run_fault_script(const fs::path& folder, const std::string& name,
                      const std::vector<std::pair<std::string, std::string>>& values) {
  write_file(folder / name, fill_template(resource("tb/resources/" + name), values));
  run_tool({.arguments = {"yosys", "-q", name}, .directory = folder});
}

// A fault on a clock pin is left out: the solver has one ideal clock and could not decide it.
std::vector<std::string> read_candidates(const fs::path& file) {
  std::vector<std::string> commands = split(read_file(file), '\n');
  std::erase_if(commands, [](const std::string& command) {
    return command.empty() || command.find(" -port CLK ") != std::string::npos;
  });
  return commands;
}

std::vector<Fault> choose_faults(const UnitConfig& unit, const MutateOptions& options,
                                 const fs::path& folder) {
  const Design design = generated_design(unit);
  std::string labels;
  std::string lists;
  for (const char* stage : kFaultStages) {
    labels += fmt::format("setattr -set stage \"{0}\" A:bdr_stage={0}\n", stage);
    lists += fmt::format("mutate -list {0} -seed {1} -o {2}.txt a:stage={2}\n", 2 * options.faults,
                         options.seed % 1'000'000'000, stage);
  }
  run_fault_script(
      folder, "mutate_list.ys",
      {{"FILES", fmt::format("{}", fmt::join(bench::stage_design(design, folder), " "))},
       {"TOP", design.top},
       {"LABEL_STAGES", labels},
       {"LIST_FAULTS", lists}});
  stimulus::Dice dice(options.seed);
  std::vector<std::vector<std::string>> candidates;
  candidates.reserve(kFaultStages.size());
  for (const char* stage : kFaultStages) {
    candidates.push_back(read_candidates(folder / fmt::format("{}.txt", stage)));
  }
  std::vector<Fault> faults;
  for (std::size_t turn = 0; turn < options.faults * kFaultStages.size(); ++turn) {
    std::vector<std::string>& left = candidates[turn % kFaultStages.size()];
    if (left.empty() || std::ssize(faults) == options.faults) continue;
    const auto chosen = left.begin() + dice.below(static_cast<int>(left.size()));
    faults.push_back({kFaultStages[turn % kFaultStages.size()], *chosen});
    left.erase(chosen);
  }
  return faults;
}

Design plant_faults(const UnitConfig& unit, const std::vector<Fault>& faults,
                    const fs::path& folder) {
  std::string commands;
  for (std::size_t i = 0; i < faults.size(); ++i) {
    commands += fmt::format("{} -ctrl fault_i 16 {}\n", faults[i].command, i + 1);
  }
  run_fault_script(folder, "mutate_plant.ys", {{"FAULTS", commands}});
  std::vector<std::string> ports;
  std::vector<std::string> connections;
  for (const Port& port : unit_ports(unit)) {
    ports.push_back(port_declaration(port));
    connections.push_back(fmt::format(".{0}({0})", port.name));
  }
  const std::string selector =
      fill_template(resource("tb/resources/mutate_select.v.in"),
                    {{"PORTS", fmt::format("{}", fmt::join(ports, ", "))},
                     {"CONNECTIONS", fmt::format("{}", fmt::join(connections, ", "))}});
  return {"bdr_mutant", {{"faulty.v", read_file(folder / "faulty.v")}, {"select.v", selector}}};
}

class FaultHunt {
 public:
  FaultHunt(const UnitConfig& unit, const Design& design, int jobs)
      : unit_(unit), simulator_(build_simulator(unit, design, {.jobs = jobs})), jobs_(jobs) {}

  /// Those of the faults, numbered from 1, that the plan's stimulus does not show.
  [[nodiscard]] std::vector<int> survivors(std::vector<int> numbers,
                                           const StimulusPlan& plan) const {
    for (std::size_t run = 0; run < plan.runs() && !numbers.empty(); ++run) {
      const Stimulus stimulus = plan.make(run);
      parallel_for(numbers.size(), jobs_, [&](std::size_t i) {
        const RunOptions options{.seed = plan.seed(run),
                                 .plusargs = {fmt::format("+fault={}", numbers[i])}};
        if (compare(unit_, stimulus, simulator_->run(stimulus.inputs, options)).first)
          numbers[i] = -1;
      });
      std::erase(numbers, -1);
    }
    return numbers;
  }

 private:
  const UnitConfig& unit_;
  std::unique_ptr<Simulator> simulator_;
  int jobs_;
};

}  // namespace

std::vector<Fault> mutate(const UnitConfig& unit, const MutateOptions& options) {
  if (options.faults < 1 || options.faults > kMostFaults) {
    throw InputError("--faults must be in 1..{}, not {}", kMostFaults, options.faults);
  }
  const TempDir work;
  std::vector<Fault> faults = choose_faults(unit, options, work.path());
  const FaultHunt hunt(unit, plant_faults(unit, faults, work.path()), options.jobs);
  const std::uint64_t beats =
      options.beats > 0 ? options.beats : default_beats(unit, SimulatorKind::Verilator);
  const StimulusPlan plan(unit, beats, VerifyOptions().seed);
  if (hunt.survivors({0}, plan).empty()) {
    throw Error(kExitCheckFailed,
                fmt::format("`{}` fails with no fault planted; run `bdr verify` on it",
                            shell_line(unit.arguments())));
  }

  std::vector<int> numbers(faults.size());
  std::iota(numbers.begin(), numbers.end(), 1);
  if (!plan.is_exhaustive() && beats > kFirstLookBeats) {
    numbers = hunt.survivors(numbers, {unit, kFirstLookBeats, VerifyOptions().seed});
  }
  numbers = hunt.survivors(numbers, plan);
  parallel_for(numbers.size(), options.jobs, [&](std::size_t i) {
    Fault& fault = faults[numbers[i] - 1];
    fault.fate = solve_fault(unit, work.path(), fault.command, options.proof_seconds);
  });

  std::erase_if(numbers,
                [&](int number) { return faults[number - 1].fate != FaultFate::Undecided; });
  for (const int number : numbers) faults[number - 1].fate = FaultFate::Missed;
  for (const int number : hunt.survivors(numbers, {unit, kLongBeats, VerifyOptions().seed + 1})) {
    faults[number - 1].fate = FaultFate::Undecided;
  }
  return faults;
}

std::vector<UnitConfig> mutation_units() {
  std::vector<UnitConfig> units;
  for (const char* line :
       {"mx6 -r 32", "bdr:m=7,k1=4 -r 12 --acc port --latency 0", "fp8 -r 6 --backpressure",
        "mxfp8_e5m2:k1=2 -r 4 --acc port --latency 0",
        "vsq:bits=4,d2=6,k2=4 -r 8 --acc port --latency 4 --optimize speed",
        "nvfp4 -r 32 --acc port --latency 0", "tf32 --like a100 --acc port --latency 0",
        "int8 -r 4 --result int32 --acc port", "bdr:m=4,k1=4+bdr:m=2,k1=4@2+fp8 -r 4 --acc port",
        "fp4_e2m1 -r 2 --tile 2x2 --acc port --latency 3 --load-on-valid",
        "bf16 -r 1 --interleave 3 --backpressure", "mx6 --unit quantizer",
        "mxfp4:k1=4,rule=rceil --unit quantizer", "nvfp4 --unit quantizer --from bf16"}) {
    units.push_back(parse_unit(line));
  }
  return units;
}

}  // namespace bdr
