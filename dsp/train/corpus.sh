#!/bin/sh
# Fetches the training music from Debian's archive and rebuilds the shipped index from it.
set -eu

packages="nexuiz-music planetblupi-music-ogg singularity-music ufoai-music warzone2100-music
  wesnoth-1.16-music"

usage() {
  cat <<END
Usage: $0 [--fetch-only] FOLDER

Downloads six Debian packages of game music (650 MB) to FOLDER/debs, unless they are there already,
and unpacks their tracks to FOLDER/music. Nothing is installed. Then it builds
dsp/models/ps-nearest.gguf from the training split, with the soundstage command on the PATH:

  meson devenv -C build -w . $0 corpus
END
}

need() {
  command -v "$1" >/dev/null || { echo "$0: needs the command $1" >&2; exit 1; }
}

find_deb() {
  find "$folder/debs" -maxdepth 1 -name "$1_*.deb" | sort | tail -n 1
}

# A package's folder appears only when it is complete, so an interrupted run can be repeated.
unpack() {
  [ -n "$(find_deb "$1")" ] || (cd "$folder/debs" && apt-get download "$1")
  rm -rf "$scratch"
  mkdir -p "$scratch/tracks"
  dpkg-deb -x "$(find_deb "$1")" "$scratch/files"
  find "$scratch/files" -type f -name '*.pk3' -exec unzip -qo {} -d "$scratch/files/zipped" \;
  find "$scratch/files" -type f \( -name '*.ogg' -o -name '*.opus' \) \
    -exec mv --backup=numbered -t "$scratch/tracks" {} +
  cp "$scratch/files/usr/share/doc/$1/copyright" "$folder/credits/$1"
  mv "$scratch/tracks" "$folder/music/$1"
}

fetch_only=false
case "${1-}" in
  -h | --help) usage; exit 0 ;;
  --fetch-only) fetch_only=true; shift ;;
esac
[ $# -eq 1 ] || { usage >&2; exit 2; }

need dpkg-deb
need unzip
$fetch_only || need soundstage

mkdir -p "$1/debs" "$1/music" "$1/credits"
folder=$(cd "$1" && pwd)
scratch=$folder/unpacking
trap 'rm -rf "$scratch"' EXIT

for package in $packages; do
  [ -d "$folder/music/$package" ] || { echo "Unpacking $package"; unpack "$package"; }
done
echo "The music is in $folder/music, and its licences are in $folder/credits"

$fetch_only ||
  soundstage train nearest --split=train --force "$folder/music" \
    "$(dirname "$0")/../models/ps-nearest.gguf"
