#include "dsp/m2s/panner.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/convolver.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/m2s/pattern.h"

struct StageM2sPanner {
  size_t hop;
  StageM2sPattern *pattern;
  StageM2sSpread wanted, designed;
  StageConvolver *convolver;
  float *past; /* the last two hops */
};

static void
design (StageM2sPanner *panner)
{
  stage_convolver_begin_change (panner->convolver);
  stage_convolver_set_filter (
      panner->convolver, 0, 0, stage_m2s_pattern_design (panner->pattern, panner->wanted));
  panner->designed = panner->wanted;
}

StageM2sPanner *
stage_m2s_panner_new (size_t order, size_t hop, unsigned rate_hz, unsigned seed)
{
  StageM2sPanner *panner = STAGE_NEW (StageM2sPanner, 1);
  size_t fade_frames = (size_t) lround (STAGE_GLIDE_S * rate_hz);

  panner->hop = hop;
  panner->pattern = stage_m2s_pattern_new (order, rate_hz, seed);
  panner->convolver = stage_convolver_new ((StageConvolution){ hop, order + 1, 1, 1, fade_frames });
  panner->past = STAGE_NEW (float, 2 * hop);
  return panner;
}

void
stage_m2s_panner_free (StageM2sPanner *panner)
{
  if (!panner)
    return;
  stage_m2s_pattern_free (panner->pattern);
  stage_convolver_free (panner->convolver);
  stage_free (panner->past);
  stage_free (panner);
}

void
stage_m2s_panner_configure (StageM2sPanner *panner, StageM2sSpread spread)
{
  panner->wanted = spread;
}

void
stage_m2s_panner_reset (StageM2sPanner *panner)
{
  if (!stage_m2s_spread_equal (panner->wanted, panner->designed))
    design (panner);
  stage_convolver_reset (panner->convolver);
  memset (panner->past, 0, 2 * panner->hop * sizeof (float));
}

void
stage_m2s_panner_run (StageM2sPanner *panner, const float *in, float *side)
{
  size_t bytes = panner->hop * sizeof (float);

  if (!stage_convolver_fading (panner->convolver) &&
      !stage_m2s_spread_equal (panner->wanted, panner->designed))
    design (panner);
  memcpy (panner->past, panner->past + panner->hop, bytes);
  const float *newest = memcpy (panner->past + panner->hop, in, bytes);
  stage_convolver_run (panner->convolver, &newest, &side);
}
