#include "bdr/synth/mapping/module_mapper.h"

#include <algorithm>

#include "bdr/support/cache.h"
#include "bdr/support/code_hash.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"
#include "bdr/synth/mapping/abc_reader.h"
#include "bdr/synth/mapping/anneal.h"
#include "bdr/synth/mapping/blif.h"
#include "bdr/synth/tools.h"

namespace bdr::mapping {
namespace {

// Measured on the named formats; the results change little within a factor of 1.5.
constexpr double kFirstTemperature = 0.3;
constexpr double kLastTemperature = 0.1;
// Adders take either polarity for nothing, and they read most modules' outputs.
constexpr double kOutputInverterShare = 0.4;

bool has_gates(const Logic& logic, Op last_kind) {
  for (int node = 0; node < logic.graph.size(); ++node) {
    if (logic.graph[node].is_gate() && logic.graph[node].op <= last_kind) return true;
  }
  return false;
}

std::string abc_script(const ModulePlan& plan) {
  return flow_script(plan.keep_delay ? "map_speed.abc" : "map_area.abc");
}

std::vector<Network> starting_points(const Logic& logic, const GateSet& gates,
                                     const ModulePlan& plan, const fs::path& work) {
  std::vector<Network> starts{map_directly(logic, gates)};
  if (!plan.use_abc || !has_gates(logic, Op::Mux)) return starts;
  write_file(work / "gates.genlib", gates.genlib());
  write_file(work / "gates.blif", to_blif(logic, true));
  const std::string script = abc_script(plan);
  run_abc(work, "map.abc", script, plan.timeout_seconds);
  for (int number = 1;; ++number) {
    const std::string name = fmt::format("start{}.blif", number);
    if (script.find(name) == std::string::npos) return starts;
    if (!fs::exists(work / name)) {
      throw ToolError("yosys-abc gave no mapping; see {}", printable((work / "map.log").string()));
    }
    starts.push_back(read_abc_mapping(read_file(work / name), logic, gates));
    fs::remove(work / name);
  }
}

// Where delay counts, a start that is slower than the logic as written is not taken.
void drop_slow_starts(std::vector<Network>& starts, const GateSet& gates) {
  const auto delay = [&](const Network& start) {
    return std::ranges::max(arrival_times(start, gates));
  };
  const int limit = delay(starts.front());
  std::erase_if(starts, [&](const Network& start) { return delay(start) > limit; });
}

Network shrink(std::vector<Network> starts, const GateSet& gates, const ModulePlan& plan) {
  if (plan.keep_delay) drop_slow_starts(starts, gates);
  AnnealOptions options{.sweeps = plan.sweeps / 12,
                        .first_temperature = kFirstTemperature,
                        .last_temperature = kLastTemperature,
                        .output_inverter = kOutputInverterShare,
                        .keep_delay = plan.keep_delay};
  std::vector<Annealed> trials;
  trials.reserve(starts.size());
  for (const Network& start : starts) trials.push_back(anneal(start, gates, options));
  options.sweeps = plan.sweeps;
  return anneal(std::ranges::min_element(trials, {}, &Annealed::cost)->network, gates, options)
      .network;
}

}  // namespace

bool check_mapping(const Logic& logic, const Network& network, const GateSet& gates,
                   const fs::path& work, double timeout_seconds) {
  write_file(work / "logic.blif", to_blif(logic));
  write_file(work / "mapped.blif", to_blif(network, gates));
  const std::string log =
      to_lower(run_abc(work, "check.abc", flow_script("check.abc"), timeout_seconds));
  if (log.find("networks are equivalent") != std::string::npos) return true;
  if (log.find("networks are undecided") != std::string::npos) return false;
  throw ToolError("yosys-abc did not find a mapped module equal to its logic; see {}",
                  printable((work / "check.log").string()));
}

MappedModule map_module(const Logic& logic, const GateSet& gates, const ModulePlan& plan) {
  if (!has_gates(logic, Op::Carry)) return {map_directly(logic, gates), {}};
  const std::string settings = fmt::format("{} {} {}", plan.use_abc, plan.sweeps, plan.keep_delay);
  static const std::string code =
      code_hash({"support", "logic", "synth/mapping", "synth/liberty", "synth/tools"});
  const std::string key = content_hash({code, gates.library().fingerprint, abc_version(),
                                        abc_script(plan), settings, to_blif(logic)});
  const fs::path folder = cached_directory("modules", key, [&](const fs::path& work) {
    const Network network = shrink(starting_points(logic, gates, plan, work), gates, plan);
    if (!check_mapping(logic, network, gates, work, plan.timeout_seconds)) {
      write_file(work / "undecided", "");
    }
    write_file(work / "network.txt", serialize(network));
  });
  return {deserialize(read_file(folder / "network.txt")), folder, fs::exists(folder / "undecided")};
}

}  // namespace bdr::mapping
