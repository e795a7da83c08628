#include <algorithm>
#include <array>

#include "bdr/support/choice.h"
#include "bdr/support/error.h"
#include "bdr/support/parallel.h"
#include "bdr/support/progress.h"
#include "bdr/support/resources.h"
#include "bdr/support/text.h"
#include "bdr/synth/export.h"
#include "bdr/synth/retimed.h"
#include "bdr/synth/tools.h"
#include "command.h"
#include "json_output.h"
#include "synth_options.h"
#include "synth_output.h"

namespace bdr::cli {
namespace {

constexpr double kDefaultClockMhz = 100;
constexpr double kMostIdleShare = 0.99;
constexpr std::array<std::string_view, 2> kNetlistSimulators{"builtin", "verilator"};

class SynthCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.required("format", &formats_, "The formats to compare");
    arguments.option("-o,--output", &folder_,
                     "Keep the tables, netlists and scripts in this folder");
    mapping_.declare(arguments);
    arguments.option(
        "--flow", &flow_,
        "modules (default), or a stock Yosys recipe: flat for area, retimed for delay");
    arguments.flag("--timing", &timing_,
                   "Find the critical path with OpenSTA, or nextpnr on iCE40");
    arguments.option("--device", &device_, "The iCE40 for --timing: up5k (default) or hx8k");
    arguments.flag("--power", &power_, "Estimate power, with glitches, on quantized data");
    arguments.option("--clock", &clock_mhz_, "MHz for --power (default: 100, or from --period)");
    arguments.option("--idle", &idle_share_, "The share of cycles without a beat, for --power");
    arguments.flag("--check", &check_, "Simulate the mapped netlist against the model");
    arguments.option("--beats", &check_options_.beats, "Beats for --check (default: 10000)");
    arguments.option("--seed", &check_options_.seed, "Seed for --check (default: 1)");
    arguments.option("--sim", &simulator_, "For --check: builtin (default) or verilator");
    arguments.flag("--no-baseline", &no_baseline_, "Do not map fp8 to compare with");
    arguments.flag("--modules", &summary_.list_modules, "List the area of each module");
    arguments.jobs(&jobs_, "Parallel jobs");
    arguments.flag("--csv", &csv_, "Print the table as CSV");
    arguments.flag("--markdown", &markdown_, "Print the tables as Markdown");
    arguments.flag("--json", &json_, kJsonHelp);
    arguments.unit_options(&unit_);
  }

  int run(const Arguments& arguments) override {
    for (const std::string& format : formats_) summary_.rows.push_back({make_unit(format, unit_)});
    check_combination(arguments);
    check_values(arguments);
    options_ = mapping_.options(arguments);
    options_.flow = parse_flow(flow_);
    options_.jobs = jobs_;
    if (options_.flow == Flow::Retimed) options_ = retimed_options(options_);
    is_fpga() ? describe_fpga_setup() : describe_library_setup();
    summary_.setup.emplace_back("bdr", version());
    if (mapping_.period_ns) choose_latencies(arguments);
    measure_all();
    if (!folder_.empty()) write_output_folder();
    fmt::print("{}", json_ ? summary_.json()
                           : (csv_ ? summary_.csv()
                                   : (markdown_ ? summary_.markdown() : summary_.text())));
    for (const std::string& line : summary_.caveats()) {
      if (json_ || csv_) fmt::print(stderr, "bdr: note: {}\n", line);
    }
    print_power_notes();
    return report_failures();
  }

 private:
  [[nodiscard]] Fabric target() const { return summary_.rows.front().unit.target; }
  [[nodiscard]] bool is_fpga() const { return target() != Fabric::Asic; }

  void check_combination(const Arguments& arguments) const {
    if (json_) arguments.refuse({"--csv", "--markdown"}, "and --json both print; give one");
    if (csv_) arguments.refuse({"--markdown"}, "and --csv both print; give one");
    if (!check_) arguments.refuse({"--beats", "--seed", "--sim"}, "belongs to --check; add that");
    if (!power_) arguments.refuse({"--clock", "--idle"}, "belongs to --power; add that");
    if (parse_flow(flow_) != Flow::Modules)
      arguments.refuse({"--effort"}, fmt::format("has no effect on --flow {}; drop it", flow_));
    if (!timing_ || target() != Fabric::Ice40)
      arguments.refuse({"--device"}, "belongs to --target ice40 --timing; add those");
    if (!timing_ && !power_ && !mapping_.period_ns)
      arguments.refuse({"--wire-load"}, "belongs to --timing, --period or --power; add one");
    if (!is_fpga()) return;
    arguments.refuse({"--liberty", "--dont-use", "--wire-load", "--effort", "--flow", "--period",
                      "--power", "--modules"},
                     "needs a cell library; drop it or --target");
    if (target() == Fabric::Xilinx)
      arguments.refuse({"--timing"}, "needs a cell library or --target ice40; drop it");
  }

  void check_values(const Arguments& arguments) {
    if (clock_mhz_ && *clock_mhz_ <= 0)
      throw InputError("--clock must be above 0 MHz, not {}", *clock_mhz_);
    if (idle_share_ < 0 || idle_share_ > kMostIdleShare)
      throw InputError("--idle must be in 0..{}, not {}", kMostIdleShare, idle_share_);
    if (summary_.rows.front().unit.is_combinational())
      arguments.refuse({"--idle"}, "needs a clock; use a latency of 1 or more");
    check_options_.use_verilator = choice_index("--sim", simulator_, kNetlistSimulators) == 1;
    if (is_fpga() && !check_options_.use_verilator)
      arguments.refuse({"--sim"}, "builtin knows no FPGA primitives; use verilator");
    if (check_options_.beats == 0) throw InputError("--beats must be 1 or more, not 0");
    if (!arguments.given("--output")) return;
    fs::path existing = folder_.empty() ? fs::path() : fs::absolute(folder_);
    while (!existing.empty() && !fs::exists(existing)) existing = existing.parent_path();
    if (!fs::is_directory(existing))
      throw InputError("-o {} cannot be a folder; name one", quote(folder_));
  }

  // Asking for the versions also reports a missing tool before any mapping.
  void describe_fpga_setup() {
    summary_.setup = {{"target", summary_.rows.front().unit.options().target},
                      {"yosys", yosys_version()}};
    if (!timing_) return;
    summary_.setup.emplace_back("device", device_name(parse_device(device_)));
    summary_.setup.emplace_back("nextpnr", nextpnr_version());
  }

  void describe_library_setup() {
    const SynthSetup setup = synth_setup(options_);
    summary_.nand2_area = setup.nand2_area;
    summary_.setup = {{"library", setup.library}, {"flow", std::string(flow_name(options_.flow))}};
    if (options_.flow == Flow::Modules)
      summary_.setup.emplace_back("effort", effort_name(options_.effort));
    if (!options_.wire_load.empty()) summary_.setup.emplace_back("wires", options_.wire_load);
    if (idle_share_ > 0) summary_.setup.emplace_back("idle", fmt::format("{}", idle_share_));
    summary_.setup.insert(summary_.setup.end(),
                          {{"yosys", setup.yosys_version}, {"abc", setup.abc_version}});
    if (timing_ || mapping_.period_ns) summary_.setup.emplace_back("sta", sta_version());
  }

  void choose_latencies(const Arguments& arguments) {
    timing_ = true;
    for (SynthRow& row : summary_.rows) {
      const PeriodFit fit =
          options_.flow == Flow::Retimed
              ? fit_retimed(row.unit, *mapping_.period_ns, options_, !arguments.given("--latency"))
              : mapping_.fit(row.unit, options_);
      row.unit = fit.unit;
      row.period_limit = fit.limit;
    }
  }

  void measure_fpga(SynthRow& row, bool area_only) const {
    row.fpga = synthesize_fpga(row.unit, options_.timeout_seconds);
    row.netlist = row.fpga.netlist;
    if (area_only) return;
    if (timing_) {
      row.placed =
          time_on_ice40(row.unit, row.fpga, parse_device(device_), options_.timeout_seconds);
    }
    if (check_) row.check = check_fpga_netlist(row.unit, row.fpga, options_.jobs, check_options_);
  }

  void measure(SynthRow& row, bool area_only) const {
    if (is_fpga()) {
      measure_fpga(row, area_only);
      return;
    }
    SynthOptions options = options_;
    // That of a tile's baseline can take a hundred megabytes.
    options.keep_netlist = !area_only || mapping_.period_ns || !row.unit.is_tile();
    const SynthResult& result = row.cells.emplace(synthesize(row.unit, options));
    row.netlist = result.netlist;
    if (timing_ && (!area_only || mapping_.period_ns))
      row.timing = analyze_timing(row.unit, result, options_);
    if (area_only) return;
    if (power_) {
      const double clock =
          clock_mhz_.value_or(mapping_.period_ns ? 1e3 / *mapping_.period_ns : kDefaultClockMhz);
      row.power.resize(row.unit.mode_count());
      parallel_for(row.power.size(), options_.jobs, [&](std::size_t mode) {
        const GaussianLoad load{static_cast<int>(mode), idle_share_};
        row.power[mode] = row.timing ? estimate_power(row.unit, *row.timing, options_, clock, load)
                                     : estimate_power(row.unit, row.netlist, options_, clock, load);
      });
    }
    if (check_) row.check = check_netlist(row.unit, row.netlist, options_, check_options_);
  }

  // Baselines that were not asked for are measured as further rows, and dropped again.
  void measure_all() {
    std::vector<SynthRow>& rows = summary_.rows;
    const std::size_t asked = rows.size();
    std::vector<std::size_t> baselines;
    for (std::size_t i = 0; i < asked && !no_baseline_; ++i) {
      const UnitConfig baseline = fp8_baseline(rows[i].unit, unit_.f);
      const auto found = std::ranges::find(
          rows, baseline.arguments(), [](const SynthRow& row) { return row.unit.arguments(); });
      baselines.push_back(found - rows.begin());
      if (found == rows.end()) rows.push_back({baseline});
    }
    const int jobs = options_.jobs;
    options_.jobs = 1 + (jobs - 1) / static_cast<int>(rows.size());
    Progress progress("synthesizing", rows.size());
    // Backwards, as the baseline is large and should not be the last to start.
    parallel_for(rows.size(), jobs, [&](std::size_t turn) {
      const std::size_t index = rows.size() - 1 - turn;
      measure(rows[index], index >= asked);
      progress.advance();
    });
    for (std::size_t i = 0; i < baselines.size(); ++i) {
      const SynthRow& baseline = rows[baselines[i]];
      if (mapping_.period_ns && baseline.timing->delay_ns > *mapping_.period_ns) {
        fmt::print(stderr,
                   "note: fp8 misses the period with the pipeline of {}, so no ratio is given\n",
                   rows[i].unit.name());
      } else {
        rows[i].area_vs_fp8 = rows[i].area() / baseline.area();
      }
    }
    rows.resize(asked);
  }

  void write_output_folder() {
    const fs::path folder = fs::absolute(folder_);
    for (SynthRow& row : summary_.rows) {
      std::vector<fs::path> entries{row.netlist.parent_path()};
      if (row.timing) entries.push_back(row.timing->folder);
      if (row.placed) entries.push_back(row.placed->folder);
      export_entries(entries, folder / row.top());
      row.netlist = folder / row.top() / row.netlist.filename();
    }
    write_file(folder / "synth.csv", summary_.csv());
    write_file(folder / "synth.md", summary_.markdown());
    write_file(folder / "synth.json", summary_.json());
  }

  void print_power_notes() const {
    for (const SynthRow& row : summary_.rows) {
      if (row.power.empty() || !row.period_limit.empty()) continue;
      const PowerReport power = std::ranges::max(row.power, {}, &PowerReport::settling_ns);
      if (!power.sees_glitches()) {
        fmt::print(stderr, "bdr: note: the library has no delay tables, so no glitch is counted\n");
        return;
      }
      const double needed_ns = row.timing ? row.timing->delay_ns : power.settling_ns;
      if (power.clock_mhz <= 1e3 / needed_ns) continue;
      fmt::print(stderr,
                 "bdr: note: {} needs at least {:.4g} ns, so it cannot run at {:.4g} MHz; its "
                 "energy holds, and its power is scaled to that clock\n",
                 row.unit.name(), needed_ns, power.clock_mhz);
    }
  }

  [[nodiscard]] int report_failures() const {
    int status = kExitDone;
    for (const SynthRow& row : summary_.rows) {
      if (!row.period_limit.empty()) {
        fmt::print(stderr, "bdr: {}\n", row.period_limit);
        status = kExitCheckFailed;
      }
      if (row.placed && !row.placed->misfit.empty()) {
        fmt::print(stderr, "bdr: {} cannot be timed: {}\n", row.unit.name(), row.placed->misfit);
        status = kExitCheckFailed;
      }
      if (row.check && row.check->mismatches > 0) {
        fmt::print(stderr, "bdr: the netlist of {} differs from the model\n{}\n", row.unit.name(),
                   row.check->first_mismatch);
        status = kExitCheckFailed;
      }
    }
    return status;
  }

  std::vector<std::string> formats_;
  std::string folder_;
  std::string flow_ = "modules";
  std::string device_ = "up5k";
  std::string simulator_ = "builtin";
  std::optional<double> clock_mhz_;
  double idle_share_ = 0;
  int jobs_ = 0;
  bool timing_ = false;
  bool power_ = false;
  bool check_ = false;
  bool no_baseline_ = false;
  bool csv_ = false;
  bool markdown_ = false;
  bool json_ = false;
  MappingArguments mapping_;
  NetlistCheckOptions check_options_;
  UnitOptions unit_;
  SynthOptions options_;
  SynthSummary summary_;
};

const bool kSynthRegistered = register_command<SynthCommand>(
    "synth", "Map units onto a cell library or an FPGA, and compare area, delay and power",
    "bdr synth mx9 mx6 mx4 fp8 --timing");

}  // namespace
}  // namespace bdr::cli
