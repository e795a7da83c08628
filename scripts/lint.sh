#!/bin/bash
# Usage: lint.sh CONFIGURED_BUILD_FOLDER JOBS [FOLDER]
# Runs every check, from the top of the tree, and fails if any of them finds something.
set -uo pipefail
build=$(realpath "$1")
jobs=$2
folder=${3:-}
folder=${folder%/}
status=0

if [[ $folder && ($folder == */* || (! -d $folder && ! -d tests/$folder)) ]]; then
  echo "FOLDER must be a folder of the tree or of tests/, such as sim, not '$folder'" >&2
  exit 2
fi

# What the build compiles: mostly one bundle of .cpp files per folder, so that headers are parsed
# once. A folder's tests go with it. The tests come first because they take longest.
translation_units() {
  local file relative
  sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' "$build/compile_commands.json" | sort -ru |
    while read -r file; do
      relative=${file#"$build/"}
      relative=${relative#"$(pwd -P)/"}
      [[ $file == */resource_table.cpp || $file == */source_digests.cpp ]] && continue
      [[ ! $folder || $relative == "$folder"/* || $relative == tests/*/"$folder"_tests.dir/* ]] &&
        echo "$file"
    done
  true
}

echo "clang-format"
scripts/sources.sh ${folder:+"$folder" "tests/$folder"} |
  xargs -r -d '\n' clang-format --dry-run --Werror || status=1

# fmt 11 declares join only in that header, and an older fmt would not show its lack.
while read -r file; do
  grep -q '<fmt/ranges.h>' "$file" && continue
  echo "$file: fmt::join needs <fmt/ranges.h>"
  status=1
done < <(scripts/sources.sh | xargs -d '\n' grep -l 'fmt::join')

if [[ ! $folder || $folder == rtl ]]; then
  echo "verilator"
  for file in rtl/*.v; do
    verilator --lint-only -Wall -y rtl "$file" || status=1
  done
fi

if [[ ! $folder || $folder == python ]]; then
  echo "flake8 and mypy"
  python=${PYTHON:-/usr/bin/python3}
  "$python" -m flake8 --jobs "$jobs" python tests || status=1
  "$python" -m mypy --cache-dir "$build/mypy" || status=1
fi

units=$(translation_units)
echo "clang-tidy on $(grep -c . <<<"$units") translation units"
[[ $units || $folder ]] || status=1
# Compiler warnings are the build's to report, and its flags are GCC's.
printf '%s' "$units" |
  xargs -r -d '\n' -n 1 -P "$jobs" clang-tidy -p "$build" --config-file=.clang-tidy --quiet \
    --extra-arg=-w --extra-arg=-fno-caret-diagnostics || status=1
exit $status
