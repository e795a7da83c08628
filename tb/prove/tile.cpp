#include "bdr/tb/prove/tile.h"

#include <fmt/format.h>

#include <algorithm>
#include <random>
#include <tuple>
#include <unordered_map>

#include "bdr/logic/wiring.h"
#include "bdr/sim/pins.h"
#include "bdr/support/interrupt.h"
#include "bdr/support/text.h"

namespace bdr::proof {
namespace {

// A tile's top, with the modules opened that have fewer copies than it has cells.
class OpenedTile {
 public:
  OpenedTile(const UnitConfig& unit, const YosysDesign& design, const YosysModule& top)
      : tile_(unit.tile), ports_(unit_ports(unit.cell())), design_(design), top_(top) {
    count_copies(top, 1);
    open(top, "");
    for (const auto& port : top.inputs) drive(port.second, kOutside);
  }

  // With `own_handshake`, an instance that gives the result also gives the handshake, if it can.
  [[nodiscard]] YosysModule lone_unit(int cell, bool own_handshake) const {
    YosysModule lone;
    std::unordered_map<int, int> numbers{{0, 0}, {1, 1}};
    Bits found;
    const auto numbered = [&](Bits nets) {
      for (int& net : nets) {
        const auto [entry, is_new] = numbers.try_emplace(net, numbers.size());
        if (is_new) found.push_back(net);
        net = entry->second;
      }
      return nets;
    };
    const int owner = own_handshake ? drivers_[nets_of(ports_.back(), cell).front()] : kUndriven;
    for (const Port& port : ports_) {
      const bool is_input = port.direction == Direction::Input;
      Bits nets = nets_of(port, cell);
      if (!is_input && !port.is_data && owner >= 0) {
        const auto pin = parts_[owner].pins.find(port.name);
        if (pin != parts_[owner].pins.end() && pin->second.size() == 1) nets = pin->second;
      }
      (is_input ? lone.inputs : lone.outputs)[port.name] = numbered(nets);
    }
    std::vector<bool> copied(parts_.size());
    for (std::size_t next = 0; next < found.size();) {
      const int driver = drivers_[found[next++]];
      if (driver < 0 || copied[driver]) continue;
      copied[driver] = true;
      for (auto& pin : lone.cells.emplace_back(parts_[driver]).pins)
        pin.second = numbered(pin.second);
    }
    lone.net_count = lone.first_undefined = static_cast<int>(numbers.size());
    for (auto [name, role, nets] : hints_) {
      const auto is_read = [&](int net) { return net > 1 && numbers.contains(net); };
      if (std::ranges::max(nets) > 1 && std::ranges::none_of(nets, is_read)) continue;
      for (int& net : nets) net = numbers.contains(net) ? numbers.at(net) : 0;
      lone.wires[name] = nets;
      lone.cuts[name] = role;
    }
    return lone;
  }

 private:
  static constexpr int kUndriven = -1;
  static constexpr int kOutside = -2;

  [[nodiscard]] Bits nets_of(const Port& port, int cell) const {
    const NamedBits& side = port.direction == Direction::Input ? top_.inputs : top_.outputs;
    const auto first =
        side.at(port.name).begin() + std::ptrdiff_t{port.copy_of(tile_, cell)} * port.width();
    return {first, first + port.width()};
  }

  void count_copies(const YosysModule& module, std::int64_t times) {
    std::map<std::string, int> children;
    for (const YosysCell& cell : module.cells) {
      if (design_.contains(cell.type)) ++children[cell.type];
    }
    for (const auto& [type, count] : children) {
      copies_[type] += times * count;
      count_copies(design_.at(type), times * count);
    }
  }

  Scope open(const YosysModule& module, const std::string& path) {
    Scope scope{static_cast<int>(drivers_.size()) - 2, {}};
    drivers_.resize(scope.offset + module.net_count, kUndriven);
    for (const auto& [wire, role] : module.cuts)
      hints_.emplace_back(path + wire, role, scope.nets(module.wires.at(wire)));
    for (YosysCell cell : module.cells) {
      cell.name = path + cell.name;
      for (auto& pin : cell.pins) pin.second = scope.nets(pin.second);
      if (design_.contains(cell.type) && copies_.at(cell.type) < tile_.cells() &&
          cell.cut.empty()) {
        open_instance(cell);
      } else if (is_bitwise(cell)) {
        add_each_bit(cell);
      } else {
        add(std::move(cell));
      }
    }
    return scope;
  }

  void open_instance(const YosysCell& cell) {
    const YosysModule& module = design_.at(cell.type);
    const Scope scope = open(module, cell.name + '/');
    for (const auto& [pin, outside] : cell.pins) {
      const Bits inside = scope.nets(module.wires.at(pin));
      for (std::size_t i = 0; i < std::min(inside.size(), outside.size()); ++i) {
        if (module.inputs.contains(pin)) connect(inside[i], outside[i]);
        if (module.outputs.contains(pin)) connect(outside[i], inside[i]);
      }
    }
  }

  void connect(int to, int from) { add({"", "$buf", {{"A", {from}}, {"Y", {to}}}, {}}); }

  // One operator may serve all cells.
  void add_each_bit(const YosysCell& cell) {
    for (std::size_t i = 0; i < cell.pins.at("Y").size(); ++i) {
      YosysCell one{"", cell.type, {}, {}};
      for (const auto& [pin, nets] : cell.pins) {
        const bool repeats = !nets.empty() && (pin == "S" || cell.flags.contains(pin + "_SIGNED"));
        one.pins[pin] = {i < nets.size() ? nets[i] : repeats ? nets.back() : 0};
      }
      add(std::move(one));
    }
  }

  void add(YosysCell cell) {
    const auto module = design_.find(cell.type);
    if (module == design_.end() && !cell.pins.contains("Y") && !cell.pins.contains("Q"))
      throw Undecided(fmt::format("the proof has no model of a {} cell", quote(cell.type)));
    for (const auto& [pin, nets] : cell.pins) {
      if (module == design_.end() ? pin == "Y" || pin == "Q" : module->second.outputs.contains(pin))
        drive(nets, static_cast<int>(parts_.size()));
    }
    parts_.push_back(std::move(cell));
  }

  void drive(const Bits& nets, int driver) {
    for (const int net : nets) {
      if (drivers_[net] != kUndriven) throw Undecided("a wire has two drivers");
      drivers_[net] = driver;
    }
  }

  TileShape tile_;
  std::vector<Port> ports_;
  const YosysDesign& design_;
  const YosysModule& top_;
  std::map<std::string, std::int64_t> copies_;
  std::vector<YosysCell> parts_;
  std::vector<int> drivers_{kOutside, kOutside};  // For each net, its place in `parts_`.
  std::vector<std::tuple<std::string, std::string, Bits>> hints_;  // Name, role and nets.
};

bool wired_alike(const YosysModule& one, const YosysModule& other) {
  const auto wiring = [](const YosysCell& cell) {
    return std::tie(cell.type, cell.pins, cell.flags);
  };
  return one.inputs == other.inputs && one.outputs == other.outputs &&
         std::ranges::equal(one.cells, other.cells, {}, wiring, wiring);
}

}  // namespace

std::vector<CellKind> kinds_of_cells(const UnitConfig& unit,
                                     const std::array<YosysDesign, 2>& designs,
                                     const std::array<YosysModule, 2>& tops) {
  const OpenedTile tuned(unit, designs[0], tops[0]);
  const OpenedTile reference(unit, designs[1], tops[1]);
  std::vector<CellKind> kinds;
  for (int cell = 0; cell < unit.tile.cells(); ++cell) {
    check_interrupt();
    // Each cell of the reference has a handshake of its own. Any will do that is proved equal to
    // the tuned one, since cell 0 proves that of the ports.
    CellKind own{{tuned.lone_unit(cell, false), reference.lone_unit(cell, cell > 0)}, cell};
    const auto known = std::ranges::find_if(kinds, [&](const CellKind& kind) {
      return std::ranges::equal(kind.tops, own.tops, wired_alike);
    });
    ++(known == kinds.end() ? kinds.emplace_back(std::move(own)) : *known).cells;
  }
  std::ranges::stable_sort(kinds, {}, &CellKind::cells);
  return kinds;
}

Frames inputs_of_tile(const UnitConfig& unit, int cell, const Frames& lone) {
  const PinLayout of_tile(unit), of_lone(unit.cell());
  std::mt19937 random(1);
  Frames frames(of_tile.input_words());
  for (std::size_t cycle = 0; cycle < lone.size(); ++cycle) {
    const std::span<std::uint32_t> frame = frames.append();
    for (const Pin& own : of_lone.inputs()) {
      const Pin& whole = *of_tile.find(own.name);
      const int first = own.copy_of(unit.tile, cell) * own.count;
      for (int i = 0; i < whole.count; ++i) {
        const bool is_own = i >= first && i < first + own.count;
        whole.set_item(
            frame, i, is_own ? own.item(lone[cycle], i - first) : random() >> (32 - own.item_bits));
      }
    }
  }
  return frames;
}

}  // namespace bdr::proof
