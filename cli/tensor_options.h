// What the commands that read tensors and write a .npy file share.
#pragma once

#include <string>
#include <vector>

#include "bdr/sim/scaling.h"
#include "bdr/sim/tensor.h"
#include "command.h"

namespace bdr::cli {

inline constexpr const char* kTensorHelp =
    "A .npy, CSV or text file, or FILE:NAME in a .safetensors or .npz file";

class TensorOptions {
 public:
  void declare(Arguments& arguments);
  /// Checks the options, before any tensor is read.
  [[nodiscard]] ScalingOptions scaling(const Format& format, const Arguments& arguments);
  Tensor read(const std::string& spec);
  void note(const std::string& text) { notes_.push_back(text); }
  /// Notes wait for success, so that a refusal stays one line.
  void print_notes() const;

  std::string output;
  int jobs = 0;
  bool json = false;

 private:
  std::string method_;
  std::uint64_t window_ = ScalingOptions().window;
  std::vector<std::string> notes_;
};

}  // namespace bdr::cli
