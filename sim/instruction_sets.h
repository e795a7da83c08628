// Which SIMD instructions the quantizer and matmul use. Results never depend on the choice.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bdr {

/// Those that this processor can run, best first. The last is `plain`: no SIMD.
std::vector<std::string> instruction_sets();

/// The one in use: the best, unless use_instruction_set() chose another.
std::string instruction_set();

/// For tests and benchmarks; call it while nothing else runs. Throws InputError.
void use_instruction_set(std::string_view name);

}  // namespace bdr
