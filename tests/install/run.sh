#!/bin/sh
# Usage: run.sh JOBS
# Builds the last commit twice, unoptimized, and checks that `cmake --install`, the .deb and
# FetchContent each give a bdr that works with the sources gone. Nothing is installed on this system:
# root installs the .deb in a fresh one, and other users unpack it.
set -eu
jobs=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
checkout="$work/my chëckout"

git init -q -b main "$checkout"
git -C "$checkout" pull -q "$PWD" HEAD
cp -r "$checkout/tests/install" "$work/user"
make -C "$checkout" install package JOBS="$jobs" BUILD=build PREFIX="$work/my préfix" \
  CMAKE_FLAGS=-DCMAKE_BUILD_TYPE=None >"$work/log" || { tail -n 40 "$work/log"; exit 1; }

cd "$work"
mkdir -p packaged/tests
cp -r "$checkout/tests/systems" "$checkout/tests/install" packaged/tests
touch packaged/.gitignore
mv "$checkout"/build/*.deb packaged/bdr.deb
dpkg-deb --field packaged/bdr.deb Depends

cmake -S user -B user-build -G Ninja --log-level=WARNING -DBDR_URL="file://$checkout"
cmake --build user-build -j "$jobs" >log || { tail -n 40 log; exit 1; }
ctest --test-dir user-build --output-on-failure --no-tests=error
cp user-build/_deps/bdr-build/bdr fetched-bdr
rm -rf "$checkout" user-build

user/use_program.sh "$work/my préfix/bin/bdr"
user/use_program.sh "$work/fetched-bdr"
if [ "$(id -u)" = 0 ]; then
  release=$(. /etc/os-release && echo "$VERSION_CODENAME")
  packaged/tests/systems/fresh_root.sh "$release" system tests/install/use_package.sh bdr.deb
else
  echo "Only root can install the .deb in a fresh system, so it is unpacked."
  apt-get install --simulate -qq ./packaged/bdr.deb >/dev/null
  dpkg-deb --extract packaged/bdr.deb unpacked
  user/use_program.sh "$work/unpacked/usr/bin/bdr"
fi
echo "The installed, packaged and fetched programs work."
