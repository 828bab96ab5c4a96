/* What the network sees. Training runs this same code (dsp/train/voice/examples.c), and a change
 * to it needs a new version of the model file. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/blocks/framer.h"
#include "dsp/voice/cells.h"

/* All are logarithms of ratios of a cell's powers, so none depends on the level. */
typedef enum {
  STAGE_VOICE_OVER_LEVEL,    /* the mid over the whole mid of the last seconds */
  STAGE_VOICE_OVER_PREVIOUS, /* over its own, a step ago */
  STAGE_VOICE_OVER_RECENT,   /* over its own, in the last syllable's time */
  STAGE_VOICE_OVER_USUAL,    /* over its own, in the last second */
  STAGE_VOICE_WIDTH,         /* the side over the mid */
  STAGE_VOICE_WIDTH_CHANGE,  /* that over its usual value */
  STAGE_VOICE_UNEXPLAINED,   /* what the side does not predict of the mid, over the mid */
  STAGE_VOICE_UNSTEADINESS,  /* the surprise over the mid */
  STAGE_VOICE_FEATURES,
} StageVoiceFeature;

enum {
  /* A band's patch has a row for each feature: its cells, and this many more on either side. */
  STAGE_VOICE_HALO_CELLS = 2,
  STAGE_VOICE_PATCH_CELLS = STAGE_VOICE_BAND_CELLS + 2 * STAGE_VOICE_HALO_CELLS,
  STAGE_VOICE_PATCH_SIZE = STAGE_VOICE_FEATURES * STAGE_VOICE_PATCH_CELLS,
};

typedef struct StageVoiceFeatures StageVoiceFeatures;

/* `cells` must outlive the result. */
StageVoiceFeatures *stage_voice_features_new (
    const StageVoiceCells *cells, unsigned rate_hz, StageFraming framing);
void stage_voice_features_free (StageVoiceFeatures *features);
void stage_voice_features_reset (StageVoiceFeatures *features);

/* The network steps about every 21 ms, so short hops are taken several at a time. */
size_t stage_voice_hops_per_step (unsigned rate_hz, size_t hop);

/* Takes one hop. Returns a patch for each band, or NULL within a step and in digital silence. */
const float *stage_voice_features_run (StageVoiceFeatures *features, const StageSpectrum *spectra);
