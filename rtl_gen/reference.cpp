#include "bdr/rtl_gen/reference.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "bdr/rtl_gen/naming.h"
#include "bdr/support/resources.h"

namespace bdr {
namespace {

// The modules of rtl/, without their `bdr_`. Each comes before its users.
constexpr auto kReferenceModules = std::to_array<std::string_view>(
    {"check_operand",  "check",       "check_timing", "delay",    "sum",       "leading_zeros",
     "maximum",        "fixed_point", "decode",       "multiply", "sub_block", "block",
     "integer_sum",    "normalize",   "align_exact",  "window",   "reduce",    "accumulate",
     "accumulate_int", "datapath",    "pipeline",     "dot"});

// Renames in one pass, because the top's name may itself hold a module's name.
std::string with_renamed_modules(std::string_view text, const std::string& top) {
  constexpr std::string_view kPrefix = "bdr_";
  std::string renamed;
  for (std::size_t at = text.find(kPrefix); at != std::string_view::npos; at = text.find(kPrefix)) {
    const std::size_t end = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", at);
    const std::string_view word = text.substr(at, end - at);
    const std::string_view module = word.substr(kPrefix.size());
    renamed += text.substr(0, at);
    renamed += std::ranges::count(kReferenceModules, module) > 0
                   ? reference_module_name(module, top)
                   : std::string(word);
    text.remove_prefix(at + word.size());
  }
  return renamed.append(text);
}

}  // namespace

std::string reference_module_name(std::string_view module, const std::string& top) {
  return fmt::format("{}_{}", top, module == "dot" ? "core" : module);
}

Rtl generate_reference(const UnitConfig& unit, const std::string& top) {
  Rtl rtl;
  rtl.top = top;
  for (const std::string_view module : kReferenceModules) {
    if (module == "dot" && unit.has_modes()) continue;
    rtl.files.push_back({reference_module_name(module, top) + ".v",
                         with_renamed_modules(resource(fmt::format("rtl/bdr_{}.v", module)), top)});
  }
  add_reference_tops(unit, rtl);
  const std::string header = file_header(unit, top);
  for (RtlFile& file : rtl.files) file.text.insert(0, header);
  describe_reference(unit, rtl);
  return rtl;
}

}  // namespace bdr
