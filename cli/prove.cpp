#include "bdr/tb/prove/prove.h"

#include "bdr/rtl_gen/handoff/folder.h"
#include "bdr/rtl_gen/handoff/manifest.h"
#include "bdr/rtl_gen/naming.h"
#include "bdr/sim/pins.h"
#include "bdr/support/cache.h"
#include "bdr/support/error.h"
#include "bdr/support/table.h"
#include "bdr/support/text.h"
#include "bdr/tb/standalone_bench.h"
#include "chosen_units.h"
#include "command.h"
#include "json_output.h"
#include "synth_options.h"

namespace bdr::cli {
namespace {

// Keeps the design under test in the cache, beside a bench that fails on it.
fs::path write_replay(const UnitConfig& unit, const Rtl& design, const Counterexample& found) {
  const std::vector<RtlFile> bench =
      standalone_bench(unit, design.top, found.inputs, found.expected);
  std::vector<std::string_view> parts{bench.front().text, bench.back().text};
  for (const RtlFile& file : design.files) parts.push_back(file.text);
  return cached_directory("counterexample", content_hash(parts), [&](const fs::path& folder) {
    write_folder(folder, unit, design, bench);
  });
}

Json counterexample_json(const UnitConfig& unit, const Rtl& design, const Counterexample& found) {
  const PinLayout layout(unit);
  Json cycles = Json::array();
  for (std::size_t cycle = 0; cycle < found.inputs.size(); ++cycle) {
    for (const Pin& pin : layout.inputs()) cycles[cycle][pin.name] = pin.hex(found.inputs[cycle]);
  }
  const std::string folder = write_replay(unit, design, found).string();
  return {{"cycle", found.inputs.size() - 1},
          {"port", found.port},
          {"tuned", found.tuned_value},
          {"reference", found.reference_value},
          {"inputs", cycles},
          {"directory", folder},
          {"replay",
           fmt::format("{} && iverilog -g2012 -o bench.vvp -c files.f {}_tb.v && vvp bench.vvp",
                       shell_line({"cd", folder}), design.top)}};
}

Json proof_json(const UnitConfig& unit, const Rtl& design, const ProofReport& report) {
  Json json{{"format", unit.name()},
            {"arguments", unit.arguments()},
            {"status", status_name(report.status)},
            {"steps", Json::array()}};
  for (const ProofStep& step : report.steps) {
    json["steps"].push_back({{"name", step.name},
                             {"claim", step.claim},
                             {"proved", step.proved},
                             {"method", step.method},
                             {"seconds", step.seconds}});
  }
  if (report.counterexample) {
    json["counterexample"] = counterexample_json(unit, design, *report.counterexample);
  }
  return json;
}

void print_counterexample(const Json& found) {
  constexpr std::size_t kMostCyclesShown = 8;
  const auto text = [](const Json& value) { return value.get<std::string>(); };
  const Json& cycles = found.at("inputs");
  fmt::print("In cycle {}, {} is {} in the tuned style and {} in the reference.\n",
             cycles.size() - 1, text(found.at("port")), text(found.at("tuned")),
             text(found.at("reference")));
  for (std::size_t cycle = cycles.size() - std::min(cycles.size(), kMostCyclesShown);
       cycle < cycles.size(); ++cycle) {
    fmt::print("  cycle {}:", cycle);
    for (const auto& [port, value] : cycles[cycle].items()) fmt::print(" {}={}", port, text(value));
    fmt::print("\n");
  }
  fmt::print("Replay: {}\n", text(found.at("replay")));
}

void print_proof(const UnitConfig& unit, const ProofReport& report, const Json& json) {
  Table table{{"step", "claim", "result", "seconds"}, {}};
  for (const ProofStep& step : report.steps) {
    table.rows.push_back({step.name, step.claim,
                          (step.proved ? "proved: " : "not proved: ") + step.method,
                          fmt::format("{:.1f}", step.seconds)});
  }
  fmt::print("{}: {}\n{}", unit_summary(unit), status_name(report.status),
             table.rows.empty() ? "" : table.text());
  if (report.counterexample) print_counterexample(json.at("counterexample"));
  if (report.status == ProofStatus::Unknown) {
    fmt::print("No difference was found. A step may rest on those above it.\n");
  }
  std::fflush(stdout);
}

class ProveCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.option("format", &formats_, "Formats whose two styles to compare");
    arguments.option("--rtl", &folder_, "A `gen` folder, as it now is, in place of its style");
    arguments.option("--timeout", &timeout_, "Seconds for each format's proof (default: 600)");
    mapping_.declare(arguments, false);
    arguments.flag("--json", &json_, kJsonHelp);
    arguments.unit_options(&options_);
  }

  int run(const Arguments& arguments) override {
    if (timeout_ <= 0) throw InputError("--timeout must be more than 0 seconds, not {}", timeout_);
    if (arguments.given("--rtl")) {
      arguments.refuse({"--period", "--liberty"}, "chooses a design, but --rtl already holds one");
    }
    Json array = Json::array();
    bool all_proved = true;
    for (const UnitConfig& asked : chosen_units(arguments, formats_, options_, folder_)) {
      const UnitConfig unit = unit_to_generate(arguments, mapping_, asked);
      const Rtl design =
          folder_.empty() ? generate_for(unit, mapping_.options(arguments)) : read_rtl(folder_);
      const ProofReport report = prove(unit, design, timeout_);
      all_proved &= report.status == ProofStatus::Proved;
      array.push_back(proof_json(unit, design, report));
      if (!json_ && array.size() > 1) fmt::print("\n");
      if (!json_) print_proof(unit, report, array.back());
    }
    if (json_) print_json(array);
    return all_proved ? kExitDone : kExitCheckFailed;
  }

 private:
  std::vector<std::string> formats_;
  std::string folder_;
  MappingArguments mapping_;
  double timeout_ = kDefaultProofSeconds;
  UnitOptions options_;
  bool json_ = false;
};

const bool kProveRegistered = register_command<ProveCommand>(
    "prove", "Prove the tuned and reference styles equivalent", "bdr prove mx4 mx6");

}  // namespace
}  // namespace bdr::cli
