#!/usr/bin/env bash
# Builds the Debian source and binary packages of this checkout, and prints the path of the .changes
# file that lists them, which `apt-get install` takes.
# Usage: .packaging/deb.sh [FOLDER]    The default is build-deb.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/.packaging/needs.sh"

need_packages "${BUILD_PACKAGES[@]}" "${DEB_PACKAGES[@]}"
work=$(realpath -m -- "${1:-$root/build-deb}")
version=$(dpkg-parsechangelog -l "$root/.packaging/debian/changelog" -S Version)
tree=$work/soundstage-$version
if ! grep -q "^  version: '$version'" "$root/meson.build"; then
  echo "The newest version in .packaging/debian/changelog, $version, is not that of meson.build." >&2
  exit 1
fi

# An unpacked archive has no git to tell the source from the builds in it.
list_source() {
  if [ -e .git ]; then
    git ls-files -z
  else
    find . \( -path './build*' -o -samefile "$work" -o -name __pycache__ \) -prune -o ! -type d -print0
  fi
}

umask 022
rm -rf "$tree"
mkdir -p "$tree"
(cd "$root" && list_source | tar -c --null -T - --mode=u+rw,go=u-w) | tar -x --touch -C "$tree"
cp -r "$tree/.packaging/debian" "$tree"

echo "Building in $work" >&2
(cd "$tree" && quietly dpkg-buildpackage --no-sign)
rm -rf "$tree"
echo "$work/soundstage_${version}_$(dpkg --print-architecture).changes"
