/* Mono to stereo as L = M + S and R = M - S. M is the delayed input, so the downmix is exact
 * whichever method makes S. */
#pragma once

#include "dsp/processor.h"

typedef enum {
  STAGE_M2S_SPECTRAL,
  STAGE_M2S_FIR,
  STAGE_M2S_DNN,
} StageM2sMethod;

typedef enum {
  STAGE_M2S_FOCUS_NONE,
  STAGE_M2S_FOCUS_ENERGY,
  STAGE_M2S_FOCUS_TONALITY,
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
  const char *model_path; /* NULL for the shipped one */

  /* These may change live. */
  StageM2sSpread spread;
  StageM2sFocusMode focus;
  StageM2sLevel level;
} StageM2sSettings;

extern const StageM2sSettings stage_m2s_defaults;

/* Mono in, stereo out. */
extern const StageAlgorithm stage_m2s_algorithm;
