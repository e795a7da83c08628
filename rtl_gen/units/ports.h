// Carrying numbers, addends and heaps through a submodule's ports.
#pragma once

#include <string>
#include <vector>

#include "bdr/rtl_gen/arith/bit_heap.h"
#include "bdr/rtl_gen/ir/submodule.h"

namespace bdr::hw {

/// `numbers` has one value per copy, all with one range.
Number input_number(Submodule& module, const std::string& name, const std::vector<Number>& numbers,
                    const std::string& meaning = "");
std::vector<Number> output_number(Submodule& module, const std::string& name, const Number& number,
                                  const std::string& meaning = "");

/// `count` addends for each copy.
std::vector<Addend> input_addends(Submodule& module, const std::vector<Addend>& addends);
std::vector<Addend> output_addend(Submodule& module, const Addend& addend);

/// Passes the heap out as two rows, and returns the sum of all copies.
BitHeap output_heap(Submodule& module, const BitHeap& heap);

/// The sum of addends of one shape.
BitHeap sum_of(const std::vector<Addend>& addends);

}  // namespace bdr::hw
