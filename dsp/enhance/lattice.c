#include "dsp/enhance/lattice.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/silence.h"
#include "dsp/blocks/smoother.h"
#include "dsp/enhance/section.h"

/* Figure 1, fitted to the text: against the bass, -3 dB at 2 kHz and +2 dB at 8 kHz. */
#define LOW_PASS_HZ 1316.0
#define BAND_PASS_HZ 7850.0
#define BAND_PASS_Q 0.643
static const float equalizer[STAGE_BRANCHES] = { 0.4f, 0.6f, 0.842f };
/* The equaliser reaches that depth at this amount, and keeps it. */
#define FULL_EQUALIZER_AMOUNT 0.5f
/* Gives back the loudness that the dip takes from music. */
#define MAKE_UP_DB 0.6f
#define HIGHEST_CENTRE_OVER_RATE 0.45

/* The side's gain over the mid at amount 1: a part that falls evenly with the dissimilarity, and
 * one for similar channels only. More would make a narrow input come out wider than a wide one. */
#define BROAD_WIDENING_DB 6.0f
#define SIMILAR_WIDENING_DB 7.0f
/* What the fixed lattice takes its input to be: a usual mix, its side 9 dB under its mid. */
#define FIXED_DISSIMILARITY 0.11f

/* The side's further gain in each branch while the output's channels are still alike, at amount 1.
 * Each dB of it takes at most 0.4 dB back through the detector: too little to make it ring. */
static const float feedback_db[STAGE_BRANCHES] = { 3, -1, 4 };

#define GAIN_TIME_CONSTANT_S 0.03
/* The input detector discounts deep bass much as BS.1770 does, or a centred bass line would hide
 * the width of all that is heard above it. */
#define RUMBLE_HZ 80.0

typedef struct {
  float mid[STAGE_BRANCHES], side[STAGE_BRANCHES];
} Gains;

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

static Gains
wanted_gains (const StageLattice *lattice)
{
  const StageEnhanceSettings *settings = &lattice->settings;
  float amount = (float) settings->amount, depth = MIN (amount / FULL_EQUALIZER_AMOUNT, 1);
  float dissimilarity =
      settings->adaptive ? lattice->input_detector.dissimilarity : FIXED_DISSIMILARITY;
  float widening_db =
      BROAD_WIDENING_DB * (1 - dissimilarity) + SIMILAR_WIDENING_DB * similarity (dissimilarity);
  float feedback = settings->feedback ? similarity (lattice->output_detector.dissimilarity) : 0;
  Gains gains;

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

static float
take_energy (float parts[STAGE_BLOCK_FRAMES])
{
  float sum = 0;

  for (int i = 0; i < STAGE_BLOCK_FRAMES / 2; i++)
    sum += parts[i] + parts[i + STAGE_BLOCK_FRAMES / 2];
  memset (parts, 0, STAGE_BLOCK_FRAMES * sizeof (float));
  return sum;
}

static void
steer (StageLatticePath *path, const float *wanted, float weight)
{
  for (int b = 0; b < STAGE_BRANCHES; b++) {
    path->gains[b] += path->change[b];
    path->change[b] = weight * (wanted[b] - path->gains[b]);
  }
}

/* Feeds the detectors with the chunk just ended, and aims the gains for the next. */
static void
start_chunk (StageLattice *lattice)
{
  StageLatticePath *mid = &lattice->mid, *side = &lattice->side;

  stage_detector_update (
      &lattice->input_detector, take_energy (mid->in_energy), take_energy (side->in_energy));
  stage_detector_update (
      &lattice->output_detector, take_energy (mid->out_energy), take_energy (side->out_energy));

  Gains wanted = wanted_gains (lattice);
  steer (mid, wanted.mid, lattice->gain_weight);
  steer (side, wanted.side, lattice->gain_weight);
  lattice->position = 0;
}

void
stage_lattice_init (StageLattice *lattice, double rate_hz)
{
  /* The bilinear transform narrows the band towards Nyquist. A lower Q puts back its lower skirt,
   * and with it the dip, at every rate. */
  double centre_hz = MIN (BAND_PASS_HZ, HIGHEST_CENTRE_OVER_RATE * rate_hz);
  double q = BAND_PASS_Q * (G_PI * BAND_PASS_HZ / rate_hz) / tan (G_PI * centre_hz / rate_hz);

  lattice->filters.band = stage_section_band_pass (centre_hz, q, rate_hz);
  lattice->filters.low = stage_section_low_pass (LOW_PASS_HZ, rate_hz);
  lattice->filters.rumble = stage_section_low_pass (RUMBLE_HZ, rate_hz);
  stage_detector_init (&lattice->input_detector, rate_hz);
  stage_detector_init (&lattice->output_detector, rate_hz);
  lattice->gain_weight =
      (float) stage_average_weight (STAGE_CHUNK_FRAMES / rate_hz, GAIN_TIME_CONSTANT_S);
  lattice->kernels = STAGE_KERNELS (stage_enhance_kernels);
}

void
stage_lattice_reset (StageLattice *lattice)
{
  stage_detector_reset (&lattice->input_detector);
  stage_detector_reset (&lattice->output_detector);

  Gains wanted = wanted_gains (lattice);
  lattice->mid = lattice->side = lattice->part_mid = lattice->part_side = (StageLatticePath){ 0 };
  memcpy (lattice->mid.gains, wanted.mid, sizeof wanted.mid);
  memcpy (lattice->side.gains, wanted.side, sizeof wanted.side);
  lattice->position = 0;
}

static void
equalize (const StageLattice *lattice, StageLatticePath *path, size_t position, float *signal,
    size_t frames)
{
  const float *states[] = { path->rumble.out[0], path->low.out[0], path->band.out[0],
    path->band.out[1] };

  if (!stage_stays_silent (
          &path->silent_frames, STAGE_CHUNK_FRAMES, (const float *[]){ signal }, 1, frames) ||
      !stage_are_silent (states, G_N_ELEMENTS (states), STAGE_BLOCK_FRAMES))
    lattice->kernels->equalize (&lattice->filters, path, position, signal, frames);
}

void
stage_lattice_process (StageLattice *lattice, float *mid, float *side, size_t frames)
{
  if (lattice->position == STAGE_CHUNK_FRAMES)
    start_chunk (lattice);
  equalize (lattice, &lattice->mid, lattice->position, mid, frames);
  equalize (lattice, &lattice->side, lattice->position, side, frames);
  lattice->position += frames;
}

static void
carry (const StageLattice *lattice, StageLatticePath *part, const StageLatticePath *whole,
    float *signal, size_t frames)
{
  memcpy (part->gains, whole->gains, sizeof part->gains);
  memcpy (part->change, whole->change, sizeof part->change);
  equalize (lattice, part, lattice->position - frames, signal, frames);
}

void
stage_lattice_carry (StageLattice *lattice, float *mid, float *side, size_t frames)
{
  carry (lattice, &lattice->part_mid, &lattice->mid, mid, frames);
  carry (lattice, &lattice->part_side, &lattice->side, side, frames);
}
