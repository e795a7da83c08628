// A folder of related files, written from a short script that a fuzzer can mutate. Mutating the
// files' own bytes would hardly ever get past their sizes and checksums.
//
//   == model.safetensors     a line per tensor: name, type and shape, such as `w F4 2 32`
//   == codes.npz             a line per array: name, shape, `=` and values, which repeat
//   == config.json           any other file is the text itself
#pragma once

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <random>
#include <sstream>

#include "../io/file_builders.h"
#include "bdr/sim/io/npz.h"
#include "bdr/support/files.h"
#include "bdr/support/text.h"

namespace bdr::test {

// Reads up to the first word that is no number. Returns how many items the shape has, or a few if
// that is too many to write.
inline std::size_t read_script_shape(std::istream& words, Shape& shape) {
  constexpr std::size_t kMostItems = 1 << 16;
  std::size_t count = 1;
  for (std::size_t length = 0; words >> length;) {
    shape.push_back(length);
    count = std::min(kMostItems, count * std::min(kMostItems, length));
  }
  words.clear();
  return count == kMostItems ? 1 : count;
}

inline std::string safetensors_from_script(const std::vector<std::string>& lines) {
  std::minstd_rand random;
  std::vector<StoredTensor> tensors;
  for (const std::string& line : lines) {
    std::istringstream words(line);
    StoredTensor tensor;
    if (!(words >> tensor.name >> tensor.dtype)) continue;
    tensor.data.resize(read_script_shape(words, tensor.shape) * dtype_bits(tensor.dtype) / 8);
    std::ranges::generate(tensor.data, [&] { return static_cast<char>(random()); });
    tensors.push_back(tensor);
  }
  return safetensors_file(tensors);
}

inline std::string npz_from_script(const std::vector<std::string>& lines) {
  std::vector<io::NpzArray> arrays;
  for (const std::string& line : lines) {
    std::istringstream words(line);
    std::string name;
    Shape shape;
    words >> name;
    std::vector<double> values(read_script_shape(words, shape));
    std::string text;
    std::getline(words.ignore() >> std::ws, text);
    std::vector<double> given;
    std::istringstream numbers(text);
    for (double number = 0; numbers >> number;) given.push_back(number);
    for (std::size_t i = 0; i < values.size() && !given.empty(); ++i) {
      values[i] = given[i % given.size()];
    }
    const std::string npy =
        given.empty() ? npy_file(fmt::format("|S{}", text.size()), "", text)
                      : npy_file("<f8", fmt::format("{}", fmt::join(shape, ",")), bytes_of(values));
    if (!name.empty() && name == printable(name) &&
        std::ranges::count(arrays, name, &io::NpzArray::name) == 0) {
      arrays.push_back({name, npy});
    }
  }
  return arrays.empty() ? "" : io::npz_archive(arrays);
}

inline void write_scripted_folder(const fs::path& folder, std::string_view script) {
  constexpr auto kFiles = std::to_array<std::string_view>(
      {"model.safetensors", "m-1-of-02.safetensors", "m-2-of-02.safetensors",
       "model.safetensors.index.json", "config.json", "codes.npz"});
  const std::vector<std::string> lines = split(script, '\n');
  const auto is_heading = [](const std::string& line) { return line.starts_with("== "); };
  for (auto line = std::ranges::find_if(lines, is_heading); line != lines.end();) {
    const std::string name = line->substr(3);
    const auto first = line + 1;
    line = std::find_if(first, lines.end(), is_heading);
    if (std::ranges::count(kFiles, name) == 0) continue;
    const std::vector<std::string> body(first, line);
    write_file(folder / name, name.ends_with(".safetensors") ? safetensors_from_script(body)
                              : name.ends_with(".npz")       ? npz_from_script(body)
                                                       : fmt::format("{}", fmt::join(body, "\n")));
  }
}

}  // namespace bdr::test
