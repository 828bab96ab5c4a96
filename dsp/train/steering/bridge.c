/* The C code of learned steering, over whole signals, for bridge.py. */
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"
#include "dsp/upmix/learned/matrix-detector.h"
#include "dsp/upmix/learned/network.h"
#include "dsp/upmix/spectral-voice.h"
#include "dsp/voice/mask.h"

#define EXPORT(...) \
  __attribute__ ((visibility ("default"))) __VA_ARGS__; \
  __VA_ARGS__

typedef struct {
  StageSteeringFeatures features;
  unsigned rate_hz;
  size_t size, hop;
  double hop_s;
  StageSteeringBands bands;
  StageFft *fft;
  float *window;
  StageSpectrum spectra[2];
} Bridge;

EXPORT (Bridge *stage_bridge_new (unsigned rate_hz, size_t size, size_t hop))
{
  Bridge *self = STAGE_NEW (Bridge, 1);

  self->rate_hz = rate_hz;
  self->size = size;
  self->hop = hop;
  self->hop_s = (double) hop / rate_hz;
  self->fft = stage_fft_new (size);
  self->window = stage_hann_new (size);
  for (int c = 0; c < 2; c++)
    self->spectra[c] = stage_spectrum_new (size);
  stage_steering_bands_init (&self->bands, rate_hz, size);
  stage_steering_features_init (&self->features, &self->bands, self->hop_s);
  return self;
}

/* Writes each band's place on the ERB scale, and returns how many there are. */
EXPORT (size_t stage_bridge_bands (const Bridge *self, float *erbs))
{
  for (size_t band = 0; band < self->bands.count; band++)
    erbs[band] = (float) stage_steering_band_erb (&self->bands, band);
  return self->bands.count;
}

static void
analyse (Bridge *self, const float *left, const float *right, StageBandCovariances *out)
{
  for (int c = 0; c < 2; c++)
    stage_fft_analyse (self->fft, c ? right : left, self->window, self->spectra[c]);
  STAGE_KERNELS (stage_feature_kernels)->gather (self->spectra, &self->bands, out);
}

/* Window i begins at frame i * stride. */
EXPORT (void stage_bridge_covariances (Bridge *self, const float *left, const float *right,
    size_t stride, size_t windows, StageBandCovariances *out))
{
  for (size_t i = 0; i < windows; i++)
    analyse (self, left + i * stride, right + i * stride, &out[i]);
}

/* The covariances of each hop, and what voice-anchor takes for speech. Returns false if the shipped
 * voice model does not load. */
EXPORT (bool stage_bridge_listen (Bridge *self, const float *left, const float *right,
    size_t windows, StageBandCovariances *out, StageBandPlane *speech))
{
  StageVoiceMask *mask = stage_voice_mask_new (
      NULL, self->rate_hz, (StageFraming){ self->size, self->hop, 2, 0 }, NULL);

  if (!mask)
    return false;
  for (size_t i = 0; i < windows; i++) {
    analyse (self, left + i * self->hop, right + i * self->hop, &out[i]);
    stage_voice_mask_run (mask, self->spectra);
    STAGE_KERNELS (stage_feature_kernels)
        ->gather_shares (self->spectra, stage_voice_mask_bins (mask, STAGE_VOICE_SPEECH),
            &self->bands, speech[i]);
    for (size_t band = 0; band < STAGE_STEERING_BANDS; band++)
      speech[i][band] *= stage_spectral_voice_hold (stage_voice_mask_cells (mask)->lean);
  }
  stage_voice_mask_free (mask);
  return true;
}

static void
describe (Bridge *self, const StageBandCovariances *now)
{
  stage_steering_features_follow (&self->features, now);
  stage_steering_features_describe (&self->features, now);
}

/* For every `stride`th window, the features at the start of a row for each band. */
EXPORT (void stage_bridge_features (Bridge *self, const StageBandCovariances *in, size_t windows,
    size_t stride, size_t columns, float *out))
{
  stage_steering_features_reset (&self->features);
  for (size_t i = 0; i < windows; i++) {
    if (i % stride > 0) {
      stage_steering_features_follow (&self->features, &in[i]);
      continue;
    }
    describe (self, &in[i]);
    for (size_t band = 0; band < STAGE_STEERING_BANDS; band++, out += columns)
      for (size_t feature = 0; feature < STAGE_STEERING_FEATURES; feature++)
        out[feature] = self->features.planes[feature][band];
  }
}

/* Writes two planes for each window and stem. `speech` may be NULL. Returns false if the model does
 * not load. */
EXPORT (bool stage_bridge_matrices (Bridge *self, const char *model, float center,
    float ambience_gain, float decoding, const StageBandCovariances *in,
    const StageBandPlane *speech, size_t windows, StageBandPlane *out))
{
  StageSteeringNetwork *network = stage_steering_network_new (model, self->hop_s, NULL);
  StageBandMatrices matrices;

  if (!network)
    return false;
  stage_steering_features_reset (&self->features);
  for (size_t i = 0; i < windows; i++) {
    StageSteeringHints hints = { decoding, speech ? 1 : 0, speech ? speech[i] : NULL };

    describe (self, &in[i]);
    STAGE_KERNELS (stage_steering_kernels)
        ->solve ((const StageBandPlane *) stage_steering_network_run (
                     network, &self->features, &in[i], hints),
            &in[i], (StageSteering){ center, ambience_gain }, decoding, &matrices);
    for (int plane = 0; plane < 2 * STAGE_ALL_STEMS; plane++)
      memcpy (*out++, matrices.gains[plane / 2][plane % 2], sizeof (StageBandPlane));
  }
  stage_steering_network_free (network);
  return true;
}

/* Writes the matrix detector's mean vote after each window. Returns false likewise. */
EXPORT (bool stage_bridge_beliefs (
    Bridge *self, const char *model, const StageBandCovariances *in, size_t windows, float *out))
{
  StageMatrixDetector *detector =
      stage_matrix_detector_new (model, &self->bands, self->hop_s, NULL);

  if (!detector)
    return false;
  stage_steering_features_reset (&self->features);
  for (size_t i = 0; i < windows; i++) {
    describe (self, &in[i]);
    stage_matrix_detector_advance (detector, &self->features, &in[i]);
    out[i] = (float) stage_matrix_belief (stage_matrix_detector_verdict (detector)->recent);
  }
  stage_matrix_detector_free (detector);
  return true;
}
