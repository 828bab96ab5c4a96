/* What the networks hear of a mono frame. Every feature is a ratio of band powers, so neither the
 * level nor the sample rate matters. Training reads these very bytes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "dsp/ps/bands.h"

typedef enum {
  STAGE_PS_SHARE,        /* the band's part of the frame's power */
  STAGE_PS_CONTRAST,     /* its level over its recent mean */
  STAGE_PS_FLUX,         /* its rise since the last frame */
  STAGE_PS_RESTLESSNESS, /* the recent mean size of that rise */
  STAGE_PS_FEATURE_KINDS,
} StagePsFeatureKind;

enum {
  STAGE_PS_FEATURES = STAGE_PS_FEATURE_KINDS * STAGE_PS_BANDS,
  STAGE_PS_FEATURE_STEPS_PER_UNIT = 32,
  STAGE_PS_SHARE_UNIT_DB = 15,
};

/* All zeros is the state after a reset. */
typedef struct {
  int8_t steps[STAGE_PS_FEATURE_KINDS][STAGE_PS_BANDS];
  float total_power;
  float share_db[STAGE_PS_BANDS], contrast_db[STAGE_PS_BANDS], restlessness_db[STAGE_PS_BANDS];
} StagePsFeatures;

/* Takes the next frame. A silent one changes nothing and returns false: the networks carry on with
 * the sound before a pause, and do not learn from it that the music is mono. */
bool stage_ps_features_update (StagePsFeatures *features, const float power[STAGE_PS_BANDS]);

/* In the networks' units. */
void stage_ps_features_read (const StagePsFeatures *features, float out[STAGE_PS_FEATURES]);
