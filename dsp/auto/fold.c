#include "dsp/auto/fold.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"

typedef struct {
  StageProcessor base;
  StageFormat format;
  float **gains; /* per input, per output */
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

static StageProcessor *
fold_create (const StageFormat *format, const void *settings, GError **error)
{
  Fold *fold = STAGE_NEW (Fold, 1);

  fold->base.wants_bypass = true;
  fold->format = *format;
  fold->gains = stage_planes_new (format->in.channels, format->out.channels);
  for (unsigned c = 0; c < format->in.channels; c++)
    place (fold->gains[c], format, c);
  return &fold->base;
}

static void
fold_process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Fold *fold = (Fold *) processor;
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);

  for (unsigned to = 0; to < fold->format.out.channels; to++) {
    memset (out[to], 0, frames * sizeof (float));
    for (unsigned from = 0; from < fold->format.in.channels; from++)
      if (fold->gains[from][to] != 0)
        basic->mix (out[to], out[to], 1, in[from], fold->gains[from][to], frames);
  }
}

static void
fold_free (StageProcessor *processor)
{
  stage_free (((Fold *) processor)->gains);
  stage_free (processor);
}

const StageAlgorithm stage_fold_algorithm = {
  .create = fold_create,
  .process = fold_process,
  .free = fold_free,
};
