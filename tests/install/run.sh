#!/bin/sh
# Usage: run.sh JOBS
# Builds the last commit twice, unoptimized, and checks that `cmake --install`, the .deb and
# FetchContent each give a bdr that works with the sources gone. Nothing is installed on the system.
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
mv "$checkout"/build/*.deb bdr.deb
dpkg-deb --field bdr.deb Depends
apt-get install --simulate -qq ./bdr.deb >/dev/null
dpkg-deb --extract bdr.deb unpacked

cmake -S user -B user-build -G Ninja --log-level=WARNING -DBDR_URL="file://$checkout"
cmake --build user-build -j "$jobs" >log || { tail -n 40 log; exit 1; }
ctest --test-dir user-build --output-on-failure --no-tests=error
cp user-build/_deps/bdr-build/bdr fetched-bdr
rm -rf "$checkout" user-build

mkdir "any földer"
cd "any földer"
for bdr in "$work/my préfix/bin/bdr" "$work/unpacked/usr/bin/bdr" "$work/fetched-bdr"; do
  echo "== ${bdr#"$work/"}"
  export BDR_CACHE_DIR="$work/a cäche"
  "$bdr" gen bdr:m=2,k1=4 -r 8 --style reference -o "öut put"
  "$bdr" verify bdr:m=2,k1=4 -r 8 --beats 1000
  "$bdr" synth bdr:m=2,k1=4 -r 8
  rm -r "$BDR_CACHE_DIR" "öut put"
done
echo "The installed, packaged and fetched programs work."
