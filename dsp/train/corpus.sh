#!/bin/sh
# Fetches the corpus from Debian's archive and rebuilds the shipped index from it.
set -eu

music="nexuiz-music planetblupi-music-ogg singularity-music ufoai-music warzone2100-music
  wesnoth-1.16-music"
speech="asterisk-core-sounds-en-g722 asterisk-core-sounds-es-g722 asterisk-core-sounds-fr-g722
  asterisk-core-sounds-it-g722 asterisk-core-sounds-ru-g722 fillets-ng-data-cs fillets-ng-data-nl
  klettres-data ktuberling-data openarena-081-players tuxpaint-stamps-default"
songs="marsshooter-data"
effects="lincity-ng-data megaglest-data openarena-data scorched3d-data ufoai-sound"
test_music="hedgewars-data supertux-data widelands-data"

usage() {
  cat <<END
Usage: $0 [--fetch-only] [--speech] [--test-music] FOLDER

Downloads six Debian packages of game music (650 MB) to FOLDER/debs, unless they are there already,
and unpacks their tracks to FOLDER/music. Nothing is installed. Then it builds
dsp/models/ps-nearest.gguf from that music and the speech, with the soundstage
command on the PATH:

  meson devenv -C build -w . $0 corpus

  --fetch-only  leave the index alone, and fetch speech only with --speech
  --speech      speech, songs and effects (900 MB), to FOLDER/speech, songs and effects
  --test-music  also the music of three more games (690 MB), to FOLDER/test-music
END
}

need() {
  command -v "$1" >/dev/null || { echo "$0: needs the command $1" >&2; exit 1; }
}

find_deb() {
  find "$folder/debs" -maxdepth 1 -name "$1_*.deb" | sort | tail -n 1
}

# Moves the sounds of one kind from $scratch/files to $scratch/sounds.
pick() {
  find "$scratch/files" -type f -name '*.pk3' \
    -exec unzip -qo {} -d "$scratch/files/usr/share/zipped" \;
  case $1 in
    music)
      find "$scratch/files" -type f \( -name '*.ogg' -o -name '*.opus' \) \
        -exec mv --backup=numbered -t "$scratch/sounds" {} + ;;
    test-music | songs)
      (cd "$scratch/files" && find . -type f -ipath '*/music/*.ogg' \
        -exec mv --backup=numbered -t "$scratch/sounds" {} +) ;;
    speech | effects) # with their folders, which tell what they are
      (cd "$scratch/files/usr/share" && find . -type f \
        \( -name '*.ogg' -o -name '*.opus' -o -name '*.wav' -o -name '*.g722' \) \
        -exec cp --parents --link -t "$scratch/sounds" {} +) ;;
  esac
}

# A package's folder appears only when it is complete, so an interrupted run can be repeated.
unpack() {
  mkdir -p "$folder/$1"
  for package in $2; do
    [ ! -d "$folder/$1/$package" ] || continue
    echo "Unpacking $package"
    [ -n "$(find_deb "$package")" ] || (cd "$folder/debs" && apt-get download "$package")
    rm -rf "$scratch"
    mkdir -p "$scratch/sounds"
    dpkg-deb -x "$(find_deb "$package")" "$scratch/files"
    pick "$1"
    cp "$scratch/files/usr/share/doc/$package/copyright" "$folder/credits/$package"
    mv "$scratch/sounds" "$folder/$1/$package"
  done
  echo "The $1 is in $folder/$1, and its licences are in $folder/credits"
}

fetch_only=false with_speech=false with_test_music=false
while :; do
  case "${1-}" in
    -h | --help) usage; exit 0 ;;
    --fetch-only) fetch_only=true ;;
    --speech) with_speech=true ;;
    --test-music) with_test_music=true ;;
    -*) usage >&2; exit 2 ;;
    *) break ;;
  esac
  shift
done
[ $# -eq 1 ] || { usage >&2; exit 2; }

need dpkg-deb
need unzip
$fetch_only || need soundstage

mkdir -p "$1/debs" "$1/credits"
folder=$(cd "$1" && pwd)
scratch=$folder/unpacking
trap 'rm -rf "$scratch"' EXIT

unpack music "$music"
if $with_speech || ! $fetch_only; then
  unpack speech "$speech"
  unpack songs "$songs"
  unpack effects "$effects"
fi
if $with_test_music; then unpack test-music "$test_music"; fi

if ! $fetch_only; then
  "$(dirname "$0")/prepare_ps.py" "$folder" "$folder/ps"
  soundstage train nearest --force "$folder/ps/train" "$(dirname "$0")/../models/ps-nearest.gguf"
fi
