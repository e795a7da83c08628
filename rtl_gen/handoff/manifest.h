// manifest.json and files.f: how a `gen` folder describes itself, and how it is read back.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "bdr/rtl_gen/generate.h"
#include "bdr/support/files.h"

namespace bdr {

inline constexpr const char* kManifestName = "manifest.json";
inline constexpr const char* kFileListName = "files.f";
inline constexpr int kManifestVersion = 3;

struct Manifest {
  UnitConfig unit;
  std::string top;
  std::map<std::string, std::string> file_hashes;  ///< content_hash() of each file as written.
  bool is_edited = false;                          ///< The manifest itself was changed since.
};

/// The manifest of a folder that holds `files` besides it.
std::string manifest_text(const UnitConfig& unit, const Rtl& rtl,
                          const std::vector<RtlFile>& files);

/// Throws InputError when the folder has no manifest, a damaged one or one of a newer version.
Manifest read_manifest(const fs::path& folder);

/// The top's name and the files that files.f lists, as they now are. Throws InputError.
/// Each file is named by the last part of its path; `steps` and `cut_bits` stay empty.
Rtl read_rtl(const fs::path& folder);

}  // namespace bdr
