#include "dsp/m2s/envelope.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "dsp/blocks/hann-fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"

/* 1024 samples at 32 kHz. */
#define FRAME_S 0.032
/* Keeps the bass from taking all the poles. Mid and side get the same, so their ratio has none. */
#define PRE_EMPHASIS 0.95
/* These two keep the fit well conditioned on tones and on band-limited sound. */
#define LAG_WINDOW_HZ 40.0
#define NOISE_FLOOR 1e-5
/* -30 dB */
#define SIDE_FLOOR 1e-3f

void
stage_m2s_analyzer_init (StageM2sAnalyzer *analyzer, unsigned rate_hz)
{
  size_t size = stage_fft_fast_size (FRAME_S * rate_hz);

  analyzer->fft_size = size;
  analyzer->bin_hz = (double) rate_hz / size;
  analyzer->bins = MIN (size / 2, (size_t) (STAGE_M2S_ENVELOPE_TOP_HZ / analyzer->bin_hz)) + 1;
  analyzer->padded_bins = stage_round_up (analyzer->bins, 16);
  analyzer->cosines = stage_planes_new (STAGE_LPC_LENGTH, analyzer->padded_bins);
  analyzer->sines = stage_planes_new (STAGE_LPC_LENGTH, analyzer->padded_bins);
  analyzer->emphasis = STAGE_NEW (float, analyzer->padded_bins);
  analyzer->scratch = STAGE_NEW (float, analyzer->padded_bins);

  for (size_t k = 0; k < analyzer->padded_bins; k++) {
    double angle = G_PI * k * analyzer->bin_hz / STAGE_M2S_ENVELOPE_TOP_HZ;
    double to_mean_square = 2 / (STAGE_HANN_MEAN_SQUARE * size * size);

    if (k < analyzer->bins)
      analyzer->emphasis[k] =
          (float) (to_mean_square * (1 + PRE_EMPHASIS * (PRE_EMPHASIS - 2 * cos (angle))));
    for (int lag = 0; lag < STAGE_LPC_LENGTH; lag++) {
      analyzer->cosines[lag][k] = (float) cos (lag * angle);
      analyzer->sines[lag][k] = (float) sin (lag * angle);
    }
  }
  for (int lag = 0; lag < STAGE_LPC_LENGTH; lag++) {
    double spread = G_PI * lag * LAG_WINDOW_HZ / STAGE_M2S_ENVELOPE_TOP_HZ;
    analyzer->lag_window[lag] = exp (-spread * spread / 2);
  }
}

void
stage_m2s_analyzer_clear (StageM2sAnalyzer *analyzer)
{
  stage_free (analyzer->cosines);
  stage_free (analyzer->sines);
  stage_free (analyzer->emphasis);
  stage_free (analyzer->scratch);
}

void
stage_m2s_envelope_fit (StageM2sAnalyzer *analyzer, const float *power, StageM2sEnvelope *envelope)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  double autocorrelation[STAGE_LPC_LENGTH], a[STAGE_LPC_LENGTH];

  basic->multiply (analyzer->scratch, power, analyzer->emphasis, analyzer->padded_bins);
  for (int lag = 0; lag < STAGE_LPC_LENGTH; lag++)
    autocorrelation[lag] = analyzer->lag_window[lag] *
        basic->dot (analyzer->scratch, analyzer->cosines[lag], analyzer->padded_bins);
  autocorrelation[0] += NOISE_FLOOR * autocorrelation[0] + pow (10, STAGE_M2S_SILENCE_DB / 10);

  envelope->level_db = (float) (10 * log10 (stage_lpc_from_autocorrelation (a, autocorrelation)));
  stage_lpc_to_lsf (envelope->lsf, a);
  stage_lsf_stabilize (envelope->lsf, STAGE_M2S_LSF_GAP);
}

void
stage_m2s_envelope_fit_side (StageM2sAnalyzer *analyzer, float *side_power, const float *mid_power,
    StageM2sEnvelope *envelope)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);

  basic->mix (side_power, side_power, 1, mid_power, SIDE_FLOOR, analyzer->padded_bins);
  stage_m2s_envelope_fit (analyzer, side_power, envelope);
}

void
stage_m2s_envelope_whitening (
    StageM2sAnalyzer *analyzer, const StageM2sEnvelope *envelope, float *power_gain)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  size_t bins = analyzer->padded_bins;
  float *re = power_gain, *im = analyzer->scratch;
  double a[STAGE_LPC_LENGTH];

  stage_lpc_from_lsf (a, envelope->lsf);
  memset (re, 0, bins * sizeof (float));
  memset (im, 0, bins * sizeof (float));
  for (int lag = 0; lag < STAGE_LPC_LENGTH; lag++) {
    basic->mix (re, re, 1, analyzer->cosines[lag], (float) a[lag], bins);
    basic->mix (im, im, 1, analyzer->sines[lag], (float) a[lag], bins);
  }
  basic->multiply (power_gain, re, re, bins);
  basic->multiply_add (power_gain, im, im, bins);
}
