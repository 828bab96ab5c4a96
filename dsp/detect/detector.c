/* The average of the last few seconds decides whether a disguise fits. Each window is also held
 * against that fit, to catch stereo at once. */
#include "dsp/detect/detector.h"

#include <float.h>
#include <math.h>

#include "dsp/blocks/fft.h"
#include "dsp/blocks/framer.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"

#define WINDOW_S 0.0213
#define MEMORY_S 1.5
#define SILENCE_UNDER_TREBLE 2.5e-9f /* -86 dBFS */
#define PAUSE_SHARE 0.01f            /* of the programme's power */
#define LONGEST_BREATH_S 0.5         /* a pause counts towards the hold for this long */
#define SIBILANT_SHARE 0.1f          /* of a window, in the treble */
#define SHOWN_AFTER_S 0.1

/* Misfits: the rest over the power. For equal channels, that is the side over the mid. */
#define FITS_BELOW 1e-3f        /* -30 dB */
#define LOW_FITS_BELOW 1.5e-3f  /* -28 dB, in the low midrange and until it holds */
#define LOW_CODED_BELOW 2.7e-3f /* -25.7 dB, there, with a codec's noise */
#define DEAD_BELOW 4e-4f        /* -34 dB, for a dead side */
#define HISSING_BELOW 6e-3f     /* -22 dB, for a dead side that is no louder than: */
#define HISS_OF_DEAD_SIDE 1e-6f /* -60 dBFS */
#define CODED_BELOW 3e-4f       /* -35 dB, beyond a codec's noise */
#define STRAYS_ABOVE 7e-4f      /* -32 dB, in one window and beyond its noise */
#define LEAST_CODED_RISE 4.0f   /* from the low midrange to the treble */
#define SURE_SHARE 0.2f         /* of a limit; above it, time counts for less */
#define MIDRANGE_ALLOWANCE 4.0f /* hiss counts for more there */
#define BELIEVED_ALLOWANCE 2.5f /* the hysteresis */
#define BURST_OVER_USUAL 12.0f  /* a codec's noise comes in bursts */

/* The noise floor settles near the quietest tenth of the rest. */
#define FLOOR_FALL_DB_PER_S 60
#define FLOOR_RISE_DB_PER_S 6
/* Hiss, even if it is brown, has no more in the low midrange than this times its top two bands. */
#define DULLEST_HISS 5.0f

/* A click spoils two windows, or three. Stereo spoils them all, and so ends a fit in about 40 ms.
 */
#define DOUBTS_THAT_END_IT 4.0f
#define DOUBT_FORGIVEN_PER_HOP 0.05f
/* A codec spreads the noise of an onset over the windows before it, so what is no louder must last
 * longer. */
#define PRE_ECHO_OVER_USUAL 100.0f
#define FAINT_DOUBT 0.25f
/* What sounds on a dead side would be lost altogether. */
#define WEIGHT_OF_DEAD_SIDE 3

enum {
  /* Plain stereo is looked at only once in so many hops, and a settled delay as rarely. */
  LAZY_HOPS = 8
};

/* A codec's noise follows the signal in each band, and is the coarser the higher the band. Real
 * stereo is seldom so narrow under 1 kHz. */
static const struct {
  float coded;                   /* the average misfit that coding two unlike channels leaves */
  float least_burst, most_burst; /* one window's misfit, in a clean recording and in a coded one */
  float over_floor;              /* how far steady noise varies, which is more in fewer bins */
} noises[STAGE_FIT_BANDS] = {
  [STAGE_FIT_BASS] = { 1e-3f, 1.5e-3f, 1e-2f, 30 },
  [STAGE_FIT_LOW_MIDRANGE] = { 1.8e-3f, 1.5e-3f, 1e-2f, 8 },
  [STAGE_FIT_MIDRANGE] = { 8e-3f, 8e-3f, 4e-2f, 8 },
  [STAGE_FIT_HIGH_MIDRANGE] = { 2.5e-2f, 1.5e-2f, 0.1f, 6 },
  [STAGE_FIT_TREBLE] = { 8e-2f, 0.2f, 0.3f, 6 },
};

/* All that a silence forgets. */
typedef struct {
  StageBelief belief;
  StageFit fit;
  StageContent shown;
  bool fits;
  StageFitSound usual; /* the average when it last fitted */
  float noise_floor[STAGE_FIT_BANDS];
  float mean_weight; /* rises to 1 as the average fills */
  float sibilant_rest, sureness, doubts;
  double pause_s, fitted_s;
} Programme;

struct StageMonoDetector {
  StageFramer *framer;
  StageFitter *fitter;
  double hop_s;
  float floor_fall, floor_rise;

  Programme programme;
  unsigned hops_per_look, hops_waited, fits_made;
  StageDetection result;
};

static bool
is_one_sided (StageContent content)
{
  return content == STAGE_CONTENT_LEFT_ONLY || content == STAGE_CONTENT_RIGHT_ONLY;
}

static bool
shows_one_signal (const Programme *self)
{
  return self->shown != STAGE_CONTENT_UNKNOWN && self->shown != STAGE_CONTENT_STEREO;
}

/* Whether a codec would find little in common between the channels, and give each its own noise. */
static bool
is_coded_apart (const StageFit *fit)
{
  return fit->delayed || fit->disguise.content == STAGE_CONTENT_INVERTED;
}

/* Too loud for hiss, or too dull, as a quiet voice or instrument is. */
static bool
is_more_than_hiss (const StageFitPowers *powers)
{
  float high = powers->bands[STAGE_FIT_HIGH_MIDRANGE] + powers->bands[STAGE_FIT_TREBLE];

  return powers->total > STAGE_LOUDEST_HISS ||
      powers->bands[STAGE_FIT_LOW_MIDRANGE] > MAX (DULLEST_HISS * high, STAGE_QUIETEST_AUDIBLE);
}

/* Loud centred bass must not hide a wide mix, but bands that are all but empty hold only noise. */
static float
misfit_between (const StageFitSound *sound, int first, int last)
{
  float rest = 0, power = 0;

  for (int band = first; band <= last; band++) {
    rest += sound->rest.bands[band];
    power += sound->power.bands[band];
  }
  return rest / MAX (power, PAUSE_SHARE * sound->power.total);
}

/* The average's misfit over the most that is allowed. */
static float
relative_misfit (const Programme *self)
{
  const StageFitSound *mean = &self->fit.mean;
  bool held = self->belief.held_s >= STAGE_DISGUISE_HOLD_S;
  bool one_sided = is_one_sided (self->fit.disguise.content);
  float allowance = held ? BELIEVED_ALLOWANCE : 1, limit = FITS_BELOW, rest = mean->rest.total;
  float low = misfit_between (mean, STAGE_FIT_LOW_MIDRANGE, STAGE_FIT_LOW_MIDRANGE);
  float midrange = misfit_between (mean, STAGE_FIT_LOW_MIDRANGE, STAGE_FIT_HIGH_MIDRANGE);

  if (one_sided)
    limit = 2 * rest < HISS_OF_DEAD_SIDE ? HISSING_BELOW : DEAD_BELOW;
  else if (held)
    rest -= self->sibilant_rest;
  float misfit = !held && !one_sided && low > LOW_FITS_BELOW
      ? 1
      : MAX (rest / mean->power.total, midrange / MIDRANGE_ALLOWANCE) / limit;
  bool rises = mean->rest.bands[STAGE_FIT_TREBLE] >
      LEAST_CODED_RISE * low * mean->power.bands[STAGE_FIT_TREBLE];
  if (!is_coded_apart (&self->fit) || !rises || low > allowance * LOW_CODED_BELOW)
    return misfit / allowance;

  float beyond = 0;
  for (int b = 0; b < STAGE_FIT_BANDS; b++)
    beyond += MAX (mean->rest.bands[b] - allowance * noises[b].coded * mean->power.bands[b], 0);
  return MIN (misfit, beyond / mean->power.total / CODED_BELOW) / allowance;
}

static void
end_fit (Programme *self)
{
  self->fits = false;
  stage_belief_end (&self->belief);
}

/* Unlike a click or a dropout, that will come again. */
static void
end_fit_for_faint_stereo (Programme *self)
{
  if (stage_belief_holds (&self->belief))
    stage_belief_refute (&self->belief);
  end_fit (self);
}

/* AAC codes sibilants and cymbals as noise, which differs between the channels. */
static float
sibilant_rest (const StageFitSound *now)
{
  float treble = now->power.bands[STAGE_FIT_TREBLE];

  if (treble < SIBILANT_SHARE * now->power.total)
    return 0;
  return MIN (now->rest.bands[STAGE_FIT_TREBLE], noises[STAGE_FIT_TREBLE].most_burst * treble);
}

static void
refit (StageMonoDetector *self, const StageFitSound *now, double seconds)
{
  Programme *programme = &self->programme;
  StageContent before = programme->fit.disguise.content;
  float weight = (float) stage_average_weight (seconds, MEMORY_S);
  bool settled = programme->belief.held_s > LAZY_HOPS * self->hop_s;

  programme->mean_weight += weight * (1 - programme->mean_weight);
  weight /= programme->mean_weight;
  programme->sibilant_rest += weight * (sibilant_rest (now) - programme->sibilant_rest);
  programme->fit =
      stage_fitter_fit (self->fitter, weight, settled && self->fits_made++ % LAZY_HOPS);
  if (programme->fit.disguise.content != before) {
    end_fit (programme);
    programme->fitted_s = 0;
  }
}

static void
judge_average (Programme *self)
{
  StageContent content = self->fit.disguise.content;
  float misfit = relative_misfit (self);

  if (misfit >= 1) {
    end_fit_for_faint_stereo (self);
    return;
  }
  self->fits = true;
  self->usual = self->fit.mean;
  self->sureness = SURE_SHARE / MAX (misfit, SURE_SHARE);
  /* Hiss alone may be that of the dead side. */
  if (is_one_sided (content) && self->fitted_s == 0)
    self->sureness = 0;
}

/* Two disguises in turn, such as a talker on each side, are stereo. */
static void
show_fit (Programme *self, const StageFitSound *now, double seconds)
{
  StageContent content = self->fit.disguise.content;
  /* A quiet talker on one side may not stand far enough above the other's hiss to fit. */
  bool alone = is_one_sided (content) && !is_more_than_hiss (&now->rest);

  if (!(self->fits || alone) || !is_more_than_hiss (&now->power))
    return;
  self->fitted_s += seconds;
  if (self->fitted_s < SHOWN_AFTER_S)
    return;
  if (shows_one_signal (self) && self->shown != content)
    stage_belief_refute (&self->belief);
  self->shown = content;
}

/* By how much one window's rest is more than the recording's own noise; 0 if that is not heard. */
static float
stray_power (const Programme *self, const StageFitSound *now, bool knows_noise)
{
  float excess = 0;

  for (int b = 0; b < STAGE_FIT_BANDS; b++) {
    float usual = self->usual.rest.bands[b] / MAX (self->usual.power.bands[b], FLT_MIN);
    float burst = is_coded_apart (&self->fit)
        ? noises[b].most_burst
        : CLAMP (BURST_OVER_USUAL * usual, noises[b].least_burst, noises[b].most_burst);
    float hiss =
        knows_noise ? MIN (noises[b].over_floor * self->noise_floor[b], STAGE_LOUDEST_HISS) : 0;

    excess += MAX (now->rest.bands[b] - burst * now->power.bands[b] - hiss, 0);
  }
  return excess > MAX (STRAYS_ABOVE * now->power.total, STAGE_QUIETEST_AUDIBLE) ? excess : 0;
}

static void
follow_noise_floor (StageMonoDetector *self, const StageFitPowers *rest)
{
  for (int band = 0; band < STAGE_FIT_BANDS; band++) {
    float *level = &self->programme.noise_floor[band];

    *level *= rest->bands[band] < *level ? self->floor_fall : self->floor_rise;
    *level = CLAMP (*level, STAGE_LOUDEST_SILENCE, STAGE_LOUDEST_HISS);
  }
}

/* A stray window is passed over as a click, until too many have come. */
static void
doubt (Programme *self, float excess, double seconds)
{
  bool faint = self->fits && !is_one_sided (self->fit.disguise.content) &&
      excess < PRE_ECHO_OVER_USUAL * self->usual.rest.total;

  self->doubts = MIN (self->doubts + (faint ? FAINT_DOUBT : 1), DOUBTS_THAT_END_IT);
  if (self->doubts < DOUBTS_THAT_END_IT)
    return;
  if (excess < PAUSE_SHARE * self->usual.power.total)
    end_fit_for_faint_stereo (self);
  else
    end_fit (self);
  self->fitted_s = 0;
  if (stage_belief_oppose (
          &self->belief, seconds * (is_one_sided (self->shown) ? WEIGHT_OF_DEAD_SIDE : 1)))
    self->shown = STAGE_CONTENT_STEREO;
}

static void
judge_window (StageMonoDetector *self, const StageFitSound *now, double seconds)
{
  Programme *programme = &self->programme;
  bool one_signal = shows_one_signal (programme), knows_noise = one_signal || programme->fits;
  float excess = stray_power (programme, now, knows_noise);

  if (knows_noise && now->power.total > STAGE_LOUDEST_SILENCE)
    follow_noise_floor (self, &now->rest);
  if (excess == 0)
    programme->doubts = MAX (programme->doubts - DOUBT_FORGIVEN_PER_HOP, 0);
  else if (one_signal || is_more_than_hiss (&now->rest))
    doubt (programme, excess, seconds);
  else
    end_fit (programme);
  /* A click or a dropout would linger in the average. */
  if (excess > 0 && one_signal)
    return;

  /* Only a disguise needs shelter from the hiss between its sounds. */
  float pause = knows_noise ? PAUSE_SHARE * programme->fit.mean.power.total : 0;
  if (now->power.total < CLAMP (pause, STAGE_QUIETEST_AUDIBLE, STAGE_LOUDEST_HISS)) {
    programme->pause_s += seconds;
  } else {
    programme->pause_s = 0;
    refit (self, now, seconds);
    judge_average (programme);
    show_fit (programme, now, seconds);
    if (!programme->fits && (programme->belief.barred_s > 0 || !is_more_than_hiss (&now->power)))
      self->hops_per_look = LAZY_HOPS;
  }
  if (excess == 0 && programme->pause_s < LONGEST_BREATH_S)
    stage_belief_support (&programme->belief, seconds, programme->fits ? programme->sureness : 0);
}

static void
forget (Programme *self)
{
  *self = (Programme){ 0 };
  for (int band = 0; band < STAGE_FIT_BANDS; band++)
    self->noise_floor[band] = STAGE_LOUDEST_HISS;
}

static StageDetection
detection (const Programme *self, float power)
{
  StageContent content = self->fits ? self->fit.disguise.content : STAGE_CONTENT_STEREO;
  bool holds = stage_belief_holds (&self->belief), inverted = content == STAGE_CONTENT_INVERTED;
  StageDetection found = { .suspect.content = STAGE_CONTENT_STEREO,
    .believed = holds && !inverted,
    .inverted = holds && inverted,
    .heard = self->pause_s > 0 || self->mean_weight == 0 ? STAGE_CONTENT_UNKNOWN : content,
    .shown = self->shown,
    .power = power };

  if (self->fits && !inverted)
    found.suspect = self->fit.disguise;
  return found;
}

static bool
listen_to_window (void *data, const float *const *in, float *const *none)
{
  StageMonoDetector *self = data;

  if (++self->hops_waited < self->hops_per_look)
    return false;
  double waited_s = self->hops_waited * self->hop_s;
  self->hops_waited = 0;
  self->hops_per_look = 1;

  StageFitSound now = stage_fitter_measure (self->fitter,
      stage_framer_is_silent (self->framer) ? NULL : in, self->programme.fit.disguise);
  /* Shaped dither is louder than plain, but only in the treble. */
  bool silent = now.power.total < STAGE_QUIETEST_AUDIBLE &&
      now.power.total - now.power.bands[STAGE_FIT_TREBLE] < SILENCE_UNDER_TREBLE;

  judge_window (self, &now, waited_s);
  if (stage_belief_lapses (&self->programme.belief, waited_s, silent))
    forget (&self->programme);
  self->result = detection (&self->programme, now.power.total);
  return false;
}

StageMonoDetector *
stage_mono_detector_new (unsigned rate_hz)
{
  StageMonoDetector *self = STAGE_NEW (StageMonoDetector, 1);
  size_t size = stage_fft_fast_size (WINDOW_S * rate_hz);

  self->framer = stage_framer_new ((StageFraming){ size, size / 2, 2, 0 }, listen_to_window, self);
  self->fitter = stage_fitter_new (rate_hz, size);
  self->hop_s = 0.5 * (double) size / rate_hz;
  self->floor_fall = (float) pow (10, -FLOOR_FALL_DB_PER_S * self->hop_s / 10);
  self->floor_rise = (float) pow (10, FLOOR_RISE_DB_PER_S * self->hop_s / 10);
  stage_mono_detector_reset (self);
  return self;
}

void
stage_mono_detector_free (StageMonoDetector *self)
{
  if (!self)
    return;
  stage_framer_free (self->framer);
  stage_fitter_free (self->fitter);
  stage_free (self);
}

void
stage_mono_detector_reset (StageMonoDetector *self)
{
  stage_framer_reset (self->framer);
  forget (&self->programme);
  self->hops_waited = self->fits_made = 0;
  self->hops_per_look = 2; /* for a full window, or DC would show as a step */
  self->result = detection (&self->programme, 0);
}

void
stage_mono_detector_listen (StageMonoDetector *self, const float *const *in, size_t frames)
{
  stage_framer_process (self->framer, in, NULL, frames);
}

const StageDetection *
stage_mono_detector_result (const StageMonoDetector *self)
{
  return &self->result;
}
