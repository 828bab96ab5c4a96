#include "dsp/ps/neural/features.h"

#include <glib.h>
#include <math.h>

/* Changing anything here calls for a new version of the features and of the models. */
#define SILENT_POWER 1e-18f
#define SHARE_FLOOR 1e-8f
#define MAX_FLUX_DB 20.0f
#define RECENT_DECAY 0.985f /* a frame: about 1.5 s */
#define TYPICAL_SHARE_DB (-30.0f)
#define TYPICAL_FLUX_DB 1.5f

static const float unit_db[STAGE_PS_FEATURE_KINDS] = {
  [STAGE_PS_SHARE] = STAGE_PS_SHARE_UNIT_DB,
  [STAGE_PS_CONTRAST] = 6,
  [STAGE_PS_FLUX] = 3,
  [STAGE_PS_RESTLESSNESS] = 0.6f,
};

static void
store (StagePsFeatures *features, StagePsFeatureKind kind, int band, float value_db)
{
  float steps = value_db * (STAGE_PS_FEATURE_STEPS_PER_UNIT / unit_db[kind]);
  features->steps[kind][band] = (int8_t) lrintf (CLAMP (steps, -INT8_MAX, INT8_MAX));
}

bool
stage_ps_features_update (StagePsFeatures *features, const float power[STAGE_PS_BANDS])
{
  float total = 0;
  for (int b = 0; b < STAGE_PS_BANDS; b++)
    total += power[b];
  if (total < SILENT_POWER || !isfinite (total))
    return false;

  bool first = features->total_power == 0;
  float rise_db = first ? 0 : 10 * log10f (total / features->total_power);
  features->total_power = total;

  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    float share_db = 10 * log10f (power[b] / total + SHARE_FLOOR);
    float flux_db = first ? 0 : share_db - features->share_db[b] + rise_db;
    flux_db = CLAMP (flux_db, -MAX_FLUX_DB, MAX_FLUX_DB);

    features->share_db[b] = share_db;
    features->contrast_db[b] = RECENT_DECAY * (features->contrast_db[b] + flux_db);
    features->restlessness_db[b] = RECENT_DECAY * features->restlessness_db[b] +
        (1 - RECENT_DECAY) * (fabsf (flux_db) - TYPICAL_FLUX_DB);

    store (features, STAGE_PS_SHARE, b, share_db - TYPICAL_SHARE_DB);
    store (features, STAGE_PS_CONTRAST, b, features->contrast_db[b]);
    store (features, STAGE_PS_FLUX, b, flux_db);
    store (features, STAGE_PS_RESTLESSNESS, b, features->restlessness_db[b]);
  }
  return true;
}

void
stage_ps_features_read (const StagePsFeatures *features, float out[STAGE_PS_FEATURES])
{
  for (int kind = 0; kind < STAGE_PS_FEATURE_KINDS; kind++)
    for (int b = 0; b < STAGE_PS_BANDS; b++)
      *out++ = (float) features->steps[kind][b] / STAGE_PS_FEATURE_STEPS_PER_UNIT;
}
