#include "dsp/upmix/learned/bands.h"

#include <glib.h>
#include <math.h>

#include "dsp/blocks/fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"

#define ERB_PER_DECADE 21.4
#define ERB_CORNER_HZ 228.8

static double
middle_bin (const StageSteeringBands *bands, size_t band)
{
  return (bands->first_bins[band] + bands->first_bins[band + 1] - 1) / 2.0;
}

double
stage_steering_band_erb (const StageSteeringBands *bands, size_t band)
{
  return ERB_PER_DECADE * log10 (1 + middle_bin (bands, band) * bands->bin_hz / ERB_CORNER_HZ);
}

static void
place_edges (StageSteeringBands *bands, uint32_t end_bin)
{
  bands->first_bins[0] = 0;
  bands->count = 1;
  for (int step = 1; bands->count < STAGE_STEERING_BANDS; step++) {
    double erb = (double) step / STAGE_STEERING_BANDS_PER_ERB;
    long bin = lround (ERB_CORNER_HZ * (pow (10, erb / ERB_PER_DECADE) - 1) / bands->bin_hz);

    if (bin >= end_bin - 1)
      break;
    if (bin > bands->first_bins[bands->count - 1])
      bands->first_bins[bands->count++] = (uint32_t) bin;
  }
  for (size_t band = bands->count; band <= STAGE_STEERING_BANDS; band++)
    bands->first_bins[band] = end_bin;
}

void
stage_steering_bands_init (StageSteeringBands *bands, double rate_hz, size_t fft_size)
{
  bands->bin_hz = rate_hz / (double) fft_size;
  place_edges (bands, (uint32_t) (fft_size / 2 + 1));

  bands->bins = stage_fft_padded_bins (fft_size);
  bands->band_below = STAGE_NEW (int32_t, bands->bins);
  bands->way_to_next = STAGE_NEW (float, bands->bins);
  for (size_t k = 0, band = 0; k < bands->bins; k++) {
    if (band + 1 < bands->count && middle_bin (bands, band + 1) <= (double) k)
      band++;
    bands->band_below[k] = (int32_t) band;
    if (band + 1 < bands->count) {
      double from = middle_bin (bands, band), to = middle_bin (bands, band + 1);
      bands->way_to_next[k] = (float) MAX (((double) k - from) / (to - from), 0);
    }
  }
}

void
stage_steering_bands_clear (StageSteeringBands *bands)
{
  g_clear_pointer (&bands->band_below, stage_free);
  g_clear_pointer (&bands->way_to_next, stage_free);
}

void
stage_band_covariances_follow (
    StageBandCovariances *average, const StageBandCovariances *now, float weight)
{
  float *values = (float *) average->parts;

  STAGE_KERNELS (stage_basic_kernels)
      ->mix (values, values, 1 - weight, (const float *) now->parts, weight,
          sizeof now->parts / sizeof (float));
}
