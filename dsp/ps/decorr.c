/* The baseline of section 4.1: nothing is panned, and IC depends on frequency alone. */
#include <math.h>

#include "dsp/blocks/memory.h"
#include "dsp/ps/generator.h"

/* The paper prints no curve. This one keeps the bass solid and falls evenly in octaves. */
#define SOLID_HZ 80.0
#define DIFFUSE_HZ 500.0
#define DIFFUSE_IC 0.4

typedef struct {
  StagePsGenerator generator;
  StagePsParameters image;
} Decorr;

static StagePsGenerator *
create (const StagePsBands *bands, const StagePsSettings *settings, GError **error)
{
  Decorr *decorr = STAGE_NEW (Decorr, 1);

  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    double way = log (stage_ps_band_hz (b + 0.5) / SOLID_HZ) / log (DIFFUSE_HZ / SOLID_HZ);
    decorr->image.ic[b] = (float) (1 - (1 - DIFFUSE_IC) * CLAMP (way, 0, 1));
  }
  return &decorr->generator;
}

static void
next (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  *image = ((Decorr *) generator)->image;
}

static void
free_decorr (StagePsGenerator *generator)
{
  stage_free (generator);
}

const StagePsGeneratorClass stage_ps_decorr = {
  .create = create,
  .next = next,
  .free = free_decorr,
};
