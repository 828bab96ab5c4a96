/* Mixes a mono frame and its decorrelated copy into a given image (section 2.2). */
#pragma once

#include <stdbool.h>

#include "dsp/ps/parameters.h"

typedef struct {
  StageSpectrum mono, diffuse;
} StagePsSources;

/* `width` scales IID and 1 - IC. The mix keeps each band's power, or with `mono_compatible` its
 * downmix, in which case the side signal is at most as strong as the mono. */
void stage_ps_mix (const StagePsBands *bands, StagePsSources sources,
    const StagePsParameters *image, float width, bool mono_compatible,
    const StageSpectrum stereo[2]);
