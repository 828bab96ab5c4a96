#!/usr/bin/env bash
# Names and installs the Debian packages that the tests lack, builds, and runs the tests. Arguments
# go to `meson test`, such as `--suite dsp` or the name of one program. The suite `hosts` needs
# sound servers and players, so it runs only in CI or where an argument names it.
set -euo pipefail
cd "$(dirname "$0")/.."
. .packaging/needs.sh

packages=("${BUILD_PACKAGES[@]}" "${RUN_PACKAGES[@]}" "${CODEC_PACKAGES[@]}" "${TEST_PACKAGES[@]}")
if [ -n "${CI:-}" ] || [[ $* == *hosts* ]]; then
  packages+=("${HOST_PACKAGES[@]}")
else
  echo "Leaving out the tests among sound servers and players: \`$0 --suite hosts\` runs them." >&2
  set -- --no-suite hosts "$@"
fi
need_packages "${packages[@]}"
build_in build -Dauto_features=enabled ${CI:+-Dwerror=true}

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
