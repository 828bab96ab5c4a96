#include "dsp/auto/fold.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"

typedef struct {
  StageProcessor base;
  StageFormat format;
  float **gains;          /* per input, per output */
  uint64_t homeless_lfes; /* a bit for each such input */
  StageSmoother lfe_gain;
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
  if (add_gain (gains, out, speaker, gain))
    return;

  if (speaker == STAGE_LFE && (out.mask & STAGE_FRONT_PAIR) != STAGE_FRONT_PAIR) {
    place_usual (gains, out, STAGE_FRONT_CENTER, gain);
  } else if (speaker & (STAGE_FRONT_CENTER | STAGE_LFE)) {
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

uint64_t
stage_fold_homeless_lfes (StageLayout in, StageLayout out)
{
  bool goes_by_order = in.channels == out.channels && !out.mask;

  return goes_by_order || out.mask & STAGE_LFE ? 0 : in.mask & STAGE_LFES & ~out.mask;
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
    if (stage_layout_speaker (format->in, c) & stage_fold_homeless_lfes (format->in, format->out))
      fold->homeless_lfes |= (uint64_t) 1 << c;
  }
  stage_smoother_init (&fold->lfe_gain, format->rate_hz);
  return &fold->base;
}

static void
fold_configure (StageProcessor *processor, const void *settings)
{
  stage_smoother_set (
      &((Fold *) processor)->lfe_gain, ((const StageFoldSettings *) settings)->keeps_lfe);
}

static void
fold_reset (StageProcessor *processor)
{
  stage_smoother_snap (&((Fold *) processor)->lfe_gain);
}

static void
fold_process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Fold *fold = (Fold *) processor;
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  float lfe_gains[STAGE_CHUNK_FRAMES], lfe[STAGE_CHUNK_FRAMES];
  bool drops_lfes = stage_glide_rests_at (&fold->lfe_gain, 0);

  if (!drops_lfes)
    stage_smoother_fill (&fold->lfe_gain, lfe_gains, frames);
  for (unsigned to = 0; to < fold->format.out.channels; to++)
    memset (out[to], 0, frames * sizeof (float));
  for (unsigned from = 0; from < fold->format.in.channels; from++) {
    bool is_lfe = fold->homeless_lfes >> from & 1;

    if (is_lfe && drops_lfes)
      continue;
    if (is_lfe)
      basic->multiply (lfe, in[from], lfe_gains, frames);
    for (unsigned to = 0; to < fold->format.out.channels; to++)
      if (fold->gains[from][to] != 0)
        basic->mix (out[to], out[to], 1, is_lfe ? lfe : in[from], fold->gains[from][to], frames);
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
  .configure = fold_configure,
  .reset = fold_reset,
  .process = fold_process,
  .free = fold_free,
};
