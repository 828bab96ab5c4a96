/* The crossover is the filter bank's third-order pair (Eq. 29 and 30). Its two sides add up flat
 * both in power and in amplitude, which a Linkwitz-Riley pair does not. */
#include "dsp/upmix/bass.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/biquad.h"
#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/silence.h"
#include "dsp/kernels/basic.h"
#include "dsp/upmix/offset.h"

#define LFE_PLAYBACK_GAIN_DB 10
/* Slow beside a cycle of the deepest bass. */
#define MATCH_TIME_CONSTANT_S 0.1
#define LOWEST_AUDIBLE_HZ 20
/* Bass that cancels in the sum cannot be brought back. */
#define MAX_MATCH_GAIN 2.0f
#define ENERGY_FLOOR 1e-30f

/* (1 - s) / (1 + s), as (1 - s^2) / (1 + s)^2. */
#define FIRST_ORDER_ALL_PASS ((StageBiquadShape){ 1, 0, -1 })
#define FIRST_ORDER_Q 0.5
#define THIRD_ORDER_PAIR_Q 1.0

typedef struct {
  float a1[2], a2[2];
  StageOffset offset;
  float rumble;
} CrossoverState;

/* For a redirect, one of the other speakers. */
typedef struct {
  CrossoverState state;
  _Alignas(64) float low[STAGE_CHUNK_FRAMES];
  float high[STAGE_CHUNK_FRAMES];
} Main;

struct StageBass {
  const StageBasicKernels *basic;
  const StageOffsetKernels *offset;
  double rate_hz, offset_weight;
  unsigned lfe_channel, main_count;
  StageSmoother gain, cutoff_hz, redirected;
  StageBiquad a1, a2; /* coefficients only */
  CrossoverState sum_state;
  Main *mains;

  /* The bass of the mains one by one, and added up: the LFE's gain makes up the difference. */
  float match_weight, rumble_weight, apart_energy, summed_energy, match_gain;

  _Alignas(64) float matched[STAGE_CHUNK_FRAMES];
};

StageBass *
stage_bass_new (const StageFormat *format)
{
  StageBass *self = STAGE_NEW (StageBass, 1);

  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->offset = STAGE_KERNELS (stage_offset_kernels);
  self->rate_hz = format->rate_hz;
  self->offset_weight = stage_offset_weight (self->rate_hz);
  self->lfe_channel = stage_layout_channel (format->out, STAGE_LFE);
  self->main_count = format->out.channels - 1;
  self->mains = STAGE_NEW (Main, self->main_count);
  self->match_weight =
      (float) stage_average_weight (STAGE_BLOCK_FRAMES / self->rate_hz, MATCH_TIME_CONSTANT_S);
  self->rumble_weight = (float) stage_average_weight (
      STAGE_BLOCK_FRAMES / self->rate_hz, 1 / (2 * G_PI * LOWEST_AUDIBLE_HZ));
  stage_smoother_init (&self->gain, self->rate_hz);
  stage_smoother_init (&self->cutoff_hz, self->rate_hz);
  stage_smoother_init (&self->redirected, self->rate_hz);
  return self;
}

void
stage_bass_free (StageBass *self)
{
  if (self)
    stage_free (self->mains);
  stage_free (self);
}

static void
forget_mains (StageBass *self)
{
  for (unsigned m = 0; m < self->main_count; m++)
    self->mains[m].state = (CrossoverState){ 0 };
  self->sum_state.rumble = self->apart_energy = self->summed_energy = 0;
  self->match_gain = 1;
}

void
stage_bass_configure (StageBass *self, StageUpmixLfe mode, double cutoff_hz, double gain_db)
{
  /* These filters stand still until a redirect needs them. */
  if (stage_glide_rests_at (&self->redirected, 0))
    forget_mains (self);
  stage_smoother_set (&self->redirected, mode == STAGE_UPMIX_LFE_REDIRECT ? 1 : 0);
  stage_smoother_set (&self->cutoff_hz, (float) cutoff_hz);
  if (mode == STAGE_UPMIX_LFE_OFF)
    stage_smoother_set (&self->gain, 0);
  else
    stage_glide_to_db (&self->gain, gain_db - LFE_PLAYBACK_GAIN_DB);
}

static void
tune (StageBass *self, double cutoff_hz)
{
  stage_biquad_design (&self->a1, FIRST_ORDER_ALL_PASS, cutoff_hz, FIRST_ORDER_Q, self->rate_hz);
  stage_biquad_design (&self->a2, STAGE_ALL_PASS, cutoff_hz, THIRD_ORDER_PAIR_Q, self->rate_hz);
}

void
stage_bass_reset (StageBass *self)
{
  stage_smoother_snap (&self->gain);
  stage_smoother_snap (&self->cutoff_hz);
  stage_smoother_snap (&self->redirected);
  tune (self, self->cutoff_hz.target);
  self->sum_state = (CrossoverState){ 0 };
  forget_mains (self);
}

/* `low` may be `in`. */
static void
cross_over (const StageBass *self, CrossoverState *state, const float *in, float *low, float *high,
    size_t frames)
{
  stage_biquad_process_with (&self->a2, state->a2, in, high, frames);
  stage_biquad_process_with (&self->a1, state->a1, in, low, frames);
  self->basic->sum_difference (low, high, low, high, 0.5f, frames);
  self->offset->remove (&state->offset, self->offset_weight, low, low, frames);
}

/* Of one block of a crossover's low side, less what lies under the audible bass. That may be far
 * stronger, and spread quite otherwise over the speakers. */
static float
audible_energy (const StageBass *self, CrossoverState *state, const float *low)
{
  float sum = 0, energy = 0;

  for (int i = 0; i < STAGE_BLOCK_FRAMES; i++) {
    float audible = low[i] - state->rumble;
    sum += audible;
    energy += audible * audible;
  }
  state->rumble += self->rumble_weight * sum / STAGE_BLOCK_FRAMES;
  return energy;
}

/* A source that is in several speakers gains power when they are added, or loses it. */
static void
match_power (StageBass *self, const float *lfe, size_t frames)
{
  for (size_t at = 0; at < frames; at += STAGE_BLOCK_FRAMES) {
    float apart = 0, summed = audible_energy (self, &self->sum_state, lfe + at);
    float from = self->match_gain;

    for (unsigned m = 0; m < self->main_count; m++)
      apart += audible_energy (self, &self->mains[m].state, self->mains[m].low + at);
    self->apart_energy += self->match_weight * (apart - self->apart_energy);
    self->summed_energy += self->match_weight * (summed - self->summed_energy);
    float ratio = (self->apart_energy + ENERGY_FLOOR) / (self->summed_energy + ENERGY_FLOOR);
    self->match_gain = sqrtf (MIN (ratio, MAX_MATCH_GAIN * MAX_MATCH_GAIN));

    float step = (self->match_gain - from) / STAGE_BLOCK_FRAMES;
    for (int i = 0; i < STAGE_BLOCK_FRAMES; i++)
      self->matched[at + i] = lfe[at + i] * (from + step * (float) (i + 1));
  }
}

/* `signals` has the mains, then the LFE. */
static void
redirect (StageBass *self, float *const *signals, const float *lfe, size_t frames)
{
  const float *redirected[STAGE_MAX_CHANNELS];

  for (unsigned m = 0; m < self->main_count; m++) {
    Main *speaker = &self->mains[m];

    cross_over (self, &speaker->state, signals[m], speaker->low, speaker->high, frames);
    redirected[m] = speaker->high;
  }
  match_power (self, lfe, frames);
  redirected[self->main_count] = self->matched;
  stage_glide_fade (&self->redirected, signals, redirected, self->main_count + 1, frames);
}

static void
process_run (StageBass *self, float *const *channels, size_t at, size_t frames)
{
  float *signals[STAGE_MAX_CHANNELS] = { NULL }, *lfe = channels[self->lfe_channel] + at;

  memset (lfe, 0, frames * sizeof (float));
  for (unsigned m = 0; m < self->main_count; m++) {
    signals[m] = channels[m < self->lfe_channel ? m : m + 1] + at;
    if (!stage_is_silent (signals[m], frames))
      stage_add_signal (lfe, signals[m], frames);
  }
  signals[self->main_count] = lfe;
  cross_over (self, &self->sum_state, lfe, lfe, self->mains[0].high, frames);
  if (!stage_glide_rests_at (&self->redirected, 0))
    redirect (self, signals, lfe, frames);
  stage_glide_scale (&self->gain, &lfe, 1, frames);
}

void
stage_bass_process (StageBass *self, float *const *channels, size_t frames)
{
  size_t at = 0;

  for (; at < frames && stage_smoother_moving (&self->cutoff_hz); at += STAGE_BLOCK_FRAMES) {
    tune (self, stage_smoother_advance (&self->cutoff_hz, STAGE_BLOCK_FRAMES));
    process_run (self, channels, at, STAGE_BLOCK_FRAMES);
  }
  if (at < frames)
    process_run (self, channels, at, frames - at);
}
