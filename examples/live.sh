#!/usr/bin/env bash
# Upmixes a live stereo source to 5.1, until Ctrl-C.
#
#   live.sh
#   SOURCE='alsasrc device=hw:1' SINK='alsasink device=surround51' live.sh
#
# SOURCE and SINK are parts of a gst-launch line.
set -euo pipefail

read -ra source <<< "${SOURCE:-autoaudiosrc}"
read -ra sink <<< "${SINK:-autoaudiosink}"

# The queue keeps the source recording while the sink is busy.
exec gst-launch-1.0 --eos-on-shutdown "${source[@]}" ! queue ! audioconvert ! audioresample \
  ! audio/x-raw,format=F32LE,channels=2 ! upmix5 ! audio/x-raw,channels=6 \
  ! audioconvert ! audioresample ! "${sink[@]}"
