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

# Neither name goes into the launch line, where a quote or a % would have a meaning.
exec 3< "$1"
mkdir -p -- "$2"
cd -- "$2"

exec gst-launch-1.0 --quiet filesrc location=/dev/fd/3 \
  ! decodebin caps=audio/x-raw expose-all-streams=false \
  ! audioconvert ! audioresample ! audio/x-raw,format=F32LE,rate=48000 \
  ! autoupmix layout=5.1 ! audioconvert ! avenc_aac bitrate=384000 aac-ms=false \
  ! aacparse ! hls.audio \
  hlssink2 name=hls target-duration="${3:-6}" playlist-length=0 max-files=0
