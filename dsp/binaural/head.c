#include "dsp/binaural/head.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/error.h"

#define HIGHEST_HZ 24000
/* A response begins where it first reaches this share of its peak. */
#define ONSET_SHARE 0.25f
/* What is kept before that. In the head's shadow, the bass comes well before the peak. */
#define BEFORE_ONSET_S 0.001
#define FADE_OUT_S 0.002
/* A spectrum this much finer than its signal needs can be read between bins by straight lines. */
#define OVERSAMPLING 8

/* Takes responses at the file's rate to the bins of the head's. */
typedef struct {
  size_t span, size; /* frames of a response that fit a filter; of the transform */
  StageFft *fft;
  float *signal;
  StageSpectrum fine;
} Resampler;

static double
onset_frames (const float *response, size_t taps)
{
  float peak = 0;
  size_t i = 0;

  for (size_t j = 0; j < taps; j++)
    peak = MAX (peak, fabsf (response[j]));
  while (fabsf (response[i]) < ONSET_SHARE * peak)
    i++;
  if (i == 0)
    return 0;
  float now = fabsf (response[i]), before = fabsf (response[i - 1]);
  return (double) i - (now - ONSET_SHARE * peak) / (now - before);
}

/* The factor by which a delay turns each bin against the one below. */
static double complex
turn_per_bin (const StageHead *head, double delay_s)
{
  return cexp (-2 * G_PI * I * stage_head_bin_hz (head) * delay_s);
}

/* Fills in one spectrum, and returns the delay that it leaves out. */
static double
resample (const StageHead *head, const Resampler *resampler, const StageSofa *sofa, size_t number,
    float complex *spectrum)
{
  const float *response = sofa->responses + number * sofa->taps;
  double onset = onset_frames (response, sofa->taps), fade = FADE_OUT_S * sofa->rate_hz;
  size_t first = (size_t) fmax (0, onset - BEFORE_ONSET_S * sofa->rate_hz);

  memset (resampler->signal, 0, resampler->span * sizeof (float));
  for (size_t i = 0; i < resampler->span && first + i < sofa->taps; i++)
    resampler->signal[i] = response[first + i] * (float) MIN (1, (resampler->span - i) / fade);
  stage_fft_forward (resampler->fft, resampler->signal, resampler->fine);

  const float *re = resampler->fine.re, *im = resampler->fine.im;
  double stride = stage_head_bin_hz (head) * resampler->size / sofa->rate_hz;
  double complex turn = 1, step = turn_per_bin (head, (first - onset) / sofa->rate_hz);
  for (size_t k = 0; k < head->bins; k++) {
    size_t at = (size_t) (k * stride);
    double beyond = k * stride - at;

    spectrum[k] =
        turn * ((1 - beyond) * (re[at] + I * im[at]) + beyond * (re[at + 1] + I * im[at + 1]));
    turn *= step;
  }
  return (onset + sofa->delays_frames[number]) / sofa->rate_hz;
}

static void
take_measurements (StageHead *head, const StageSofa *sofa)
{
  const GArray *used = head->directions.used;
  Resampler resampler = { .span = (size_t) (sofa->rate_hz / stage_head_bin_hz (head)) };

  resampler.size = stage_fft_fast_size (OVERSAMPLING * (double) resampler.span);
  resampler.fft = stage_fft_new (resampler.size);
  resampler.signal = STAGE_NEW (float, resampler.size);
  resampler.fine = stage_spectrum_new (resampler.size);
  for (size_t i = 0; i < used->len; i++)
    for (unsigned ear = 0; ear < STAGE_EARS; ear++)
      head->delays_s[STAGE_EARS * i + ear] = resample (head, &resampler, sofa,
          STAGE_EARS * (size_t) g_array_index (used, unsigned, i) + ear,
          stage_head_spectrum (head, i, ear));
  stage_fft_free (resampler.fft);
  stage_free (resampler.signal);
  stage_spectrum_clear (&resampler.fine);
}

/* Every direction reaches its nearer ear at once. Otherwise the centre speaker would be 0.1 ms
 * behind its neighbours at each ear, and what they share would cancel near 4 kHz. */
static void
remove_travel_time (StageHead *head)
{
  for (size_t i = 0; i < head->directions.used->len; i++) {
    double *ears = head->delays_s + STAGE_EARS * i, first_s = fmin (ears[0], ears[1]);

    ears[0] -= first_s;
    ears[1] -= first_s;
  }
}

StageHead *
stage_head_new (const StageSofa *sofa, StageHeadShape shape, GError **error)
{
  StageHead *head = g_new0 (StageHead, 1);
  double top_hz = fmin (HIGHEST_HZ, fmin (sofa->rate_hz, shape.rate_hz) / 2);

  head->shape = shape;
  head->bins = (size_t) (top_hz / stage_head_bin_hz (head));
  if (!stage_directions_init (&head->directions, sofa)) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_FORMAT, "damaged: its sources have no directions");
    stage_head_free (head);
    return NULL;
  }

  size_t responses = STAGE_EARS * (size_t) head->directions.used->len;
  head->spectra = STAGE_NEW (float complex, responses * head->bins);
  head->delays_s = STAGE_NEW (double, responses);
  take_measurements (head, sofa);
  remove_travel_time (head);
  return head;
}

void
stage_head_free (StageHead *head)
{
  stage_directions_clear (&head->directions);
  stage_free (head->spectra);
  stage_free (head->delays_s);
  g_free (head->identity);
  g_free (head);
}

/* The size is blended on its own, since neighbours whose phases differ would cancel. */
static float complex
blend_bin (const StageHead *head, const StageBlend *blend, unsigned ear, size_t k)
{
  float complex sum = 0;
  float size = 0;

  for (unsigned p = 0; p < blend->parts; p++) {
    float complex bin = stage_head_spectrum (head, blend->index[p], ear)[k];

    sum += blend->weight[p] * bin;
    size += blend->weight[p] * sqrtf (stage_bin_power (bin));
  }
  return stage_bin_power (sum) > 0 ? sum * (size / sqrtf (stage_bin_power (sum))) : 0;
}

void
stage_head_respond (
    const StageHead *head, StageDirection direction, unsigned ear, StageSpectrum response)
{
  const StageBlend *blend = stage_directions_find (&head->directions, direction);
  double delay_s = (double) head->shape.lead_frames / head->shape.rate_hz;

  for (unsigned p = 0; p < blend->parts; p++)
    delay_s += blend->weight[p] * head->delays_s[STAGE_EARS * blend->index[p] + ear];

  double complex turn = 1, step = turn_per_bin (head, delay_s);
  stage_spectrum_zero (response, head->shape.taps);
  for (size_t k = 0; k < head->bins; k++) {
    double complex bin = turn * blend_bin (head, blend, ear, k);

    response.re[k] = (float) creal (bin);
    response.im[k] = (float) cimag (bin);
    turn *= step;
  }
}
