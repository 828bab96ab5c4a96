/* separation=filters: by level, with the random ambience filters of Eq. 8. */
#include <math.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/random.h"
#include "dsp/upmix/separations/paper-kernels.h"
#include "dsp/upmix/separations/separation.h"

/* How far Eq. 8's gains stray from equal, as a panning angle. Near zero, Eq. 23 would blow up. */
#define FILTER_SPREAD_RAD (G_PI / 12)

typedef struct {
  StageSeparation base;
  size_t bins;
  StageSpectrum filters; /* a quarter turn between left and right leaves them uncorrelated */
} ByFilters;

static StageSeparation *
create (const StageFormat *format, StageFraming framing, const StageUpmixSettings *settings,
    GError **error)
{
  ByFilters *self = STAGE_NEW (ByFilters, 1);
  StageRandom random = stage_random_seeded (1);

  self->base.stems = STAGE_STEMS;
  self->bins = stage_fft_padded_bins (framing.size);
  self->filters = stage_spectrum_new (framing.size);
  for (size_t k = 0; k < self->bins; k++) {
    double angle = G_PI / 4 + FILTER_SPREAD_RAD * (2 * stage_random_uniform (&random) - 1);

    self->filters.re[k] = (float) cos (angle);
    self->filters.im[k] = (float) sin (angle);
  }
  return &self->base;
}

static void
mix (StageSeparation *base, bool early, const StageSpectrum *in, StageSteering steering,
    const StageSpectrum *stems)
{
  const ByFilters *self = (ByFilters *) base;

  STAGE_KERNELS (stage_paper_kernels)->by_filters (in, self->filters, steering, stems, self->bins);
}

static void
destroy (StageSeparation *base)
{
  stage_spectrum_clear (&((ByFilters *) base)->filters);
  stage_free (base);
}

const StageSeparationClass stage_separation_by_filters = {
  .most_stems = STAGE_STEMS,
  .create = create,
  .mix = mix,
  .free = destroy,
};
