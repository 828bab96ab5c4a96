#include "dsp/voice/features.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/voice/kernels.h"

#define STEP_S (1024 / 48000.0)
#define LEVEL_TIME_S 2.0
#define USUAL_TIME_S 1.0
#define RECENT_TIME_S 0.15
/* Far under the last bit of 24. */
#define SILENT_POWER 1e-11f

enum {
  PHASE_PLANES = 4,
  ZERO_PLANE = STAGE_VOICE_POWERS + PHASE_PLANES,
};

struct StageVoiceFeatures {
  const StageVoiceKernels *kernels;
  const StageVoiceCells *cells;
  unsigned channels;
  size_t count, hops_per_step;
  float level_weight, usual_weight, recent_weight;
  float **bin_planes; /* the powers, the phases, and zeros */
  StageVoicePhases phases;

  bool was_silent; /* the last hop, so that no phase is left */
  size_t hops, silent_steps;
  float steps, level;
  StageVoiceCellPowers powers;
  StageVoiceAverages averages;
  StageVoiceRows rows;
  float patches[STAGE_VOICE_BANDS * STAGE_VOICE_FEATURES][STAGE_VOICE_PATCH_CELLS];
};

size_t
stage_voice_hops_per_step (unsigned rate_hz, size_t hop)
{
  return (size_t) MAX (lround (STEP_S * rate_hz / (double) hop), 1);
}

StageVoiceFeatures *
stage_voice_features_new (
    const StageVoiceCells *cells, unsigned rate_hz, StageFraming framing, size_t count)
{
  g_assert (framing.inputs == 1 || framing.inputs == 2);
  StageVoiceFeatures *features = STAGE_NEW (StageVoiceFeatures, 1);

  features->kernels = STAGE_KERNELS (stage_voice_kernels);
  features->cells = cells;
  features->channels = framing.inputs;
  features->count = count;
  features->hops_per_step = stage_voice_hops_per_step (rate_hz, framing.hop);

  double step_s = (double) (features->hops_per_step * framing.hop) / rate_hz;
  features->level_weight = (float) stage_average_weight (step_s, LEVEL_TIME_S);
  features->usual_weight = (float) stage_average_weight (step_s, USUAL_TIME_S);
  features->recent_weight = (float) stage_average_weight (step_s, RECENT_TIME_S);

  features->bin_planes =
      stage_planes_new (ZERO_PLANE + 1, cells->used_bins + STAGE_VOICE_BIN_MARGIN);
  float **planes = features->bin_planes + STAGE_VOICE_POWERS;
  features->phases = (StageVoicePhases){ { planes[0], planes[1] }, { planes[2], planes[3] } };
  return features;
}

void
stage_voice_features_free (StageVoiceFeatures *features)
{
  stage_free (features->bin_planes);
  stage_free (features);
}

void
stage_voice_features_reset (StageVoiceFeatures *features)
{
  for (size_t i = 0; i < PHASE_PLANES; i++)
    memset (features->bin_planes[STAGE_VOICE_POWERS + i], 0,
        features->cells->used_bins * sizeof (float));
  features->was_silent = true;
  features->hops = features->silent_steps = 0;
  features->steps = features->level = 0;
  memset (&features->powers, 0, sizeof features->powers);
  memset (&features->averages, 0, sizeof features->averages);
}

static void
describe (StageVoiceFeatures *features, float power)
{
  /* Until an average has run for its time, it is the plain mean of what there has been. */
  float least_weight = 1 / ++features->steps;

  features->level += MAX (features->level_weight, least_weight) * (power - features->level);
  features->kernels->describe (&features->rows, &features->averages, &features->powers,
      features->level, MAX (features->recent_weight, least_weight),
      MAX (features->usual_weight, least_weight));
  for (size_t b = 0; b < STAGE_VOICE_BANDS; b++)
    for (size_t f = 0; f < features->count; f++)
      memcpy (features->patches[b * features->count + f],
          features->rows.of[f] + b * STAGE_VOICE_BAND_CELLS, sizeof features->patches[0]);
}

static void
add_powers (StageVoiceFeatures *features, const StageSpectrum *spectra)
{
  size_t bins = features->cells->used_bins;
  StageSpectrum zeros = { features->bin_planes[ZERO_PLANE], features->bin_planes[ZERO_PLANE] };
  StageSpectrum left = spectra ? spectra[0] : zeros;
  StageSpectrum right = spectra ? spectra[features->channels - 1] : zeros;
  bool is_silent =
      !spectra || (stage_spectrum_is_silent (left, bins) && stage_spectrum_is_silent (right, bins));

  if (!is_silent || !features->was_silent) {
    features->kernels->bin_powers (features->bin_planes, features->phases, left, right, bins);
    stage_voice_cells_pool (features->cells, &features->powers, features->bin_planes);
  }
  features->was_silent = is_silent;
}

const float *
stage_voice_features_run (StageVoiceFeatures *features, const StageSpectrum *spectra)
{
  if (features->hops == 0)
    memset (&features->powers, 0, sizeof features->powers);
  add_powers (features, spectra);
  if (++features->hops < features->hops_per_step)
    return NULL;

  float power = features->kernels->total_power (&features->powers);
  bool silent = power < SILENT_POWER;
  features->silent_steps = silent ? features->silent_steps + 1 : 0;
  if (!silent)
    describe (features, power);
  features->hops = 0;
  return silent ? NULL : features->patches[0];
}

double
stage_voice_features_silence_s (const StageVoiceFeatures *features)
{
  return STEP_S * (double) features->silent_steps;
}

const StageVoiceCellPowers *
stage_voice_features_powers (const StageVoiceFeatures *features)
{
  return &features->powers;
}
