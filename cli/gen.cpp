#include "bdr/rtl_gen/handoff/documents.h"
#include "bdr/rtl_gen/handoff/folder.h"
#include "bdr/rtl_gen/naming.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"
#include "bdr/tb/standalone_bench.h"
#include "chosen_units.h"
#include "command.h"
#include "json_output.h"
#include "synth_options.h"

namespace bdr::cli {
namespace {

class GenCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.required("format", &format_,
                       "The format, such as mx9 or bdr:m=3,k1=8, or several, as in mx9+mx6@2");
    arguments.required("-o,--output", &folder_, "The folder to write");
    arguments.option("--name", &top_, "Name of the top module (default: from the format)");
    mapping_.declare(arguments);
    arguments.flag("--json", &json_, kJsonHelp);
    arguments.unit_options(&options_);
  }

  int run(const Arguments& arguments) override {
    if (arguments.given("--name") && top_.empty()) {
      throw InputError("--name is empty; give a Verilog identifier, or leave the option out");
    }
    if (!mapping_.period_ns) arguments.refuse({"--timeout"}, "belongs to --period; add that");
    const UnitConfig asked = make_unit(format_, options_);
    (void)checked_top(asked, top_);  // A bad name is refused before the long search.
    const UnitConfig unit = unit_to_generate(arguments, mapping_, asked);
    const Rtl rtl = generate_for(unit, mapping_.options(arguments), top_);
    std::vector<RtlFile> extras =
        handoff_documents(unit, rtl, mapping_.period_ns.value_or(kDefaultPeriodNs));
    for (RtlFile& file : standalone_bench(unit, rtl.top)) extras.push_back(std::move(file));
    const FolderReport report = write_folder(folder_, unit, rtl, extras);
    for (const std::string& name : report.kept) {
      fmt::print(stderr, "note: {} is no part of this unit, but was edited, so it stays\n",
                 quote(name));
    }
    if (rtl.loop_is_the_limit() && !mapping_.period_ns) {
      fmt::print(stderr,
                 "note: the accumulator's {}loop is the slowest stage, so more latency will "
                 "not speed up the clock; use {}{}--interleave or --acc port\n",
                 unit.interleave > 1 ? "" : "one-cycle ",
                 unit.is_for_speed() ? "" : "--optimize speed, ",
                 unit.interleave > 1 ? "a higher " : "");
    }
    if (json_) {
      print_json(Json::array({{{"format", unit.name()},
                               {"top", rtl.top},
                               {"latency", unit.latency},
                               {"f", unit.f},
                               {"r", unit.r},
                               {"directory", folder_},
                               {"files", report.written}}}));
    } else {
      fmt::print("{}: {}\nWrote {} files to {}\n", rtl.top, unit_summary(unit),
                 report.written.size(), printable(folder_));
    }
    return kExitDone;
  }

 private:
  MappingArguments mapping_;
  std::string format_;
  std::string folder_;
  std::string top_;
  UnitOptions options_;
  bool json_ = false;
};

const bool kGenRegistered = register_command<GenCommand>(
    "gen", "Write a unit's Verilog, with a bench, constraints and a datasheet",
    "bdr gen mx6 -r 32 -o mx6_rtl");

}  // namespace
}  // namespace bdr::cli
