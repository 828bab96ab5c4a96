/* The interface of every algorithm: n frames in, n frames out, at a fixed latency. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>

#include "dsp/speakers.h"

enum {
  /* Audio moves in whole blocks, so no vector loop has a tail. */
  STAGE_BLOCK_FRAMES = 16,
  /* The most frames in one call. Calls never cross a multiple of this, counted from the last
   * reset, and settings arrive only on those multiples. */
  STAGE_CHUNK_FRAMES = 256,
  STAGE_MAX_CHANNELS = 64,
  STAGE_MIN_RATE_HZ = 8000,
  STAGE_MAX_RATE_HZ = 384000,
};

typedef struct {
  unsigned rate_hz;
  StageLayout in;
  StageLayout out;
} StageFormat;

/* The input channel that an output plays when nothing is done, or -1. Mono goes to the front pair,
 * and a surround pair may change between side and rear labels. */
int stage_format_source_of (const StageFormat *format, unsigned output);
/* Whether every input channel then has a place. */
bool stage_format_places_all (const StageFormat *format);

typedef enum {
  STAGE_LIMIT_ALL,  /* one gain for all channels */
  STAGE_LIMIT_SIDE, /* stereo only: turn down L - R, so that L + R stays as it is */
  /* First move what overloads the centre to the front pair, and keep the loudness. Where the output
   * lacks one of the three, this and the next are STAGE_LIMIT_ALL. */
  STAGE_LIMIT_SPILL,
  STAGE_LIMIT_SPILL_EXACT, /* the same, but keep the fold-down of ITU-R BS.775 */
  STAGE_LIMIT_BRIEFLY,     /* as the first, but lets go sooner, which loses less loudness */
} StageLimitMode;

/* What an input is. The numbers are those of autoupmix's `detected`. */
typedef enum {
  STAGE_CONTENT_UNKNOWN,
  STAGE_CONTENT_MONO,
  STAGE_CONTENT_DUAL_MONO,
  STAGE_CONTENT_LEFT_ONLY,
  STAGE_CONTENT_RIGHT_ONLY,
  STAGE_CONTENT_STEREO,
  STAGE_CONTENT_MATRIX, /* Dolby Surround or Pro Logic II */
  STAGE_CONTENT_PADDED, /* stereo, with silent channels beside it */
  STAGE_CONTENT_MULTICHANNEL,
} StageContent;

/* What a leveller has measured and done. */
typedef struct {
  unsigned number;          /* counts them, from 1 */
  double in_lufs, out_lufs; /* over the last 3 s */
  double dialogue_gain_db, rest_gain_db;
  bool speaks;
} StageLevelReport;

/* The first member of each algorithm's state: what it tells the stream around it. */
typedef struct {
  size_t latency_frames;     /* fixed by create() */
  StageLimitMode limit_mode; /* may change in any call, and counts from the next chunk */
  bool wants_bypass;         /* the input is best left alone; may change in any call */
  bool outgrown;             /* configure() was given settings that only a new one can follow */
  StageContent content;      /* of the newest input, if it looks; may change at a chunk's end */
  const char *hint;          /* static text for the user about the input, or NULL; the same */
  StageLevelReport levels;   /* the newest, if it levels; the same */
} StageProcessor;

typedef struct StageSettingTable StageSettingTable; /* in settings/table.h */

/* Only create() and free() may allocate, lock or touch a file. The samples must not depend on how
 * the input is cut into calls. Bypass and limiting are the stream's job (stream/stream.h). */
typedef struct {
  const StageSettingTable *settings; /* NULL for an algorithm that only serves another */

  /* Returns NULL and sets the error for a bad file or impossible settings. It keeps no pointer
   * into the settings. configure() and reset() follow before any audio. */
  StageProcessor *(*create) (const StageFormat *format, const void *settings, GError **error);

  /* Glides to new values of the settings that may change live. The others are as at create(),
   * but for strings, which are NULL. */
  void (*configure) (StageProcessor *processor, const void *settings);

  /* Forgets all audio and ends any glide: what follows equals a fresh processor's output. */
  void (*reset) (StageProcessor *processor);

  /* Optional: reset() for a jump within one programme, as after lost packets. It forgets all audio,
   * but keeps what it has concluded about the programme. */
  void (*skip) (StageProcessor *processor);

  /* Optional. After a reset, takes over those conclusions from a processor of the same format that
   * it replaces. That one plays on until it has faded out. */
  void (*inherit) (StageProcessor *processor, StageProcessor *old);

  /* Optional. The input goes on with another programme, without a gap. */
  void (*join) (StageProcessor *processor);

  /* Optional. Gives the stream time of the next input frame, after a reset and where two segments
   * join. In reverse playback the frames come last first, and time runs backwards. */
  void (*locate) (StageProcessor *processor, double stream_time_s, bool backwards);

  /* One plane per channel, none overlapping. Input is finite and within STAGE_MAX_SAMPLE, and
   * denormals are flushed. `frames` is a multiple of STAGE_BLOCK_FRAMES. */
  void (*process) (
      StageProcessor *processor, const float *const *in, float *const *out, size_t frames);

  void (*free) (StageProcessor *processor);
} StageAlgorithm;

/* Powers in one channel. Silence may hold 16-bit dither, also with shaped noise. */
#define STAGE_QUIETEST_AUDIBLE 1e-7f /* -70 dBFS */
#define STAGE_LOUDEST_SILENCE 1e-8f  /* -80 dBFS */
/* A silence of this length ends a programme, and what was concluded about it. */
#define STAGE_PROGRAMME_GAP_S 3

/* +24 dBFS: room for a hot float mix, yet no filter overflows or rings for long. */
#define STAGE_MAX_SAMPLE 16.0f
