#include "dsp/upmix/fill.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"
#include "dsp/error.h"
#include "dsp/kernels/basic.h"
#include "dsp/upmix/bass.h"
#include "dsp/upmix/diffuser.h"
#include "dsp/upmix/engine.h"
#include "dsp/upmix/heights.h"
#include "dsp/upmix/layouts.h"

/* On a pair's ambience, which is half the power of diffuse sound. The pair keeps all it has, so
 * this is as much as the loudness allows. */
#define HEIGHTS_GAIN 0.45
/* Of the surrounds' power, for the added ones. Sound from behind counts for less than sound from
 * the side, and a half could cost 0.7 LU. */
#define BACK_SHARE (1.0 / 3)

enum {
  FRONT,
  REAR,
  ENDS
};

typedef struct {
  StageProcessor processor;
  const StageBasicKernels *basic;
  StageFormat format;
  int sources[STAGE_MAX_CHANNELS]; /* the input that each output starts as, or -1 */

  /* The added back surrounds, the input's speakers that feed them, and the gains of each feed. */
  uint64_t backs, donors;
  float given_gain, kept_gain;
  StageDiffuser diffuser;

  StagePart engines[ENDS]; /* find the ambience of the front and the main surround pair */
  StageHeights *heights[ENDS];
  StageBass *bass;

  _Alignas(64) float ambience[ENDS][2][STAGE_CHUNK_FRAMES];
  float unused[STAGE_STEM_AMBIENCE_LEFT][STAGE_CHUNK_FRAMES], diffused[2][STAGE_CHUNK_FRAMES];
} Fill;

static int
count_backs (StageLayout layout)
{
  return __builtin_popcountll (stage_upmix_back_surrounds (layout));
}

bool
stage_fill_supports (StageLayout in, StageLayout out)
{
  return stage_upmix_knows (in) && stage_upmix_knows (out) && out.channels > in.channels &&
      stage_upmix_main_surrounds (in) && stage_upmix_main_surrounds (out) &&
      count_backs (out) >= count_backs (in) && !(in.mask & ~out.mask & ~STAGE_SURROUNDS) &&
      !((in.mask ^ out.mask) & STAGE_FRONTS);
}

static int
channel_of (StageLayout layout, uint64_t speakers, int side)
{
  return stage_layout_channel (layout, stage_upmix_side (speakers, side));
}

static void
plan_surrounds (Fill *self)
{
  StageLayout in = self->format.in, out = self->format.out;
  uint64_t mains = stage_upmix_main_surrounds (in);

  for (unsigned c = 0; c < out.channels; c++)
    self->sources[c] = stage_layout_channel (in, stage_layout_speaker (out, c));
  for (int side = 0; side < 2; side++)
    self->sources[channel_of (out, stage_upmix_main_surrounds (out), side)] =
        channel_of (in, mains, side);
  if (count_backs (out) == count_backs (in))
    return;

  /* A rear centre goes wholly to a rear pair. */
  double given = count_backs (in) ? 0.5 : BACK_SHARE;
  self->backs = stage_upmix_back_surrounds (out);
  self->donors = count_backs (in) ? stage_upmix_back_surrounds (in) : mains;
  self->given_gain = (float) sqrt (given);
  self->kept_gain = count_backs (in) ? 1 : (float) sqrt (1 - given);
  for (int side = 0; side < 2; side++)
    self->sources[channel_of (out, self->backs, side)] = -1;
  stage_diffuser_init (&self->diffuser, STAGE_DIFFUSER_COPY, self->format.rate_hz);
}

static void
plan_heights (Fill *self)
{
  static const uint64_t pairs[ENDS] = { STAGE_TOP_FRONT_PAIR, STAGE_TOP_REAR_PAIR };
  /* With no surrounds to share it with, an engine gives the ambience at its own level. */
  StageFormat apart = { self->format.rate_hz, STAGE_STEREO, stage_layout_of_mask (STAGE_FRONTS) };
  uint64_t added = self->format.out.mask & ~self->format.in.mask;

  for (int end = 0; end < ENDS; end++)
    if (added & pairs[end])
      self->heights[end] = stage_heights_new (&self->format, pairs[end], HEIGHTS_GAIN);
  for (int end = 0; end < ENDS; end++)
    if (self->heights[end] || (self->heights[FRONT] && !(self->format.out.mask & pairs[end])))
      stage_part_init (
          &self->engines[end], &stage_upmix_filterbank_engine, apart, &stage_upmix_defaults, NULL);
}

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  if (!stage_fill_supports (format->in, format->out)) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS,
        "Cannot fill the layout 0x%" G_GINT64_MODIFIER "x from 0x%" G_GINT64_MODIFIER
        "x: the input must have surrounds, and the output the same fronts and more speakers",
        (guint64) format->out.mask, (guint64) format->in.mask);
    return NULL;
  }
  Fill *self = STAGE_NEW (Fill, 1);

  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->format = *format;
  plan_surrounds (self);
  plan_heights (self);
  if (format->out.mask & ~format->in.mask & STAGE_LFE)
    self->bass = stage_bass_new (format);
  return &self->processor;
}

static void
configure (StageProcessor *processor, const void *untyped)
{
  Fill *self = (Fill *) processor;
  const StageFillSettings *settings = untyped;

  if (self->bass)
    stage_bass_configure (self->bass,
        settings->lfe == STAGE_UPMIX_LFE_OFF ? STAGE_UPMIX_LFE_OFF : STAGE_UPMIX_LFE_ADD,
        settings->lfe_cutoff_hz, settings->lfe_gain_db);
}

static void
reset (StageProcessor *processor)
{
  Fill *self = (Fill *) processor;

  stage_diffuser_reset (&self->diffuser);
  for (int end = 0; end < ENDS; end++) {
    stage_part_reset (&self->engines[end]);
    if (self->heights[end])
      stage_heights_reset (self->heights[end]);
  }
  if (self->bass)
    stage_bass_reset (self->bass);
}

static void
share_surrounds (Fill *self, const float *const *in, float *const *out, size_t frames)
{
  StageLayout layout = self->format.out;
  const float *const donors[] = { in[channel_of (self->format.in, self->donors, 0)],
    in[channel_of (self->format.in, self->donors, 1)] };

  stage_diffuser_process (
      &self->diffuser, donors, (float *[]){ self->diffused[0], self->diffused[1] }, frames);
  for (int side = 0; side < 2; side++) {
    float *back = out[channel_of (layout, self->backs, side)];
    float *donor = out[channel_of (layout, stage_upmix_main_surrounds (layout), side)];

    self->basic->mix (back, back, 1, self->diffused[side], self->given_gain, frames);
    stage_scale (donor, self->kept_gain, frames);
  }
}

static void
feed_heights (Fill *self, const float *const *in, float *const *out, size_t frames)
{
  const uint64_t pairs[ENDS] = { STAGE_FRONT_PAIR, stage_upmix_main_surrounds (self->format.in) };

  for (int end = 0; end < ENDS; end++)
    if (self->engines[end].processor)
      stage_part_process (&self->engines[end],
          (const float *[]){ in[channel_of (self->format.in, pairs[end], 0)],
              in[channel_of (self->format.in, pairs[end], 1)] },
          (float *[STAGE_ALL_STEMS]){ self->unused[0], self->unused[1], self->unused[2],
              self->ambience[end][0], self->ambience[end][1] },
          frames);
  /* A lone pair of heights serves both ends. */
  for (int side = 0; self->engines[REAR].processor && !self->heights[REAR] && side < 2; side++)
    stage_add_signal (self->ambience[FRONT][side], self->ambience[REAR][side], frames);
  for (int end = 0; end < ENDS; end++)
    if (self->heights[end])
      stage_heights_process (self->heights[end],
          (const float *[]){ self->ambience[end][0], self->ambience[end][1] }, out, frames);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Fill *self = (Fill *) processor;

  for (unsigned c = 0; c < self->format.out.channels; c++)
    if (self->sources[c] >= 0)
      memcpy (out[c], in[self->sources[c]], frames * sizeof (float));
    else
      memset (out[c], 0, frames * sizeof (float));
  /* First, so that the bass is added up as the input has it. */
  if (self->bass)
    stage_bass_process (self->bass, out, frames);
  if (self->backs)
    share_surrounds (self, in, out, frames);
  feed_heights (self, in, out, frames);
}

static void
destroy (StageProcessor *processor)
{
  Fill *self = (Fill *) processor;

  stage_diffuser_clear (&self->diffuser);
  for (int end = 0; end < ENDS; end++) {
    stage_part_clear (&self->engines[end]);
    stage_heights_free (self->heights[end]);
  }
  stage_bass_free (self->bass);
  stage_free (self);
}

const StageAlgorithm stage_fill_algorithm = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .process = process,
  .free = destroy,
};
