#!/bin/sh
# Fuzzes the GGUF reader and its users: tests/fuzz/run.sh [SECONDS]
# Needs clang and libclang-rt-dev. To keep an input that it finds, add it to tests/data.
set -eu
cd "$(dirname "$0")/../.."
build='build-fuzz'

[ -f $build/build.ninja ] || CC=clang meson setup $build -Doptimization=1 -Db_lundef=false \
  -Db_sanitize=address,undefined -Dc_args='-fsanitize=fuzzer-no-link -fno-sanitize-recover=all'
ninja -C $build tests/fuzz/fuzzer
mkdir -p $build/inputs
exec $build/tests/fuzz/fuzzer -max_total_time="${1:-60}" -artifact_prefix=$build/ \
  $build/inputs tests/data
