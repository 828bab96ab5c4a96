#include "dsp/binaural/equaliser.h"

#include <math.h>

#include "dsp/binaural/tone.h"
#include "dsp/blocks/memory.h"
#include "dsp/speakers.h"

/* Below this, a head does little to sound, and a measurement mostly shows its loudspeaker. */
#define BASS_HZ 200
/* The loudspeaker's lag is undone in the bass, and less and less up to here. */
#define LAG_HZ 800
/* The most that a band is raised over the one between those two, as a power: 18 dB. */
#define MOST_BOOST 64
/* The top of the band fades out, since a sharp edge would ring. */
#define EDGE_SHARE 0.08
/* The most power that a direction keeps in a third octave, over that of the front: 2 dB. The
 * correction is smoothed, so the default head's peaks, of up to 12 dB at 8 kHz, end near 4 dB. */
#define HIGHEST_PEAK 1.6f
/* Above this, a response's detail depends on where the microphone sat, and the gain stays level. */
#define TREBLE_HZ 15000
/* No real head raises a frequency by 60 dB. */
#define MOST_POWER 1e6f

static size_t
bin_at (const StageHead *head, double hz)
{
  return (size_t) ceil (hz / stage_head_bin_hz (head));
}

/* Adds a share of the power at both ears. */
static void
add_power (const StageHead *head, StageTone *tone, double azimuth_deg, float share, float *power)
{
  StageSpectrum response = tone->spectrum;

  for (unsigned ear = 0; ear < STAGE_EARS; ear++) {
    stage_head_respond (head, (StageDirection){ azimuth_deg, 0 }, ear, response);
    for (size_t k = 0; k < head->bins; k++)
      power[k] += share * stage_bin_power (response.re[k] + I * response.im[k]);
  }
}

/* In third octaves, and halfway in decibels between the centre speaker and the front pair. */
static void
measure_fronts (const StageHead *head, StageTone *tone, float *power)
{
  double pair_deg = stage_speaker (STAGE_STEREO, STAGE_FRONT_LEFT).azimuth_deg;
  g_autofree float *of_pair = g_new0 (float, tone->bins);

  add_power (head, tone, 0, 1, power);
  add_power (head, tone, pair_deg, 0.5f, of_pair);
  add_power (head, tone, -pair_deg, 0.5f, of_pair);
  stage_tone_smooth (tone, power, power);
  stage_tone_smooth (tone, of_pair, of_pair);
  for (size_t k = 0; k < head->bins; k++)
    power[k] = sqrtf (power[k]) * sqrtf (of_pair[k]);
}

/* The minimum-phase inverse of `power`, but level through the bass, whose bins are too few to show
 * the phase of a loudspeaker's fall. */
static void
invert (const StageHead *head, StageTone *tone, const float *power, float weakest,
    float complex *filter)
{
  g_autofree float *log_gains = g_new (float, tone->bins);
  size_t lowest = bin_at (head, BASS_HZ);
  size_t highest = MIN (bin_at (head, TREBLE_HZ), (size_t) ((1 - 2 * EDGE_SHARE) * head->bins));

  for (size_t k = 0; k < tone->bins; k++)
    log_gains[k] = -0.5f * logf (fmaxf (power[CLAMP (k, lowest, highest)], weakest));
  stage_tone_design (tone, log_gains);
  for (size_t k = 0; k < head->bins; k++) {
    double edge = fmin (1, (head->bins - k) / (EDGE_SHARE * head->bins));
    filter[k] = (tone->spectrum.re[k] + I * tone->spectrum.im[k]) * (1 - cos (G_PI * edge)) / 2;
  }
}

/* Makes the bass from ahead level and on time, so that it joins an LFE without a hole. */
static void
straighten_bass (const StageHead *head, const float *power, float weakest, float complex *filter)
{
  unsigned ahead = stage_directions_find (&head->directions, (StageDirection){ 0 })->index[0];
  const float complex *left = stage_head_spectrum (head, ahead, 0);
  const float complex *right = stage_head_spectrum (head, ahead, 1);
  size_t bass = bin_at (head, BASS_HZ), lag = bin_at (head, LAG_HZ);
  float polarity = 0;

  for (size_t k = bass; k < 2 * lag; k++)
    polarity += crealf ((left[k] + right[k]) * filter[k]);
  for (size_t k = 0; k < head->bins; k++)
    filter[k] *= copysignf (1, polarity);

  for (size_t k = 0; k < lag; k++) {
    float share = fminf (1, (float) (lag - k) / (float) (lag - bass));

    filter[k] *= cexpf (-I * share * cargf ((left[k] + right[k]) * filter[k]));
    if (k < bass)
      filter[k] /= cabsf (filter[k]) * sqrtf (fmaxf (power[k], weakest));
  }
}

/* Where the loudspeaker gave no bass to measure, each ear keeps the level from just above. */
static bool
apply (StageHead *head, const float *power, float weakest, const float complex *filter)
{
  size_t bass = bin_at (head, BASS_HZ);

  for (size_t i = 0; i < head->directions.used->len; i++)
    for (unsigned ear = 0; ear < STAGE_EARS; ear++) {
      float complex *spectrum = stage_head_spectrum (head, i, ear);

      for (size_t k = head->bins; k-- > 0;) {
        bool unmeasured = k == 0 || (k < bass && power[k] < weakest);

        spectrum[k] = unmeasured ? cabsf (spectrum[k + 1]) : spectrum[k] * filter[k];
        if (!(stage_bin_power (spectrum[k]) < MOST_POWER))
          return false;
      }
    }
  return true;
}

/* Filling the notches that the outer ear has for the front leaves peaks in every other direction.
 */
static void
lower_peaks (StageHead *head, StageTone *tone, size_t index)
{
  g_autofree float *values = g_new0 (float, tone->bins);

  for (unsigned ear = 0; ear < STAGE_EARS; ear++)
    for (size_t k = 0; k < head->bins; k++)
      values[k] += stage_bin_power (stage_head_spectrum (head, index, ear)[k]);
  stage_tone_smooth (tone, values, values);
  for (size_t k = 0; k < tone->bins; k++)
    values[k] = -0.5f * logf (fmaxf (1, values[k] / HIGHEST_PEAK));
  /* A steep correction would shift the weight within a band, and with it the ears' difference. */
  for (int pass = 0; pass < 2; pass++)
    stage_tone_smooth (tone, values, values);
  stage_tone_design (tone, values);
  for (unsigned ear = 0; ear < STAGE_EARS; ear++)
    for (size_t k = 0; k < head->bins; k++)
      stage_head_spectrum (head, index, ear)[k] *= tone->spectrum.re[k] + I * tone->spectrum.im[k];
}

bool
stage_head_equalise (StageHead *head)
{
  size_t bass = bin_at (head, BASS_HZ), lag = bin_at (head, LAG_HZ);
  g_autofree float *power = g_new0 (float, head->shape.taps / 2 + 1);
  g_autofree float complex *filter = g_new0 (float complex, head->bins);
  float weakest = 0;
  StageTone tone;

  stage_tone_init (&tone, head->shape.taps);
  measure_fronts (head, &tone, power);
  for (size_t k = bass; k < lag; k++)
    weakest += power[k] / (float) (MOST_BOOST * (lag - bass));
  if (isnormal (weakest)) {
    invert (head, &tone, power, weakest, filter);
    straighten_bass (head, power, weakest, filter);
  }
  bool usable = isnormal (weakest) && apply (head, power, weakest, filter);
  for (size_t i = 0; usable && i < head->directions.used->len; i++)
    lower_peaks (head, &tone, i);
  stage_tone_clear (&tone);
  return usable;
}
