/* What the voice stage hears, as loudness: how much of the sound is speech, and whether anyone
 * speaks. Powers are those of meter.h, but mono counts as played on two speakers. */
#pragma once

#include "dsp/level/meter.h"
#include "dsp/voice/voice.h"

typedef struct {
  /* Of the stage's newest window. With a share m of each bin taken for speech, the power after a
   * gain of 1 + d m is all + 2 d speech + d^2 voice. */
  double all;
  double speech; /* the likeliest power of the speech in it */
  double voice;  /* that of the stage's signal, which lacks what the mask is unsure of */

  double sureness; /* that someone speaks in this syllable; 0 where nobody does, and up to 1 */
  bool is_steady;  /* for a second or more, as noise and hum are */
} StageHearing;

/* The power of the input less the stage's signal. */
static inline double
stage_hearing_rest (const StageHearing *hearing)
{
  return fmax (hearing->all - 2 * hearing->speech + hearing->voice, 0);
}

/* It hears once in a tick: some 10 ms, in whole chunks. */
size_t stage_listener_tick_frames (unsigned rate_hz);

typedef struct StageListener StageListener;

/* The stage must outlive it, and be wanted while it is fed. */
StageListener *stage_listener_new (unsigned rate_hz, StageLayout layout, const StageVoice *voice);
void stage_listener_free (StageListener *self);
/* Forgets all audio. It keeps what `earlier`, which may be itself or NULL, has made of the sound.
 */
void stage_listener_reset (StageListener *self, const StageListener *earlier);

/* As stage_meter_feed(), after the stage has had the same frames. Returns NULL within a tick. */
const StageHearing *stage_listener_feed (
    StageListener *self, const float *const *in, size_t frames);

/* Of its input. */
const StageMeter *stage_listener_meter (const StageListener *self);
