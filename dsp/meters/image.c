#include "dsp/meters/image.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"
#include "dsp/processor.h"
#include "dsp/ps/parameters.h"

/* A quarter of it is searched on each side for the ICC. */
#define LAG_FRAME_S 0.25

enum {
  MOST_COLUMNS = 512,
  /* One frame alone is too short for a steady correlation in the narrow bands. */
  FEWEST_HOPS_PER_COLUMN = 2,
};

struct StageImageMeter {
  StagePsBands bands;
  float left[STAGE_CHUNK_FRAMES], right[STAGE_CHUNK_FRAMES];
  size_t waiting, frames;
  StagePowers whole;

  StageStft *stft;
  size_t hops, hops_per_column;
  StageImageColumn columns[MOST_COLUMNS];

  size_t lag_size;
  StageFramer *lag_framer;
  StageFft *lag_fft;
  float *lag_signal;
  StageSpectrum lag_spectra[2];
  double *cross_re, *cross_im;
};

double
stage_powers_iid_db (StagePowers powers)
{
  return CLAMP (10 * log10 (powers.left / powers.right), -STAGE_PS_MAX_IID_DB, STAGE_PS_MAX_IID_DB);
}

double
stage_powers_correlation (StagePowers powers)
{
  if (powers.left == 0 || powers.right == 0)
    return NAN;
  return CLAMP (powers.cross / sqrt (powers.left * powers.right), -1, 1);
}

static void
add_powers (StagePowers *sum, StagePowers part)
{
  sum->left += part.left;
  sum->right += part.right;
  sum->cross += part.cross;
}

static void
add_column (StageImageColumn *sum, const StageImageColumn *part)
{
  for (int b = 0; b < STAGE_PS_BANDS; b++)
    add_powers (&sum->bands[b], part->bands[b]);
}

static void
halve_time_resolution (StageImageMeter *meter)
{
  for (size_t i = 0; i < MOST_COLUMNS / 2; i++) {
    StageImageColumn merged = meter->columns[2 * i];

    add_column (&merged, &meter->columns[2 * i + 1]);
    meter->columns[i] = merged;
  }
  memset (meter->columns + MOST_COLUMNS / 2, 0, sizeof meter->columns / 2);
  meter->hops_per_column *= 2;
}

static void
measure_bands (void *data, const StageSpectrum *in, const StageSpectrum *out)
{
  StageImageMeter *meter = data;
  float left[STAGE_PS_BANDS], right[STAGE_PS_BANDS], cross[STAGE_PS_BANDS];

  stage_ps_cross_power (&meter->bands, in[0], in[0], left);
  stage_ps_cross_power (&meter->bands, in[1], in[1], right);
  stage_ps_cross_power (&meter->bands, in[0], in[1], cross);
  if (meter->hops == MOST_COLUMNS * meter->hops_per_column)
    halve_time_resolution (meter);

  StageImageColumn *column = &meter->columns[meter->hops++ / meter->hops_per_column];
  for (int b = 0; b < STAGE_PS_BANDS; b++)
    add_powers (&column->bands[b], (StagePowers){ left[b], right[b], cross[b] });
}

/* The middle half of the left frame meets the whole right one. Those halves tile the signal, so the
 * sum is the exact cross-correlation, out to a quarter of a frame. */
static bool
measure_lags (void *data, const float *const *in, float *const *out)
{
  StageImageMeter *meter = data;
  size_t quarter = meter->lag_size / 4;
  StageSpectrum left = meter->lag_spectra[0], right = meter->lag_spectra[1];

  memcpy (meter->lag_signal + quarter, in[0] + quarter, 2 * quarter * sizeof (float));
  stage_fft_forward (meter->lag_fft, meter->lag_signal, left);
  stage_fft_forward (meter->lag_fft, in[1], right);
  for (size_t k = 0; k <= meter->lag_size / 2; k++) {
    meter->cross_re[k] += left.re[k] * right.re[k] + left.im[k] * right.im[k];
    meter->cross_im[k] += left.re[k] * right.im[k] - left.im[k] * right.re[k];
  }
  return false;
}

StageImageMeter *
stage_image_meter_new (unsigned rate_hz)
{
  StageImageMeter *meter = STAGE_NEW (StageImageMeter, 1);
  StagePsBands bands = stage_ps_bands (rate_hz);
  size_t size = stage_fft_fast_size (LAG_FRAME_S * rate_hz);

  meter->bands = bands;
  meter->stft =
      stage_stft_new ((StageFraming){ bands.size, bands.hop, 2, 0 }, measure_bands, meter);
  meter->hops_per_column = FEWEST_HOPS_PER_COLUMN;
  meter->lag_size = size;
  meter->lag_framer =
      stage_framer_new ((StageFraming){ size, size / 2, 2, 0 }, measure_lags, meter);
  meter->lag_fft = stage_fft_new (size);
  meter->lag_signal = STAGE_NEW (float, size);
  for (int c = 0; c < 2; c++)
    meter->lag_spectra[c] = stage_spectrum_new (size);
  meter->cross_re = STAGE_NEW (double, size / 2 + 1);
  meter->cross_im = STAGE_NEW (double, size / 2 + 1);
  return meter;
}

void
stage_image_meter_free (StageImageMeter *meter)
{
  if (!meter)
    return;
  stage_stft_free (meter->stft);
  stage_framer_free (meter->lag_framer);
  stage_fft_free (meter->lag_fft);
  stage_free (meter->lag_signal);
  for (int c = 0; c < 2; c++)
    stage_spectrum_clear (&meter->lag_spectra[c]);
  stage_free (meter->cross_re);
  stage_free (meter->cross_im);
  stage_free (meter);
}

static void
take_frame (StageImageMeter *meter, float left, float right)
{
  const float *chunk[] = { meter->left, meter->right };

  meter->left[meter->waiting] = left;
  meter->right[meter->waiting] = right;
  if (++meter->waiting < STAGE_CHUNK_FRAMES)
    return;
  meter->waiting = 0;
  stage_stft_process (meter->stft, chunk, NULL, STAGE_CHUNK_FRAMES);
  stage_framer_process (meter->lag_framer, chunk, NULL, STAGE_CHUNK_FRAMES);
}

void
stage_image_meter_write (StageImageMeter *meter, const float *pairs, size_t frames)
{
  for (size_t i = 0; i < frames; i++) {
    double left = pairs[2 * i], right = pairs[2 * i + 1];

    add_powers (&meter->whole, (StagePowers){ left * left, right * right, left * right });
    take_frame (meter, pairs[2 * i], pairs[2 * i + 1]);
  }
  meter->frames += frames;
}

static void
find_icc (StageImageMeter *meter, StageImage *image)
{
  StageSpectrum cross = meter->lag_spectra[0];
  long size = (long) meter->lag_size, best = 0;
  float *by_lag = meter->lag_signal;

  for (long k = 0; k <= size / 2; k++) {
    cross.re[k] = (float) meter->cross_re[k];
    cross.im[k] = (float) meter->cross_im[k];
  }
  stage_fft_inverse (meter->lag_fft, cross, by_lag);
  for (long lag = -size / 4; lag <= size / 4; lag++)
    if (fabsf (by_lag[(lag + size) % size]) > fabsf (by_lag[(best + size) % size]))
      best = lag;

  StagePowers shifted = { image->whole.left, image->whole.right, by_lag[(best + size) % size] };
  image->icc = fabs (stage_powers_correlation (shifted));
  image->icc_lag_s = isnan (image->icc) ? NAN : (double) best / meter->bands.rate_hz;
}

StageImage
stage_image_meter_finish (StageImageMeter *meter)
{
  const StagePsBands *bands = &meter->bands;
  StageImage image = { .whole = meter->whole, .columns = meter->columns };

  /* The last samples have yet to pass through every frame that overlaps them. */
  for (size_t i = 0; i < MAX (bands->size, meter->lag_size) + STAGE_CHUNK_FRAMES; i++)
    take_frame (meter, 0, 0);
  find_icc (meter, &image);

  while (image.band_count < STAGE_PS_BANDS &&
      bands->edges[image.band_count] < bands->edges[image.band_count + 1])
    image.band_count++;
  image.column_count = (meter->hops + meter->hops_per_column - 1) / meter->hops_per_column;
  image.column_s = (double) (meter->hops_per_column * bands->hop) / bands->rate_hz;
  for (size_t i = 0; i < image.column_count; i++)
    add_column (&image.mean, &meter->columns[i]);

  double share = (double) bands->hop / (double) meter->frames;
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    StagePowers *sum = &image.mean.bands[b];
    *sum = (StagePowers){ sum->left * share, sum->right * share, sum->cross * share };
  }
  return image;
}
