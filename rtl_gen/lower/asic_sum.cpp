#include <fmt/format.h>

#include <algorithm>

#include "bdr/rtl_gen/asic/multiplier.h"
#include "bdr/rtl_gen/lower/operations.h"

namespace bdr::hw {
namespace {

Factors factors_of(const LoweredTerm& term) { return {term.x.number(), term.y.number()}; }

// Neighbouring products share their rows.
BitHeap heap_of(const std::vector<LoweredTerm>& terms) {
  BitHeap heap;
  for (auto term = terms.begin(); term != terms.end(); ++term) {
    const bool has_sign = !term->negate.bits.empty();
    const auto next = term + 1;
    if (term->subtract) {
      heap.subtract(term->x.number());
    } else if (!term->is_product()) {
      heap.add(term->x.heap());
    } else if (next != terms.end() && next->is_product()) {
      heap.add(has_sign ? signed_product_pair(factors_of(*term), term->negate.bit(),
                                              factors_of(*next), next->negate.bit())
                        : product_pair(factors_of(*term), factors_of(*next)));
      ++term;
    } else if (has_sign) {
      heap.add(to_addend(product(factors_of(*term)).sum(), term->negate.bit()));
    } else {
      heap.add(product(factors_of(*term)));
    }
  }
  return heap;
}

std::string term_text(const LoweredTerm& term) {
  if (term.x.count > 1) return fmt::format("the sum of {}'s items", term.x.name);
  if (!term.is_product()) return term.x.name;
  const std::string sign =
      term.negate.bits.empty() ? "" : fmt::format("(-1)^{} * ", term.negate.name);
  return fmt::format("{}{} * {}", sign, term.x.name, term.y.name);
}

// Joins one text for each term, and then the constant, with their signs.
std::string sum_text(const LoweredSum& sum, const std::function<std::string(std::size_t)>& text_of,
                     const std::string& constant) {
  std::string added;
  std::string subtracted;
  const auto append = [&](bool subtract, const std::string& text) {
    (subtract ? subtracted : added) += (subtract ? " - " : added.empty() ? "" : " + ") + text;
  };
  for (std::size_t i = 0; i < sum.terms.size(); ++i) append(sum.terms[i].subtract, text_of(i));
  if (sum.constant != 0) append(sum.constant < 0, constant);
  return added.empty() ? subtracted.substr(1) : added + subtracted;
}

}  // namespace

Lowered asic_sum(const Site& site, const LoweredSum& sum) {
  Leaf leaf(site);
  std::vector<LoweredTerm> terms;
  for (const LoweredTerm& term : sum.terms) {
    terms.push_back({leaf.input(term.x, "x"), term.is_product() ? leaf.input(term.y, "y") : term.y,
                     leaf.input(term.negate, "negate"), term.subtract});
  }
  BitHeap heap = heap_of(terms);
  heap.add_constant(sum.constant);
  const Target& target = site.parent.netlist().target();
  const bool leaves_row = sum.pending == words::Pending::Row && !target.fpga;
  const std::uint64_t size = std::abs(sum.constant);
  leaf.describe(fmt::format(
      "{} = {}", leaves_row ? "sum_o + sum_carry_o + a constant" : "sum_o",
      sum_text(
          sum, [&](std::size_t i) { return term_text(terms[i]); }, std::to_string(size))));
  if (leaves_row) {
    const std::array<Word, 2> rows = heap.two_rows();
    return leaf.output("sum_o", {rows[0], sum.range, 1, "", rows[1], heap.with_rows({})});
  }
  const Word bits = heap.low_bits(sum.width);
  Lowered result = leaf.output("sum_o", {bits, sum.range});

  // Tools give a `+` lookahead carries, whose area starts to count in a wider adder.
  constexpr int kWidestOperator = 32;
  const bool suits_operator = target.fpga || (!wants_speed(bits) && sum.width <= kWidestOperator);
  if (suits_operator && std::ranges::all_of(terms, &LoweredTerm::is_word)) {
    std::vector<Word> operands;
    operands.reserve(terms.size() + 1);
    for (const LoweredTerm& term : terms) operands.push_back(term.x.number().extended(sum.width));
    operands.push_back(constant_word(size, sum.width));
    const auto operand = [](std::size_t i) { return fmt::format("@{}@", i); };
    leaf.print_as({sum_text(sum, operand, operand(terms.size())), operands, result.bits});
    if (target.fpga) leaf.keep_whole(target.carry_chain(sum.width));
  }
  return result;
}

}  // namespace bdr::hw
