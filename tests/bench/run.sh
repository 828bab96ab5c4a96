#!/usr/bin/env bash
# Installs what the benchmark needs, builds, and runs it. Arguments name its sections.
set -euo pipefail
cd "$(dirname "$0")/../.."
. .packaging/needs.sh

need_packages "${BUILD_PACKAGES[@]}" "${RUN_PACKAGES[@]}" ffmpeg alsa-utils singularity-music \
  liblilv-dev
build_in build -Dtests=enabled
exec meson devenv -C build tests/bench/bench "$@"
