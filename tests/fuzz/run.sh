#!/bin/sh
# Fuzzes the GGUF reader and its users, or the readers of settings and presets:
#   tests/fuzz/run.sh [SECONDS [gguf|text]]
# Needs clang and libclang-rt-dev. To keep an input that it finds, add it to tests/data.
set -eu
cd "$(dirname "$0")/../.."
build='build-fuzz'
target=${2:-gguf}
seeds=tests/data
[ "$target" = gguf ] || seeds=tests/data/presets-0.3.0

[ -f $build/build.ninja ] || CC=clang meson setup $build -Doptimization=1 -Db_lundef=false \
  -Db_sanitize=address,undefined -Dc_args='-fsanitize=fuzzer-no-link -fno-sanitize-recover=all'
ninja -C $build "tests/fuzz/fuzzer-$target"
mkdir -p "$build/inputs-$target"
exec "$build/tests/fuzz/fuzzer-$target" -max_total_time="${1:-60}" -artifact_prefix=$build/ \
  "$build/inputs-$target" $seeds
