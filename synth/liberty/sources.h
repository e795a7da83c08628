// Liberty files on disk, plain or gzip, with the files that they include.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "bdr/support/files.h"
#include "bdr/synth/liberty/syntax.h"

namespace bdr::liberty {

/// In place of a file's name, this word means the built-in library.
inline constexpr const char* kGenericWord = "generic";

/// Whether it is that word, and no file of that name.
bool is_generic(const fs::path& file);

/// Owns the texts that the statements point into.
class Sources {
 public:
  /// The file's `library` groups, with each `include_file` replaced by what it names.
  /// Throws InputError.
  std::vector<Statement> read_libraries(const fs::path& file);
  std::string_view keep(std::string text) { return texts_.emplace_back(std::move(text)); }

 private:
  std::vector<Statement> read(const fs::path& file, int depth);
  void expand(std::vector<Statement>& statements, const fs::path& file, int depth);

  std::deque<std::string> texts_;
};

/// Identifies the content of the file and of all that it includes, and the code that reads them.
/// Throws InputError.
std::string source_hash(const fs::path& file, int depth = 0);

}  // namespace bdr::liberty
