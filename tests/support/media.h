/* Files for the tests of programs, in the current folder. */
#pragma once

#include "tests/support/audio.h"

#define FFMPEG_COMMAND "ffmpeg -nostdin -v error -y"

/* Writes mono.wav (speech), stereo.wav (music), surround.wav (5.1 tones) and movie.mkv (H.264 with
 * reordered frames, and stereo.wav as FLAC): `seconds` long, in 16 bits at 48 kHz. */
void media_write_usual (double seconds);

/* One tone per channel in 16 bits at 48 kHz. `layout` is FFmpeg's name, such as "5.1". */
void media_write_tones (const char *path, const char *layout, size_t frames);

/* Fails unless FFmpeg finds each of those tones on its own speaker, and no other there. */
void assert_tones_in_place (const char *path, const char *layout);
