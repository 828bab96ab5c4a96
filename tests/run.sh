#!/usr/bin/env bash
# Installs what the tests need, builds, and runs them. Arguments go to `meson test`, such as
# `--suite dsp` or the name of one program.
set -euo pipefail
cd "$(dirname "$0")/.."
. .packaging/needs.sh

need_packages "${BUILD_PACKAGES[@]}" "${RUN_PACKAGES[@]}" "${CODEC_PACKAGES[@]}" "${TEST_PACKAGES[@]}"
build_in build -Dtests=enabled -Dexamples=enabled -Dplots=enabled

report=build/meson-logs/testlog.junit.xml
rm -f "$report"
status=0
meson test -C build --no-rebuild --print-errorlogs "$@" || status=$?

# Meson's own summary counts programs; its report counts the cases in them.
total() {
  grep -ao '<testsuites [^>]*' "$report" | grep -oP " $1=\"\\K[0-9]+"
}
failed=$(($(total failures) + $(total errors)))
skipped=$({ grep -ao '<skipped' "$report" || true; } | wc -l)
passed=$(($(total tests) - failed - skipped))
# A program that dies outside any case has failed too.
[ "$status" = 0 ] || [ "$failed" -gt 0 ] || failed=1
echo "$passed passed, $failed failed"
[ "$failed" = 0 ]
