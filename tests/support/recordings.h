/* Real audio, and FFmpeg as an independent reader, writer and peer. */
#pragma once

#include "tests/support/audio.h"

/* Runs a program with NULL-ended arguments, fails unless it succeeds, and returns what it wrote. */
GBytes *run_program (const char *const *arguments, GBytes *input);

/* A file's first audio stream, with its own rate and channels. A `filter` may be NULL. */
Audio *ffmpeg_read (const char *path, const char *filter);
/* In the format that the extension names. */
void ffmpeg_write (const Audio *audio, const char *path);
/* Through a filter graph such as "surround=chl_out=5.0". */
Audio *ffmpeg_filter (const Audio *in, const char *filter);

/* The eight spoken recordings of alsa-utils in a row: mono, 48 kHz, 11 s. */
Audio *recording_speech (void);

enum {
  MUSIC_PIECES = 6
};

/* An excerpt of singularity-music, from 60 s in: stereo, 48 kHz. */
Audio *recording_music (unsigned piece, double seconds);
/* For g_free(). */
char *recording_music_path (unsigned piece);
