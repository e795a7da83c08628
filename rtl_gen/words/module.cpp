#include "bdr/rtl_gen/words/module.h"

#include <algorithm>

namespace bdr::words {

Module::Module(std::string name, std::string stage, std::string description, int copies)
    : body_(std::make_shared<ModuleBody>(
          ModuleBody{std::move(name), std::move(stage), std::move(description), copies})) {}

Value Module::input(const std::string& name, const Value& array, const std::string& meaning,
                    const std::string& hint) {
  if (array.empty()) return {};
  Value inside(
      {op::Input{}, {}, array.range(), array.width(), std::max(1, array.count() / copies()), name});
  body_->inputs.push_back({name, meaning, hint, inside, array});
  return inside;
}

Value Module::output(const std::string& name, const Value& value, const std::string& meaning,
                     const std::string& hint) {
  if (value.empty()) return {};
  body_->outputs.push_back({name, meaning, hint, value});
  return Value(
      {op::Output{body_}, {}, value.range(), value.width(), value.count() * copies(), name});
}

Value input(const std::string& name, int width, int count, const std::string& meaning) {
  return Value({op::Input{}, {}, Range::of_unsigned(width), width, count, name, meaning});
}

Value state(const std::string& name, int width, op::Register kind, const std::string& reason) {
  return named(name, word_of(kind, {}, width), reason);
}

}  // namespace bdr::words
