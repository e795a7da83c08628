#include "bdr/core/format.h"
#include "bdr/support/error.h"
#include "bdr/support/table.h"
#include "command.h"
#include "json_output.h"

namespace bdr::cli {
namespace {

class FormatsCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.option("format", &names_, "Formats to describe (default: all named ones)");
    arguments.flag("--json", &json_, kJsonHelp);
  }

  int run(const Arguments& /*arguments*/) override {
    std::vector<Format> formats = names_.empty() ? named_formats() : std::vector<Format>();
    for (const std::string& name : names_) {
      for (const Format& format : listed_formats(name)) formats.push_back(format);
    }
    Json array = Json::array();
    Table table{{"format", "family", "element bits", "k1", "k2", "d1", "d2", "bits/element"}, {}};
    for (const Format& format : formats) {
      array.push_back({{"format", format.name},
                       {"canonical", format.canonical_name()},
                       {"family", family_name(format.family)},
                       {"element_bits", format.element_bits},
                       {"k1", format.k1},
                       {"k2", format.k2},
                       {"d1", format.d1},
                       {"d2", format.d2},
                       {"bits_per_element", format.bits_per_element()}});
      table.rows.push_back({format.name, std::string(family_name(format.family)),
                            std::to_string(format.element_bits), std::to_string(format.k1),
                            std::to_string(format.k2), std::to_string(format.d1),
                            std::to_string(format.d2),
                            fmt::format("{:.3f}", format.bits_per_element())});
    }
    if (json_) {
      print_json(array);
      return kExitDone;
    }
    fmt::print(
        "{}\nAlso: bdr:m=M,k1=16,k2=2,d1=8,d2=1   fpN_eXmY   intN   vsq:bits=B,d2=D,k2=16   "
        "mxfp4:k1=16,rule=even\nA unit may take several, each at a rate: mx9+mx6@2+mx4@4\n",
        table.text());
    return kExitDone;
  }

 private:
  std::vector<std::string> names_;
  bool json_ = false;
};

const bool kFormatsRegistered = register_command<FormatsCommand>(
    "formats", "List formats, their parameters and bits per element", "bdr formats");

}  // namespace
}  // namespace bdr::cli
