#include "dsp/upmix/surrounds.h"

#include <math.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"
#include "dsp/upmix/diffuser.h"
#include "dsp/upmix/heights.h"
#include "dsp/upmix/layouts.h"
#include "dsp/upmix/rear-delay.h"

/* The part of the ambience above the bass that all heights get together. The filter bank takes
 * more of a mix for ambience. */
#define FILTERBANK_HEIGHTS_SHARE 0.2
#define SPECTRAL_HEIGHTS_SHARE 0.28
/* An exact downmix cancels the heights and a rear centre in the front pair, which adds to the
 * loudness twice. They get this much of their usual gain. */
#define CANCELLED_GAIN 0.55f

enum {
  HEIGHT_PAIRS = 2
};

struct StageSurrounds {
  const StageBasicKernels *basic;
  StageLayout layout;
  uint64_t mains, backs;
  bool exact;
  float behind_gain, in_phase_gain;
  StageRearDelay delay;
  StageDiffuser main_diffuser, back_diffuser;
  StageHeights *heights[HEIGHT_PAIRS];
  bool shelved;
  StageHeightsShelf shelves[2]; /* take out of the surrounds what the heights get */
  StageSmoother gain, plain_share;

  _Alignas(64) float scratch[2][STAGE_CHUNK_FRAMES];
};

static double
weight_of_pair (StageLayout layout, uint64_t pair)
{
  return stage_speaker_loudness_weight (layout, stage_upmix_side (pair, 0));
}

static void
init_heights (StageSurrounds *self, const StageFormat *format, double share)
{
  static const uint64_t pairs[HEIGHT_PAIRS] = { STAGE_TOP_FRONT_PAIR, STAGE_TOP_REAR_PAIR };
  double ambience_gain = stage_upmix_ambience_gain (self->layout);
  int speakers = __builtin_popcountll (self->layout.mask & STAGE_HEIGHTS);

  for (int p = 0; p < HEIGHT_PAIRS; p++)
    if (self->layout.mask & pairs[p])
      self->heights[p] = stage_heights_new (format, pairs[p],
          sqrt (2 * share / speakers) / ambience_gain * (self->exact ? CANCELLED_GAIN : 1));

  self->shelved = speakers > 0 && self->mains && !self->exact;
  for (int side = 0; self->shelved && side < 2; side++) {
    double kept = sqrt (1 - share / (1 - ambience_gain * ambience_gain));
    stage_heights_shelf_init (&self->shelves[side], 1, kept, format->rate_hz);
  }
}

/* For spread_in_phase(). With p pairs, a speaker is c times the sum of the ambience and 2p - 1
 * decorrelated copies. A fold-down by g leaves 1 - 2pgc + 2(pgc)^2 of the power to the front, and a
 * side's speakers, whose weights add up to w, have 2pwc^2. This c makes the two add up to 1. */
static double
in_phase_gain (const StageSurrounds *self)
{
  bool two_pairs = self->backs == STAGE_REAR_PAIR;
  double pairs = two_pairs ? 2 : 1, g = STAGE_HALF_POWER;
  double weights = weight_of_pair (self->layout, self->mains) +
      (two_pairs ? weight_of_pair (self->layout, self->backs) : 0);

  return g / (pairs * g * g + weights) / stage_upmix_ambience_gain (self->layout);
}

StageSurrounds *
stage_surrounds_new (const StageFormat *format, const StageUpmixSettings *settings)
{
  StageSurrounds *self = STAGE_NEW (StageSurrounds, 1);
  bool has_speakers = format->out.mask & (STAGE_SURROUNDS | STAGE_HEIGHTS);

  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->layout = format->out;
  self->mains = stage_upmix_main_surrounds (format->out);
  self->backs = stage_upmix_back_surrounds (format->out);
  self->exact = settings->downmix == STAGE_UPMIX_DOWNMIX_EXACT;
  self->behind_gain =
      self->mains ? (float) (1 / sqrt (weight_of_pair (format->out, self->mains))) : 1;
  self->in_phase_gain = (float) in_phase_gain (self);
  stage_rear_delay_init (
      &self->delay, format->rate_hz, has_speakers ? STAGE_UPMIX_MAX_REAR_DELAY_MS : 0);

  if (self->mains)
    stage_diffuser_init (&self->main_diffuser,
        self->exact ? STAGE_DIFFUSER_FIRST_TWINS : STAGE_DIFFUSER_MAIN, format->rate_hz);
  if (self->backs)
    stage_diffuser_init (&self->back_diffuser,
        self->exact && self->backs == STAGE_REAR_PAIR ? STAGE_DIFFUSER_SECOND_TWINS
                                                      : STAGE_DIFFUSER_BACK,
        format->rate_hz);
  init_heights (self, format,
      settings->engine == STAGE_UPMIX_SPECTRAL ? SPECTRAL_HEIGHTS_SHARE : FILTERBANK_HEIGHTS_SHARE);
  stage_smoother_init (&self->gain, format->rate_hz);
  stage_smoother_init (&self->plain_share, format->rate_hz);
  return self;
}

void
stage_surrounds_free (StageSurrounds *self)
{
  stage_rear_delay_clear (&self->delay);
  stage_diffuser_clear (&self->main_diffuser);
  stage_diffuser_clear (&self->back_diffuser);
  for (int p = 0; p < HEIGHT_PAIRS; p++)
    stage_heights_free (self->heights[p]);
  stage_free (self);
}

void
stage_surrounds_configure (StageSurrounds *self, const StageUpmixSettings *settings)
{
  stage_rear_delay_set (&self->delay, settings->rear_delay_ms);
  stage_glide_to_db (&self->gain, settings->surround_gain_db);
  stage_smoother_set (&self->plain_share, settings->decorrelate ? 0 : 1);
}

void
stage_surrounds_reset (StageSurrounds *self)
{
  stage_rear_delay_reset (&self->delay);
  stage_diffuser_reset (&self->main_diffuser);
  stage_diffuser_reset (&self->back_diffuser);
  for (int side = 0; side < 2; side++)
    stage_heights_shelf_reset (&self->shelves[side]);
  for (int p = 0; p < HEIGHT_PAIRS; p++)
    if (self->heights[p])
      stage_heights_reset (self->heights[p]);
  stage_smoother_snap (&self->gain);
  stage_smoother_snap (&self->plain_share);
}

float *
stage_surrounds_input (StageSurrounds *self, int side)
{
  return stage_rear_delay_input (&self->delay, side);
}

static float *
plane (const StageSurrounds *self, float *const *out, uint64_t speakers, int side)
{
  return out[stage_layout_channel (self->layout, stage_upmix_side (speakers, side))];
}

/* The pairs, each speaker through its own diffuser. */
static void
spread (StageSurrounds *self, const float *const *ambience, float *const *out, size_t frames)
{
  const float *const plain[] = { ambience[0], ambience[1], ambience[0], ambience[1] };
  float *speakers[4] = { plane (self, out, self->mains, 0), plane (self, out, self->mains, 1) };
  bool two_pairs = self->backs == STAGE_REAR_PAIR;

  stage_diffuser_process (&self->main_diffuser, ambience, speakers, frames);
  if (two_pairs) {
    for (int side = 0; side < 2; side++)
      speakers[2 + side] = plane (self, out, self->backs, side);
    stage_diffuser_process (&self->back_diffuser, ambience, speakers + 2, frames);
  }
  stage_glide_fade (&self->plain_share, speakers, plain, two_pairs ? 4 : 2, frames);
}

/* The pairs, for an exact downmix. Surrounds that shared nothing with the input would be added to
 * it twice: in their own speakers, and inverted in the front. So each gets the ambience itself too,
 * which takes that out of the front. The sum of a signal and its diffused copy is decorrelated from
 * their difference: one such split parts left from right, and a second the sides from the rears. */
static void
spread_in_phase (StageSurrounds *self, const float *const *now, const float *const *delayed,
    float *const *out, size_t frames)
{
  float *const mains[] = { plane (self, out, self->mains, 0), plane (self, out, self->mains, 1) };
  float gain = self->in_phase_gain;

  stage_diffuser_process (&self->main_diffuser, delayed, mains, frames);
  for (int side = 0; side < 2; side++)
    self->basic->mix (mains[side], now[side], gain, mains[side], side ? -gain : gain, frames);
  if (self->backs != STAGE_REAR_PAIR)
    return;

  float *const backs[] = { plane (self, out, self->backs, 0), plane (self, out, self->backs, 1) };
  stage_diffuser_process (&self->back_diffuser, (const float *const *) mains, backs, frames);
  for (int side = 0; side < 2; side++)
    self->basic->sum_difference (mains[side], backs[side], mains[side], backs[side], 1, frames);
}

/* The two sides are diffused before they are added, since they may be in opposite phase. */
static void
feed_rear_center (StageSurrounds *self, const float *const *ambience, float *speaker, size_t frames)
{
  float right[STAGE_CHUNK_FRAMES], gain = STAGE_HALF_POWER * (self->exact ? CANCELLED_GAIN : 1);

  stage_diffuser_process (&self->back_diffuser, ambience, (float *[]){ speaker, right }, frames);
  self->basic->mix (speaker, speaker, gain, right, gain, frames);
}

static void
apply_gain (StageSurrounds *self, float *const *out, size_t frames)
{
  float *speakers[STAGE_MAX_CHANNELS];
  size_t count = 0;

  if (stage_glide_rests_at (&self->gain, 1))
    return;
  for (uint64_t rest = self->layout.mask & (STAGE_SURROUNDS | STAGE_HEIGHTS); rest;
       rest &= rest - 1)
    speakers[count++] = out[stage_layout_channel (self->layout, rest & -rest)];
  stage_glide_scale (&self->gain, speakers, count, frames);
}

void
stage_surrounds_process (
    StageSurrounds *self, const float *const *behind, float *const *out, size_t frames)
{
  const float *now[] = { stage_surrounds_input (self, 0), stage_surrounds_input (self, 1) };
  const float *ambience[2];

  stage_rear_delay_read (&self->delay, ambience, frames);
  for (int p = 0; p < HEIGHT_PAIRS; p++)
    if (self->heights[p])
      stage_heights_process (self->heights[p], ambience, out, frames);
  for (int side = 0; self->shelved && side < 2; side++) {
    stage_heights_shelf_process (&self->shelves[side], ambience[side], self->scratch[side], frames);
    ambience[side] = self->scratch[side];
  }

  if (self->mains && self->exact)
    spread_in_phase (self, now, ambience, out, frames);
  else if (self->mains)
    spread (self, ambience, out, frames);
  if (self->backs == STAGE_REAR_CENTER)
    feed_rear_center (self, ambience, plane (self, out, self->backs, 0), frames);
  for (int side = 0; behind && side < 2; side++) {
    float *speaker = plane (self, out, self->mains ? self->mains : STAGE_FRONT_PAIR, side);
    self->basic->mix (speaker, speaker, 1, behind[side], self->behind_gain, frames);
  }
  apply_gain (self, out, frames);
}
