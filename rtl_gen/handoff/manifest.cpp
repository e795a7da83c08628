#include "bdr/rtl_gen/handoff/manifest.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "bdr/core/ports.h"
#include "bdr/rtl_gen/handoff/documents.h"
#include "bdr/rtl_gen/handoff/options_json.h"
#include "bdr/rtl_gen/naming.h"
#include "bdr/support/cache.h"
#include "bdr/support/error.h"
#include "bdr/support/resources.h"
#include "bdr/support/text.h"

namespace bdr {
namespace {

using ManifestJson = nlohmann::ordered_json;

ManifestJson operands_json(const UnitConfig& unit) {
  return {{"a", unit.a.canonical_name()}, {"b", unit.b.canonical_name()}};
}

ManifestJson ports_json(const UnitConfig& unit) {
  ManifestJson ports = ManifestJson::array();
  for (const Port& port : unit_ports(unit)) {
    ports.push_back({{"name", port.name},
                     {"direction", port.direction == Direction::Input ? "input" : "output"},
                     {"width", port.width()},
                     {"count", port.count},
                     {"item_bits", port.item_bits},
                     {"meaning", port.meaning}});
  }
  return ports;
}

// In the order of `format_i`, with the bits that each mode reads of one operand.
ManifestJson modes_json(const UnitConfig& unit) {
  ManifestJson modes = ManifestJson::array();
  for (const UnitConfig& mode : unit.cell().mode_units()) {
    ManifestJson fields;
    for (const Port& port : operand_ports(mode)) {
      fields[port.name] = {{"count", port.count}, {"item_bits", port.item_bits}};
    }
    modes.push_back({{"format", mode.name()},
                     {"r", mode.r},
                     {"f", mode.f},
                     {"exact", mode.is_exact()},
                     {"operands", operands_json(mode)},
                     {"fields", fields}});
  }
  return modes;
}

std::string dumped(const ManifestJson& manifest) { return manifest.dump(2) + "\n"; }

// The manifest cannot list its own hash among the files, so it carries the hash of the rest.
std::string sealed(ManifestJson manifest) {
  manifest.erase("checksum");
  manifest["checksum"] = content_hash({dumped(manifest)});
  return dumped(manifest);
}

Manifest parse_manifest(const std::string& text) {
  const ManifestJson json = ManifestJson::parse(text);
  const auto stored_version = json.at("manifest_version").get<std::int64_t>();
  if (stored_version > kManifestVersion) {
    throw InputError("it has version {}, and this bdr reads up to {}; use a newer bdr",
                     stored_version, kManifestVersion);
  }
  Manifest manifest;
  ManifestJson options = json.at("options");
  // Version 1 has these two only beside the options.
  for (const char* key : {"r", "latency"}) options[key] = json.at(key);
  manifest.unit = unit_from_json(json.at("format").get<std::string>(), options);
  manifest.top = checked_top(manifest.unit, json.at("top").get<std::string>());
  json.at("files").get_to(manifest.file_hashes);
  manifest.is_edited = sealed(json) != text;
  return manifest;
}

}  // namespace

std::string manifest_text(const UnitConfig& unit, const Rtl& rtl,
                          const std::vector<RtlFile>& files) {
  ManifestJson manifest{
      {"manifest_version", kManifestVersion},
      {"generator", fmt::format("bdr {}", version())},
      {"command", gen_command(unit, rtl.top, rtl.library_options)},
      {"top", rtl.top},
      {"format", unit.name()},
      {"r", unit.r},
      {"f", unit.f},
      {"exact", unit.is_exact()},
      {"latency", unit.latency},
      {"options", options_json(unit)},
      {"operands", operands_json(unit)},
      {"packing",
       "item i of a port is port[i*item_bits +: item_bits]; an element's top bit is its sign"},
      {"ports", ports_json(unit)},
      {"register_bits", rtl.cut_bits}};
  if (unit.has_modes()) manifest["modes"] = modes_json(unit);
  if (unit.is_tile()) manifest["tile"] = {{"rows", unit.tile.rows}, {"columns", unit.tile.columns}};
  for (const RtlFile& file : files) manifest["files"][file.name] = content_hash({file.text});
  return sealed(manifest);
}

Manifest read_manifest(const fs::path& folder) {
  const fs::path path = folder / kManifestName;
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored)) {
    throw InputError("{} has no {}; name a folder that `bdr gen` wrote", quote(folder.string()),
                     kManifestName);
  }
  const std::string text = read_file(path);
  try {
    return parse_manifest(text);
  } catch (const ManifestJson::exception&) {
    throw InputError("{} is damaged or not from `bdr gen`; generate into a new folder",
                     quote(path.string()));
  } catch (const InputError& error) {
    throw InputError("cannot use {}: {}", quote(path.string()), error.what());
  }
}

Rtl read_rtl(const fs::path& folder) {
  Rtl rtl;
  rtl.top = read_manifest(folder).top;
  const fs::path list = folder / kFileListName;
  for (const std::string& line : split(read_file(list), '\n')) {
    const std::string_view entry = trim(line);
    if (entry.empty() || entry.starts_with("//") || entry.starts_with('#')) continue;
    const std::string name = fs::path(entry).filename().string();
    if (std::ranges::count(rtl.files, name, &RtlFile::name) > 0) {
      throw InputError("{} lists two files named {}; keep or rename one", quote(list.string()),
                       quote(name));
    }
    rtl.files.push_back({name, read_file(folder / entry)});
  }
  if (rtl.files.empty()) {
    throw InputError("{} lists no file; run `bdr gen` again", quote(list.string()));
  }
  return rtl;
}

}  // namespace bdr
