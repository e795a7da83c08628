#include "bdr/synth/liberty/cell_reader.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <functional>

#include "bdr/logic/truth.h"
#include "bdr/support/text.h"

namespace bdr::liberty {
namespace {

// "10ps" is 1e-11.
double unit_value(const std::string& text, double fallback) {
  static const std::map<char, double> prefixes{
      {'f', 1e-15}, {'p', 1e-12}, {'n', 1e-9}, {'u', 1e-6}, {'m', 1e-3}};
  char* rest = nullptr;
  const double count = std::strtod(text.c_str(), &rest);
  if (count <= 0) return fallback;
  const auto prefix = prefixes.find(to_lower(trim(rest))[0]);
  return prefix == prefixes.end() ? count : count * prefix->second;
}

double capacitance_unit(const Statement& library) {
  const Statement* unit = library.find("capacitive_load_unit");
  if (unit == nullptr) return 1e-12;
  return unit_value(std::string(unit->value(0)).append(unit->value(1)), 1e-12);
}

bool is_marked(const Statement& group, std::string_view mark) {
  return to_lower(group.text(mark)) == "true";
}

bool gates_rising_edges(const Statement& cell) {
  return cell.text("clock_gating_integrated_cell").starts_with("latch_posedge");
}

bool is_special_purpose(const Statement& cell) {
  constexpr std::array<std::string_view, 6> kMarks{"dont_use",         "is_isolation_cell",
                                                   "is_level_shifter", "always_on",
                                                   "pad_cell",         "is_macro_cell"};
  constexpr std::array<std::string_view, 6> kGroups{"latch", "statetable", "ff_bank",
                                                    "bus",   "bundle",     "latch_bank"};
  if (std::ranges::any_of(kMarks, [&](auto mark) { return is_marked(cell, mark); })) return true;
  return !gates_rising_edges(cell) &&
         std::ranges::any_of(kGroups, [&](auto group) { return cell.find(group) != nullptr; });
}

bool is_ground(const Statement& cell, std::string_view rail) {
  return std::ranges::any_of(cell.children, [&](const Statement& pin) {
    return pin.name == "pg_pin" && pin.value() == rail && pin.text("pg_type").ends_with("ground");
  });
}

// False when the attribute is there but is not one pin or its complement.
bool read_control(std::string_view expression, const std::vector<std::string>& inputs,
                  ControlPin& control) {
  if (expression.empty()) return true;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const std::uint64_t truth = truth_table(expression, {inputs[i]}).value_or(0);
    if (truth == kBufferTruth || truth == kInverterTruth) {
      control = {static_cast<int>(i), truth == kInverterTruth};
    }
  }
  return control.index >= 0;
}

bool read_flip_flop(const Statement& state, const std::vector<std::string>& inputs, Cell& cell) {
  const bool plain = read_control(state.text("clocked_on"), inputs, cell.clock) &&
                     read_control(state.text("next_state"), inputs, cell.data) &&
                     read_control(state.text("clear"), inputs, cell.clear) &&
                     read_control(state.text("preset"), inputs, cell.preset);
  const std::size_t known = 2 + (cell.clear.index >= 0 ? 1 : 0) + (cell.preset.index >= 0 ? 1 : 0);
  return plain && cell.is_flip_flop() && !cell.clock.inverted && cell.data.index >= 0 &&
         inputs.size() == known;
}

bool read_clock_gate(const std::vector<const Statement*>& inputs, Cell& cell) {
  for (int i = 0; i < std::ssize(inputs); ++i) {
    if (is_marked(*inputs[i], "clock_gate_clock_pin")) {
      cell.clock.index = i;
    } else if (is_marked(*inputs[i], "clock_gate_enable_pin")) {
      cell.data.index = i;
    } else if (!is_marked(*inputs[i], "clock_gate_test_pin")) {
      return false;
    }
  }
  return cell.is_flip_flop() && cell.data.index >= 0 && cell.outputs.size() == 1 && cell.area > 0;
}

std::optional<std::uint64_t> state_function(std::string_view expression, const Statement& state) {
  const std::optional<std::uint64_t> truth =
      truth_table(expression, {std::string(state.value(0)), std::string(state.value(1))});
  if (!truth) return std::nullopt;
  return ((*truth >> 2) & 1) | (*truth & 2);  // The rows where the two variables differ.
}

// Without a nominal voltage, that of the default operating conditions, or else of the first.
double supply_voltage(const Statement& library) {
  const Statement* corner = library.find("operating_conditions");
  for (const Statement& child : library.children) {
    if (child.name == "operating_conditions" &&
        child.value() == library.text("default_operating_conditions")) {
      corner = &child;
    }
  }
  const double nominal = library.number("nom_voltage");
  return nominal == 0 && corner != nullptr ? corner->number("voltage") : nominal;
}

// The mean of the figures and ranges that a pin gives for its two edges.
std::optional<double> edge_capacitance(const Statement& pin) {
  std::vector<double> stated;
  for (const std::string edge : {"rise", "fall"}) {
    const Statement* found = pin.find(edge + "_capacitance");
    if (found == nullptr) found = pin.find(edge + "_capacitance_range");
    const std::vector<double> bounds = found == nullptr ? std::vector<double>() : found->numbers();
    if (!bounds.empty()) stated.push_back((bounds.front() + bounds.back()) / 2);
  }
  if (stated.empty()) return std::nullopt;
  return (stated.front() + stated.back()) / 2;
}

// The inputs that a group's `related_pin` names.
std::vector<int> related_inputs(const Statement& group, const std::vector<std::string>& inputs) {
  std::vector<int> related;
  for (const std::string& name : split(group.text("related_pin"), ' ')) {
    const auto found = std::ranges::find(inputs, name);
    if (found != inputs.end()) related.push_back(static_cast<int>(found - inputs.begin()));
  }
  return related;
}

// As the group states it, or else as the output's function implies.
Sense arc_sense(const Statement& group, std::uint64_t truth, int input, int input_count) {
  if (group.text("timing_type") == "rising_edge") return Sense::Rising;
  const std::string_view stated = group.text("timing_sense");
  if (stated == "positive_unate") return Sense::Same;
  if (stated == "negative_unate") return Sense::Opposite;
  if (!stated.empty()) return Sense::Either;
  const std::uint64_t rows = ~kVariableTruth[input] & truth_mask(input_count);
  const std::uint64_t when_low = truth & rows;
  const std::uint64_t when_high = (truth >> (1 << input)) & rows;
  if ((when_low & ~when_high) == 0) return Sense::Same;
  return (when_high & ~when_low) == 0 ? Sense::Opposite : Sense::Either;
}

// The line through the first and the middle load of a table, at a slew a third of the way up.
LoadLine line_through(const LookupTable& table) {
  const double* row = &table.values[table.slews.size() / 3 * table.loads.size()];
  const std::size_t middle = table.loads.size() / 2;
  if (middle == 0) return {row[0], 0};
  const double slope = (row[middle] - row[0]) / (table.loads[middle] - table.loads[0]);
  return {row[0] - slope * table.loads[0], slope};
}

LoadLine mean_line(const std::vector<LoadLine>& lines) {
  LoadLine mean;
  for (const LoadLine& line : lines) {
    mean.unloaded += line.unloaded / static_cast<double>(lines.size());
    mean.per_pf += line.per_pf / static_cast<double>(lines.size());
  }
  return mean;
}

}  // namespace

CellReader::CellReader(const Statement& library)
    : ns_(unit_value(std::string(library.text("time_unit")), 1e-9) / 1e-9),
      pf_(capacitance_unit(library) / 1e-12),
      volts_(unit_value(std::string(library.text("voltage_unit")), 1)),
      leakage_mw_(unit_value(std::string(library.text("leakage_power_unit")), 1e-9) / 1e-3),
      voltage_(supply_voltage(library) * volts_),
      default_capacitance_(library.number("default_input_pin_cap")),
      default_leakage_(library.number("default_cell_leakage_power")),
      default_leakage_density_(library.number("default_leakage_power_density")) {
  for (const Statement& child : library.children) {
    if (child.name.ends_with("_template")) templates_[child.value()] = &child;
  }
}

bool CellReader::has_units_of(const CellReader& other) const {
  return ns_ == other.ns_ && pf_ == other.pf_ && volts_ == other.volts_;
}

double CellReader::capacitance(const Statement& pin) const {
  const double fallback = pin.text("direction") == "input" ? default_capacitance_ : 0;
  const double plain = pin.number("capacitance");
  return plain > 0 ? plain : edge_capacitance(pin).value_or(pin.number("capacitance", fallback));
}

WireLoad CellReader::read_wire_load(const Statement& group) const {
  const double pf_per_length = group.number("capacitance") * pf_;
  WireLoad model{.name = printable(group.value()),
                 .slope_pf = group.number("slope") * pf_per_length};
  for (const Statement& row : group.children) {
    const std::vector<double> numbers = row.numbers();
    if (row.name != "fanout_length" || numbers.size() < 2) continue;
    model.fanout_pf[numbers[0]] = numbers[1] * pf_per_length;
  }
  Statement renamed = group;
  renamed.values = {"requested"};
  print(renamed, model.text);
  model.text += "default_wire_load : requested;\ndefault_wire_load_mode : top;\n";
  return model;
}

LookupTable CellReader::read_table(const Statement* table, double unit) const {
  const Statement* body = table == nullptr ? nullptr : table->find("values");
  if (body == nullptr) return {};
  const std::vector<double> values = body->numbers();
  if (values.empty()) return {};
  LookupTable result{{0}, {0}, {}};
  bool loads_first = false;
  const auto shape = templates_.find(table->value());
  for (const std::string axis : {"1", "2"}) {
    if (shape == templates_.end()) break;
    const std::string_view variable = shape->second->text("variable_" + axis);
    const Statement* index = table->find("index_" + axis);
    if (index == nullptr) index = shape->second->find("index_" + axis);
    if (variable.empty() || index == nullptr) continue;
    const bool is_capacitance = variable.ends_with("capacitance");
    const bool is_load = is_capacitance || variable == "related_pin_transition";
    std::vector<double>& points = is_load ? result.loads : result.slews;
    points = index->numbers();
    for (double& point : points) point *= is_capacitance ? pf_ : ns_;
    loads_first = loads_first || (is_load && axis == "1");
  }
  const auto rises = [](const std::vector<double>& points) {
    return std::ranges::adjacent_find(points, std::greater_equal()) == points.end();
  };
  // A table of another shape counts as its middle value.
  if (values.size() != result.slews.size() * result.loads.size() || !rises(result.slews) ||
      !rises(result.loads)) {
    return {{0}, {0}, {values[values.size() / 2] * unit}};
  }
  for (std::size_t slew = 0; slew < result.slews.size(); ++slew) {
    for (std::size_t load = 0; load < result.loads.size(); ++load) {
      const std::size_t place =
          loads_first ? load * result.slews.size() + slew : slew * result.loads.size() + load;
      result.values.push_back(values[place] * unit);
    }
  }
  return result;
}

ByEdge<LookupTable> CellReader::read_edges(const Statement& group, std::string_view fall,
                                           std::string_view rise, double unit) const {
  return {read_table(group.find(fall), unit), read_table(group.find(rise), unit)};
}

void CellReader::read_tables(const Statement& cell, const Statement& pin,
                             const std::vector<std::string>& inputs, CellPin& result) const {
  std::vector<LoadLine> delays;
  for (const Statement& group : pin.children) {
    std::vector<int> related = related_inputs(group, inputs);
    if (group.name == "internal_power" && !is_ground(cell, group.text("related_pg_pin"))) {
      const bool has_one_table = group.find("power") != nullptr;
      const ByEdge<LookupTable> energy =
          read_edges(group, has_one_table ? "power" : "fall_power",
                     has_one_table ? "power" : "rise_power", pf_ * volts_ * volts_);
      if (related.empty()) related.push_back(-1);
      for (const int input : related) result.energy_arcs.push_back({input, energy});
    } else if (group.text("timing_type") == "setup_rising") {
      result.setup_ns = read_edges(group, "fall_constraint", "rise_constraint", ns_);
    } else if (group.find("cell_fall") != nullptr || group.find("cell_rise") != nullptr) {
      const ByEdge<LookupTable> delay = read_edges(group, "cell_fall", "cell_rise", ns_);
      for (const LookupTable& table : delay) {
        if (!table.empty()) delays.push_back(line_through(table));
      }
      for (const int input : related) {
        result.arcs.push_back(
            {input, arc_sense(group, result.truth, input, static_cast<int>(inputs.size())), delay,
             read_edges(group, "fall_transition", "rise_transition", ns_)});
      }
    }
  }
  result.delay_ns = mean_line(delays);
}

CellPin CellReader::read_pin(const Statement& pin) const {
  return {.name = "",
          .capacitance_pf = capacitance(pin) * pf_,
          .edge_capacitance_pf = {pin.number("fall_capacitance", capacitance(pin)) * pf_,
                                  pin.number("rise_capacitance", capacitance(pin)) * pf_}};
}

double CellReader::leakage(const Statement& cell) const {
  std::vector<LoadLine> states;
  for (const Statement& group : cell.children) {
    if (group.name == "leakage_power" && !is_ground(cell, group.text("related_pg_pin"))) {
      states.push_back({group.number("value"), 0});
    }
  }
  const double by_default =
      default_leakage_ > 0 ? default_leakage_ : default_leakage_density_ * cell.number("area");
  const double fallback = states.empty() ? by_default : mean_line(states).unloaded;
  return cell.number("cell_leakage_power", fallback) * leakage_mw_;
}

std::optional<Cell> CellReader::read(const Statement& group) const {
  if (is_special_purpose(group)) return std::nullopt;
  Cell cell;
  cell.name = group.value();
  cell.area = group.number("area");
  cell.leakage_mw = leakage(group);
  cell.is_clock_gate = gates_rising_edges(group);
  std::vector<std::string> inputs;
  std::vector<std::string_view> functions;
  std::vector<const Statement*> input_groups;
  std::vector<const Statement*> output_groups;
  for (const Statement& pin : group.children) {
    const std::string_view direction = pin.text("direction");
    if (pin.name != "pin" || direction == "internal") continue;
    const bool is_input = direction == "input";
    if ((!is_input && direction != "output") || pin.find("three_state")) return std::nullopt;
    for (std::size_t i = 0; i < pin.values.size(); ++i) {
      (is_input ? cell.inputs : cell.outputs).emplace_back(read_pin(pin)).name = pin.value(i);
      if (is_input) inputs.emplace_back(pin.value(i));
      if (!is_input) functions.push_back(cell.is_clock_gate ? "0" : pin.text("function"));
      (is_input ? input_groups : output_groups).push_back(&pin);
    }
  }
  const Statement* state = group.find("ff");
  if (inputs.empty() || functions.empty() || functions.size() > 2) return std::nullopt;
  if (state != nullptr && !read_flip_flop(*state, inputs, cell)) return std::nullopt;
  if (cell.is_clock_gate && !read_clock_gate(input_groups, cell)) return std::nullopt;
  for (std::size_t i = 0; i < functions.size(); ++i) {
    const std::optional<std::uint64_t> truth =
        state == nullptr ? truth_table(functions[i], inputs) : state_function(functions[i], *state);
    if (!truth) return std::nullopt;
    cell.outputs[i].truth = *truth;
    read_tables(group, *output_groups[i], inputs, cell.outputs[i]);
  }
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    read_tables(group, *input_groups[i], inputs, cell.inputs[i]);
  }
  return cell;
}

}  // namespace bdr::liberty
