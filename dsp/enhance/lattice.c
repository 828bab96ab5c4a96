#include "dsp/enhance/lattice.h"

#include <math.h>

#include "dsp/blocks/smoother.h"

/* Figure 1, fitted to the text: against the bass, -3 dB at 2 kHz and +2 dB at 8 kHz. */
#define LOW_PASS_HZ 1316.0
#define BAND_PASS_HZ 7850.0
#define BAND_PASS_Q 0.643
static const float equalizer[STAGE_BRANCHES] = { 0.4f, 0.6f, 0.842f };
/* The equaliser reaches that depth at this amount, and keeps it. */
#define FULL_EQUALIZER_AMOUNT 0.5f
/* Gives back the loudness that the dip takes from music. */
#define MAKE_UP_DB 0.5f
#define HIGHEST_CENTRE_OVER_RATE 0.45

/* The side's gain over the mid at amount 1: a part that falls evenly with the dissimilarity, and
 * one for similar channels only. More would make a narrower input come out wider than a wide one.
 */
#define BROAD_WIDENING_DB 6.0f
#define SIMILAR_WIDENING_DB 7.0f
/* What the fixed lattice takes its input to be: a usual mix, its side 9 dB under its mid. */
#define FIXED_DISSIMILARITY 0.11f

/* The side's further gain in each branch while the output's channels are still alike, at amount 1.
 * A dB more of it takes at most 0.4 dB back through the detector, too little for the loop to ring.
 */
static const float feedback_db[STAGE_BRANCHES] = { 3, -1, 4 };

#define GAIN_TIME_CONSTANT_S 0.03

static float
gain_of_db (float db)
{
  return expf (db * (float) (G_LN10 / 20));
}

/* 1 for L = R, falling to 0 for unrelated channels and beyond. */
static float
similarity (float dissimilarity)
{
  float correlation = MAX (1 - 2 * dissimilarity, 0);
  return correlation * correlation;
}

static StageLatticeGains
wanted_gains (const StageLattice *lattice)
{
  const StageEnhanceSettings *settings = &lattice->settings;
  float amount = (float) settings->amount, depth = MIN (amount / FULL_EQUALIZER_AMOUNT, 1);
  float dissimilarity = settings->adaptive ? stage_detector_dissimilarity (&lattice->input_detector)
                                           : FIXED_DISSIMILARITY;
  float widening_db =
      BROAD_WIDENING_DB * (1 - dissimilarity) + SIMILAR_WIDENING_DB * similarity (dissimilarity);
  float feedback = settings->feedback
      ? similarity (stage_detector_dissimilarity (&lattice->output_detector))
      : 0;
  StageLatticeGains gains;

  for (int b = 0; b < STAGE_BRANCHES; b++) {
    gains.mid[b] = depth * equalizer[b] + (b == STAGE_BRANCH_DIRECT ? 1 - depth : 0);
    gains.side[b] = gains.mid[b] * gain_of_db (amount * (widening_db + feedback * feedback_db[b]));
  }

  /* The mid gives up the power that the side gains below the dip, where most power is. */
  float side_gain = gains.side[STAGE_BRANCH_DIRECT] + gains.side[STAGE_BRANCH_LOW];
  float level =
      gain_of_db (depth * MAKE_UP_DB) / sqrtf (1 + dissimilarity * (side_gain * side_gain - 1));
  for (int b = 0; b < STAGE_BRANCHES; b++) {
    gains.mid[b] *= level;
    gains.side[b] *= level;
  }
  return gains;
}

/* Feeds the detectors with the chunk just ended, and aims the gains for the next. */
static void
start_chunk (StageLattice *lattice)
{
  StageLatticeChunk *chunk = &lattice->chunk;

  stage_detector_update (&lattice->input_detector, &chunk->input);
  stage_detector_update (&lattice->output_detector, &chunk->output);

  StageLatticeGains wanted = wanted_gains (lattice);
  for (int b = 0; b < STAGE_BRANCHES; b++) {
    chunk->gains.mid[b] += chunk->change.mid[b];
    chunk->gains.side[b] += chunk->change.side[b];
    chunk->change.mid[b] = lattice->gain_weight * (wanted.mid[b] - chunk->gains.mid[b]);
    chunk->change.side[b] = lattice->gain_weight * (wanted.side[b] - chunk->gains.side[b]);
  }
  chunk->input = chunk->output = (StagePairEnergy){ 0 };
  chunk->position = 0;
}

void
stage_lattice_init (StageLattice *lattice, double rate_hz)
{
  /* (s + 1) / (s + 1)^2. */
  const StageBiquadShape first_order_low_pass = { .low = 1, .band = 0.5 };
  /* The bilinear transform narrows the band towards Nyquist. A lower Q puts back its lower skirt,
   * and with it the dip, at every rate. */
  double centre_hz = MIN (BAND_PASS_HZ, HIGHEST_CENTRE_OVER_RATE * rate_hz);
  double q = BAND_PASS_Q * (G_PI * BAND_PASS_HZ / rate_hz) / tan (G_PI * centre_hz / rate_hz);

  for (int c = 0; c < 2; c++) {
    stage_biquad_design (&lattice->low_pass[c], first_order_low_pass, LOW_PASS_HZ, 0.5, rate_hz);
    stage_biquad_design (&lattice->band_pass[c], STAGE_BAND_PASS, centre_hz, q, rate_hz);
  }
  stage_detector_init (&lattice->input_detector, rate_hz);
  stage_detector_init (&lattice->output_detector, rate_hz);
  lattice->gain_weight =
      (float) stage_average_weight (STAGE_CHUNK_FRAMES / rate_hz, GAIN_TIME_CONSTANT_S);
  lattice->kernels = STAGE_KERNELS (stage_enhance_kernels);
}

void
stage_lattice_reset (StageLattice *lattice)
{
  for (int c = 0; c < 2; c++) {
    stage_biquad_reset (&lattice->low_pass[c]);
    stage_biquad_reset (&lattice->band_pass[c]);
  }
  stage_detector_reset (&lattice->input_detector);
  stage_detector_reset (&lattice->output_detector);
  lattice->chunk = (StageLatticeChunk){ .gains = wanted_gains (lattice) };
}

void
stage_lattice_process (
    StageLattice *lattice, const float *mid, const float *side, float *const *out, size_t frames)
{
  _Alignas(64) float low[2][STAGE_CHUNK_FRAMES], band[2][STAGE_CHUNK_FRAMES];

  if (lattice->chunk.position == STAGE_CHUNK_FRAMES)
    start_chunk (lattice);
  for (int c = 0; c < 2; c++) {
    stage_biquad_process (&lattice->low_pass[c], c ? side : mid, low[c], frames);
    stage_biquad_process (&lattice->band_pass[c], c ? side : mid, band[c], frames);
  }
  lattice->kernels->mix (&lattice->chunk, (const float *[]){ mid, low[0], band[0] },
      (const float *[]){ side, low[1], band[1] }, out, frames);
}
