/* separation=level: one source in each bin, placed by its level in each channel (Eq. 22 to 24). */
#include "dsp/blocks/memory.h"
#include "dsp/upmix/separations/paper-kernels.h"
#include "dsp/upmix/separations/separation.h"

typedef struct {
  StageSeparation base;
  size_t bins;
} ByLevel;

static StageSeparation *
create (const StageFormat *format, StageFraming framing, const StageUpmixSettings *settings,
    GError **error)
{
  ByLevel *self = STAGE_NEW (ByLevel, 1);

  self->base.stems = STAGE_STEMS;
  self->bins = stage_fft_padded_bins (framing.size);
  return &self->base;
}

static void
mix (StageSeparation *base, bool early, const StageSpectrum *in, StageSteering steering,
    const StageSpectrum *stems)
{
  STAGE_KERNELS (stage_paper_kernels)->by_level (in, steering, stems, ((ByLevel *) base)->bins);
}

static void
destroy (StageSeparation *base)
{
  stage_free (base);
}

const StageSeparationClass stage_separation_by_level = {
  .most_stems = STAGE_STEMS,
  .create = create,
  .mix = mix,
  .free = destroy,
};
