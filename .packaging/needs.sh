# shellcheck shell=bash disable=SC2034
# The Debian packages behind each job, and a way to get them. Source this file.

BUILD_PACKAGES=(gcc libc6-dev meson ninja-build pkgconf libglib2.0-dev libfftw3-dev libebur128-dev
  libcairo2-dev libmysofa-dev libavformat-dev libavcodec-dev libswresample-dev libavutil-dev
  libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev ladspa-sdk lv2-dev)
RUN_PACKAGES=(gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good)
CODEC_PACKAGES=(gstreamer1.0-plugins-bad gstreamer1.0-libav)
TEST_PACKAGES=(ffmpeg alsa-utils singularity-music libgstrtspserver-1.0-dev parallel jq time
  groff-base mkvtoolnix netcdf-bin liblilv-dev sordi
  python3-torch python3-numpy python3-scipy libopenblas0-pthread)
# For the suite `hosts`. On a desktop, these can change which sound server starts at the next login.
HOST_PACKAGES=(pulseaudio pulseaudio-utils pipewire pipewire-pulse wireplumber
  gstreamer1.0-plugins-base-apps mopidy quodlibet mpv lilv-utils xvfb qemu-user)
DEB_PACKAGES=(build-essential debhelper)

# For the steps in .ci.
LINT_PACKAGES=(git clang clang-format clang-tidy flake8 mypy shellcheck python3-matplotlib)
SANITIZE_PACKAGES=(clang libclang-rt-dev llvm)
KISS_PACKAGES=(libkissfft-dev)
MUSL_PACKAGES=(git jq musl-tools)
ARM64_PACKAGES=(meson ninja-build ffmpeg alsa-utils singularity-music qemu-user gcc-aarch64-linux-gnu
  libc6-dev-arm64-cross pkgconf:arm64 libglib2.0-dev:arm64 libfftw3-dev:arm64 libmysofa-dev:arm64)
PACKAGE_CHECK_PACKAGES=(git xz-utils lintian)

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Says what is about to be installed, and asks if someone is there to answer.
announce_packages() {
  local answer

  echo "About to install these Debian packages, and those that they depend on:" >&2
  echo "$*" | fold -s -w 96 | sed 's/^/  /' >&2
  [ -t 0 ] && [ -t 2 ] && [ -z "${CI:-}" ] || return 0
  read -r -p "Go on? [Y/n] " answer && [[ $answer =~ ^([Yy].*)?$ ]] && return 0
  echo "Nothing was installed." >&2
  return 1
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
  mapfile -t missing < <(printf '%s\n' "${missing[@]}" | sort -u)
  announce_packages "${missing[@]}" || return 1
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    "${missing[@]}" >/dev/null
}

# Runs a command, and shows its output only if it fails.
quietly() {
  local log

  log=$("$@" 2>&1) && return 0
  echo "$log" >&2
  return 1
}

# configure_in FOLDER [MESON OPTION...] sets up a build of the checkout.
configure_in() {
  local folder=$1 again=()
  shift

  [ ! -e "$folder/build.ninja" ] || again=(--reconfigure)
  quietly meson setup "${again[@]}" "$@" "$folder" "$(dirname "${BASH_SOURCE[0]}")/.."
}

# build_in FOLDER [MESON OPTION...] builds it too.
build_in() {
  echo "Building in $1" >&2
  configure_in "$@" && quietly ninja -C "$1"
}
