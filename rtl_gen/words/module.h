// Arrays of instances, and the top module with its registers.
#pragma once

#include <string>
#include <vector>

#include "bdr/rtl_gen/words/bits.h"

namespace bdr::words {

struct ModulePort {
  std::string name;
  std::string meaning;
  std::string hint;  ///< The role of a word at which `bdr prove` may cut the design.
  Value inside;
  Value outside{};  ///< What an input is wired to.
};

struct ModuleBody {
  std::string name;
  std::string stage;  ///< For the area breakdown; empty to share the parent's.
  std::string description;
  int copies = 1;
  std::vector<ModulePort> inputs{};
  std::vector<ModulePort> outputs{};
};

/// A module that is written once and has `copies` instances, in whichever module reads its outputs.
class Module {
 public:
  Module(std::string name, std::string stage, std::string description, int copies = 1);

  [[nodiscard]] int copies() const { return body_->copies; }
  /// Deals the items out in order. Where there are fewer than copies, neighbours share one.
  Value input(const std::string& name, const Value& array, const std::string& meaning = "",
              const std::string& hint = "");
  /// The array of what the copies give.
  Value output(const std::string& name, const Value& value, const std::string& meaning = "",
               const std::string& hint = "");

 private:
  std::shared_ptr<ModuleBody> body_;
};

/// A port of the top module.
Value input(const std::string& name, int width, int count = 1, const std::string& meaning = "");

/// The output of a register of the top module. A Design says what it loads.
Value state(const std::string& name, int width, op::Register kind, const std::string& reason);

struct Load {
  Value state;
  Value next;
  Value enable;
};

struct Design {
  std::string description;
  std::vector<Value> inputs{};
  std::vector<ModulePort> outputs{};
  std::vector<Load> loads{};
  /// The logic behind this is spread over the pipeline's cycles. It is loaded in the last one.
  Value pipelined{};
  Value advance = flag(true);  ///< While it is low, the pipeline holds.
  Value cut_enables{};         ///< If given, bit i loads cut i + 1 in place of `advance`.
};

}  // namespace bdr::words
