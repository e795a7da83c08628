#include "bdr/synth/liberty/merge.h"

#include <fnmatch.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <deque>
#include <map>
#include <set>

#include "bdr/logic/truth.h"
#include "bdr/support/error.h"
#include "bdr/support/interrupt.h"
#include "bdr/support/text.h"
#include "bdr/synth/liberty/cell_reader.h"
#include "bdr/synth/liberty/sources.h"
#include "bdr/synth/liberty/stand_in.h"

namespace bdr::liberty {
namespace {

// Power-domain and test cells that sky130 ships without a mark.
constexpr std::array<const char*, 3> kNeverUsed{"*_lpflow_*", "*__probe_p_*", "*__probec_p_*"};

// Names go into Verilog and into scripts, so only identifiers are taken.
bool has_plain_names(const Cell& cell) {
  const auto plain = [](const auto& item) {
    const auto is_word = [](unsigned char letter) { return std::isalnum(letter) || letter == '_'; };
    return !item.name.empty() && std::isdigit(static_cast<unsigned char>(item.name[0])) == 0 &&
           std::ranges::all_of(item.name, is_word);
  };
  return plain(cell) && std::ranges::all_of(cell.inputs, plain) &&
         std::ranges::all_of(cell.outputs, plain);
}

using Renaming = std::map<std::string_view, std::string>;

void rename_templates(Statement& group, const Renaming& renaming) {
  for (Statement& child : group.children) {
    const auto found = renaming.find(child.value());
    if (found != renaming.end() && child.find("values")) child.values = {found->second};
    rename_templates(child, renaming);
  }
}

// Yosys 0.23 mistakes the reset of a flip-flop that stores the complement of its data. This states
// the same cell with its two state variables exchanged.
void store_true_data(Statement& group, std::string_view data_pin) {
  static const std::map<std::string_view, std::string_view> opposites{
      {"clear", "preset"},
      {"preset", "clear"},
      {"clear_preset_var1", "clear_preset_var2"},
      {"clear_preset_var2", "clear_preset_var1"}};
  Statement& state = *std::ranges::find(group.children, "ff", &Statement::name);
  std::ranges::reverse(state.values);
  for (Statement& child : state.children) {
    if (child.name == "next_state") child.values = {data_pin};
    if (opposites.contains(child.name)) child.name = opposites.at(child.name);
  }
}

class Merger {
 public:
  explicit Merger(const std::vector<std::string>& dont_use) : dont_use_(dont_use) {}

  void add_file(const fs::path& path) {
    for (Statement& group : sources_.read_libraries(path)) {
      Statement& root = roots_.emplace_back(std::move(group));
      const CellReader reader(root);
      if (!reader.has_units_of(CellReader(roots_.front()))) {
        throw InputError("{} has other units than the first library group; give one library",
                         quote(path.string()));
      }
      library_.name += (roots_.size() == 1 ? "" : " + ") + printable(root.value());
      const Renaming renaming = add_header(root, reader);
      for (Statement& cell : root.children) {
        check_interrupt();
        if (cell.name == "cell") add_cell(cell, reader, renaming);
      }
    }
  }

  Library finish(std::string& merged) {
    if (stand_in_ && !library_.clock_gate()) {
      add_cell(stand_in_->group, stand_in_->reader, stand_in_->renaming);
    }
    for (const std::string& pattern : dont_use_) {
      if (!matched_.contains(pattern)) {
        throw InputError("--dont-use {} matches no cell; write a name or a pattern such as 'BUF*'",
                         quote(pattern));
      }
    }
    for (Cell& cell : library_.cells) cell.text_offset += header_.size();
    merged = header_ + body_ + "}\n";
    return std::move(library_);
  }

 private:
  struct StandIn {
    Statement group;
    CellReader reader;
    Renaming renaming;
  };

  void add_cell(Statement& group, const CellReader& reader, const Renaming& renaming) {
    std::optional<Cell> cell = reader.read(group);
    if (cell && cell->computes(2, kNand2Truth) && cell->area > 0 &&
        (library_.nand2_area == 0 || cell->area < library_.nand2_area)) {
      library_.nand2_area = cell->area;
    }
    if (is_excluded(std::string(group.value())) || !cell || !has_plain_names(*cell)) return;
    if (library_.voltage == 0) library_.voltage = reader.voltage();
    if (reader.voltage() != 0 && reader.voltage() != library_.voltage) {
      throw InputError("cell {} is for {} V and others for {} V; give one corner of one library",
                       cell->name, reader.voltage(), library_.voltage);
    }
    if (cell->is_flip_flop() && !cell->is_clock_gate &&
        (!stand_in_ || cell->area < stand_in_->group.number("area"))) {
      stand_in_ = {stand_in_clock_gate(group, *cell), reader, renaming};
    }
    if (!renaming.empty()) rename_templates(group, renaming);
    state_capacitances(group, reader);
    if (cell->data.inverted)
      store_true_data(group, sources_.keep(cell->inputs[cell->data.index].name));
    std::string text;
    print(group, text);
    if (const std::optional<int> index = library_.find(cell->name)) {
      const Cell& earlier = library_.cells[*index];
      if (body_.compare(earlier.text_offset, earlier.text_size, text) == 0) return;
      throw InputError("cell {} is defined twice, differently; give one corner of one library",
                       cell->name);
    }
    cell->text_offset = body_.size();
    cell->text_size = text.size();
    body_ += text;
    library_.cells.push_back(std::move(*cell));
  }

  // The merged file has one default, so the tools are told each pin's own figure.
  void state_capacitances(Statement& cell, const CellReader& reader) {
    for (Statement& pin : cell.children) {
      if (pin.text("direction") != "input" || pin.find("capacitance") != nullptr) continue;
      const std::string_view value = sources_.keep(fmt::format("{}", reader.capacitance(pin)));
      pin.children.insert(pin.children.begin(),
                          {Statement::Kind::Simple, "capacitance", {value}, {}});
    }
  }

  bool is_excluded(const std::string& cell) {
    const auto matches = [&](const char* pattern) {
      return fnmatch(pattern, cell.c_str(), 0) == 0;
    };
    bool excluded = std::ranges::any_of(kNeverUsed, matches);
    for (const std::string& pattern : dont_use_) {
      if (!matches(pattern.c_str())) continue;
      matched_.insert(pattern);
      excluded = true;
    }
    return excluded;
  }

  // The first file to state something wins, but a template that differs is kept under a new name.
  // Wire loads stay out, as OpenSTA would apply them unasked.
  Renaming add_header(const Statement& root, const CellReader& reader) {
    Renaming renaming;
    if (library_.default_wire_load.empty()) {
      library_.default_wire_load = printable(root.text("default_wire_load"));
    }
    for (const Statement& child : root.children) {
      if (child.name == "wire_load") library_.wire_loads.push_back(reader.read_wire_load(child));
      if (child.name == "cell" || child.name.find("wire_load") != std::string_view::npos) continue;
      std::string text;
      print(child, text);
      const bool is_named = child.kind == Statement::Kind::Group || child.name == "voltage_map" ||
                            child.name == "define";
      const std::string key = is_named && child.name != "define"
                                  ? fmt::format("{} {}", child.name, child.value())
                                  : (is_named ? text : std::string(child.name));
      const auto [earlier, is_new] = stated_.emplace(key, text);
      if (is_new) {
        header_ += text;
      } else if (child.name.ends_with("_template") && earlier->second != text) {
        Statement renamed = child;
        renaming[child.value()] = fmt::format("{}_file{}", child.value(), roots_.size());
        renamed.values = {renaming[child.value()]};
        print(renamed, header_);
      }
    }
    return renaming;
  }

  const std::vector<std::string>& dont_use_;
  std::set<std::string> matched_;
  Sources sources_;
  std::deque<Statement> roots_;
  std::map<std::string, std::string> stated_;
  std::string header_ = "library (merged) {\n";
  std::string body_;
  std::optional<StandIn> stand_in_;
  Library library_;
};

// Returns the basic gate.
int check_cells(const Library& library) {
  for (const Cell& cell : library.cells) {
    if (cell.area > 0 && std::isfinite(cell.area)) continue;
    throw InputError("cell {0} has no area and would count as free; add --dont-use {0}", cell.name);
  }
  const auto lacks = [&](const char* what) {
    return InputError("library {} has no usable {}; give all its files, and check --dont-use",
                      quote(library.name), what);
  };
  if (!library.smallest(1, kInverterTruth)) throw lacks("inverter");
  if (library.nand2_area == 0) throw lacks("two-input NAND");
  for (const std::uint64_t truth : {0b0111, 0b0001, 0b1000, 0b1110}) {
    if (const std::optional<int> cell = library.smallest(2, truth)) return *cell;
  }
  throw lacks("two-input NAND, NOR, AND or OR");
}

}  // namespace

Library merge_files(const std::vector<fs::path>& files, const std::vector<std::string>& dont_use,
                    std::string& merged) {
  Merger merger(dont_use);
  for (const fs::path& file : files) merger.add_file(file);
  Library library = merger.finish(merged);
  library.basic_gate = check_cells(library);
  return library;
}

}  // namespace bdr::liberty
