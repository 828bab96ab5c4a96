/* The settings of mono to stereo, which its parts share. */
#pragma once

#include "dsp/voice/gains.h"
#include "dsp/voice/voice.h"

typedef enum {
  STAGE_M2S_SPECTRAL,
  STAGE_M2S_FIR,
  STAGE_M2S_DNN,
} StageM2sMethod;

typedef enum {
  STAGE_M2S_FOCUS_NONE,
  STAGE_M2S_FOCUS_ENERGY,
  STAGE_M2S_FOCUS_TONALITY,
  STAGE_M2S_FOCUS_VOICE,
} StageM2sFocusMode;

typedef enum {
  STAGE_M2S_LEVEL_UNITY, /* (L + R) / 2 is the input */
  STAGE_M2S_LEVEL_SUM,   /* L + R is the input */
} StageM2sLevel;

enum {
  STAGE_M2S_MAX_TAPS = 32769
};

/* How much of the spectrum is spread, and how far. */
typedef struct {
  double width; /* 0 to 1 */
  double low_cutoff_hz, high_cutoff_hz;
} StageM2sSpread;

static inline bool
stage_m2s_spread_equal (StageM2sSpread a, StageM2sSpread b)
{
  return a.width == b.width && a.low_cutoff_hz == b.low_cutoff_hz &&
      a.high_cutoff_hz == b.high_cutoff_hz;
}

typedef struct {
  StageM2sMethod method;
  unsigned filter_taps; /* 0 follows the rate */
  unsigned seed;
  const char *model_path;  /* NULL for the shipped one */
  const StageVoice *voice; /* of the stream that this is a part of, or NULL */

  /* These may change live. */
  StageM2sSpread spread;
  StageM2sFocusMode focus;
  StageM2sLevel level;
  StageVoiceGains side_gains; /* in the side alone, with the spectral method */
} StageM2sSettings;
