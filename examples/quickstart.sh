#!/usr/bin/env bash
# Installs what is missing, builds Soundstage, and turns a recording into stereo and 5.0 surround.
# Usage: examples/quickstart.sh [FILE]    With no FILE, it takes a spoken one from alsa-utils.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/.packaging/needs.sh"

if [ $# -gt 1 ]; then
  echo "Usage: $0 [FILE]" >&2
  exit 2
elif [ $# = 1 ]; then
  if [ ! -f "$1" ] || [ ! -r "$1" ]; then
    echo "$1: not a readable file" >&2
    exit 3
  fi
  input=$(realpath -- "$1")
  need_packages "${BUILD_PACKAGES[@]}" "${RUN_PACKAGES[@]}" "${CODEC_PACKAGES[@]}"
else
  input=/usr/share/sounds/alsa/Front_Center.wav
  need_packages "${BUILD_PACKAGES[@]}" "${RUN_PACKAGES[@]}" alsa-utils
fi

build=$root/build-quickstart
build_in "$build" -Dtests=disabled -Dexamples=disabled

mkdir -p "$build/out"
name=${input##*/}
echo "Input:  $input"
for layout in stereo 5.0; do
  output=$build/out/${name%.*}-$layout.wav
  meson devenv -C "$build" gst/cli/soundstage convert --force --layout "$layout" "$input" "$output"
  echo "Output: $output"
done
