#include "bdr/synth/liberty/library.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <nlohmann/json.hpp>

#include "bdr/support/cache.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"
#include "bdr/synth/liberty/merge.h"
#include "bdr/synth/liberty/sources.h"

namespace bdr {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LoadLine, unloaded, per_pf)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LookupTable, slews, loads, values)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TimingArc, input, sense, delay_ns, slew_ns)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(EnergyArc, input, energy_pj)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CellPin, name, truth, capacitance_pf, delay_ns,
                                   edge_capacitance_pf, arcs, energy_arcs, setup_ns)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ControlPin, index, inverted)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Cell, name, area, leakage_mw, inputs, outputs, clock, data,
                                   clear, preset, text_offset, text_size, is_clock_gate)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(WireLoad, name, slope_pf, fanout_pf, text)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Library, name, voltage, nand2_area, basic_gate, cells,
                                   wire_loads, default_wire_load)

namespace {

std::string library_fingerprint(const std::vector<fs::path>& files,
                                const std::vector<std::string>& dont_use) {
  std::string hash;
  for (const fs::path& file : files) hash = content_hash({hash, liberty::source_hash(file)});
  for (const std::string& pattern : dont_use) hash = content_hash({hash, "dont-use", pattern});
  return hash;
}

}  // namespace

std::optional<fs::path> find_default_liberty() {
  for (const char* prefix : {"/usr/share", "/usr/local/share"}) {
    const fs::path path = fs::path(prefix) / "qflow/tech/osu018/osu018_stdcells.lib";
    if (fs::exists(path)) return path;
  }
  return std::nullopt;
}

bool Cell::computes(int input_count, std::uint64_t truth) const {
  return !is_flip_flop() && std::ssize(inputs) == input_count && outputs.size() == 1 &&
         outputs[0].truth == truth;
}

double WireLoad::capacitance_pf(int fanout) const {
  if (fanout == 0 || fanout_pf.empty()) return 0;
  const auto above = fanout_pf.upper_bound(fanout);
  const auto& [from, start] = above == fanout_pf.begin() ? *above : *std::prev(above);
  const bool is_inside = above != fanout_pf.begin() && above != fanout_pf.end();
  const double slope = is_inside ? (above->second - start) / (above->first - from) : slope_pf;
  return std::max(0.0, start + slope * (fanout - from));
}

WireLoad Library::wire_load(const std::string& model) const {
  if (model.empty()) return {};
  std::set<std::string> known;
  for (const WireLoad& wires : wire_loads) {
    if (wires.name == model || (model == "default" && wires.name == default_wire_load))
      return wires;
    known.insert(wires.name);
  }
  if (known.empty())
    throw InputError("library {} has no wire-load model; drop --wire-load", quote(name));
  throw InputError("--wire-load {} is not in library {}, which has {}", quote(model), quote(name),
                   fmt::join(known, ", "));
}

std::optional<int> Library::find(std::string_view cell) const {
  const auto found = std::ranges::find(cells, cell, &Cell::name);
  if (found == cells.end()) return std::nullopt;
  return static_cast<int>(found - cells.begin());
}

std::optional<int> Library::smallest(int input_count, std::uint64_t truth) const {
  std::optional<int> best;
  for (int i = 0; i < std::ssize(cells); ++i) {
    if (cells[i].computes(input_count, truth) && (!best || cells[i].area < cells[*best].area)) {
      best = i;
    }
  }
  return best;
}

std::optional<int> Library::clock_gate() const {
  std::optional<int> best;
  for (int i = 0; i < std::ssize(cells); ++i) {
    if (cells[i].is_clock_gate && (!best || cells[i].area < cells[*best].area)) best = i;
  }
  return best;
}

std::string Library::text_with(const std::set<int>& wanted, const WireLoad& wires) const {
  const std::string whole = read_file(file);
  std::string text = whole.substr(0, cells.front().text_offset) + wires.text;
  for (const int cell : wanted)
    text += whole.substr(cells[cell].text_offset, cells[cell].text_size);
  return text + "}\n";
}

const Library& load_library(const std::vector<fs::path>& files,
                            const std::vector<std::string>& dont_use) {
  const std::vector<fs::path> sources =
      files.empty() ? std::vector{find_default_liberty().value_or(liberty::kGenericWord)} : files;
  const std::string fingerprint = library_fingerprint(sources, dont_use);
  const fs::path entry = cached_directory("liberty", fingerprint, [&](const fs::path& work) {
    std::string merged;
    const nlohmann::json summary = liberty::merge_files(sources, dont_use, merged);
    write_file(work / "library.lib", merged);
    write_file(work / "cells.json",
               summary.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
  });

  static std::mutex mutex;
  static std::map<fs::path, Library> loaded;
  const std::lock_guard lock(mutex);
  if (const auto found = loaded.find(entry); found != loaded.end()) return found->second;
  auto library = nlohmann::json::parse(read_file(entry / "cells.json")).get<Library>();
  library.fingerprint = fingerprint;
  library.file = entry / "library.lib";
  return loaded.emplace(entry, std::move(library)).first->second;
}

}  // namespace bdr
