#!/usr/bin/env bash
# Builds a Debian package of this checkout and prints its path.
# Usage: .packaging/deb.sh [FOLDER]    The default is build-deb.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/.packaging/needs.sh"

need_packages "${BUILD_PACKAGES[@]}" dpkg-dev
work=$(realpath -m -- "${1:-$root/build-deb}")
tree=$work/debian/soundstage
umask 022

build_in "$work/build" --prefix=/usr --strip -Dtests=disabled -Dexamples=disabled -Dplots=enabled
rm -rf "$work/debian"
meson install -C "$work/build" --quiet --no-rebuild --destdir "$tree" >&2
gzip -9n "$tree"/usr/share/man/man1/*
install -Dm644 "$root/.packaging/copyright" "$tree/usr/share/doc/soundstage/copyright"
cp -r "$root/README.md" "$tree/usr/share/doc/soundstage/"
install -Dm644 -t "$tree/usr/share/doc/soundstage/docs" "$root"/docs/*.md
install -Dm644 -t "$tree/usr/share/doc/soundstage/docs/images" "$root"/docs/images/*

version=$(meson introspect --projectinfo "$work/build" | grep -oP '"version": "\K[^"]+')
install -m644 "$root/.packaging/control" "$work/debian/control"
cat >"$work/debian/changelog" <<END
soundstage ($version) unstable; urgency=medium

  * Built from source.

 -- $(grep -oP '^Maintainer: \K.*' "$work/debian/control")  $(date -R)
END

cd "$work"
mkdir "$tree/DEBIAN"
find "$tree" -type f \( -name '*.so' -o -path '*/bin/*' \) -exec dpkg-shlibdeps --warnings=0 {} +
dpkg-gencontrol -P"$tree"
package=$work/soundstage_${version}_$(dpkg --print-architecture).deb
dpkg-deb --root-owner-group --build "$tree" "$package" >&2
echo "$package"
