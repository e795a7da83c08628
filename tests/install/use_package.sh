#!/bin/sh
# Usage, as root in a system that will be thrown away: use_package.sh DEB
# Installs the package with only what it depends on, uses the program and the libraries, and removes it.
set -eu
install() {
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

apt-get update -qq
install "$(realpath "$1")"
"$(dirname "$0")/use_program.sh" bdr

install cmake
cmake -S /usr/share/bdr/examples -B examples --log-level=WARNING
cmake --build examples -j "$(nproc)" >/dev/null
ctest --test-dir examples --output-on-failure --no-tests=error

dpkg --purge bdr
test ! -e /usr/bin/bdr -a ! -e /usr/share/bdr
