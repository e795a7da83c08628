// What must hold for any input. The fuzzers and the seeded property tests share these checks.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <stdexcept>
#include <string>

#include "bdr/core/unit.h"
#include "bdr/sim/io/tensor_file.h"
#include "bdr/support/descriptor.h"
#include "folder_script.h"

namespace bdr::test {

inline void must_hold(bool condition, const char* what) {
  if (!condition) throw std::logic_error(what);
}

/// True if `attempt` succeeds, false if it is refused in one line. Anything else throws.
template <typename Attempt>
bool succeeds_or_is_refused(const Attempt& attempt) {
  try {
    attempt();
    return true;
  } catch (const InputError& error) {
    must_hold(printable(error.what()) == error.what(), "a message is one printable line");
    return false;
  }
}

inline void check_filled(const Tensor& tensor) {
  must_hold(tensor.values.size() == tensor.rows() * tensor.columns(), "values fill the shape");
}

inline void check_listed_tensor(const TensorInfo& info) {
  const Tensor tensor = read_tensor(info.spec);
  must_hold(tensor.shape == info.shape, "the listed shape is the one read");
  check_filled(tensor);
}

inline bool check_tensor_bytes(std::string_view bytes) {
  const Descriptor file(memfd_create("tensor", 0), "a file in memory");
  must_hold(bytes.empty() || write(file.get(), bytes.data(), bytes.size()) == std::ssize(bytes),
            "the file is written");
  return succeeds_or_is_refused([&] {
    for (const TensorInfo& info : list_tensors("/proc/self/fd/" + std::to_string(file.get()))) {
      check_listed_tensor(info);
    }
  });
}

inline void check_own_bits(const TensorInfo& info) {
  const Operand operand = read_operand(info.spec, parse_format(info.type));
  if (!operand.codes) return;
  const auto agree = [](float read, float decoded) {
    return read == decoded || !std::isfinite(read);
  };
  must_hold(std::ranges::equal(operand.values.values, dequantize(*operand.codes).values, agree),
            "a weight's own bits stand for its values");
}

/// Returns how many tensors were read.
inline int check_scripted_folder(std::string_view script) {
  const TempDir folder;
  write_scripted_folder(folder.path(), script);
  int read = succeeds_or_is_refused([&] { check_filled(read_tensor(folder.path())); }) ? 1 : 0;
  std::vector<TensorInfo> infos;
  for (const fs::path& spec : {folder.path() / "m-1-of-02.safetensors", folder.path()}) {
    succeeds_or_is_refused(
        [&] { std::ranges::copy(list_tensors(spec), std::back_inserter(infos)); });
  }
  for (const TensorInfo& info : infos) {
    if (!succeeds_or_is_refused([&] { check_listed_tensor(info); })) continue;
    must_hold(info.refusal.empty(), "a weight that is listed as refused is refused");
    succeeds_or_is_refused([&] { check_own_bits(info); });
    ++read;
  }
  return read;
}

inline void check_default_top(const UnitConfig& unit) {
  must_hold(unit.default_top().find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") ==
                std::string::npos,
            "the default top is a Verilog identifier");
}

inline bool check_format_list(std::string_view text) {
  UnitConfig unit;
  if (!succeeds_or_is_refused([&] { unit = make_unit(text); })) return false;
  must_hold(make_unit(unit.name(), unit.options()).arguments() == unit.arguments(),
            "the name and the options give the unit back");
  for (const UnitConfig& mode : unit.mode_units()) {
    must_hold(mode.r <= kLargestLength && mode.r % mode.a.k1 == 0, "blocks fill each mode's beat");
  }
  check_default_top(unit);
  return true;
}

inline bool check_format_text(std::string_view text) {
  if (names_modes(text)) return check_format_list(text);
  Format format;
  if (!succeeds_or_is_refused([&] { format = parse_format(text); })) return false;
  const std::string canonical = format.canonical_name();
  must_hold(parse_format(canonical).canonical_name() == canonical, "the canonical name parses");
  must_hold(parse_format(format.name).canonical_name() == canonical, "the name parses");
  must_hold(format.k1 <= 256 && format.k1 % format.k2 == 0, "sub-blocks fill a block");
  must_hold(format.element_bits >= 2 && format.element_bits <= 19, "elements are within limits");
  const UnitConfig unit = make_unit(text);
  must_hold(unit.f >= 4, "the default window is legal");
  check_default_top(unit);
  return true;
}

}  // namespace bdr::test
