#include "bdr/synth/synth.h"

#include "bdr/core/error.h"
#include "bdr/core/table.h"
#include "command.h"
#include "json_output.h"

namespace bdr::cli {
namespace {

class SynthCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.required("format", &formats_, "The formats to compare");
    arguments.option("--liberty", &liberty_, "A Liberty file (default: osu018)");
    arguments.option("--effort", &effort_, "quick, normal or high");
    arguments.option("--flow", &flow_, "modules, or flat for the baseline recipe");
    arguments.flag("--modules", &modules_, "List the area of each module");
    arguments.flag("--json", &json_, kJsonHelp);
    arguments.unit_options(&unit_);
  }

  int run(const Arguments& /*arguments*/) override {
    const SynthOptions options{.liberty = {liberty_.begin(), liberty_.end()},
                               .effort = parse_effort(effort_),
                               .flow = parse_flow(flow_)};
    Json array = Json::array();
    Table table{{"format", "module", "stage", "count", "each", "area"}, {}};
    for (const std::string& format : formats_) {
      const SynthResult result = synthesize(make_unit(format, unit_), options);
      Json modules = Json::array();
      table.rows.push_back({format, "", "", "", "", with_commas(result.area)});
      for (const ModuleArea& module : result.modules) {
        modules.push_back(
            {{"name", module.name}, {"instances", module.instances}, {"area", module.area}});
        if (!modules_) continue;
        table.rows.push_back({"", module.name, module.stage, std::to_string(module.instances),
                              with_commas(module.area),
                              with_commas(module.area * module.instances)});
      }
      array.push_back({{"format", format},
                       {"top", result.top},
                       {"area", result.area},
                       {"netlist", result.netlist.string()},
                       {"modules", modules},
                       {"cells", result.cells}});
    }
    if (json_) {
      print_json(array);
    } else {
      fmt::print("{}", table.text());
    }
    return kExitDone;
  }

 private:
  std::vector<std::string> formats_;
  std::vector<std::string> liberty_;
  std::string effort_ = "normal";
  std::string flow_ = "modules";
  UnitOptions unit_;
  bool modules_ = false;
  bool json_ = false;
};

const bool kSynthRegistered = register_command<SynthCommand>(
    "synth", "Map units onto a cell library and compare their area", "bdr synth mx9 mx6 mx4 fp8");

}  // namespace
}  // namespace bdr::cli
