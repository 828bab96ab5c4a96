#!/usr/bin/env bash
# Upmixes everything that plays on a PulseAudio or PipeWire sink, until Ctrl-C.
#
#   system-wide.sh [SINK] [PROPERTY=VALUE...]
#
# SINK is a name from `pactl list short sinks`, by default the default sink. The properties are
# autoupmix's. BUFFER_MS (60) is the output buffer: raise it if the sound drops out.
set -euo pipefail
export LC_ALL=C

readonly front=soundstage
# PulseAudio's names for speakers, by their bit in GStreamer's channel mask.
declare -rA speaker_bits=([front-left]=0 [front-right]=1 [front-center]=2 [lfe]=3 [rear-left]=4
  [rear-right]=5 [front-left-of-center]=6 [front-right-of-center]=7 [rear-center]=8 [side-left]=10
  [side-right]=11 [top-front-left]=12 [top-front-right]=13 [top-front-center]=14 [top-center]=15
  [top-rear-left]=16 [top-rear-right]=17 [top-rear-center]=20)

fail() {
  echo "${0##*/}: $*" >&2
  exit 1
}

# sink_field SINK FIELD prints one line of the sink's description, or nothing.
sink_field() {
  pactl list sinks | SINK=$1 FIELD=$2 awk -F ': ' '
    $1 == "\tName" { name = $2 }
    name == ENVIRON["SINK"] && $1 == "\t" ENVIRON["FIELD"] { print $2 }'
}

sink_index() {
  pactl list short sinks | SINK=$1 awk -F '\t' '$2 == ENVIRON["SINK"] { print $1 }'
}

# move_streams FROM TO. A stream may end meanwhile, or refuse to be moved.
move_streams() {
  local stream

  for stream in $(pactl list short sink-inputs | awk -v sink="$(sink_index "$1")" '$2 == sink { print $1 }'); do
    pactl move-sink-input "$stream" "$2" || true
  done
}

# Reads the pipeline's log: only there does gst-launch tell the latency that it settled on.
state_delay() {
  local line delay_ms stated=

  while read -r line; do
    if [[ $line =~ configured\ latency\ of\ 0:00:([0-9]+)\.([0-9]{3}) ]]; then
      delay_ms=$((10#${BASH_REMATCH[1]}${BASH_REMATCH[2]}))
      [ "$delay_ms" = 0 ] || [ "$delay_ms" = "$stated" ] || echo "Delay: $delay_ms ms"
      stated=$delay_ms
    elif [[ $line != *" bin gstbin.c:"* ]]; then
      echo "$line" >&2
    fi
  done
}

stop_if_gone() {
  local event

  while read -r event; do
    [[ $event != *"'remove' on sink #$1" ]] || fail "the sink $speakers has gone"
  done
  # Ctrl-C and clean_up end the events too, but with our sink still there.
  [ -n "$(sink_index $front 2>/dev/null)" ] || fail "the sound server has gone"
}

clean_up() {
  set +e
  trap '' INT TERM HUP
  kill "${children[@]}" 2>/dev/null
  [ "$(pactl get-default-sink)" != $front ] || pactl set-default-sink "$speakers"
  move_streams $front "$speakers"
  pactl unload-module "$module"
}

default=$(pactl get-default-sink) || fail "no PulseAudio or PipeWire server answers"
speakers=$default
if [ $# -gt 0 ] && [[ $1 != *=* ]]; then
  speakers=$1
  shift
fi
# gst-launch loads a preset after an element's properties, so a bin round it sets them once more.
overrides=()
for property; do
  [[ $property =~ ^@?[a-z-]+= ]] || fail "'$property' is not PROPERTY=VALUE"
  [[ $property = @* ]] || overrides+=("upmix::$property")
done
buffer_ms=${BUFFER_MS:-60}
[[ $buffer_ms =~ ^[1-9][0-9]+$ ]] || fail "BUFFER_MS must be a whole number, 10 or more"
[ -z "$(sink_index $front)" ] ||
  fail "there is a sink $front already. If no other copy runs: pactl unload-module $(sink_field $front 'Owner Module')"

map=$(sink_field "$speakers" 'Channel Map')
[ -n "$map" ] || fail "there is no sink '$speakers'"
IFS=, read -ra positions <<< "$map"
mask=0
for position in "${positions[@]}"; do
  [ -n "${speaker_bits[$position]:-}" ] ||
    fail "$speakers has the channel '$position', which is no speaker. Choose a stereo or surround profile"
  mask=$((mask | 1 << speaker_bits[$position]))
done
rate=$(sink_field "$speakers" 'Sample Specification' | sed -E 's/.* ([0-9]+)Hz/\1/')

children=()
module=$(pactl load-module module-null-sink sink_name=$front format=float32le rate="$rate" channels=2 \
  channel_map=front-left,front-right sink_properties=device.description=Soundstage)
trap clean_up EXIT
trap 'exit 0' INT TERM HUP

# Before our own stream exists, or the server would move that too, into a loop.
[ "$speakers" != "$default" ] || pactl set-default-sink $front
move_streams "$speakers" $front
echo "Upmixing the sink $front to $speakers ($map). Ctrl-C ends it."

# It would do the same if the speakers were unplugged.
exec {events}< <(exec pactl subscribe 2>/dev/null)
children+=($!)
stop_if_gone "$(sink_index "$speakers")" <&"$events" &
children+=($!)

# The source is timed by the system clock. By its own count, it would be late for good after a stall
# that loses audio, and the sink would drop everything.
GST_DEBUG=bin:INFO GST_DEBUG_NO_COLOR=1 gst-launch-1.0 --quiet \
  pulsesrc device=$front.monitor provide-clock=false slave-method=re-timestamp client-name=Soundstage \
  ! audio/x-raw,format=F32LE,rate="$rate",channels=2 ! queue \
  ! \( "${overrides[@]}" autoupmix name=upmix "$@" \) \
  ! "audio/x-raw,channels=${#positions[@]},channel-mask=(bitmask)$(printf %#x $mask)" ! audioconvert \
  ! pulsesink device="$speakers" client-name=Soundstage buffer-time="${buffer_ms}000" 2> >(state_delay) &
children+=($!)

wait -n "${children[@]:1}"
