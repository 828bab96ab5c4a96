/* An encoder puts a surround into the two channels exactly half a turn apart, at every frequency.
 * Delays, choruses and spaced microphones reach half a turn only in passing, and are as often a
 * quarter turn apart. So each band votes by its phase, and the votes are summed over time. */
#include "dsp/upmix/learned/matrix-detector.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/hann-fft.h"
#include "dsp/blocks/smoother.h"
#include "dsp/processor.h"

/* From 40 Hz to 15 kHz, and within 60 dB of the strongest band. */
#define LOWEST_ERB 1.5
#define HIGHEST_ERB 39
#define QUIETEST_SHARE 1e-6f
#define POWER_FLOOR 1e-30f
#define AVERAGE_TIME_CONSTANT_S 0.06

/* Parts of a band's power: in opposite phase, and a quarter turn apart. */
#define OPPOSED 0.5f
#define WHOLLY_OPPOSED 0.9f
#define NOT_TURNED 0.1f
#define HARDLY_TURNED 0.15f
#define TURNED 0.5f
#define ASKEW 0.3f /* of both */
/* Pro Logic II's surrounds lean to their side by 0.52. A stereo widener leans further. */
#define LEAST_LEAN 0.3f
#define MOST_LEAN 0.7f
/* Dolby Surround's does not lean, but neither do many effects in music. */
#define UPRIGHT_VOTE 0.3f

#define ENOUGH_EVIDENCE_S 0.005f
/* Comes with the verdict, so that it is not undone at once. */
#define HEAD_START_S 0.1f
#define MOST_EVIDENCE_S 0.5f
/* Music that has been ordinary stereo so far may have a moment in opposite phase. */
#define MOST_DOUBT_S 0.3f
/* Evidence fades by this much in a second of sound. A film may leave its surrounds idle for long.
 */
#define FADING 0.005f

/* The verdict, or the doubt, lapses after so much stereo that does not bear it out. */
#define LONGEST_UNCONFIRMED_S 59
#define CONFIRMING_VOTE 0.02f

void
stage_matrix_detector_init (
    StageMatrixDetector *detector, const StageSteeringBands *bands, double hop_s)
{
  size_t first = 1, end = bands->count - 1;
  double fft_size = 2.0 * (bands->first_bins[bands->count] - 1);

  while (stage_steering_band_erb (bands, first) < LOWEST_ERB)
    first++;
  while (stage_steering_band_erb (bands, end - 1) > HIGHEST_ERB)
    end--;
  *detector = (StageMatrixDetector){
    .first_band = first,
    .end_band = end,
    .hop_s = (float) hop_s,
    .power_scale = (float) (1 / (STAGE_HANN_MEAN_SQUARE * fft_size * fft_size)),
    .average_weight = (float) stage_average_weight (hop_s, AVERAGE_TIME_CONSTANT_S),
  };
}

void
stage_matrix_detector_skip (StageMatrixDetector *detector)
{
  memset (&detector->average, 0, sizeof detector->average);
}

void
stage_matrix_detector_reset (StageMatrixDetector *detector)
{
  stage_matrix_detector_skip (detector);
  detector->evidence_s = detector->silent_s = detector->unconfirmed_s = 0;
  detector->encoded = false;
}

static float
with_neighbours (const StageMatrixDetector *detector, int part, size_t band)
{
  const float *own = detector->average.parts[part] + band;
  return own[-1] + own[0] + own[1];
}

static float
strongest_power (const StageMatrixDetector *detector)
{
  float strongest = 0;

  for (size_t band = 0; band < STAGE_STEERING_BANDS; band++) {
    float power = detector->average.parts[STAGE_POWER_LEFT][band] +
        detector->average.parts[STAGE_POWER_RIGHT][band];
    strongest = power > strongest ? power : strongest;
  }
  return strongest;
}

/* The mean vote of the bands, from -2 to 1. Each counts about as its loudness does. */
static float
vote (const StageMatrixDetector *detector)
{
  const float quietest = QUIETEST_SHARE * strongest_power (detector);
  float weights = 0, leaning = 0, upright = 0, against = 0;

  for (size_t band = detector->first_band; band < detector->end_band; band++) {
    float left = with_neighbours (detector, STAGE_POWER_LEFT, band);
    float right = with_neighbours (detector, STAGE_POWER_RIGHT, band), power = left + right;
    if (power <= quietest + POWER_FLOOR)
      continue;

    float weight = sqrtf (sqrtf (power)), per_power = 1 / power;
    float lean = fabsf (left - right) * per_power;
    float opposed = -2 * with_neighbours (detector, STAGE_CROSS_REAL, band) * per_power;
    float turned = 2 * fabsf (with_neighbours (detector, STAGE_CROSS_IMAGINARY, band)) * per_power;

    weights += weight;
    /* A source leans the same way in all of its bands, and chance does not. */
    if (opposed > OPPOSED && turned < HARDLY_TURNED && lean > LEAST_LEAN && lean < MOST_LEAN)
      leaning += copysignf (weight, left - right);
    if (opposed > WHOLLY_OPPOSED && turned < NOT_TURNED)
      upright += weight;
    against += weight * (float) ((turned > TURNED) + ((opposed > ASKEW) & (turned > ASKEW)));
  }
  return weights > 0 ? (fabsf (leaning) + UPRIGHT_VOTE * upright - against) / weights : 0;
}

static float
total (const StageMatrixDetector *detector, const StageBandCovariances *now, int part)
{
  float sum = 0;

  for (size_t band = detector->first_band; band < detector->end_band; band++)
    sum += now->parts[part][band];
  return sum * detector->power_scale;
}

bool
stage_matrix_detector_advance (StageMatrixDetector *detector, const StageBandCovariances *now)
{
  stage_band_covariances_follow (&detector->average, now, detector->average_weight);
  float power = total (detector, now, STAGE_POWER_LEFT) + total (detector, now, STAGE_POWER_RIGHT);
  float side = power / 2 - total (detector, now, STAGE_CROSS_REAL);
  float evidence_s = detector->evidence_s;

  if (power > STAGE_QUIETEST_AUDIBLE && evidence_s > 0)
    evidence_s -= detector->hop_s * FADING;
  /* Every vote rests on a difference between the channels. */
  if (side > STAGE_QUIETEST_AUDIBLE) {
    float mean_vote = vote (detector);
    bool confirms = (detector->encoded ? mean_vote : -mean_vote) > CONFIRMING_VOTE;

    evidence_s += detector->hop_s * mean_vote;
    detector->unconfirmed_s = confirms ? 0 : detector->unconfirmed_s + detector->hop_s;
  }
  detector->silent_s = power > STAGE_LOUDEST_SILENCE ? 0 : detector->silent_s + detector->hop_s;
  if (detector->silent_s > STAGE_PROGRAMME_GAP_S || detector->unconfirmed_s > LONGEST_UNCONFIRMED_S)
    evidence_s = detector->unconfirmed_s = 0;

  if (!detector->encoded && evidence_s > ENOUGH_EVIDENCE_S) {
    detector->encoded = true;
    detector->unconfirmed_s = 0;
    evidence_s += HEAD_START_S;
  } else if (evidence_s <= 0) {
    detector->encoded = false;
  }
  detector->evidence_s = fminf (fmaxf (evidence_s, -MOST_DOUBT_S), MOST_EVIDENCE_S);
  return detector->encoded;
}
