#include "dsp/binaural/balance.h"

#include <math.h>
#include <string.h>

#include "dsp/binaural/tone.h"
#include "dsp/blocks/convolver.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/silence.h"
#include "dsp/blocks/smoother.h"
#include "dsp/blocks/stft.h"
#include "dsp/kernels/basic.h"
#include "dsp/kernels/convolve.h"

/* The time constants of the powers, and of the gains that follow them. */
#define AVERAGE_S 0.5
#define FOLLOW_S 0.1
/* A frame counts for at most this many average ones, so that a bang is soon forgotten. */
#define HEAVIEST_FRAME 10
/* As a natural logarithm: 9 dB down, which eight equal speakers need, and 6 dB up. */
#define LOWEST_LOG_GAIN (-1.04f)
#define HIGHEST_LOG_GAIN 0.69f
/* A band this far under the whole is left alone, and so is a frame this faint. */
#define FAINT 1e-12f

/* A mix changes slowly, so it is enough to look at every other frame's worth of it. */
enum {
  FRAMES_PER_LOOK = 2,
  LOOKS_PER_DESIGN = 4,
};

/* Planes with a value per bin. */
enum {
  WANTED, /* the average power at the ears if the sources were unrelated */
  HEARD,  /* and as it is */
  NEW_WANTED,
  NEW_HEARD,
  LOG_GAINS,
  SCRATCH,
  PLANES
};

struct StageBalance {
  const StageBasicKernels *basic;
  size_t hop, bins, hops_per_look, hops;
  unsigned sources;
  float average_weight, follow_weight;
  float level; /* the sum of WANTED */

  StageTone tone;
  float *window, **planes;
  float *spectra;    /* per source, end to end */
  float **responses; /* per ear, likewise */
  float **powers;    /* of those, per source and ear */
  float **pasts;     /* per ear: the last hop and this one */
  StageConvolver *filters[STAGE_EARS];
};

StageBalance *
stage_balance_new (StageHeadShape shape, size_t hop, unsigned sources)
{
  StageBalance *balance = STAGE_NEW (StageBalance, 1);
  double look_s = FRAMES_PER_LOOK * (double) shape.taps / shape.rate_hz;
  size_t bins = stage_fft_padded_bins (shape.taps);

  balance->basic = STAGE_KERNELS (stage_basic_kernels);
  balance->hop = hop;
  balance->bins = bins;
  balance->hops_per_look = FRAMES_PER_LOOK * shape.taps / hop;
  balance->sources = sources;
  balance->average_weight = (float) stage_average_weight (look_s, AVERAGE_S);
  balance->follow_weight = (float) stage_average_weight (LOOKS_PER_DESIGN * look_s, FOLLOW_S);

  stage_tone_init (&balance->tone, shape.taps);
  balance->window = stage_hann_new (shape.taps);
  balance->planes = stage_planes_new (PLANES, bins);
  balance->spectra = STAGE_NEW (float, 2 * bins * sources);
  balance->responses = stage_planes_new (STAGE_EARS, 2 * bins * sources);
  balance->powers = stage_planes_new (STAGE_EARS * (size_t) sources, bins);
  balance->pasts = stage_planes_new (STAGE_EARS, 2 * hop);
  for (unsigned ear = 0; ear < STAGE_EARS; ear++)
    balance->filters[ear] = stage_convolver_new ((StageConvolution){ hop, shape.taps, 1, 1, hop });
  return balance;
}

void
stage_balance_free (StageBalance *balance)
{
  stage_tone_clear (&balance->tone);
  stage_free (balance->window);
  stage_free (balance->planes);
  stage_free (balance->spectra);
  stage_free (balance->responses);
  stage_free (balance->powers);
  stage_free (balance->pasts);
  for (unsigned ear = 0; ear < STAGE_EARS; ear++)
    stage_convolver_free (balance->filters[ear]);
  stage_free (balance);
}

static void
take_power (const StageBalance *balance, StageSpectrum spectrum, float *power)
{
  balance->basic->multiply (power, spectrum.re, spectrum.re, balance->bins);
  balance->basic->multiply_add (power, spectrum.im, spectrum.im, balance->bins);
}

void
stage_balance_set_response (
    StageBalance *balance, unsigned source, unsigned ear, StageSpectrum response)
{
  stage_spectrum_copy (stage_spectrum_at (balance->responses[ear], balance->bins, source), response,
      balance->tone.size);
  take_power (balance, response, balance->powers[STAGE_EARS * source + ear]);
}

static void
measure_frame (StageBalance *balance, const float *const *sources)
{
  const StageBasicKernels *basic = balance->basic;
  const StageConvolveKernels *kernels = STAGE_KERNELS (stage_convolve_kernels);
  StageTone *tone = &balance->tone;
  float *wanted = balance->planes[NEW_WANTED], *heard = balance->planes[NEW_HEARD];
  float *power = balance->planes[SCRATCH];
  size_t bins = balance->bins;

  memset (wanted, 0, bins * sizeof (float));
  for (unsigned c = 0; c < balance->sources; c++) {
    StageSpectrum spectrum = stage_spectrum_at (balance->spectra, bins, c);

    stage_fft_analyse (tone->fft, sources[c], balance->window, spectrum);
    take_power (balance, spectrum, power);
    for (unsigned ear = 0; ear < STAGE_EARS; ear++)
      basic->multiply_add (wanted, power, balance->powers[STAGE_EARS * c + ear], bins);
  }
  for (unsigned ear = 0; ear < STAGE_EARS; ear++) {
    kernels->sum_products (tone->spectrum.re, tone->spectrum.im, balance->spectra, 0,
        balance->responses[ear], balance->sources, bins);
    take_power (balance, tone->spectrum, ear ? power : heard);
  }
  basic->mix (heard, heard, 1, power, 1, bins);
}

/* Silence changes nothing. */
static void
look (StageBalance *balance, const float *const *sources)
{
  float **planes = balance->planes, total = 0;

  if (stage_are_silent (sources, balance->sources, balance->tone.size))
    return;
  measure_frame (balance, sources);
  for (size_t k = 0; k < balance->tone.bins; k++)
    total += planes[NEW_WANTED][k];
  if (total < FAINT)
    return;

  float keep = 1 - balance->average_weight, weight = balance->average_weight;
  if (balance->level > 0)
    weight *= fminf (1, HEAVIEST_FRAME * balance->level / total);
  balance->level = keep * balance->level + weight * total;
  balance->basic->mix (
      planes[WANTED], planes[WANTED], keep, planes[NEW_WANTED], weight, balance->bins);
  balance->basic->mix (
      planes[HEARD], planes[HEARD], keep, planes[NEW_HEARD], weight, balance->bins);
}

static void
set_filters (StageBalance *balance)
{
  StageTone *tone = &balance->tone;

  stage_tone_design (tone, balance->planes[LOG_GAINS]);
  stage_fft_inverse (tone->fft, tone->spectrum, tone->signal);
  for (unsigned ear = 0; ear < STAGE_EARS; ear++) {
    stage_convolver_begin_change (balance->filters[ear]);
    stage_convolver_set_filter (balance->filters[ear], 0, 0, tone->signal);
  }
}

static void
follow (StageBalance *balance)
{
  float *wanted = balance->planes[NEW_WANTED], *heard = balance->planes[NEW_HEARD];
  float *log_gains = balance->planes[LOG_GAINS], faint = FAINT * (balance->level + FAINT);

  stage_tone_smooth (&balance->tone, balance->planes[WANTED], wanted);
  stage_tone_smooth (&balance->tone, balance->planes[HEARD], heard);
  for (size_t k = 0; k < balance->tone.bins; k++) {
    float goal = 0.5f * logf ((wanted[k] + faint) / (heard[k] + faint));

    log_gains[k] +=
        balance->follow_weight * (CLAMP (goal, LOWEST_LOG_GAIN, HIGHEST_LOG_GAIN) - log_gains[k]);
  }
  set_filters (balance);
}

void
stage_balance_skip (StageBalance *balance)
{
  for (unsigned ear = 0; ear < STAGE_EARS; ear++) {
    memset (balance->pasts[ear], 0, 2 * balance->hop * sizeof (float));
    stage_convolver_reset (balance->filters[ear]);
  }
}

void
stage_balance_reset (StageBalance *balance)
{
  for (unsigned p = 0; p < PLANES; p++)
    memset (balance->planes[p], 0, balance->bins * sizeof (float));
  balance->hops = 0;
  balance->level = 0;
  set_filters (balance);
  stage_balance_skip (balance);
}

void
stage_balance_inherit (StageBalance *balance, const StageBalance *old)
{
  for (unsigned p = 0; p < PLANES; p++)
    memcpy (balance->planes[p], old->planes[p], balance->bins * sizeof (float));
  balance->level = old->level;
  set_filters (balance);
  stage_balance_skip (balance);
}

void
stage_balance_run (StageBalance *balance, const float *const *sources, float *const *ears)
{
  size_t hop = balance->hop;

  balance->hops = (balance->hops + 1) % (LOOKS_PER_DESIGN * balance->hops_per_look);
  if (balance->hops % balance->hops_per_look == 0)
    look (balance, sources);
  if (balance->hops == 0)
    follow (balance);

  for (unsigned ear = 0; ear < STAGE_EARS; ear++) {
    float *past = balance->pasts[ear];

    memcpy (past, past + hop, hop * sizeof (float));
    const float *now = memcpy (past + hop, ears[ear], hop * sizeof (float));
    stage_convolver_run (balance->filters[ear], &now, &ears[ear]);
  }
}
