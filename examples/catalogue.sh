#!/usr/bin/env bash
# Spreads `soundstage convert --output-dir DESTINATION SOURCE` over several machines, with GNU
# parallel. On one machine, that command does it all.
#
#   catalogue.sh SOURCE DESTINATION [PARALLEL_OPTION...]
#   FORMAT=opus OPTIONS='--layout 5.1 --preset music' catalogue.sh music out --sshlogin :,a,b
#
# FORMAT is flac by default; with FORMAT= each file keeps its own. Each machine needs `soundstage`,
# and both folders under the same paths.
set -euo pipefail

if (($# < 2)) || [[ ! -d $1 ]]; then
  echo "Usage: $0 SOURCE DESTINATION [PARALLEL_OPTION...]" >&2
  exit 2
fi
mkdir -p -- "$2"
source=$(realpath -- "$1")
destination=$(realpath -- "$2")
shift 2
format=${FORMAT-flac}
read -ra options <<< "${format:+--format $format} ${OPTIONS:-}"

list_missing() {
  soundstage convert "${options[@]}" --dry-run --output-dir "$destination" -- "$source"
}

# A worker sees one file, so it cannot tell that two would get one name.
refusal=$(list_missing 2>&1 > /dev/null) || [[ $? != 2 || $refusal == *' failed:'* ]] ||
  { echo "$refusal" >&2 && exit 2; }

status=0
while IFS= read -rd '' name; do
  printf '%s\0' "$source/${name#./}" "$destination/${name%/*}"
done < <(find "$source" -samefile "$destination" -prune -o -xtype f -printf './%P\0') |
  parallel --null --max-replace-args 2 --quote --joblog +"$destination/jobs.log" "$@" \
    soundstage convert "${options[@]}" --output-dir '{2}' -- '{1}' || status=1

# A job can succeed and leave nothing here, as on a worker that does not share DESTINATION.
missing=$(list_missing 2> /dev/null) || status=1
if [[ -n $missing ]]; then
  printf '%s: these were not written:\n%s\n' "$0" "$missing" >&2
  status=1
fi
exit "$status"
