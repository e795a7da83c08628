#include "bdr/rtl_gen/units/slots.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "bdr/rtl_gen/units/hadamard.h"
#include "bdr/rtl_gen/units/slot_costs.h"

namespace bdr::words {
namespace {

constexpr int kWidestIntegerFloat = 12;
constexpr int kNarrowestSplitFactor = 5;

// A piece takes a slot for every `length` elements of its mode, each in any of these forms.
using Piece = std::vector<SlotUse>;
// One way to cut a mode's products up.
using Pieces = std::vector<Piece>;

int low_part_bits(const Value& significand) { return (significand.width() + 1) / 2; }

// The ways to present one operand, each as a list of its parts.
std::vector<std::vector<FactorForm>> forms_of(const Format& format, const UnitConfig& mode,
                                              bool may_reshape, bool may_split, int length) {
  const Element sample = sample_element(format, mode.align == Align::Exponent);
  const auto parts_of = [&](bool as_integer, int parts) {
    std::vector<FactorForm> forms(parts, {as_integer, parts});
    const Value whole = in_form("", sample, {as_integer}).significand;
    for (int part = 0; part < parts; ++part) {
      FactorForm& form = forms[part];
      form.part = part;
      const Element element = in_form("", sample, form);
      form.significand = element.significand.range();
      form.has_sign = !element.sign.empty();
      form.shift = part * low_part_bits(whole);
      form.exponent = element.exponent.range();
      form.run = element.exponent.empty() ? 0 : 1;
      if (format.family != Family::Bdr || !format.has_micro()) continue;
      form.exponent = Range::of_unsigned(format.d2);
      form.run = std::gcd(format.k2, length);
    }
    return forms;
  };
  std::vector<std::vector<FactorForm>> ways;
  for (const bool as_integer : {false, true}) {
    const int width = in_form("", sample, {as_integer}).significand.width();
    if (as_integer && (!may_reshape || sample.exponent.empty() || width > kWidestIntegerFloat))
      continue;
    ways.push_back(parts_of(as_integer, 1));
    if (may_reshape && may_split && width >= kNarrowestSplitFactor)
      ways.push_back(parts_of(as_integer, 2));
  }
  return ways;
}

std::vector<Pieces> ways_of(const SlotPlan& plan, int index) {
  const UnitConfig& mode = plan.modes[index];
  const bool is_block = block_length(mode) > 0;
  const bool has_infinity = !sample_element(mode.a, false).is_special.empty() ||
                            !sample_element(mode.b, false).is_special.empty();
  const auto forms = [&](const Format& format) {
    return forms_of(format, mode, is_block && !has_infinity, plan.modes.size() > 1, plan.length);
  };
  std::vector<Pieces> ways{{Piece()}};  // The first has every form that is not split.
  for (const std::vector<FactorForm>& a_parts : forms(mode.a)) {
    for (const std::vector<FactorForm>& b_parts : forms(mode.b)) {
      Pieces pieces;
      for (const FactorForm& a : a_parts) {
        for (const FactorForm& b : b_parts)
          pieces.push_back({{index, is_block, has_infinity, {a, b}}});
      }
      if (pieces.size() == 1) {
        ways[0][0].push_back(pieces[0][0]);
      } else {
        ways.push_back(pieces);
      }
    }
  }
  return ways;
}

struct Placement {
  double added_area;
  std::size_t bank;  // One past the last for a new one.
  SlotUse use;
};

Placement best_placement(const SlotPlan& plan, const Piece& piece) {
  std::vector<Placement> all;
  for (const SlotUse& use : piece) {
    all.push_back({slot_area(plan, {1, {use}}), plan.banks.size(), use});
    for (std::size_t i = 0; i < plan.banks.size(); ++i) {
      Bank grown = plan.banks[i];
      if (std::ranges::count(grown.uses, use.mode, &SlotUse::mode) > 0) continue;
      grown.uses.push_back(use);
      all.push_back({slot_area(plan, grown) - slot_area(plan, plan.banks[i]), i, use});
    }
  }
  return std::ranges::min(all, {}, &Placement::added_area);
}

// Gives the piece the slots that it adds least to, and new ones where those are cheaper.
void place(SlotPlan& plan, const Piece& piece) {
  const int needed = plan.modes[piece.front().mode].r / plan.length;
  for (int first = 0; first < needed;) {
    auto [area, index, use] = best_placement(plan, piece);
    if (index == plan.banks.size()) plan.banks.push_back({needed - first, {}});
    Bank rest = plan.banks[index];
    const int taken = std::min(rest.slots, needed - first);
    use.first = std::exchange(first, first + taken);
    plan.banks[index].slots = taken;
    plan.banks[index].uses.push_back(use);
    rest.slots -= taken;
    for (SlotUse& other : rest.uses) other.first += taken;
    if (rest.slots > 0) plan.banks.insert(plan.banks.begin() + index + 1, rest);
  }
}

// The largest pieces go first, so that the others find room in them.
SlotPlan with_banks(SlotPlan plan, const std::vector<Pieces>& modes) {
  Pieces all;
  for (const Pieces& pieces : modes) all.insert(all.end(), pieces.begin(), pieces.end());
  std::ranges::stable_sort(
      all, {}, [&](const Piece& piece) { return -best_placement(plan, piece).added_area; });
  for (const Piece& piece : all) place(plan, piece);
  return plan;
}

template <typename RangeOf>
Range hull_of(const std::vector<SlotUse>& uses, const RangeOf& range_of) {
  std::optional<Range> hull;
  for (const SlotUse& use : uses) {
    if (const std::optional<Range> own = range_of(use)) hull = hull.value_or(*own).hull(*own);
  }
  return hull.value_or(Range());
}

Range significand_in(const Bank& bank, const SlotUse& use, int side) {
  const FactorForm& form = use.forms.at(side);
  return bank.is_twos_complement(side) ? form.values().shifted(bank.padding(use, side))
                                       : form.magnitudes();
}

}  // namespace

Element in_form(const std::string& name, Element element, const FactorForm& form) {
  if (form.as_integer) {
    element.significand =
        named(name + "_integer", scaled_up(element.significand, element.exponent));
    element.exponent = {};
  }
  if (form.parts == 1) return element;
  const Value whole = element.significand;
  const int low = low_part_bits(whole);
  const Range high = whole.range().shifted(-low);
  element.significand =
      form.part == 0
          ? resized(whole, low)
          : within(Range::between(std::floor(high.low), std::floor(high.high)), whole, low);
  return element;
}

bool Bank::keeps_products() const { return !std::ranges::all_of(uses, &SlotUse::is_block); }

Bank Bank::summing_part() const {
  Bank part = *this;
  std::erase_if(part.uses, [](const SlotUse& use) { return !use.is_block; });
  return part;
}

bool Bank::is_twos_complement(int side) const {
  const auto is_signed = [&](const SlotUse& use) {
    return use.forms.at(side).significand.is_signed();
  };
  return !keeps_products() && (packing.columns > 1 || std::ranges::any_of(uses, is_signed));
}

Range Bank::magnitudes(int side) const {
  return hull_of(uses, [&](const SlotUse& use) { return use.forms.at(side).magnitudes(); });
}

Range Bank::significands(int side) const {
  return hull_of(uses, [&](const SlotUse& use) { return significand_in(*this, use, side); });
}

int Bank::padding(const SlotUse& use, int side) const {
  if (!is_twos_complement(side) || !use.forms.at(side).values().is_signed()) return 0;
  const Range all =
      hull_of(uses, [&](const SlotUse& other) { return other.forms.at(side).values(); });
  return all.width() - use.forms.at(side).values().width();
}

Range Bank::products() const {
  return hull_of(uses, [&](const SlotUse& use) {
    return significand_in(*this, use, 0) * significand_in(*this, use, 1);
  });
}

Range Bank::exponents(int side) const {
  return hull_of(uses, [&](const SlotUse& use) {
    const FactorForm& form = use.forms.at(side);
    return form.run > 0 ? std::optional(form.exponent) : std::nullopt;
  });
}

int Bank::run() const {
  int run = 0;
  for (const SlotUse& use : uses) run = std::gcd(run, std::gcd(use.forms[0].run, use.forms[1].run));
  return run;
}

int plain_sum_length(const UnitConfig& mode) {
  if (mode.a.family == Family::Vsq) return mode.a.k2;
  return block_length(mode) > 0 ? block_length(mode) : mode.r;
}

SlotPlan plan_slots(const UnitConfig& unit) {
  SlotPlan empty{unit.tile, unit.mode_units()};
  for (const UnitConfig& mode : empty.modes)
    empty.length = std::gcd(empty.length, plain_sum_length(mode));
  std::vector<std::vector<Pieces>> ways(empty.modes.size());
  std::vector<Pieces> chosen(ways.size());
  for (int mode = 0; mode < std::ssize(ways); ++mode) {
    ways[mode] = ways_of(empty, mode);
    chosen[mode] = ways[mode].front();
  }

  // One mode at a time tries its other ways, until none gains.
  SlotPlan best = with_banks(empty, chosen);
  for (bool has_gained = true; std::exchange(has_gained, false);) {
    for (std::size_t mode = 0; mode < ways.size(); ++mode) {
      for (const Pieces& way : ways[mode]) {
        std::vector<Pieces> trial = chosen;
        trial[mode] = way;
        SlotPlan plan = with_banks(empty, trial);
        if (plan_area(plan) >= plan_area(best)) continue;
        best = std::move(plan);
        chosen = std::move(trial);
        has_gained = true;
      }
    }
  }
  return best;
}

}  // namespace bdr::words
