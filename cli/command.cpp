#include "command.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "bdr/core/unit_options.h"
#include "bdr/support/choice.h"
#include "bdr/support/error.h"
#include "bdr/support/parallel.h"
#include "bdr/support/resources.h"
#include "bdr/support/text.h"

namespace bdr::cli {
namespace {

constexpr int kMostJobs = 1024;

// CLI11's own conversion reads 010 as octal and wraps -1 into an unsigned number.
template <typename Number>
void store_value(const std::string& names, const std::string& text, Number& target) {
  target = parse_number<Number>(names, text);
}

void store_value(const std::string& /*names*/, const std::string& text, std::string& target) {
  target = text;
}

template <typename Item>
void store_value(const std::string& names, const std::string& text, std::optional<Item>& target) {
  store_value(names, text, target.emplace());
}

void store_value(const std::string& /*names*/, const std::string& text,
                 std::vector<std::string>& target) {
  target.push_back(text);
}

// Calls `store` with each text that the option is given.
CLI::Option* add_text(CLI::App& app, const std::string& names,
                      const std::function<void(const std::string&)>& store,
                      const std::string& help) {
  const CLI::callback_t store_all = [store](const CLI::results_t& texts) {
    std::ranges::for_each(texts, store);
    return true;
  };
  return app.add_option(names, store_all, help);
}

CLI::Option* add_target(CLI::App& app, const std::string& names, Arguments::Target target,
                        const std::string& help) {
  const auto store = [names, target](const std::string& text) {
    std::visit([&](auto* value) { store_value(names, text, *value); }, target);
  };
  CLI::Option* option = add_text(app, names, store, help);
  const bool is_list = std::holds_alternative<std::vector<std::string>*>(target);
  const bool is_text = std::holds_alternative<std::string*>(target) ||
                       std::holds_alternative<std::optional<std::string>*>(target);
  option->type_name(is_list || is_text ? "TEXT" : "N");
  if (is_list && names.starts_with('-')) option->take_all();
  if (is_list && !names.starts_with('-')) option->expected(1, -1)->allow_extra_args();
  return option;
}

void reject_unknown_command(const std::string& word) {
  std::vector<std::string> names;
  for (const CommandInfo& info : commands()) {
    if (info.name == word) return;
    if (!info.summary.empty()) names.push_back(info.name);
  }
  throw InputError("unknown command {}; did you mean '{}'? `bdr --help` lists them all",
                   quote(word), nearest(word, names));
}

}  // namespace

void Arguments::option(const std::string& names, Target target, const std::string& help) {
  add_target(app_, names, target, help);
}

void Arguments::required(const std::string& names, Target target, const std::string& help) {
  add_target(app_, names, target, help)->required();
}

void Arguments::flag(const std::string& names, bool* target, const std::string& help) {
  app_.add_flag_callback(
      names, [target] { *target = true; }, help);
}

void Arguments::unit_options(UnitOptions* options, const std::vector<std::string>& except) {
  for (const UnitOption& row : unit_option_table()) {
    const std::string name(row.flag);
    const std::string help(row.help);
    if (std::ranges::count(except, name) > 0) continue;
    const auto store = [&row, options](const std::string& text) {
      // To set(), an empty number is an unset one; on a command line it is a slip.
      if (row.value_name == "N") parse_number<int>(row.flag, text);
      row.set(*options, text);
    };
    CLI::Option* added =
        row.is_switch() ? app_.add_flag_callback(
                              name, [store] { store("true"); }, help)
                        : add_text(app_, name, store, help)->type_name(std::string(row.value_name));
    added->group("Unit options");
  }
}

void Arguments::jobs(int* count, const std::string& what) {
  *count = default_jobs();
  const auto store = [count](const std::string& text) {
    const int asked = parse_number<int>("--jobs", text);
    if (asked < 0 || asked > kMostJobs) {
      throw InputError("--jobs must be in 0..{}, not {}", kMostJobs, asked);
    }
    if (asked > 0) *count = asked;
  };
  add_text(app_, "-j,--jobs", store, what + " (default, and 0: all processors)")->type_name("N");
}

void Arguments::scaling_options(ScalingWords* words, const std::string& default_method) {
  add_target(app_, "--scaling", &words->scaling,
             fmt::format("The FP32 scale that software applies (default: {})", default_method))
      ->type_name("none|amax|delayed|tensor");
  option("--window", &words->window,
         fmt::format("Earlier rows that delayed scaling looks at (default: {})",
                     ScalingOptions().window));
  add_target(app_, "--rounding", &words->rounding, "How elements round (default: nearest)")
      ->type_name("nearest|stochastic");
}

bool Arguments::given(const std::string& name) const { return app_.count(name) > 0; }

bool Arguments::any_given(const std::vector<std::string>& names) const {
  return std::ranges::any_of(names, [&](const std::string& name) { return given(name); });
}

void Arguments::refuse(const std::vector<std::string>& names, const std::string& reason) const {
  for (const std::string& name : names) {
    if (given(name)) throw InputError("{} {}", name, reason);
  }
}

std::vector<CommandInfo>& commands() {
  static std::vector<CommandInfo> list;
  return list;
}

// CLI11 2.6 would wrap an example, which then could not be pasted.
void keep_footers_as_written(auto& formatter) {
  if constexpr (requires { formatter.enable_footer_formatting(false); }) {
    formatter.enable_footer_formatting(false);
  }
}

int dispatch(int argc, char** argv) {
  if (argc > 1 && argv[1][0] != '-') reject_unknown_command(argv[1]);
  CLI::App app("Generate, verify and synthesize block-scaled dot-product hardware.", "bdr");
  app.set_version_flag("--version", fmt::format("bdr {}", version()));
  app.require_subcommand(1);
  keep_footers_as_written(*app.get_formatter());
  app.footer("Run `bdr COMMAND --help` for a command's options and an example.");
  std::ranges::sort(commands(), {}, &CommandInfo::name);
  std::vector<std::pair<CLI::App*, std::unique_ptr<Command>>> declared;
  for (const CommandInfo& info : commands()) {
    CLI::App* subcommand = app.add_subcommand(info.name, info.summary);
    subcommand->footer("Example:\n  " + info.example);
    if (info.summary.empty()) subcommand->group("");
    Arguments arguments(*subcommand);
    declared.emplace_back(subcommand, info.make()).second->declare(arguments);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    const std::vector<CLI::App*> chosen = app.get_subcommands();
    throw InputError("{}; see `bdr {}--help`", error.what(),
                     chosen.empty() ? "" : chosen.front()->get_name() + " ");
  }
  const auto chosen =
      std::ranges::find_if(declared, [](const auto& entry) { return entry.first->parsed(); });
  return chosen->second->run(Arguments(*chosen->first));
}

}  // namespace bdr::cli
