# shellcheck shell=bash
# assert_sounds FILE MIX... fails unless each mix of its channels, such as c2 or c0-c1, has a peak
# over -60 dBFS.
assert_sounds() {
  local file=$1 mix peak_db
  shift

  for mix in "$@"; do
    peak_db=$(ffmpeg -nostdin -i "$file" -af "pan=mono|c0=$mix,volumedetect" -f null - 2>&1 |
      grep -oP 'max_volume: \K-?\d+')
    [ "$peak_db" -gt -60 ] && continue
    echo "$file is silent in $mix." >&2
    return 1
  done
}
