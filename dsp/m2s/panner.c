#include "dsp/m2s/panner.h"

#include <string.h>

#include "dsp/blocks/fft.h"
#include "dsp/blocks/framer.h"
#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/m2s/kernels.h"
#include "dsp/m2s/pattern.h"

/* A partition's length adds to the latency, and their number to the cost. */
enum {
  LEAST_PARTITIONS = 8
};

struct StageM2sPanner {
  size_t order, hop, partitions, bins;
  const StageM2sKernels *kernels;
  StageM2sPattern *pattern;
  StageM2sSpread wanted, designed;
  StageFramer *framer;
  StageFft *fft;

  /* A spectrum per partition, end to end. The inputs are a ring that fills downwards. */
  float *inputs, *filter, *old_filter;
  size_t newest;
  StageSmoother old_share;

  StageSpectrum product;
  float *frame;
};

static StageSpectrum
partition (const StageM2sPanner *panner, float *spectra, size_t index)
{
  float *re = spectra + 2 * panner->bins * index;
  return (StageSpectrum){ re, re + panner->bins };
}

static void
design (StageM2sPanner *panner)
{
  const float *taps = stage_m2s_pattern_design (panner->pattern, panner->wanted);
  float *spare = panner->old_filter;

  panner->old_filter = panner->filter;
  panner->filter = spare;
  for (size_t p = 0; p < panner->partitions; p++) {
    size_t first = p * panner->hop, count = MIN (panner->hop, panner->order + 1 - first);

    memcpy (panner->frame, taps + first, count * sizeof (float));
    memset (panner->frame + count, 0, (2 * panner->hop - count) * sizeof (float));
    stage_fft_forward (panner->fft, panner->frame, partition (panner, panner->filter, p));
  }
  panner->designed = panner->wanted;
}

/* Overlap-save: returns the next hop of output. */
static const float *
convolve (StageM2sPanner *panner, const float *filter)
{
  panner->kernels->sum_products (panner->product.re, panner->product.im, panner->inputs,
      panner->newest, filter, panner->partitions, panner->bins);
  stage_fft_inverse (panner->fft, panner->product, panner->frame);
  return panner->frame + panner->hop;
}

static void
filter_frame (void *data, const float *const *in, float *const *out)
{
  StageM2sPanner *panner = data;
  float *side = out[0];

  if (!stage_smoother_moving (&panner->old_share) &&
      !stage_m2s_spread_equal (panner->wanted, panner->designed)) {
    design (panner);
    stage_glide_fade_out (&panner->old_share);
  }

  panner->newest = (panner->newest + panner->partitions - 1) % panner->partitions;
  stage_fft_forward (panner->fft, in[0], partition (panner, panner->inputs, panner->newest));
  memcpy (side, convolve (panner, panner->filter), panner->hop * sizeof (float));

  if (stage_smoother_moving (&panner->old_share)) {
    const float *old = convolve (panner, panner->old_filter);
    for (size_t i = 0; i < panner->hop; i++)
      side[i] += stage_smoother_advance (&panner->old_share, 1) * (old[i] - side[i]);
  }
}

StageM2sPanner *
stage_m2s_panner_new (size_t order, unsigned rate_hz, unsigned seed)
{
  StageM2sPanner *panner = STAGE_NEW (StageM2sPanner, 1);
  size_t hop = STAGE_BLOCK_FRAMES;

  while (2 * hop * LEAST_PARTITIONS <= order)
    hop *= 2;
  panner->order = order;
  panner->hop = hop;
  panner->partitions = order / hop + 1;
  panner->bins = stage_fft_padded_bins (2 * hop);
  panner->kernels = STAGE_KERNELS (stage_m2s_kernels);
  panner->pattern = stage_m2s_pattern_new (order, rate_hz, seed);
  panner->framer = stage_framer_new ((StageFraming){ 2 * hop, hop, 1, 1 }, filter_frame, panner);
  panner->fft = stage_fft_new (2 * hop);
  panner->inputs = STAGE_NEW (float, 2 * panner->bins * panner->partitions);
  panner->filter = STAGE_NEW (float, 2 * panner->bins * panner->partitions);
  panner->old_filter = STAGE_NEW (float, 2 * panner->bins * panner->partitions);
  stage_smoother_init (&panner->old_share, rate_hz);
  panner->product = stage_spectrum_new (2 * hop);
  panner->frame = STAGE_NEW (float, 2 * hop);
  return panner;
}

void
stage_m2s_panner_free (StageM2sPanner *panner)
{
  if (!panner)
    return;
  stage_m2s_pattern_free (panner->pattern);
  stage_framer_free (panner->framer);
  stage_fft_free (panner->fft);
  stage_free (panner->inputs);
  stage_free (panner->filter);
  stage_free (panner->old_filter);
  stage_spectrum_clear (&panner->product);
  stage_free (panner->frame);
  stage_free (panner);
}

size_t
stage_m2s_panner_latency_frames (const StageM2sPanner *panner)
{
  return panner->order / 2 + panner->hop;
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
  stage_smoother_snap (&panner->old_share);
  stage_framer_reset (panner->framer);
  memset (panner->inputs, 0, 2 * panner->bins * panner->partitions * sizeof (float));
}

void
stage_m2s_panner_process (StageM2sPanner *panner, const float *in, float *side, size_t frames)
{
  stage_framer_process (panner->framer, &in, &side, frames);
}
