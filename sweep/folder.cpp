#include "bdr/sweep/folder.h"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "bdr/rtl_gen/handoff/options_json.h"
#include "bdr/support/cache.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"

namespace bdr::sweep {
namespace {

using Stored = nlohmann::json;

// Version 3 added the period, the baseline and a point's clocked figures and undecided modules.
constexpr int kFolderVersion = 3;
constexpr const char* kPlanFile = "sweep.json";

void write_stored(const fs::path& file, Stored content) {
  content["version"] = kFolderVersion;
  write_file(file, content.dump(1, ' ', false, Stored::error_handler_t::replace) + '\n');
}

// Throws a JSON exception when the file is damaged.
Stored read_stored(const fs::path& file) {
  Stored content = Stored::parse(read_file(file));
  if (const auto version = content.at("version").get<std::int64_t>(); version > kFolderVersion) {
    throw InputError("{} has version {} and this bdr reads version {}; update bdr or change -o",
                     quote(file.string()), version, kFolderVersion);
  }
  return content;
}

// JSON has no infinity.
Stored store_db(std::optional<double> db) {
  if (!db) return nullptr;
  return std::isinf(*db) ? Stored("inf") : Stored(*db);
}

std::optional<double> load_db(const Stored& db) {
  if (db.is_null()) return std::nullopt;
  return db == "inf" ? HUGE_VAL : db.get<double>();
}

// A path is any bytes, and JSON text is UTF-8; other paths are kept as numbers.
Stored store_path(const std::string& path) {
  const Stored text = path;
  if (Stored::parse(text.dump(-1, ' ', false, Stored::error_handler_t::replace)) == text)
    return path;
  return std::vector<unsigned char>(path.begin(), path.end());
}

std::string load_path(const Stored& path) {
  if (path.is_string()) return path.get<std::string>();
  const auto bytes = path.get<std::vector<unsigned char>>();
  return {bytes.begin(), bytes.end()};
}

Stored store_design(const UnitConfig& unit) {
  Stored stored = options_json(unit);
  stored["format"] = unit.name();
  return stored;
}

UnitConfig load_design(Stored options) {
  const auto format = options.at("format").get<std::string>();
  options.erase("format");
  return unit_from_json(format, options);
}

Stored store_designs(const std::vector<UnitConfig>& designs) {
  Stored list = Stored::array();
  for (const UnitConfig& unit : designs) list.push_back(store_design(unit));
  return list;
}

std::vector<UnitConfig> load_designs(const Stored& list) {
  std::vector<UnitConfig> designs;
  for (const Stored& options : list) designs.push_back(load_design(options));
  return designs;
}

Stored store_settings(const Settings& settings) {
  Stored liberty = Stored::array();
  for (const fs::path& file : settings.synth.liberty) liberty.push_back(store_path(file.string()));
  return {{"liberty", liberty},
          {"dont_use", settings.synth.dont_use},
          {"effort", effort_name(settings.synth.effort)},
          {"timeout", settings.synth.timeout_seconds},
          {"period", settings.synth.period_ns},
          {"input", store_path(settings.input)},
          {"axis", settings.axis},
          {"distribution", settings.samples.distribution},
          {"vectors", settings.samples.vectors},
          {"length", settings.samples.length},
          {"seed", settings.samples.seed},
          {"scaling", settings.scaling.method ? scaling_name(*settings.scaling.method) : ""},
          {"window", settings.scaling.window},
          {"rounding", rounding_name(settings.scaling.rounding)}};
}

Settings load_settings(const Stored& stored) {
  Settings settings;
  for (const Stored& file : stored.at("liberty"))
    settings.synth.liberty.emplace_back(load_path(file));
  stored.at("dont_use").get_to(settings.synth.dont_use);
  settings.synth.effort = parse_effort(stored.at("effort").get<std::string>());
  stored.at("timeout").get_to(settings.synth.timeout_seconds);
  settings.synth.period_ns = stored.value("period", 0.0);
  settings.input = load_path(stored.at("input"));
  stored.at("axis").get_to(settings.axis);
  stored.at("distribution").get_to(settings.samples.distribution);
  stored.at("vectors").get_to(settings.samples.vectors);
  stored.at("length").get_to(settings.samples.length);
  stored.at("seed").get_to(settings.samples.seed);
  settings.scaling = make_scaling({.rounding = stored.value("rounding", "nearest")});
  settings.scaling.seed = settings.samples.seed;
  const auto scaling = stored.at("scaling").get<std::string>();
  settings.scaling.method = scaling.empty() ? std::nullopt : std::optional(parse_scaling(scaling));
  stored.at("window").get_to(settings.scaling.window);
  return settings;
}

Stored store_point(const Point& point) {
  Stored stored{{"design", design_name(point.unit)}, {"failure", point.failure}};
  if (point.failed()) return stored;
  stored.update({{"qsnr_db", store_db(point.qsnr_db)},
                 {"bound_db", store_db(point.bound_db)},
                 {"dot_snr_db", store_db(point.dot_snr_db)},
                 {"area", point.area},
                 {"undecided_modules", point.undecided_modules},
                 {"stages", Stored::array()}});
  for (const StageArea& stage : point.stages) {
    stored["stages"].push_back({{"stage", stage.stage}, {"area", stage.area}});
  }
  if (const std::optional<Clocked>& clocked = point.clocked) {
    stored["clocked"] = {{"unit", store_design(clocked->unit)},
                         {"delay_ns", clocked->delay_ns},
                         {"energy_pj", clocked->energy_pj},
                         {"limit", clocked->limit}};
  }
  if (const std::optional<Verification>& check = point.verification) {
    stored["verification"] = {
        {"beats", check->beats}, {"mismatches", check->mismatches}, {"failure", check->failure}};
  }
  return stored;
}

Point load_point(const Stored& stored, const UnitConfig& unit) {
  Point point{.unit = unit};
  stored.at("failure").get_to(point.failure);
  if (point.failed()) return point;
  const Stored& qsnr = stored.at("qsnr_db");
  point.qsnr_db = qsnr == "inf" ? HUGE_VAL : qsnr.get<double>();
  point.bound_db = load_db(stored.at("bound_db"));
  point.dot_snr_db = load_db(stored.at("dot_snr_db"));
  stored.at("area").get_to(point.area);
  for (const Stored& stage : stored.at("stages")) {
    point.stages.push_back({stage.at("stage").get<std::string>(), stage.at("area").get<double>()});
  }
  point.undecided_modules = stored.value("undecided_modules", 0);
  if (const auto clocked = stored.find("clocked"); clocked != stored.end()) {
    point.clocked = {load_design(clocked->at("unit")), clocked->at("delay_ns").get<double>(),
                     clocked->at("energy_pj").get<double>(),
                     clocked->at("limit").get<std::string>()};
  }
  if (const auto check = stored.find("verification"); check != stored.end()) {
    point.verification = {check->at("beats").get<std::uint64_t>(),
                          check->at("mismatches").get<std::uint64_t>(),
                          check->at("failure").get<std::string>()};
  }
  return point;
}

Stored store_editions(const std::vector<Edition>& editions) {
  Stored list = Stored::array();
  for (const auto& [number, tools] : editions) {
    list.push_back(
        {{"number", number}, {"bdr", tools.bdr}, {"yosys", tools.yosys}, {"flow", tools.flow}});
  }
  return list;
}

std::vector<Edition> load_editions(const Stored& list) {
  std::vector<Edition> editions;
  for (const Stored& edition : list) {
    editions.push_back(
        {edition.at("number"), {edition.at("bdr"), edition.at("yosys"), edition.at("flow")}});
  }
  return editions;
}

// Version 1 knew one toolchain, and kept it among the conditions and in the identity.
Edition extract_first_edition(Plan& plan) {
  std::map<std::string, std::string> stored(plan.identity.begin(), plan.identity.end());
  const Toolchain toolchain{stored["Version"], stored["Synthesis"], stored["Cells or flow"]};
  for (const auto& condition : toolchain.conditions()) {
    std::erase(plan.conditions, condition);
    std::erase(plan.identity, condition);
  }
  plan.identity.push_back(unused_cells(plan.settings));
  return {1, toolchain};
}

}  // namespace

void Folder::claim() {
  if (!fs::exists(path_ / kPlanFile)) {
    for (const char* name : {"results.csv", "pareto.svg", "report.html", "claims.md", "points"}) {
      if (!fs::exists(path_ / name)) continue;
      throw InputError("{} holds {} but no {}, so it is not a sweep's folder; change -o",
                       quote(path_.string()), name, kPlanFile);
    }
  }
  make_directories(path_);
  const fs::path file = path_ / ".lock";
  const Descriptor& lock =
      lock_.emplace(open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666), file.string());
  // Some cluster file systems have no locks; that is no reason to stop.
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError("another sweep is running in {}; wait for it or change -o",
                     quote(path_.string()));
  }
}

std::optional<Plan> Folder::read_plan() const {
  const fs::path file = path_ / kPlanFile;
  if (!fs::exists(file)) return std::nullopt;
  try {
    const Stored stored = read_stored(file);
    Plan plan{load_settings(stored.at("settings")),
              stored.at("conditions").get<Conditions>(),
              stored.at("identity").get<Conditions>(),
              load_designs(stored.at("designs")),
              {}};
    plan.editions = stored.at("version") == 1 ? std::vector{extract_first_edition(plan)}
                                              : load_editions(stored.at("editions"));
    if (stored.at("version") >= 3) plan.baseline = load_design(stored.at("baseline"));
    return plan;
  } catch (const Stored::exception&) {
    throw InputError(
        "{} is damaged or not from bdr; sweep into a new folder, which reuses the cache",
        quote(file.string()));
  }
}

void Folder::write_plan(const Plan& plan) const {
  write_stored(path_ / kPlanFile, {{"settings", store_settings(plan.settings)},
                                   {"conditions", plan.conditions},
                                   {"identity", plan.identity},
                                   {"editions", store_editions(plan.editions)},
                                   {"baseline", store_design(plan.baseline)},
                                   {"designs", store_designs(plan.designs)}});
}

PointFiles Folder::points(const Edition& edition) const {
  return PointFiles(path_ /
                    (edition.number == 1 ? "points" : fmt::format("points-{}", edition.number)));
}

fs::path PointFiles::file_of(const UnitConfig& unit) const {
  return path_ / (content_hash({design_key(unit)}) + ".json");
}

std::optional<Point> PointFiles::read(const UnitConfig& unit) const {
  if (!has(unit)) return std::nullopt;
  try {
    return load_point(read_stored(file_of(unit)), unit);
  } catch (const Stored::exception&) {
    return std::nullopt;
  }
}

bool PointFiles::has(const UnitConfig& unit) const { return fs::exists(file_of(unit)); }

void PointFiles::write(const Point& point) const {
  write_stored(file_of(point.unit), store_point(point));
}

void PointFiles::remove(const UnitConfig& unit) const { fs::remove(file_of(unit)); }

void require_same(const Folder& folder, const Conditions& stored, const Conditions& own) {
  const auto [theirs, ours] = std::ranges::mismatch(stored, own);
  if (theirs == stored.end() && ours == own.end()) return;
  const bool named = theirs != stored.end() && ours != own.end();
  throw InputError("{} was measured with other settings ({}); repeat its settings or change -o",
                   quote(folder.path().string()),
                   named ? fmt::format("{}: {} there, {} now", to_lower(ours->first),
                                       quote(theirs->second), quote(ours->second))
                         : "by another bdr");
}

void write_design_lists(const fs::path& file, const std::vector<std::vector<UnitConfig>>& lists) {
  Stored stored = Stored::array();
  for (const std::vector<UnitConfig>& list : lists) stored.push_back(store_designs(list));
  write_stored(file, {{"lists", stored}});
}

std::vector<std::vector<UnitConfig>> read_design_lists(const fs::path& file) {
  try {
    const Stored stored = read_stored(file);
    std::vector<std::vector<UnitConfig>> lists;
    for (const Stored& list : stored.at("lists")) lists.push_back(load_designs(list));
    return lists;
  } catch (const Stored::exception&) {
    throw InputError("{} is damaged; start the sweep again", quote(file.string()));
  }
}

}  // namespace bdr::sweep
