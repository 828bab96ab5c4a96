/* LP envelopes as in Chun, Jeong, Park and Kim, "Extension of monaural to stereophonic sound based
 * on deep neural networks" (AES 139, 2015). They are fitted to a frame's power spectrum from 0 to
 * 16 kHz, so every rate gives what the paper's 32 kHz would. */
#pragma once

#include <stddef.h>

#include "dsp/m2s/lpc.h"

#define STAGE_M2S_ENVELOPE_TOP_HZ 16000.0
/* The level that silence is taken to have. */
#define STAGE_M2S_SILENCE_DB (-200.0f)
/* The least distance between LSFs, in radians: 10 Hz. */
#define STAGE_M2S_LSF_GAP 0.002f

typedef struct {
  float lsf[STAGE_LPC_ORDER];
  float level_db; /* of the residual, which is also the envelope's mean */
} StageM2sEnvelope;

typedef struct {
  size_t fft_size; /* about 32 ms, for a Hann window; envelopes are half of that apart */
  size_t bins;     /* those up to the top or to Nyquist */
  size_t padded_bins;
  double bin_hz;
  float **cosines, **sines; /* of each lag at each bin */
  float *emphasis, *scratch;
  double lag_window[STAGE_LPC_LENGTH];
} StageM2sAnalyzer;

void stage_m2s_analyzer_init (StageM2sAnalyzer *analyzer, unsigned rate_hz);
void stage_m2s_analyzer_clear (StageM2sAnalyzer *analyzer);

/* From `padded_bins` of a power spectrum. */
void stage_m2s_envelope_fit (
    StageM2sAnalyzer *analyzer, const float *power, StageM2sEnvelope *envelope);

/* What the network learns to predict: the envelope of the side with a little of the mid added, so
 * that a frame with no side at all has one too. This overwrites `side_power`. */
void stage_m2s_envelope_fit_side (StageM2sAnalyzer *analyzer, float *side_power,
    const float *mid_power, StageM2sEnvelope *envelope);

/* Writes |A|^2 at `padded_bins`: the power gain from the signal to its residual. */
void stage_m2s_envelope_whitening (
    StageM2sAnalyzer *analyzer, const StageM2sEnvelope *envelope, float *power_gain);
