// What the readers of all kinds of tensor file have in common.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "bdr/sim/io/input_file.h"
#include "bdr/sim/io/stored_array.h"
#include "bdr/sim/io/tensor_file.h"

namespace bdr::io {

/// A file of tensors. Its errors leave out the file's name, which the caller adds.
class Container {
 public:
  virtual ~Container() = default;
  /// Sorted. A kind of file without names gives one empty name.
  virtual std::vector<std::string> names() { return {""}; }
  /// Fills in the type and the shape.
  virtual TensorInfo describe(const std::string& name) = 0;
  virtual Tensor read(const std::string& name, std::vector<std::string>& notes) = 0;
};

inline TensorInfo describe_array(const StoredArray& array) {
  return {"", "", array.type_name(), array.shape, array.type != nullptr && array.type->is_float};
}

template <typename Entry>
std::vector<std::string> sorted_names(const std::map<std::string, Entry>& entries) {
  std::vector<std::string> names;
  names.reserve(entries.size());
  for (const auto& entry : entries) names.push_back(entry.first);
  return names;
}

/// `file` must outlive the result.
std::unique_ptr<Container> open_npy(const InputFile& file);
std::unique_ptr<Container> open_npz(const InputFile& file);
std::unique_ptr<Container> open_safetensors(const InputFile& file);
std::unique_ptr<Container> open_text(const InputFile& file);

}  // namespace bdr::io
