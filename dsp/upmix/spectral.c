/* The frequency-domain engine: every bin of a short-time spectrum is steered by itself. */
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/blocks/stft.h"
#include "dsp/upmix/layouts.h"
#include "dsp/upmix/spectral-kernels.h"

/* Table 3: 2048 points and a hop of 512. */
#define HOPS_PER_WINDOW 4
#define COHERENCE_TIME_CONSTANT_S 0.1

enum {
  /* Keeps each array of covariances aligned. */
  MARGIN_BINS = 16
};
G_STATIC_ASSERT ((int) MARGIN_BINS >= (int) STAGE_NEIGHBOUR_BINS);

typedef struct {
  StageProcessor processor;
  const StageSpectralKernels *kernels;
  StageSeparateFunc separate;
  StageStft *stft;
  size_t bins, hop;
  float weight, ambience_gain;
  StageSmoother center;
  float **padded, *covariances[STAGE_COVARIANCES];
} Spectral;

static void
separate_frame (void *data, const StageSpectrum *in, const StageSpectrum *stems)
{
  Spectral *self = data;
  StageSteering steering = { stage_smoother_advance (&self->center, self->hop),
    self->ambience_gain };

  self->kernels->track (in, self->weight, self->covariances, self->bins);
  self->separate (in, self->covariances, steering, stems, self->bins);
}

static StageProcessor *
create (const StageFormat *format, const void *untyped, GError **error)
{
  const StageUpmixSettings *settings = untyped;
  size_t size = stage_fft_fast_size (settings->window_ms / 1000 * format->rate_hz);
  Spectral *self = STAGE_NEW (Spectral, 1);

  self->processor.latency_frames = size;
  self->kernels = STAGE_KERNELS (stage_spectral_kernels);
  self->bins = stage_fft_padded_bins (size);
  self->hop = size / HOPS_PER_WINDOW;
  if (settings->separation == STAGE_UPMIX_BY_LEVEL) {
    self->separate = self->kernels->by_level;
    self->weight = 1; /* the window is the only average */
  } else {
    self->separate = self->kernels->by_coherence;
    self->weight = (float) stage_average_weight (
        (double) self->hop / format->rate_hz, COHERENCE_TIME_CONSTANT_S);
  }
  self->ambience_gain =
      (float) stage_upmix_layout_ambience_gain (stage_upmix_layout_find (format->out));
  stage_smoother_init (&self->center, format->rate_hz);
  self->stft =
      stage_stft_new ((StageFraming){ size, self->hop, 2, STAGE_STEMS }, separate_frame, self);
  self->padded = stage_planes_new (STAGE_COVARIANCES, MARGIN_BINS + self->bins + MARGIN_BINS);
  for (int i = 0; i < STAGE_COVARIANCES; i++)
    self->covariances[i] = self->padded[i] + MARGIN_BINS;
  return &self->processor;
}

static void
configure (StageProcessor *processor, const void *settings)
{
  Spectral *self = (Spectral *) processor;
  stage_smoother_set (&self->center, (float) ((const StageUpmixSettings *) settings)->center);
}

static void
reset (StageProcessor *processor)
{
  Spectral *self = (Spectral *) processor;

  stage_stft_reset (self->stft);
  stage_smoother_snap (&self->center);
  for (int i = 0; i < STAGE_COVARIANCES; i++)
    memset (self->covariances[i], 0, self->bins * sizeof (float));
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  stage_stft_process (((Spectral *) processor)->stft, in, out, frames);
}

static void
destroy (StageProcessor *processor)
{
  Spectral *self = (Spectral *) processor;

  stage_stft_free (self->stft);
  stage_free (self->padded);
  stage_free (self);
}

const StageAlgorithm stage_upmix_spectral_engine = {
  .settings_size = sizeof (StageUpmixSettings),
  .defaults = &stage_upmix_defaults,
  .create = create,
  .configure = configure,
  .reset = reset,
  .process = process,
  .free = destroy,
};
