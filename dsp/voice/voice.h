/* The one stage that tells the voice from the rest, for a whole stream of any layout. It gives
 * speech as a signal, and the rest is the input less that. Clients that work on spectra get the
 * same verdict bin by bin, and that on singing too, through tap.h. */
#pragma once

#include "dsp/processor.h"
#include "dsp/voice/cells.h"
#include "dsp/voice/mask.h"

/* The channels in which dialogue is looked for. */
typedef struct {
  unsigned side_count, sides[2]; /* the front pair; else the one channel, or the first two */
  int center;                    /* -1 unless there is one beside a pair */
} StageVoiceFronts;

StageVoiceFronts stage_voice_fronts (StageLayout layout);

/* The dialogue's mid and side in the front pair, and what the centre has of it. */
typedef struct {
  const float *mid, *side, *center;
} StageVoiceSignals;

extern const StageVoiceSignals stage_voice_silence;

/* How two sides that carry one signal add up to it. */
typedef struct {
  float left_gain, right_gain;
  float right_delay_frames; /* which is undone */
} StageVoiceMerge;

typedef enum {
  STAGE_VOICE_UNWANTED,
  STAGE_VOICE_SHARES_WANTED,
  STAGE_VOICE_SIGNALS_WANTED, /* too */
} StageVoiceWish;

typedef struct StageVoice StageVoice;

/* The window that suits the mask best, and so the least latency. */
size_t stage_voice_window_frames (unsigned rate_hz);

StageVoice *stage_voice_new (
    unsigned rate_hz, StageLayout layout, size_t latency_frames, GError **error);
void stage_voice_free (StageVoice *self);

/* The stage listens only while it is wanted, and fades in and out. At other times, a tap with its
 * window may drive the mask. These three are called between chunks, and the second after each. */
void stage_voice_reset (StageVoice *self, StageVoiceWish wish);
void stage_voice_want (StageVoice *self, StageVoiceWish wish);
void stage_voice_merge (StageVoice *self, const StageVoiceMerge *merge /* NULL for stereo */);

/* False while the signals, being newly wanted, still lack some of the speech. */
bool stage_voice_has_caught_up (const StageVoice *self);

/* The result is late by the latency, and valid until the next call. */
StageVoiceSignals stage_voice_process (StageVoice *self, const float *const *in, size_t frames);

/* For tap.h. */
typedef struct {
  StageVoiceMask *mask;
  size_t window_frames;
  bool listens;
  /* As at the last stage_voice_want(), so that a tap meets the same however the input is cut. */
  StageVoiceCellShares side_shares;
} StageVoiceState;

const StageVoiceState *stage_voice_state (const StageVoice *self);
