#include "dsp/blocks/convolver.h"

#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/silence.h"
#include "dsp/kernels/basic.h"
#include "dsp/kernels/convolve.h"
#include "dsp/processor.h"

struct StageConvolver {
  StageConvolution shape;
  size_t partitions, bins;
  size_t terms; /* spectra in one output's sum: each input of each partition */
  StageFft *fft;

  /* The inputs are a ring of partitions that fills downwards. The filters have a plane per output.
   */
  float *inputs, **filters, **old_filters;
  size_t newest, silent_frames;
  StageSmoother old_share;

  StageSpectrum product;
  float *frame, *shares;
};

StageConvolver *
stage_convolver_new (StageConvolution shape)
{
  StageConvolver *convolver = STAGE_NEW (StageConvolver, 1);

  convolver->shape = shape;
  convolver->partitions = stage_round_up (shape.taps, shape.hop) / shape.hop;
  convolver->bins = stage_fft_padded_bins (2 * shape.hop);
  convolver->terms = convolver->partitions * shape.inputs;
  convolver->fft = stage_fft_new (2 * shape.hop);

  size_t floats = 2 * convolver->bins * convolver->terms;
  convolver->inputs = STAGE_NEW (float, floats);
  convolver->filters = stage_planes_new (shape.outputs, floats);
  convolver->old_filters = stage_planes_new (shape.outputs, floats);
  convolver->old_share = (StageSmoother){ .length = shape.fade_frames };
  stage_smoother_snap (&convolver->old_share);
  convolver->product = stage_spectrum_new (2 * shape.hop);
  convolver->frame = STAGE_NEW (float, 2 * shape.hop);
  convolver->shares = STAGE_NEW (float, shape.hop);
  return convolver;
}

void
stage_convolver_free (StageConvolver *convolver)
{
  if (!convolver)
    return;
  stage_fft_free (convolver->fft);
  stage_free (convolver->inputs);
  stage_free (convolver->filters);
  stage_free (convolver->old_filters);
  stage_spectrum_clear (&convolver->product);
  stage_free (convolver->frame);
  stage_free (convolver->shares);
  stage_free (convolver);
}

void
stage_convolver_reset (StageConvolver *convolver)
{
  stage_smoother_snap (&convolver->old_share);
  convolver->silent_frames = 0;
  memset (convolver->inputs, 0, 2 * convolver->bins * convolver->terms * sizeof (float));
}

bool
stage_convolver_fading (const StageConvolver *convolver)
{
  return stage_smoother_moving (&convolver->old_share);
}

void
stage_convolver_begin_change (StageConvolver *convolver)
{
  float **spare = convolver->old_filters;

  convolver->old_filters = convolver->filters;
  convolver->filters = spare;
  stage_glide_fade_out (&convolver->old_share);
}

static void
transform (
    StageConvolver *convolver, const float *frame, float *spectra, size_t partition, unsigned input)
{
  stage_fft_forward (convolver->fft, frame,
      stage_spectrum_at (spectra, convolver->bins, partition * convolver->shape.inputs + input));
}

void
stage_convolver_set_filter (
    StageConvolver *convolver, unsigned input, unsigned output, const float *taps)
{
  size_t hop = convolver->shape.hop;

  for (size_t p = 0; p < convolver->partitions; p++) {
    size_t count = MIN (hop, convolver->shape.taps - p * hop);

    memcpy (convolver->frame, taps + p * hop, count * sizeof (float));
    memset (convolver->frame + count, 0, (2 * hop - count) * sizeof (float));
    transform (convolver, convolver->frame, convolver->filters[output], p, input);
  }
}

/* Overlap-save: returns the next hop of one output. */
static float *
convolve (StageConvolver *convolver, const float *filters)
{
  const StageConvolveKernels *kernels = STAGE_KERNELS (stage_convolve_kernels);

  kernels->sum_products (convolver->product.re, convolver->product.im, convolver->inputs,
      convolver->newest * convolver->shape.inputs, filters, convolver->terms, convolver->bins);
  stage_fft_inverse (convolver->fft, convolver->product, convolver->frame);
  return convolver->frame + convolver->shape.hop;
}

void
stage_convolver_run (StageConvolver *convolver, const float *const *in, float *const *out)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  size_t hop = convolver->shape.hop;
  bool fading = stage_convolver_fading (convolver);

  /* The oldest partition reaches a hop further back. */
  if (stage_stays_silent (&convolver->silent_frames, (convolver->partitions + 1) * hop, in,
          convolver->shape.inputs, hop)) {
    stage_smoother_advance (&convolver->old_share, hop);
    stage_silence_planes (out, convolver->shape.outputs, hop);
    return;
  }
  convolver->newest = (convolver->newest + convolver->partitions - 1) % convolver->partitions;
  for (unsigned c = 0; c < convolver->shape.inputs; c++)
    transform (convolver, in[c] - hop, convolver->inputs, convolver->newest, c);
  if (fading)
    stage_smoother_fill (&convolver->old_share, convolver->shares, hop);

  for (unsigned c = 0; c < convolver->shape.outputs; c++) {
    memcpy (out[c], convolve (convolver, convolver->filters[c]), hop * sizeof (float));
    if (fading) {
      float *old = convolve (convolver, convolver->old_filters[c]);
      basic->mix (old, old, 1, out[c], -1, hop);
      basic->multiply_add (out[c], old, convolver->shares, hop);
    }
  }
}
