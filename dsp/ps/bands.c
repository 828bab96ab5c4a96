#include "dsp/ps/bands.h"

#include <math.h>

#include "dsp/blocks/dft.h"
#include "dsp/blocks/hann-fft.h"
#include "dsp/processor.h"
#include "dsp/ps/kernels.h"

/* The ERB scale is 21.4 log10 (1 + ERB_SLOPE f). */
#define ERB_SLOPE_PER_HZ 0.00437
#define PAPER_BIN_HZ ((double) STAGE_PS_RATE_HZ / (STAGE_PS_OVERLAP * STAGE_PS_HOP))

static bool
transforms_fast (size_t size)
{
  for (size_t factor = 2; factor <= STAGE_DFT_LARGEST_FACTOR; factor++)
    while (size % factor == 0)
      size /= factor;
  return size == 1;
}

static size_t
hop_for_rate (unsigned rate_hz)
{
  double wanted = (double) rate_hz * STAGE_PS_HOP / STAGE_PS_RATE_HZ;
  size_t best = STAGE_BLOCK_FRAMES;

  for (size_t hop = best; hop < 2 * wanted; hop += STAGE_BLOCK_FRAMES)
    if (transforms_fast (hop) && fabs (hop - wanted) < fabs (best - wanted))
      best = hop;
  return best;
}

double
stage_ps_band_hz (double position)
{
  double top = 1 + ERB_SLOPE_PER_HZ * STAGE_PS_RATE_HZ / 2;
  return (pow (top, position / STAGE_PS_BANDS) - 1) / ERB_SLOPE_PER_HZ;
}

StagePsBands
stage_ps_bands (unsigned rate_hz)
{
  StagePsBands bands = { .rate_hz = rate_hz, .hop = hop_for_rate (rate_hz) };

  bands.size = STAGE_PS_OVERLAP * bands.hop;
  bands.power_scale = (float) (2 / (STAGE_HANN_MEAN_SQUARE * bands.size * bands.size));
  /* Low bands have only a few bins, so other rates follow the paper's edges as they are rounded. */
  for (int b = 0; b <= STAGE_PS_BANDS; b++) {
    double edge_hz = round (stage_ps_band_hz (b) / PAPER_BIN_HZ) * PAPER_BIN_HZ;
    size_t bin = (size_t) lround (edge_hz * bands.size / rate_hz);

    bands.edges[b] = MIN (bin, bands.size / 2);
  }
  return bands;
}

double
stage_ps_frame_time_s (const StagePsBands *bands, size_t frame)
{
  return ((frame + 1.0) * bands->hop - bands->size / 2.0) / bands->rate_hz;
}

void
stage_ps_cross_power (
    const StagePsBands *bands, StageSpectrum a, StageSpectrum b, float power[STAGE_PS_BANDS])
{
  const StagePsKernels *kernels = STAGE_KERNELS (stage_ps_kernels);
  kernels->band_dots (power, a, b, bands->edges, STAGE_PS_BANDS, bands->power_scale);
}
