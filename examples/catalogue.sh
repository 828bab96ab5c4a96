#!/usr/bin/env bash
# Converts every recording under SOURCE into the same place under DESTINATION, with GNU parallel.
# Run it again to resume: it converts only what is still missing.
#
#   catalogue.sh SOURCE DESTINATION [PARALLEL_OPTION...]
#   FORMAT=opus OPTIONS='--layout 5.1 --preset music' catalogue.sh music out --sshlogin :,a,b
#
# Each machine needs `soundstage`, and both folders under the same paths.
set -euo pipefail

if (($# < 2)) || [[ ! -d $1 ]]; then
  echo "Usage: $0 SOURCE DESTINATION [PARALLEL_OPTION...]" >&2
  exit 2
fi
mkdir -p -- "$2"
source=$(realpath -- "$1")
destination=$(realpath -- "$2")
shift 2
read -ra options <<< "${OPTIONS:-}"
recordings='.*\.(wav|aiff?|flac|wv|ape|wma|og[ga]|opus|mp3|m4[ab]|e?ac3|mk[av]|mp4|webm)'

if [[ $source == "$destination" ]]; then
  echo "$0: the two folders must differ" >&2
  exit 2
fi

# An output appears only when it is whole, so the outputs are the record of what is done. Unlike
# parallel's --resume, which goes by job numbers, that stays right when recordings are added.
declare -A input_of=()
pending=()
while IFS= read -rd '' name; do
  output=$destination/${name%.*}.${FORMAT:-flac}
  if [[ -n ${input_of[$output]:-} ]]; then
    echo "$0: ${input_of[$output]} and $name would both become $output" >&2
    exit 1
  fi
  input_of[$output]=$name
  if [[ ! -e $output ]]; then
    mkdir -p -- "${output%/*}"
    pending+=("$source/$name" "$output")
  fi
done < <(find "$source" -samefile "$destination" -prune -o \
  -xtype f -regextype posix-extended -iregex "$recordings" -printf '%P\0' | sort -z)

echo "$((${#pending[@]} / 2)) of ${#input_of[@]} recordings to convert"
status=0
if ((${#pending[@]} > 0)); then
  printf '%s\0' "${pending[@]}" |
    parallel --null --max-replace-args 2 --quote --joblog +"$destination/jobs.log" "$@" \
      soundstage convert "${options[@]}" -- '{1}' '{2}' || status=$?
fi

# A job can succeed and leave nothing here, as on a worker that does not share DESTINATION.
for ((n = 1; n < ${#pending[@]}; n += 2)); do
  if [[ ! -e ${pending[n]} ]]; then
    echo "$0: ${pending[n]} was not written" >&2
    ((status != 0)) || status=1
  fi
done
exit "$status"
