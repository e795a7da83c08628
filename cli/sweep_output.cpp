#include "sweep_output.h"

#include <algorithm>

#include "bdr/support/error.h"
#include "bdr/support/table.h"
#include "bdr/support/text.h"
#include "bdr/sweep/measure.h"
#include "bdr/sweep/report.h"
#include "bdr/sweep/space.h"

namespace bdr::cli {
namespace {

Table sweep_table(const sweep::Study& study, const std::vector<const sweep::Entry*>& entries) {
  Table table{{"design", study.fidelity_name() + " dB", "bits/element", "area", "area/FP8",
               "memory/FP8", "cost"},
              {}};
  for (const sweep::Entry* entry : entries) {
    table.rows.push_back({sweep::design_name(entry->point.unit) + entry->mark(),
                          fmt::format("{:.2f}", entry->fidelity_db),
                          fmt::format("{:.3f}", entry->memory.bits_per_element),
                          with_commas(entry->point.area), fmt::format("{:.3f}", entry->area_vs_fp8),
                          fmt::format("{:.2f}", entry->memory.vs_fp8),
                          fmt::format("{:.3f}", entry->cost)});
  }
  return table;
}

// Every design that has figures.
Table clock_table(std::span<const sweep::Study> studies) {
  Table table{
      {"design", "period ns", "latency", "delay ns", studies.front().fidelity_name() + " dB",
       "area", "area/FP8", "pJ/multiply", "energy/FP8", "cost", ""},
      {}};
  for (const sweep::Study& study : studies) {
    for (const sweep::Entry& entry : study.entries) {
      const sweep::Point& point = entry.point;
      if (!point.clocked) continue;
      const auto ranked = [&](double value, int decimals) {
        return entry.ranked ? fmt::format("{:.{}f}", value, decimals) : "-";
      };
      table.rows.push_back(
          {sweep::design_name(point.unit) + entry.mark(), fmt::format("{}", study.synth.period_ns),
           std::to_string(point.built().latency), fmt::format("{:.3f}", point.clocked->delay_ns),
           ranked(entry.fidelity_db, 2), with_commas(point.area), ranked(entry.area_vs_fp8, 3),
           fmt::format("{:#.4g}", point.clocked->energy_pj), ranked(entry.energy_vs_fp8, 3),
           ranked(entry.cost, 3),
           point.missed() ? "missed" : (entry.on_frontier ? "frontier" : "")});
    }
  }
  return table;
}

// Lists each failure with its cause, and returns the exit status that they call for.
int list_sweep_failures(const sweep::Study& study) {
  int status = kExitDone;
  const auto list = [&](const std::string& name, const std::string& cause, bool differs) {
    fmt::print(stderr, "sweep: {} failed: {}\n", name, printable(cause));
    status = differs || status == kExitCheckFailed ? kExitCheckFailed : kExitToolFailed;
  };
  if (study.baseline.failed()) {
    list("the fp8 baseline, which every cost needs,", study.baseline.failure, false);
  }
  if (study.baseline.missed()) {
    list("the fp8 baseline, which every cost needs,", study.baseline.clocked->limit, true);
  }
  for (const sweep::Entry& entry : study.entries) {
    const sweep::Point& point = entry.point;
    if (point.missed()) fmt::print(stderr, "sweep: {}\n", printable(point.clocked->limit));
    if (point.failed()) list(sweep::design_name(point.unit), point.failure, false);
    if (point.verification && !point.verification->failure.empty()) {
      list(sweep::design_name(point.unit), point.verification->failure,
           point.verification->mismatches > 0);
    }
  }
  return status;
}

// The paper's measures favour a short or coarse unit, which a sweep over r or f does not want.
void suggest_ranking(const sweep::Study& study) {
  const auto any = [&](auto test) { return std::ranges::any_of(study.entries, test); };
  if (!study.ranking.equal_throughput && any([&](const sweep::Entry& entry) {
        return sweep::beat_multiplies(entry.point.unit) !=
               sweep::beat_multiplies(study.entries.front().point.unit);
      })) {
    fmt::print(stderr, "sweep: r varies; --equal-throughput compares area per element\n");
  }
  if (!study.ranking.by_dot_snr &&
      any([](const sweep::Entry& entry) { return !entry.point.unit.options().f.empty(); })) {
    fmt::print(stderr, "sweep: QSNR does not depend on f; --fidelity dot does\n");
  }
}

void suggest_remeasuring(const sweep::Study& study) {
  const auto count = std::ranges::count_if(study.entries, [](const sweep::Entry& entry) {
    return entry.point.earlier || !entry.point.measured_by.starts_with(sweep::this_bdr());
  });
  if (count == 0) return;
  fmt::print(stderr,
             "sweep: another bdr or Yosys measured {} of the designs; --remeasure measures "
             "them again\n",
             count);
}

void print_frontier(const sweep::Study& study, const std::string& folder) {
  std::vector<const sweep::Entry*> frontier;
  std::size_t verified = 0;
  for (const sweep::Entry& entry : study.entries) {
    if (!entry.on_frontier) continue;
    frontier.push_back(&entry);
    if (entry.point.verification && entry.point.verification->failure.empty()) ++verified;
  }
  const Table table = study.is_clocked() ? clock_table({&study, 1}) : sweep_table(study, frontier);
  fmt::print("{}\nOn the frontier: {} of {} designs{}\n", table.text(), frontier.size(),
             study.entries.size(),
             verified > 0 ? fmt::format("; {} passed co-simulation", verified) : "");
  for (const auto& [name, value] : study.conditions) fmt::print("{}: {}\n", name, printable(value));
  fmt::print("Wrote results.csv, pareto.svg and report.html in {}\n", printable(folder));
}

bool print_cheapest(const sweep::Study& study, double db, bool json) {
  const sweep::Entry* cheapest = study.cheapest_reaching(db);
  if (cheapest == nullptr) {
    if (json) fmt::print("[]\n");
    fmt::print(stderr, "sweep: no design reaches {:g} dB; ask for less or add wider formats\n", db);
  } else if (json) {
    fmt::print("{}", sweep::results_json(study, cheapest));
  } else {
    fmt::print("{}\n{}\n", sweep_table(study, {cheapest}).text(),
               sweep::gen_command(cheapest->point.built(), study.synth));
  }
  return cheapest != nullptr;
}

}  // namespace

int print_sweep(const sweep::Study& study, const SweepOutput& output) {
  bool found = true;
  if (output.min_db) {
    found = print_cheapest(study, *output.min_db, output.json);
  } else if (output.json) {
    fmt::print("{}", sweep::results_json(study));
  } else {
    print_frontier(study, output.folder);
  }
  if (std::fflush(stdout) != 0) throw InputError("cannot write to standard output");
  suggest_ranking(study);
  suggest_remeasuring(study);
  const int status = list_sweep_failures(study);
  return status == kExitDone && !found ? kExitCheckFailed : status;
}

int print_periods(std::span<const sweep::Study> studies, const SweepOutput& output) {
  if (output.json) {
    fmt::print("{}", sweep::results_json(studies));
  } else {
    fmt::print("{}\n", clock_table(studies).text());
    for (const auto& [name, value] : studies.front().conditions) {
      if (name == "Library" || name == "Effort") fmt::print("{}: {}\n", name, printable(value));
    }
    fmt::print("Wrote period.csv, period.svg and a sweep for each period in {}\n",
               printable(output.folder));
  }
  if (std::fflush(stdout) != 0) throw InputError("cannot write to standard output");
  int status = kExitDone;
  for (const sweep::Study& study : studies) {
    suggest_remeasuring(study);
    status = std::max(status, list_sweep_failures(study));
  }
  return status;
}

}  // namespace bdr::cli
