/* separation=coherence: each bin is steered by the channels' recent covariance around it. */
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/upmix/separations/coherence-kernels.h"
#include "dsp/upmix/separations/separation.h"

#define TIME_CONSTANT_S 0.17

typedef struct {
  StageSeparation base;
  size_t bins;
  float weight;
  StageCovariances early, late, scratch;
} ByCoherence;

/* All three arrays lie in one block, with a margin before, between and after them. */
static StageCovariances
covariances_new (size_t fft_size)
{
  size_t stride = stage_fft_padded_bins (fft_size) + STAGE_COVARIANCE_MARGIN;
  float *left = STAGE_NEW (float, STAGE_COVARIANCE_MARGIN + 3 * stride) + STAGE_COVARIANCE_MARGIN;

  return (StageCovariances){ left, left + stride, left + 2 * stride };
}

static void
covariances_free (StageCovariances covariances)
{
  stage_free (covariances.left - STAGE_COVARIANCE_MARGIN);
}

static size_t
covariances_bytes (StageCovariances covariances)
{
  return 3 * (covariances.right - covariances.left) * sizeof (float);
}

static StageSeparation *
create (const StageFormat *format, StageFraming framing, const StageUpmixSettings *settings,
    GError **error)
{
  ByCoherence *self = STAGE_NEW (ByCoherence, 1);
  double hop_s = (double) framing.hop / format->rate_hz;

  self->base.stems = STAGE_STEMS;
  self->bins = stage_fft_padded_bins (framing.size);
  self->weight = (float) stage_average_weight (hop_s, TIME_CONSTANT_S);
  self->early = covariances_new (framing.size);
  self->late = covariances_new (framing.size);
  self->scratch = covariances_new (framing.size);
  return &self->base;
}

static void
mix (StageSeparation *base, bool early, const StageSpectrum *in, StageSteering steering,
    const StageSpectrum *stems)
{
  const ByCoherence *self = (ByCoherence *) base;
  const StageCoherenceKernels *kernels = STAGE_KERNELS (stage_coherence_kernels);
  StageCovariances averages = early ? self->early : self->late;

  kernels->track (in, self->weight, self->scratch, averages, self->bins);
  kernels->by_coherence (in, averages, steering, stems, self->bins);
}

static void
destroy (StageSeparation *base)
{
  ByCoherence *self = (ByCoherence *) base;

  covariances_free (self->early);
  covariances_free (self->late);
  covariances_free (self->scratch);
  stage_free (self);
}

static void
reset (StageSeparation *base, bool same_programme)
{
  const ByCoherence *self = (ByCoherence *) base;

  memset (self->late.left, 0, covariances_bytes (self->late));
}

static void
hold (StageSeparation *base)
{
  const ByCoherence *self = (ByCoherence *) base;

  memcpy (self->early.left, self->late.left, covariances_bytes (self->late));
}

/* After so sudden a fall, the averages would keep nothing. */
static void
advance (StageSeparation *base, StageWindow window, StageSteering steering)
{
  if (window.silent)
    reset (base, true);
}

const StageSeparationClass stage_separation_by_coherence = {
  .most_stems = STAGE_STEMS,
  .create = create,
  .mix = mix,
  .free = destroy,
  .reset = reset,
  .hold = hold,
  .advance = advance,
};
