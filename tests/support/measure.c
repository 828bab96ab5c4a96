#include "tests/support/measure.h"

#include <malloc.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"

enum {
  WELCH_SIZE = 8192,
  WELCH_BINS = WELCH_SIZE / 2 + 1
};

double
measure_power (const float *signal, size_t frames)
{
  double sum = 0;
  for (size_t i = 0; i < frames; i++)
    sum += (double) signal[i] * signal[i];
  return sum / frames;
}

double
measure_channel_power (const Audio *audio, unsigned channel)
{
  return measure_power (audio->planes[channel], audio->frames);
}

double
measure_total_power (const Audio *audio)
{
  double sum = 0;
  for (unsigned c = 0; c < audio->channels; c++)
    sum += measure_channel_power (audio, c);
  return sum;
}

double
measure_share (const Audio *audio, unsigned channel)
{
  return measure_channel_power (audio, channel) / measure_total_power (audio);
}

double
measure_peak (const Audio *audio)
{
  double peak = 0;

  for (unsigned c = 0; c < audio->channels; c++)
    for (size_t i = 0; i < audio->frames; i++) {
      if (isnan (audio->planes[c][i]))
        return NAN;
      peak = MAX (peak, fabsf (audio->planes[c][i]));
    }
  return peak;
}

double
measure_error_db (const Audio *audio, const Audio *reference)
{
  g_assert_cmpuint (audio->frames, ==, reference->frames);
  g_autoptr (Audio) error = audio_slice (audio, 0, audio->frames);

  audio_add (error, reference, -1);
  return decibels (measure_total_power (error) / measure_total_power (reference));
}

void
assert_same_audio (const Audio *audio, const Audio *expected)
{
  g_assert_cmpuint (audio->channels, ==, expected->channels);
  g_assert_cmpuint (audio->frames, ==, expected->frames);
  for (size_t i = 0; i < audio->frames; i++)
    for (unsigned c = 0; c < audio->channels; c++)
      if (audio->planes[c][i] != expected->planes[c][i])
        g_error ("frame %zu of channel %u is %.9g, not %.9g", i, c, audio->planes[c][i],
            expected->planes[c][i]);
}

double
measure_icc (const float *a, const float *b, size_t frames)
{
  size_t size = (size_t) 2 << g_bit_storage (MAX (frames, 32));
  StageFft *fft = stage_fft_new (size);
  StageSpectrum x = stage_spectrum_new (size), y = stage_spectrum_new (size);
  float *padded = STAGE_NEW (float, size);
  double peak = 0;

  stage_fft_forward (fft, memcpy (padded, a, frames * sizeof (float)), x);
  stage_fft_forward (fft, memcpy (padded, b, frames * sizeof (float)), y);
  for (size_t k = 0; k <= size / 2; k++) {
    float re = x.re[k] * y.re[k] + x.im[k] * y.im[k];
    x.im[k] = x.im[k] * y.re[k] - x.re[k] * y.im[k];
    x.re[k] = re;
  }
  stage_fft_inverse (fft, x, padded);
  for (size_t lag = 0; lag < size; lag++)
    peak = MAX (peak, fabsf (padded[lag]));

  stage_free (padded);
  stage_spectrum_clear (&x);
  stage_spectrum_clear (&y);
  stage_fft_free (fft);
  return peak / frames / sqrt (measure_power (a, frames) * measure_power (b, frames));
}

double
measure_tone_power (const float *signal, size_t frames, double cycles_per_frame, double *rest)
{
  double cc = 0, ss = 0, cs = 0, xc = 0, xs = 0;

  for (size_t i = 0; i < frames; i++) {
    double c = cos (2 * G_PI * cycles_per_frame * i), s = sin (2 * G_PI * cycles_per_frame * i);
    cc += c * c;
    ss += s * s;
    cs += c * s;
    xc += signal[i] * c;
    xs += signal[i] * s;
  }
  double power = (xc * xc * ss - 2 * xc * xs * cs + xs * xs * cc) / (cc * ss - cs * cs) / frames;
  if (rest)
    *rest = MAX (measure_power (signal, frames) - power, 0);
  return power;
}

/* Each sums to a mean square over the bins. */
typedef struct {
  double xx[WELCH_BINS], xy_re[WELCH_BINS], xy_im[WELCH_BINS];
} Welch;

static Welch *
welch_new (const float *x, const float *y, size_t frames)
{
  g_assert_cmpuint (frames, >=, WELCH_SIZE);
  size_t segments = (frames - WELCH_SIZE) / (WELCH_SIZE / 2) + 1;
  Welch *welch = g_new0 (Welch, 1);
  StageFft *fft = stage_fft_new (WELCH_SIZE);
  StageSpectrum spectra[2] = { stage_spectrum_new (WELCH_SIZE), stage_spectrum_new (WELCH_SIZE) };
  float *window = stage_hann_new (WELCH_SIZE), *frame = STAGE_NEW (float, WELCH_SIZE);
  double scale = 2 / (measure_power (window, WELCH_SIZE) * WELCH_SIZE * WELCH_SIZE * segments);
  int signals = x == y ? 1 : 2;

  for (size_t segment = 0; segment < segments; segment++) {
    for (int s = 0; s < signals; s++) {
      for (size_t i = 0; i < WELCH_SIZE; i++)
        frame[i] = window[i] * (s ? y : x)[segment * WELCH_SIZE / 2 + i];
      stage_fft_forward (fft, frame, spectra[s]);
    }
    StageSpectrum a = spectra[0], b = spectra[signals - 1];
    for (size_t k = 0; k < WELCH_BINS; k++) {
      welch->xx[k] += scale * (a.re[k] * a.re[k] + a.im[k] * a.im[k]);
      welch->xy_re[k] += scale * (a.re[k] * b.re[k] + a.im[k] * b.im[k]);
      welch->xy_im[k] += scale * (a.re[k] * b.im[k] - a.im[k] * b.re[k]);
    }
  }
  stage_free (window);
  stage_free (frame);
  stage_spectrum_clear (&spectra[0]);
  stage_spectrum_clear (&spectra[1]);
  stage_fft_free (fft);
  return welch;
}

double
measure_coherent_power (const float *source, const float *signal, size_t frames)
{
  g_autofree Welch *welch = welch_new (source, signal, frames);
  double sum = 0;

  for (size_t k = 0; k < WELCH_BINS; k++)
    if (welch->xx[k] > 0)
      sum += (welch->xy_re[k] * welch->xy_re[k] + welch->xy_im[k] * welch->xy_im[k]) / welch->xx[k];
  return sum;
}

/* Adds the power between each edge and the next. */
static void
add_band_powers (const Audio *audio, const double *edges_hz, size_t bands, double *powers)
{
  for (unsigned c = 0; c < audio->channels; c++) {
    g_autofree Welch *welch = welch_new (audio->planes[c], audio->planes[c], audio->frames);
    for (size_t band = 0; band < bands; band++)
      for (size_t k = 0; k < WELCH_BINS; k++) {
        double hz = (double) k * audio->rate_hz / WELCH_SIZE;
        if (hz >= edges_hz[band] && hz < edges_hz[band + 1])
          powers[band] += welch->xx[k];
      }
  }
}

double
measure_band_power (const Audio *audio, double low_hz, double high_hz)
{
  double power = 0;
  add_band_powers (audio, (double[]){ low_hz, high_hz }, 1, &power);
  return power;
}

double
measure_share_above_db (const Audio *audio, double hz)
{
  return decibels (
      measure_band_power (audio, hz, audio->rate_hz / 2.0) / measure_total_power (audio));
}

void
measure_add_response (
    double response_db[THIRD_OCTAVES], const Audio *in, const Audio *out, double weight)
{
  double edges_hz[THIRD_OCTAVES + 1], before[THIRD_OCTAVES] = { 0 }, after[THIRD_OCTAVES] = { 0 };

  for (int band = 0; band <= THIRD_OCTAVES; band++)
    edges_hz[band] = 100 * pow (10, (band - 0.5) / 10);
  add_band_powers (in, edges_hz, THIRD_OCTAVES, before);
  add_band_powers (out, edges_hz, THIRD_OCTAVES, after);
  for (int band = 0; band < THIRD_OCTAVES; band++)
    response_db[band] += weight * decibels (after[band] / before[band]);
}

double
measure_ripple_db (const double response_db[THIRD_OCTAVES])
{
  double mean = 0, worst = 0;

  for (int band = 0; band < THIRD_OCTAVES; band++)
    mean += response_db[band] / THIRD_OCTAVES;
  g_assert_true (isfinite (mean));
  for (int band = 0; band < THIRD_OCTAVES; band++)
    worst = MAX (worst, fabs (response_db[band] - mean));
  return worst;
}

double
measure_colour_db (const Audio *in, const Audio *out)
{
  double response_db[THIRD_OCTAVES] = { 0 };
  measure_add_response (response_db, in, out, 1);
  return measure_ripple_db (response_db);
}

double
measure_balance_db (const Audio *stereo)
{
  return decibels (measure_channel_power (stereo, 0) / measure_channel_power (stereo, 1));
}

double
measure_stereo_icc (const Audio *stereo)
{
  return measure_icc (stereo->planes[0], stereo->planes[1], stereo->frames);
}

double
measure_side_over_mid_db (const Audio *stereo)
{
  g_autoptr (Audio) mid = audio_downmix (stereo, 1, 1);
  g_autoptr (Audio) side = audio_downmix (stereo, 1, -1);
  return decibels (measure_total_power (side) / measure_total_power (mid));
}

size_t
measure_heap_bytes (void)
{
  struct mallinfo2 heap = mallinfo2 ();
  return heap.uordblks + heap.hblkhd;
}

static int
compare_doubles (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

double
sort_for_median (double *values, size_t count)
{
  qsort (values, count, sizeof *values, compare_doubles);
  return values[count / 2];
}
