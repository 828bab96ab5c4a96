/* The C code of learned steering, over whole signals, for bridge.py. */
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"
#include "dsp/kernels/basic.h"
#include "dsp/upmix/learned/features.h"
#include "dsp/upmix/learned/network.h"

#define EXPORT(...) \
  __attribute__ ((visibility ("default"))) __VA_ARGS__; \
  __VA_ARGS__

typedef struct {
  size_t size, hop;
  double hop_s;
  StageSteeringBands bands;
  StageFft *fft;
  float *window, *frame;
  StageSpectrum spectra[2];
} Bridge;

EXPORT (Bridge *stage_bridge_new (double rate_hz, size_t size, size_t hop))
{
  Bridge *self = STAGE_NEW (Bridge, 1);

  *self = (Bridge){ .size = size,
    .hop = hop,
    .hop_s = (double) hop / rate_hz,
    .fft = stage_fft_new (size),
    .window = stage_hann_new (size),
    .frame = STAGE_NEW (float, size),
    .spectra = { stage_spectrum_new (size), stage_spectrum_new (size) } };
  stage_steering_bands_init (&self->bands, rate_hz, size);
  return self;
}

/* Writes each band's place on the ERB scale, and returns how many there are. */
EXPORT (size_t stage_bridge_bands (const Bridge *self, float *erbs))
{
  for (size_t band = 0; band < self->bands.count; band++)
    erbs[band] = (float) stage_steering_band_erb (&self->bands, band);
  return self->bands.count;
}

/* Window i begins at frame i * hop. */
EXPORT (void stage_bridge_covariances (
    Bridge *self, const float *left, const float *right, size_t windows, StageBandCovariances *out))
{
  for (size_t i = 0; i < windows; i++) {
    for (int c = 0; c < 2; c++) {
      STAGE_KERNELS (stage_basic_kernels)
          ->multiply (self->frame, (c ? right : left) + i * self->hop, self->window, self->size);
      stage_fft_forward (self->fft, self->frame, self->spectra[c]);
    }
    STAGE_KERNELS (stage_steering_kernels)->gather (self->spectra, &self->bands, &out[i]);
  }
}

EXPORT (void stage_bridge_features (
    const Bridge *self, const StageBandCovariances *in, size_t windows, StageBandPlane *out))
{
  StageSteeringFeatures features;

  stage_steering_features_init (&features, &self->bands, self->hop_s);
  for (size_t i = 0; i < windows; i++)
    stage_steering_features_advance (&features, &in[i], out + i * STAGE_STEERING_FEATURES);
}

/* Writes two planes for each window and stem. Returns false if the model does not load. */
EXPORT (bool stage_bridge_matrices (const Bridge *self, const char *model, float ambience_gain,
    bool encoded, const StageBandCovariances *in, size_t windows, StageBandPlane *out))
{
  StageSteeringNetwork *network =
      stage_steering_network_new (model, &self->bands, self->hop_s, NULL);
  StageBandMatrices matrices;

  if (!network)
    return false;
  for (size_t i = 0; i < windows; i++) {
    STAGE_KERNELS (stage_steering_kernels)
        ->solve ((const StageBandPlane *) stage_steering_network_run (network, &in[i], encoded),
            &in[i], (StageSteering){ .center = 1, .ambience_gain = ambience_gain }, encoded,
            &matrices);
    for (int plane = 0; plane < 2 * STAGE_ALL_STEMS; plane++)
      memcpy (*out++, matrices.gains[plane / 2][plane % 2], sizeof (StageBandPlane));
  }
  stage_steering_network_free (network);
  return true;
}
