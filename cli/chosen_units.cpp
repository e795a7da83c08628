#include "chosen_units.h"

#include "bdr/core/unit_options.h"
#include "bdr/rtl_gen/handoff/manifest.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"

namespace bdr::cli {
namespace {

std::string canonical_name(const std::string& name, const UnitOptions& options) {
  return names_modes(name) ? make_unit(name, options).canonical_name()
                           : parse_format(name).canonical_name();
}

UnitConfig folder_unit(const std::vector<std::string>& formats, const UnitOptions& options,
                       const std::string& folder) {
  if (folder.empty()) throw InputError("--rtl takes a folder that `bdr gen` wrote");
  if (formats.size() > 1) throw InputError("--rtl holds one unit; give one format or none");
  UnitConfig held = read_manifest(folder).unit;
  UnitOptions asked = held.options();
  for (const std::string& flag : options.given) {
    unit_option(flag).set(asked, unit_option(flag).get(options));
  }
  const bool same_format =
      formats.empty() || canonical_name(formats[0], asked) == held.canonical_name();
  if (!same_format ||
      make_unit(held.name(), asked).canonical().arguments() != held.canonical().arguments()) {
    throw InputError(
        "{} holds `{}`, which is another unit; give --rtl with no format or unit option",
        quote(folder), shell_line(held.arguments()));
  }
  return held;
}

}  // namespace

std::vector<UnitConfig> chosen_units(const Arguments& arguments,
                                     const std::vector<std::string>& formats,
                                     const UnitOptions& options, const std::string& folder) {
  if (arguments.given("--rtl")) return {folder_unit(formats, options, folder)};
  if (formats.empty()) throw InputError("name a format, such as mx9, or give --rtl");
  std::vector<UnitConfig> units;
  units.reserve(formats.size());
  for (const std::string& format : formats) units.push_back(make_unit(format, options));
  return units;
}

UnitConfig unit_to_generate(const Arguments& arguments, const MappingArguments& mapping,
                            const UnitConfig& asked) {
  if (mapping.period_ns) {
    const PeriodFit fit = mapping.fit(asked, mapping.options(arguments));
    if (!fit.limit.empty()) throw Error(kExitCheckFailed, fit.limit);
    return fit.unit;
  }
  arguments.refuse({"--effort", "--wire-load"}, "belongs to --period; add that");
  if (asked.target != Fabric::Asic || asked.style != Style::Tuned) {
    arguments.refuse({"--liberty"},
                     "chooses structures, which only the tuned style for an ASIC has");
  }
  if (!arguments.given("--liberty"))
    arguments.refuse({"--dont-use"}, "needs --liberty or --period");
  return asked;
}

}  // namespace bdr::cli
