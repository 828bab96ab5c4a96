/* The two channels' powers and cross-spectrum are averaged over a few seconds. They give the gain
 * and delay that match the channels best, and the misfit: what is left over, against the signal.
 * Averages of power hardly notice pauses, and take the longer to forget stereo the wider it was. */
#include "dsp/auto/detector.h"

#include <math.h>
#include <string.h>

#include "dsp/auto/skew.h"
#include "dsp/blocks/framer.h"
#include "dsp/blocks/hann-fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/kernels/basic.h"

#define WINDOW_S 0.0213
#define MEMORY_S 1.5
#define SILENCE 1e-9f        /* -90 dBFS */
#define PAUSE_SHARE 0.01f    /* of the programme's power */
#define LONGEST_BREATH_S 0.5 /* a pause counts towards the hold for this long */
#define MAX_LEAN 1.7f        /* 2.3 dB: a source that leans more was panned there */

/* Misfits. For equal channels, that is the side's power over the mid's. */
#define FITS_BELOW 1e-3f          /* -30 dB */
#define DEAD_BELOW 4e-4f          /* -34 dB, for a dead side */
#define HISSING_BELOW 6e-3f       /* -22 dB, for a dead side that is no louder than: */
#define HISS_OF_DEAD_SIDE 1e-6f   /* -60 dBFS */
#define SURE_SHARE 0.2f           /* of a limit; above it, time counts for less */
#define MIDRANGE_ALLOWANCE 4.0f   /* hiss counts for more there */
#define BELIEVED_ALLOWANCE 2.5f   /* the hysteresis */
#define PLAINLY_STEREO_ABOVE 0.1f /* -10 dB */

/* The misfits at which one window raises a doubt. Codecs code sibilants coarsely, so the whole
 * spectrum is allowed more than the midrange. */
#define SUDDEN_IN_MIDRANGE 2.5e-3f /* -26 dB */
#define SUDDEN_OVERALL 4e-2f       /* -14 dB */
/* The usual noise raises none. A codec's comes in bursts. */
#define NOISE_OVER_USUAL 50.0f
#define ALWAYS_NOISE 1e-7f /* -70 dBFS */

/* A click spoils two windows, or three. Stereo spoils them all. */
#define DOUBTS_THAT_END_IT 4.0f
#define DOUBT_FORGIVEN_PER_HOP 0.05f

/* Loud centred bass must not hide a wide mix above it. */
#define MIDRANGE_FROM_HZ 250
#define MIDRANGE_TO_HZ 4000
#define LEAST_MIDRANGE_SHARE 0.3f /* counted in one window */

enum {
  /* Plain stereo is looked at only once in so many hops, and a settled skew as rarely. */
  LAZY_HOPS = 8
};

typedef enum {
  WHOLE,
  MIDRANGE,
  BANDS
} Band;

typedef struct {
  float left[BANDS], right[BANDS];
  StageSpectrum cross; /* L conj (R) */
} Covariance;

struct StageMonoDetector {
  const StageBasicKernels *basic;
  StageFramer *framer;
  StageHannFft transform;
  StageSpectrum left;
  StageSkew *skew;
  size_t first_bins[BANDS], bin_counts[BANDS];
  double hop_s;
  float power_scale;

  Covariance now, mean;
  float mean_weight; /* rises to 1 as the average fills */
  float misfit, sureness, doubts;
  double pause_s;
  unsigned hops_per_look, hops_waited, hops_to_new_skew;
  StageDetection result;
};

/* Without DC, which the window spreads over two bins. */
static StageSpectrum
spectrum_of (StageMonoDetector *self, const float *signal)
{
  memcpy (self->transform.frame, signal, self->transform.size * sizeof (float));
  StageSpectrum spectrum = stage_hann_fft_run (&self->transform);

  spectrum.re[1] += spectrum.re[0] / 2;
  spectrum.re[0] = 0;
  return spectrum;
}

static float
band_dot (const StageMonoDetector *self, StageSpectrum a, StageSpectrum b, Band band)
{
  size_t first = self->first_bins[band], count = self->bin_counts[band];

  return self->basic->dot (a.re + first, b.re + first, count) +
      self->basic->dot (a.im + first, b.im + first, count);
}

static void
measure (StageMonoDetector *self, const float *const *in)
{
  const StageBasicKernels *basic = self->basic;
  StageSpectrum cross = self->now.cross;
  size_t bins = self->bin_counts[WHOLE];

  stage_spectrum_copy (self->left, spectrum_of (self, in[0]), self->transform.size);
  StageSpectrum left = self->left, right = spectrum_of (self, in[1]);

  for (Band band = 0; band < BANDS; band++) {
    self->now.left[band] = band_dot (self, left, left, band);
    self->now.right[band] = band_dot (self, right, right, band);
  }
  basic->multiply (cross.re, left.re, right.re, bins);
  basic->multiply_add (cross.re, left.im, right.im, bins);
  basic->multiply (cross.im, left.im, right.re, bins);
  basic->multiply (left.re, left.re, right.im, bins);
  basic->mix (cross.im, cross.im, 1, left.re, -1, bins);
}

static void
remember (StageMonoDetector *self, double seconds)
{
  float weight = (float) stage_average_weight (seconds, MEMORY_S);
  Covariance *mean = &self->mean;
  size_t bins = self->bin_counts[WHOLE];

  self->mean_weight += weight * (1 - self->mean_weight);
  weight /= self->mean_weight;
  for (Band band = 0; band < BANDS; band++) {
    mean->left[band] += weight * (self->now.left[band] - mean->left[band]);
    mean->right[band] += weight * (self->now.right[band] - mean->right[band]);
  }
  self->basic->mix (mean->cross.re, mean->cross.re, 1 - weight, self->now.cross.re, weight, bins);
  self->basic->mix (mean->cross.im, mean->cross.im, 1 - weight, self->now.cross.im, weight, bins);
}

static float
total (const Covariance *c, Band band)
{
  return c->left[band] + c->right[band];
}

/* The power that a disguise does not explain. */
static float
left_over (const StageMonoDetector *self, const Covariance *c, Band band, StageDisguise disguise)
{
  float l = disguise.left_gain, r = disguise.right_gain;
  float aligned = band_dot (self, c->cross, stage_skew_phases (self->skew), band);

  return r * r * c->left[band] + l * l * c->right[band] - 2 * l * r * aligned;
}

static StageDisguise
best_disguise (StageMonoDetector *self)
{
  float left = self->mean.left[WHOLE], right = self->mean.right[WHOLE];

  if (left > MAX_LEAN * right)
    return (StageDisguise){ STAGE_CONTENT_LEFT_ONLY, 1, 0, 0 };
  if (right > MAX_LEAN * left)
    return (StageDisguise){ STAGE_CONTENT_RIGHT_ONLY, 0, 1, 0 };

  if (self->hops_to_new_skew-- == 0 || self->result.held_s < LAZY_HOPS * self->hop_s) {
    stage_skew_fit (self->skew, self->mean.cross);
    self->hops_to_new_skew = LAZY_HOPS - 1;
  }
  return (StageDisguise){ STAGE_CONTENT_DUAL_MONO, sqrtf (left / (left + right)),
    sqrtf (right / (left + right)), stage_skew_frames (self->skew) };
}

static float
misfit_limit (const StageMonoDetector *self, StageContent content, float rest)
{
  if (content == STAGE_CONTENT_DUAL_MONO)
    return FITS_BELOW;
  return 2 * rest * self->power_scale < HISS_OF_DEAD_SIDE ? HISSING_BELOW : DEAD_BELOW;
}

static void
judge (StageMonoDetector *self)
{
  StageDetection *result = &self->result;
  StageDisguise best = best_disguise (self);
  const Covariance *mean = &self->mean;
  float rest = left_over (self, mean, WHOLE, best), power = total (mean, WHOLE);
  float limit = misfit_limit (self, best.content, rest);

  if (best.content != result->suspect.content)
    result->held_s = 0;
  if (result->held_s >= STAGE_DISGUISE_HOLD_S)
    limit *= BELIEVED_ALLOWANCE;
  /* A midrange that is all but empty holds only noise. */
  float midrange = MAX (total (mean, MIDRANGE), PAUSE_SHARE * power);

  if (rest < limit * power &&
      left_over (self, mean, MIDRANGE, best) < MIDRANGE_ALLOWANCE * limit * midrange) {
    self->misfit = rest / power;
    result->suspect = best;
    self->sureness = SURE_SHARE * limit / MAX (self->misfit, SURE_SHARE * limit);
    result->held_s += self->sureness * self->hop_s;
    return;
  }
  result->suspect.content = STAGE_CONTENT_STEREO;
  result->held_s = 0;
  if (rest > PLAINLY_STEREO_ABOVE * power)
    self->hops_per_look = LAZY_HOPS;
}

static bool
raises_doubt (const StageMonoDetector *self)
{
  const Covariance *now = &self->now;
  StageDisguise suspect = self->result.suspect;
  float power = total (now, WHOLE), programme = total (&self->mean, WHOLE);
  float noise = MAX (NOISE_OVER_USUAL * self->misfit * programme, ALWAYS_NOISE / self->power_scale);
  float midrange = MAX (total (now, MIDRANGE), LEAST_MIDRANGE_SHARE * power);

  noise = MIN (noise, SUDDEN_OVERALL * MAX (power, programme));
  return self->result.held_s > 0 &&
      (left_over (self, now, WHOLE, suspect) > MAX (SUDDEN_OVERALL * power, noise) ||
          left_over (self, now, MIDRANGE, suspect) > MAX (SUDDEN_IN_MIDRANGE * midrange, noise));
}

/* Only a disguise that holds needs shelter from the hiss between its sounds. */
static bool
is_pause (const StageMonoDetector *self, float power)
{
  float programme = self->result.held_s > 0 ? total (&self->mean, WHOLE) * self->power_scale : 0;
  return power < CLAMP (PAUSE_SHARE * programme, SILENCE, STAGE_LOUDEST_HISS);
}

/* A window in doubt is passed over as a click, until too many have come. */
static void
doubt (StageMonoDetector *self, double seconds)
{
  self->doubts = MIN (self->doubts + 1, DOUBTS_THAT_END_IT);
  if (self->doubts < DOUBTS_THAT_END_IT)
    return;
  remember (self, seconds);
  self->result.held_s = 0;
  self->result.suspect.content = STAGE_CONTENT_STEREO;
}

static void
listen_to_window (void *data, const float *const *in, float *const *none)
{
  StageMonoDetector *self = data;

  if (++self->hops_waited < self->hops_per_look)
    return;
  double waited_s = self->hops_waited * self->hop_s;
  self->hops_waited = 0;
  self->hops_per_look = 1;

  measure (self, in);
  float power = total (&self->now, WHOLE) * self->power_scale;
  self->result.power = power;
  if (raises_doubt (self)) {
    doubt (self, waited_s);
    return;
  }
  self->doubts = MAX (self->doubts - DOUBT_FORGIVEN_PER_HOP, 0);
  if (!is_pause (self, power)) {
    self->pause_s = 0;
    remember (self, waited_s);
    judge (self);
    return;
  }
  self->result.power = 0;
  self->pause_s += waited_s;
  if (self->pause_s < LONGEST_BREATH_S && self->result.held_s > 0)
    self->result.held_s += self->sureness * waited_s;
}

StageMonoDetector *
stage_mono_detector_new (unsigned rate_hz)
{
  StageMonoDetector *self = STAGE_NEW (StageMonoDetector, 1);
  size_t size = stage_fft_fast_size (WINDOW_S * rate_hz);
  double bin_hz = (double) rate_hz / size;

  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->framer = stage_framer_new ((StageFraming){ size, size / 2, 2, 0 }, listen_to_window, self);
  stage_hann_fft_init (&self->transform, size);
  self->skew = stage_skew_new (size, STAGE_MAX_SKEW_S * rate_hz);
  self->left = stage_spectrum_new (size);
  self->now.cross = stage_spectrum_new (size);
  self->mean.cross = stage_spectrum_new (size);
  self->bin_counts[WHOLE] = stage_fft_padded_bins (size);
  self->first_bins[MIDRANGE] = (size_t) ceil (MIDRANGE_FROM_HZ / bin_hz);
  self->bin_counts[MIDRANGE] =
      stage_round_up ((size_t) ((MIDRANGE_TO_HZ - MIDRANGE_FROM_HZ) / bin_hz), STAGE_BLOCK_FRAMES);
  self->hop_s = 0.5 / bin_hz;
  self->power_scale = (float) (1 / (STAGE_HANN_MEAN_SQUARE * size * size));
  stage_mono_detector_reset (self);
  return self;
}

void
stage_mono_detector_free (StageMonoDetector *self)
{
  if (!self)
    return;
  stage_framer_free (self->framer);
  stage_hann_fft_clear (&self->transform);
  stage_skew_free (self->skew);
  stage_spectrum_clear (&self->left);
  stage_spectrum_clear (&self->now.cross);
  stage_spectrum_clear (&self->mean.cross);
  stage_free (self);
}

void
stage_mono_detector_reset (StageMonoDetector *self)
{
  stage_framer_reset (self->framer);
  self->mean = (Covariance){ .cross = self->mean.cross };
  stage_spectrum_zero (self->mean.cross, self->transform.size);
  self->mean_weight = self->misfit = self->doubts = 0;
  self->pause_s = 0;
  self->hops_waited = self->hops_to_new_skew = 0;
  self->hops_per_look = 2; /* for a full window, or DC would show as a step */
  self->result = (StageDetection){ .suspect.content = STAGE_CONTENT_STEREO };
}

void
stage_mono_detector_listen (StageMonoDetector *self, const float *const *in, size_t frames)
{
  stage_framer_process (self->framer, in, NULL, frames);
  self->result.believed = self->result.held_s >= STAGE_DISGUISE_HOLD_S;
}

const StageDetection *
stage_mono_detector_result (const StageMonoDetector *self)
{
  return &self->result;
}
