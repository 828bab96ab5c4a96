/* What the network sees. Training runs this same code (dsp/train/voice/examples.c), and a change
 * to it needs a new version of the model file. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/blocks/framer.h"
#include "dsp/voice/cells.h"

/* All are ratios of a cell's powers, most as logarithms, so none depends on the level. */
typedef enum {
  STAGE_VOICE_OVER_LEVEL,    /* the mid over the whole mid of the last seconds */
  STAGE_VOICE_OVER_PREVIOUS, /* over its own, a step ago */
  STAGE_VOICE_OVER_RECENT,   /* over its own, in the last syllable's time */
  STAGE_VOICE_OVER_USUAL,    /* over its own, in the last second */
  STAGE_VOICE_WIDTH,         /* the side over the mid */
  STAGE_VOICE_WIDTH_CHANGE,  /* that over its usual value */
  STAGE_VOICE_UNEXPLAINED,   /* what the side does not predict of the mid, over the mid */
  STAGE_VOICE_UNSTEADINESS,  /* the surprise over the mid */
  /* Version 1 of the model has only those above. */
  STAGE_VOICE_STEADINESS, /* the part of the mid that was foreseen */
  STAGE_VOICE_GLIDE,      /* how its phase runs ahead of that */
  STAGE_VOICE_EARLINESS,  /* the mid in the window's first part, over the mid */
  STAGE_VOICE_LATENESS,   /* and in its last, which is a glimpse of the next step */
  STAGE_VOICE_FEATURES,
} StageVoiceFeature;

enum {
  /* A band's patch has a row for each feature: its cells, and this many more on either side. */
  STAGE_VOICE_HALO_CELLS = 2,
  STAGE_VOICE_PATCH_CELLS = STAGE_VOICE_BAND_CELLS + 2 * STAGE_VOICE_HALO_CELLS,
};

typedef struct StageVoiceFeatures StageVoiceFeatures;

/* `cells` must outlive the result. Patches have the first `count` features. */
StageVoiceFeatures *stage_voice_features_new (
    const StageVoiceCells *cells, unsigned rate_hz, StageFraming framing, size_t count);
void stage_voice_features_free (StageVoiceFeatures *features);
void stage_voice_features_reset (StageVoiceFeatures *features);

/* The network steps about every 21 ms, so short hops are taken several at a time. */
size_t stage_voice_hops_per_step (unsigned rate_hz, size_t hop);

/* Takes one hop, or NULL for a silent one. Returns a patch for each band, or NULL within a step and
 * in digital silence. */
const float *stage_voice_features_run (StageVoiceFeatures *features, const StageSpectrum *spectra);

/* For how long there has been digital silence, in whole steps. */
double stage_voice_features_silence_s (const StageVoiceFeatures *features);

/* Those from which the patches just returned were made. */
const StageVoiceCellPowers *stage_voice_features_powers (const StageVoiceFeatures *features);
