#pragma once

#include <string>
#include <vector>

#include "bdr/synth/liberty/library.h"

namespace bdr::liberty {

/// Parses the files and prints their usable cells as one Liberty file into `merged`.
/// Throws InputError when the result could not implement a unit.
Library merge_files(const std::vector<fs::path>& files, const std::vector<std::string>& dont_use,
                    std::string& merged);

}  // namespace bdr::liberty
