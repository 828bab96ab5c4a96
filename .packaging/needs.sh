# shellcheck shell=bash disable=SC2034
# The Debian packages behind each job, and a way to get them. Source this file.

BUILD_PACKAGES=(gcc libc6-dev meson ninja-build pkgconf libglib2.0-dev libfftw3-dev libebur128-dev
  libcairo2-dev libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev)
RUN_PACKAGES=(gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good)
CODEC_PACKAGES=(gstreamer1.0-plugins-bad gstreamer1.0-libav)
TEST_PACKAGES=(ffmpeg alsa-utils singularity-music libgstrtspserver-1.0-dev parallel jq time
  groff-base
  python3-torch python3-numpy libopenblas0-pthread)

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the named packages that are missing. Without apt, it can only list them.
need_packages() {
  local package missing=()

  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This needs your system's equivalents of these Debian packages: $*" >&2
    return 0
  fi
  for package in "$@"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing+=("$package")
  done
  [ "${#missing[@]}" -gt 0 ] || return 0

  if [ "$(id -u)" != 0 ] && ! command -v sudo >/dev/null; then
    echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
    return 1
  fi
  echo "Installing ${missing[*]}" >&2
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    "${missing[@]}" >/dev/null
}

# build_in FOLDER [MESON OPTION...] builds the checkout, and is quiet unless that fails.
build_in() {
  local folder=$1 root log again=()
  shift

  root=$(dirname "${BASH_SOURCE[0]}")/..
  [ ! -e "$folder/build.ninja" ] || again=(--reconfigure)
  echo "Building in $folder" >&2
  if ! log=$(meson setup "${again[@]}" "$@" "$folder" "$root" 2>&1 && ninja -C "$folder" 2>&1); then
    echo "$log" >&2
    return 1
  fi
}
