// What Yosys's `write_json` wrote.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace bdr::logic {

/// Net numbers, lowest bit first. Each module has its own, and 0 and 1 are the constants.
using Bits = std::vector<int>;
using NamedBits = std::map<std::string, Bits>;

struct YosysCell {
  std::string name;
  std::string type;
  NamedBits pins;
  std::set<std::string> flags;  ///< The parameters that are odd numbers, such as A_SIGNED.
  std::string cut{};            ///< Its `bdr_cut` attribute, if any.
};

struct YosysModule {
  std::string name;  ///< As in the Verilog, without parameters.
  std::map<std::string, std::string> attributes;
  NamedBits inputs;  ///< An inout port counts as an input and as an output.
  NamedBits outputs;
  NamedBits wires;                          ///< Those with a name in the Verilog, ports too.
  std::map<std::string, std::string> cuts;  ///< The `bdr_cut` attribute of the wires that have one.
  std::vector<YosysCell> cells;
  int first_undefined = 2;  ///< From here on, each net stands for one X or Z.
  int net_count = 2;

  /// Empty if there is none.
  [[nodiscard]] std::string attribute(const std::string& key) const {
    return attributes.contains(key) ? attributes.at(key) : "";
  }
};

/// By the name that a cell's type gives.
using YosysDesign = std::map<std::string, YosysModule>;

/// Throws ToolError unless the text is a design that holds `top`.
YosysDesign parse_yosys_json(const std::string& text, const std::string& top);

}  // namespace bdr::logic
