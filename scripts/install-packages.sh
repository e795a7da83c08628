#!/bin/sh
# Usage: install-packages.sh GROUP...
# Installs the missing packages of those groups of packages.txt, unless INSTALL_PACKAGES=no.
set -eu

wanted=
while read -r package group _; do
  case $package in '' | '#'*) continue ;; esac
  case " $* " in *" ${group:-test} "*) wanted="$wanted $package" ;; esac
done <"$(dirname "$0")/packages.txt"

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian, so packages are not checked. You need the equivalents of:$wanted" >&2
  exit 0
fi

# Asked once, as this runs before every build.
installed=$(dpkg-query -W -f '${db:Status-Status}:${Package} ' $wanted 2>/dev/null || true)
missing=
for package in $wanted; do
  case " $installed" in *" installed:$package "*) ;; *) missing="$missing $package" ;; esac
done
[ -n "$missing" ] || exit 0

case ${INSTALL_PACKAGES:-yes} in
  yes | 1) ;;
  *)
    echo "Missing packages, left alone as asked:$missing" >&2
    exit 0
    ;;
esac

as_root=
if [ "$(id -u)" != 0 ]; then
  if ! command -v sudo >/dev/null; then
    echo "Packages are missing and there is no sudo. As root, run: apt-get install$missing" >&2
    exit 1
  fi
  as_root=sudo
fi

echo "Installing missing packages${as_root:+ with sudo} (INSTALL_PACKAGES=no opts out):$missing" >&2
# One unreachable source fails the update, though the others may serve every package.
$as_root apt-get update -qq || true
$as_root env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 $missing
