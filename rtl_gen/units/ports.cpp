#include "bdr/rtl_gen/units/ports.h"

namespace bdr::hw {

Number input_number(Submodule& module, const std::string& name, const std::vector<Number>& numbers,
                    const std::string& meaning) {
  std::vector<Word> words;
  words.reserve(numbers.size());
  for (const Number& number : numbers) words.push_back(number.bits());
  return {module.input(name, concat(words), meaning), numbers.front().range()};
}

std::vector<Number> output_number(Submodule& module, const std::string& name, const Number& number,
                                  const std::string& meaning) {
  std::vector<Number> numbers;
  for (const Word& word : split_bus(module.output(name, number.bits(), meaning), module.copies())) {
    numbers.emplace_back(word, number.range());
  }
  return numbers;
}

std::vector<Addend> input_addends(Submodule& module, const std::vector<Addend>& addends) {
  std::vector<Word> lows;
  Word tops;
  Word carries;
  for (const Addend& addend : addends) {
    lows.push_back(addend.low);
    tops.push_back(addend.top);
    carries.push_back(addend.carry);
  }
  const int count = static_cast<int>(addends.size()) / module.copies();
  lows =
      split_bus(module.input("value_i", concat(lows), "two's complement, below the sign"), count);
  tops = module.input("sign_i", tops);
  carries = module.input("carry_i", carries, "1 to add, which completes a negation");
  std::vector<Addend> inside(count);
  for (int i = 0; i < count; ++i) inside[i] = {lows[i], tops[i], carries[i], addends.front().range};
  return inside;
}

std::vector<Addend> output_addend(Submodule& module, const Addend& addend) {
  const std::vector<Word> lows = split_bus(
      module.output("value_o", addend.low, "two's complement, below the sign"), module.copies());
  const Word tops =
      module.output("sign_o", {addend.top},
                    addend.top == addend.carry ? "also 1 to add, which completes a negation" : "");
  const Word carries =
      module.output("carry_o", {addend.carry}, "1 to add, which completes a negation");
  std::vector<Addend> outside(lows.size());
  for (std::size_t i = 0; i < lows.size(); ++i)
    outside[i] = {lows[i], tops[i], carries[i], addend.range};
  return outside;
}

BitHeap output_heap(Submodule& module, const BitHeap& heap) {
  const std::array<Word, 2> rows = heap.two_rows();
  const std::vector<Word> sums = split_bus(
      module.output("sum_o", rows[0], "with carry_o, the sum less a constant that the parent adds"),
      module.copies());
  const std::vector<Word> carries = split_bus(module.output("carry_o", rows[1]), module.copies());
  BitHeap total;
  for (std::size_t i = 0; i < sums.size(); ++i) total.add(heap.with_rows({sums[i], carries[i]}));
  return total;
}

BitHeap sum_of(const std::vector<Addend>& addends) {
  // Where the sign is also the carry, counting the signs once saves an adder per addend.
  constexpr std::size_t kFewestWorthCounting = 8;
  const Addend& first = addends.front();
  const bool count_signs = first.top == first.carry && addends.size() >= kFewestWorthCounting;
  BitHeap heap;
  BitHeap signs;
  for (const Addend& addend : addends) {
    heap.add(count_signs ? Addend{addend.low, kZero, kZero, addend.range} : addend);
    if (count_signs) signs.add(addend.top);
  }
  const Range range = heap.range();
  const Number negatives = named("negatives", signs.sum());
  return heap.add(negatives).subtract(negatives, width_of(first.low)).assume(range);
}

}  // namespace bdr::hw
