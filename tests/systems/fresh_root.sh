#!/bin/sh
# Usage, as root: fresh_root.sh SUITE FOLDER COMMAND...
# Runs the command on a copy of this tree, inside a minimal Debian system that is made in FOLDER
# from this machine's Debian mirror. A second run reuses the system and its build folder.
set -eu

suite=$1
root=$(realpath -m "$2")
shift 2
tree=$(realpath "$(dirname "$0")/../..")
shared=${BDR_SHARED_DIR:-$tree/../shared}

if [ "$(id -u)" != 0 ]; then
  echo "Only root can make and enter a Debian system; use sudo" >&2
  exit 2
fi

eval "$(apt-config shell http_proxy Acquire::http::Proxy)"
export http_proxy
if [ ! -e "$root/checkout" ]; then
  if [ -n "$(ls -A "$root" 2>/dev/null)" ]; then
    echo "$root is no finished system of this script; remove it, or name another folder" >&2
    exit 2
  fi
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
  # The script of sid serves every release, also one that is newer than this debootstrap.
  debootstrap --variant=minbase --include=make "$suite" "$root" ${mirror:+"$mirror" sid}
fi

# No installed package may start a service.
printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
chmod +x "$root/usr/sbin/policy-rc.d"
cp -L /etc/hosts /etc/resolv.conf "$root/etc"

# By content, so that unchanged files keep their times and are not compiled again.
copy() { rsync --recursive --links --perms --checksum --delete "$@"; }
copy --exclude /.git --exclude "/$(realpath --relative-to="$tree" "$root")" \
  --exclude-from "$tree/.gitignore" "$tree/" "$root/checkout"
[ ! -d "$shared" ] || copy "$shared/" "$root/shared"

# The mounts belong to a namespace that ends with the command.
unshare --mount sh -ec '
  root=$1
  shift
  mount -t proc proc "$root/proc"
  mount --rbind /dev "$root/dev"
  mount --rbind /sys "$root/sys"
  exec chroot "$root" env -i -C /checkout HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
    ${http_proxy:+"http_proxy=$http_proxy"} "$@"' sh "$root" "$@"
