#include "dsp/auto/fold.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"

typedef struct {
  StageProcessor base;
  StageFormat format;
  float **gains; /* per input, per output */
  bool folds_down;
  StageSmoother center_gain, surround_gain;
} Fold;

/* Returns whether the output has the speaker. Without positions, its first two channels are the
 * front pair; mono is their mean. */
static bool
add_gain (float *gains, StageLayout out, uint64_t speaker, float gain)
{
  int channel = stage_layout_channel (out.mask ? out : STAGE_STEREO, speaker);

  if (channel < 0)
    return false;
  if (out.channels == 1)
    gains[0] += gain / 2;
  else
    gains[channel] += gain;
  return true;
}

static void
place_usual (float *gains, StageLayout out, uint64_t speaker, float gain)
{
  if (add_gain (gains, out, speaker, gain) || speaker == STAGE_LFE)
    return;

  if (speaker == STAGE_FRONT_CENTER) {
    add_gain (gains, out, STAGE_FRONT_LEFT, gain * STAGE_HALF_POWER);
    add_gain (gains, out, STAGE_FRONT_RIGHT, gain * STAGE_HALF_POWER);
  } else if (speaker & STAGE_FRONT_PAIR) {
    add_gain (gains, out, STAGE_FRONT_CENTER, gain * STAGE_HALF_POWER);
  } else if (!add_gain (gains, out, stage_other_surround_label (speaker), gain) &&
      !add_gain (gains, out, STAGE_REAR_CENTER, gain * STAGE_HALF_POWER)) {
    bool left = speaker & (STAGE_REAR_LEFT | STAGE_SIDE_LEFT);
    add_gain (gains, out, left ? STAGE_FRONT_LEFT : STAGE_FRONT_RIGHT, gain * STAGE_HALF_POWER);
  }
}

static void
place (float *gains, const StageFormat *format, unsigned channel)
{
  StageLayout in = format->in, out = format->out;
  uint64_t speaker = stage_layout_speaker (in, channel);

  if (in.channels == out.channels && (!in.mask || !out.mask)) {
    gains[channel] = 1;
  } else if (!speaker) {
    /* Channels without positions are dealt to the left and the right in turn. */
    place_usual (
        gains, out, channel % 2 ? STAGE_FRONT_RIGHT : STAGE_FRONT_LEFT, sqrtf (2.0f / in.channels));
  } else if (!add_gain (gains, out, speaker, 1)) {
    uint64_t usual = stage_speaker (in, speaker).stand_ins;
    float gain = __builtin_popcountll (usual) == 2 ? STAGE_HALF_POWER : 1;

    for (; usual; usual &= usual - 1)
      place_usual (gains, out, usual & -usual, gain);
  }
}

static bool
has_own_speaker (const StageFormat *format, uint64_t speaker)
{
  uint64_t other_label = stage_other_surround_label (speaker) & ~format->in.mask;
  return format->out.mask & (speaker | other_label);
}

static StageProcessor *
fold_create (const StageFormat *format, const void *settings, GError **error)
{
  Fold *fold = STAGE_NEW (Fold, 1);

  fold->base.wants_bypass = true;
  fold->format = *format;
  fold->gains = stage_planes_new (format->in.channels, format->out.channels);
  for (unsigned c = 0; c < format->in.channels; c++) {
    place (fold->gains[c], format, c);
    fold->folds_down |= !has_own_speaker (format, stage_layout_speaker (format->in, c));
  }
  if (format->in.channels == format->out.channels && !format->out.mask)
    fold->folds_down = false;
  stage_smoother_init (&fold->center_gain, format->rate_hz);
  stage_smoother_init (&fold->surround_gain, format->rate_hz);
  return &fold->base;
}

static void
fold_configure (StageProcessor *processor, const void *untyped)
{
  Fold *fold = (Fold *) processor;
  const StageFoldSettings *settings = untyped;
  bool gains = settings && (fold->folds_down || settings->gains_always);

  stage_glide_to_db (&fold->center_gain, gains ? settings->center_gain_db : 0);
  stage_glide_to_db (&fold->surround_gain, gains ? settings->surround_gain_db : 0);
}

static void
fold_reset (StageProcessor *processor)
{
  stage_smoother_snap (&((Fold *) processor)->center_gain);
  stage_smoother_snap (&((Fold *) processor)->surround_gain);
}

/* A copy of the smoother that the channel goes by, since several share one. */
static StageSmoother
gain_of (const Fold *fold, unsigned channel)
{
  StageLayout in = fold->format.in;
  uint64_t stand_ins = stage_speaker (in, stage_layout_speaker (in, channel)).stand_ins;

  if (stand_ins == STAGE_FRONT_CENTER)
    return fold->center_gain;
  return stand_ins & STAGE_SURROUNDS ? fold->surround_gain : (StageSmoother){ .target = 1 };
}

static void
fold_process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Fold *fold = (Fold *) processor;
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  float scaled[STAGE_CHUNK_FRAMES];

  for (unsigned to = 0; to < fold->format.out.channels; to++)
    memset (out[to], 0, frames * sizeof (float));
  for (unsigned from = 0; from < fold->format.in.channels; from++) {
    StageSmoother gain = gain_of (fold, from);
    const float *signal = in[from];

    if (!stage_glide_rests_at (&gain, 1)) {
      signal = memcpy (scaled, signal, frames * sizeof (float));
      stage_glide_scale (&gain, (float *[]){ scaled }, 1, frames);
    }
    for (unsigned to = 0; to < fold->format.out.channels; to++)
      if (fold->gains[from][to] != 0)
        basic->mix (out[to], out[to], 1, signal, fold->gains[from][to], frames);
  }
  stage_smoother_advance (&fold->center_gain, frames);
  stage_smoother_advance (&fold->surround_gain, frames);
}

static void
fold_free (StageProcessor *processor)
{
  stage_free (((Fold *) processor)->gains);
  stage_free (processor);
}

const StageAlgorithm stage_fold_algorithm = {
  .create = fold_create,
  .configure = fold_configure,
  .reset = fold_reset,
  .process = fold_process,
  .free = fold_free,
};
