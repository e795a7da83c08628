#include "bdr/synth/liberty/sources.h"

#include <zlib.h>

#include <algorithm>
#include <iterator>
#include <memory>

#include "bdr/support/cache.h"
#include "bdr/support/code_hash.h"
#include "bdr/support/error.h"
#include "bdr/support/interrupt.h"
#include "bdr/support/text.h"
#include "bdr/synth/liberty/generic.h"

namespace bdr::liberty {
namespace {

constexpr std::string_view kInclude = "include_file";
constexpr int kDeepestInclude = 8;

std::string read_unpacked(const fs::path& path) {
  if (is_generic(path)) return generic_library_text();
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rbe"), gzclose);
  if (!file) throw InputError("cannot read {}", quote(path.string()));
  std::string text;
  std::vector<char> buffer(1 << 20);
  for (int count = 0; (count = gzread(file.get(), buffer.data(), buffer.size())) > 0;) {
    check_interrupt();
    text.append(buffer.data(), count);
  }
  int status = Z_OK;
  gzerror(file.get(), &status);
  if (status != Z_OK) {
    throw InputError("{} is a cut-off or damaged gzip file; fetch it again", quote(path.string()));
  }
  return text;
}

// Beside the file that names it, or else from the current folder, where OpenSTA looks.
fs::path find_include(std::string_view name, const fs::path& includer, int depth) {
  if (depth >= kDeepestInclude) {
    throw InputError("{} is included {} files deep; check whether it includes itself",
                     quote(includer.string()), depth);
  }
  for (const fs::path& path : {includer.parent_path() / name, fs::path(name)}) {
    std::error_code ignored;
    if (fs::is_regular_file(path, ignored)) return path;
  }
  throw InputError("{} includes {}, which is neither beside it nor in the current folder",
                   quote(includer.string()), quote(name));
}

void list_includes(const std::vector<Statement>& statements, std::string& lines) {
  for (const Statement& statement : statements) {
    if (statement.name == kInclude) lines.append(statement.value()) += '\n';
    list_includes(statement.children, lines);
  }
}

}  // namespace

bool is_generic(const fs::path& file) {
  std::error_code ignored;
  return file == kGenericWord && !fs::is_regular_file(file, ignored);
}

std::vector<Statement> Sources::read(const fs::path& file, int depth) {
  std::vector<Statement> statements = parse(keep(read_unpacked(file)), file.string());
  expand(statements, file, depth);
  return statements;
}

void Sources::expand(std::vector<Statement>& statements, const fs::path& file, int depth) {
  std::vector<Statement> expanded;
  for (Statement& statement : statements) {
    if (statement.name == kInclude) {
      std::ranges::move(read(find_include(statement.value(), file, depth), depth + 1),
                        std::back_inserter(expanded));
    } else {
      expand(statement.children, file, depth);
      expanded.push_back(std::move(statement));
    }
  }
  statements = std::move(expanded);
}

std::vector<Statement> Sources::read_libraries(const fs::path& file) {
  std::vector<Statement> groups = read(file, 0);
  if (groups.empty()) throw InputError("{} holds no library group", quote(file.string()));
  for (const Statement& group : groups) {
    if (group.name == "library" && group.kind == Statement::Kind::Group) continue;
    throw InputError("{} has {} outside a library group; --liberty takes a whole Liberty file",
                     quote(file.string()), quote(group.name));
  }
  return groups;
}

// Parsing is slow, so the names that a text includes are cached.
std::string source_hash(const fs::path& file, int depth) {
  std::string hash = content_hash({code_hash({"support", "synth/liberty", "logic/truth"}),
                                   is_generic(file) ? generic_library_text() : read_file(file)});
  const fs::path entry = cached_directory("liberty-includes", hash, [&](const fs::path& work) {
    const std::string text = read_unpacked(file);
    std::string lines;
    if (text.find(kInclude) != std::string::npos) list_includes(parse(text, file.string()), lines);
    write_file(work / "names.txt", lines);
  });
  for (const std::string& name : split(read_file(entry / "names.txt"), '\n')) {
    if (name.empty()) continue;
    hash = content_hash({hash, source_hash(find_include(name, file, depth), depth + 1)});
  }
  return hash;
}

}  // namespace bdr::liberty
