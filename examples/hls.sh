#!/usr/bin/env bash
# Writes the sound of any file as a 5.1 AAC stream for HLS: FOLDER/playlist.m3u8 and its segments.
#
#   hls.sh FILE FOLDER [SECONDS_PER_SEGMENT]
set -euo pipefail

if (($# < 2 || $# > 3)) || [[ ! ${3:-6} =~ ^[1-9][0-9]*$ ]]; then
  echo "Usage: $0 FILE FOLDER [SECONDS_PER_SEGMENT]" >&2
  exit 2
fi
if [[ -e $2/playlist.m3u8 ]]; then
  echo "$0: $2 has a playlist already" >&2
  exit 1
fi

# FOLDER gets nothing until the stream is whole. Neither name goes into the launch line, where a
# quote or a % would have a meaning.
folder=$(realpath -m -- "$2")
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT

# decodebin can hang on a file that it cannot decode, where this says what is wrong with it.
soundstage convert --layout 5.1 -- "$1" "$work/surround.flac" || exit 1
cd -- "$work"

# hlssink2 would write the playlist, but in GStreamer 1.22 it now and then hangs at the end of a
# file that is read faster than real time. The sink's messages tell where each segment ends.
ends_ns=$(
  gst-launch-1.0 --messages filesrc location=surround.flac ! flacparse ! flacdec \
    ! audioconvert ! audioresample ! audio/x-raw,rate=48000 \
    ! avenc_aac bitrate=384000 aac-ms=false \
    ! aacparse ! mpegtsmux ! multifilesink location=segment%05d.ts post-messages=true \
    next-file=max-duration max-file-duration="${3:-6}000000000" |
    sed -n 's/.*GstMultiFileSink, .*running-time=(guint64)\([0-9]*\).*/\1/p'
) || {
  echo "$0: $1 could not be encoded" >&2
  exit 1
}

# The last message has the start of the last packet, not its end.
LC_ALL=C awk -v target="${3:-6}" '
  BEGIN { print "#EXTM3U\n#EXT-X-VERSION:3\n#EXT-X-PLAYLIST-TYPE:VOD\n#EXT-X-TARGETDURATION:" target }
  { ends[NR] = $1 / 1e9 }
  END {
    ends[NR] += 1024 / 48000
    for (n = 1; n <= NR; n++)
      printf "#EXTINF:%.3f,\nsegment%05d.ts\n", ends[n] - ends[n - 1], n - 1
    print "#EXT-X-ENDLIST"
  }' <<< "$ends_ns" > playlist.m3u8

mkdir -p -- "$folder"
find . -name 'segment*.ts' -exec mv -t "$folder" {} +
mv -t "$folder" playlist.m3u8
