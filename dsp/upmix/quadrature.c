#include "dsp/upmix/quadrature.h"

#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/upmix/layouts.h"
#include "dsp/upmix/quadrature-kernels.h"

#define AVERAGE_S 0.05

enum {
  TURNED_STEMS = 3
};

struct StageQuadrature {
  const StageQuadratureKernels *kernels;
  size_t bins;
  float weight, ambience_gain;
  float **averages; /* two for each turned stem */
};

StageQuadrature *
stage_quadrature_new (const StageFormat *format, size_t fft_size, size_t hop)
{
  StageQuadrature *self = STAGE_NEW (StageQuadrature, 1);

  self->kernels = STAGE_KERNELS (stage_quadrature_kernels);
  self->bins = fft_size / 2;
  self->weight = (float) stage_average_weight ((double) hop / format->rate_hz, AVERAGE_S);
  self->ambience_gain = (float) stage_upmix_ambience_gain (format->out);
  self->averages = stage_planes_new ((size_t) 2 * TURNED_STEMS, self->bins);
  return self;
}

void
stage_quadrature_free (StageQuadrature *self)
{
  if (self)
    stage_free (self->averages);
  stage_free (self);
}

void
stage_quadrature_reset (StageQuadrature *self)
{
  for (int i = 0; i < 2 * TURNED_STEMS; i++)
    memset (self->averages[i], 0, self->bins * sizeof (float));
}

void
stage_quadrature_pass_silence (StageQuadrature *self)
{
  for (int i = 0; i < 2 * TURNED_STEMS; i++)
    stage_scale (self->averages[i], 1 - self->weight, self->bins);
}

/* The ambience turns against the centre, so that the two do not add up in the front pair. */
void
stage_quadrature_turn (StageQuadrature *self, const StageSpectrum *in, const StageSpectrum *stems)
{
  const StageTurn turns[TURNED_STEMS] = {
    { STAGE_HALF_POWER, STAGE_HALF_POWER, 1, self->weight },
    { self->ambience_gain, 0, -1, self->weight },
    { 0, self->ambience_gain, -1, self->weight },
  };

  for (size_t i = 0; i < TURNED_STEMS; i++)
    self->kernels->turn (
        turns[i], in, self->averages + 2 * i, stems[STAGE_STEM_CENTER + i], self->bins);
}
