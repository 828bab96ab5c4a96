/* Files for the tests of programs, in the current folder. */
#pragma once

#include "tests/support/audio.h"

#define FFMPEG_COMMAND "ffmpeg -nostdin -v error -y"
/* Options of convert that leave the sound as it is, where the layout stays. */
#define CONVERT_UNCHANGED "--set autoupmix.detect-mono=false"

/* Writes mono.wav (speech), stereo.wav (music), surround.wav (5.1 tones) and movie.mkv (H.264 with
 * reordered frames, and stereo.wav as FLAC): `seconds` long, in 16 bits at 48 kHz. */
void media_write_usual (double seconds);

/* One tone per channel in 16 bits at 48 kHz. `layout` is a name such as "5.1.2", or a list of
 * FFmpeg's speakers such as "FL+FR+BC". */
void media_write_tones (const char *path, const char *layout, size_t frames);
/* For g_free(): the same as one output of an FFmpeg command, since starting that takes longest. */
char *media_tones_output (const char *path, const char *layout, size_t frames);

/* Decodes the NULL-ended paths in one run of FFmpeg. Each must be stereo at 48 kHz. */
GPtrArray *media_read_all (char *const *paths);

/* Fails unless FFmpeg finds each of those tones on its own speaker, and no other there. */
void assert_tones_in_place (const char *path, const char *layout);
/* The same for each of the NULL-ended paths, in one run of FFmpeg. */
void assert_all_tones_in_place (char *const *paths, char *const *layouts);
