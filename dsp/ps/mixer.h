/* Mixes a mono frame and its decorrelated copy into a given image (section 2.2). */
#pragma once

#include <stdbool.h>

#include "dsp/ps/parameters.h"

typedef struct {
  StageSpectrum mono, diffuse;
} StagePsSources;

typedef struct {
  float width;          /* scales IID and 1 - IC */
  bool mono_compatible; /* keep each band's downmix, in place of its power */
  /* In so many bands from the top, the copy keeps what it has in common with the mono. The image
   * there is met only on average, and moves with the notes as that of a real room does. */
  int loose_bands;
  float panning; /* scales IID alone */
} StagePsMixing;

void stage_ps_mix (const StagePsBands *bands, StagePsSources sources,
    const StagePsParameters *image, StagePsMixing mixing, const StageSpectrum stereo[2]);
