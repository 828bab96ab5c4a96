#include "dsp/upmix/anchor.h"

#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"
#include "dsp/kernels/basic.h"

/* Where the voice is safe in the centre, the rest can be spread further. */
#define WIDTH_SHARE_ROUND_A_VOICE 0.6f

typedef struct {
  StageProcessor base;
  unsigned channels;
  const StageVoiceSignals *voice;
  StagePart of_rest, of_voice;
  StageSmoother side_share, voice_gain, rest_gain;
  float **voice_out;
} Anchor;

static void
destroy (StageProcessor *processor)
{
  Anchor *self = (Anchor *) processor;

  stage_part_clear (&self->of_rest);
  stage_part_clear (&self->of_voice);
  stage_free (self->voice_out);
  stage_free (self);
}

static StageProcessor *
create (const StageFormat *format, const void *untyped, GError **error)
{
  const StageAnchorSettings *settings = untyped;
  Anchor *self = STAGE_NEW (Anchor, 1);

  self->channels = format->out.channels;
  self->voice = settings->voice;
  stage_smoother_init (&self->side_share, format->rate_hz);
  stage_smoother_init (&self->voice_gain, format->rate_hz);
  stage_smoother_init (&self->rest_gain, format->rate_hz);
  self->voice_out = stage_planes_new (self->channels, STAGE_CHUNK_FRAMES);
  if (stage_part_init (&self->of_rest, &stage_upmix_algorithm, *format, &settings->upmix, error) &&
      stage_part_init (&self->of_voice, &stage_upmix_algorithm, *format, &settings->upmix, error))
    return &self->base;
  destroy (&self->base);
  return NULL;
}

static void
configure (StageProcessor *processor, const void *settings)
{
  Anchor *self = (Anchor *) processor;
  StageUpmixSettings rest = ((const StageAnchorSettings *) settings)->upmix, voice = rest;
  StageVoiceGains gains = stage_voice_gains (rest.voice_gain_db, rest.solo);

  if (rest.voice_anchor) {
    voice.center = 1;
    /* All of mono is centred, so its music needs less of the centre than a stereo mix does. */
    rest.center *= rest.center;
  }
  stage_part_configure (&self->of_rest, &rest);
  stage_part_configure (&self->of_voice, &voice);
  stage_smoother_set (&self->side_share,
      rest.voice_anchor ? WIDTH_SHARE_ROUND_A_VOICE : STAGE_WIDTH_SHARE_INTO_UPMIX);
  stage_smoother_set (&self->voice_gain, gains.speech);
  stage_smoother_set (&self->rest_gain, gains.rest);
  processor->limit_mode = self->of_rest.processor->limit_mode;
}

static void
reset (StageProcessor *processor)
{
  Anchor *self = (Anchor *) processor;

  stage_part_reset (&self->of_rest);
  stage_part_reset (&self->of_voice);
  stage_smoother_snap (&self->side_share);
  stage_smoother_snap (&self->voice_gain);
  stage_smoother_snap (&self->rest_gain);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Anchor *self = (Anchor *) processor;
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  float rest[2][STAGE_CHUNK_FRAMES], voice[STAGE_CHUNK_FRAMES], *mid = rest[0], *side = rest[1];

  memcpy (voice, self->voice->mid, frames * sizeof (float));
  basic->sum_difference (mid, side, in[0], in[1], 0.5f, frames);
  basic->mix (mid, mid, 1, voice, -1, frames);
  stage_glide_scale (&self->side_share, &side, 1, frames);
  basic->sum_difference (rest[0], rest[1], mid, side, 1, frames);
  stage_part_process (&self->of_rest, (const float *[]){ rest[0], rest[1] }, out, frames);
  stage_glide_scale (&self->rest_gain, out, self->channels, frames);

  stage_glide_scale (&self->voice_gain, (float *[]){ voice }, 1, frames);
  stage_part_process (&self->of_voice, (const float *[]){ voice, voice }, self->voice_out, frames);
  for (unsigned c = 0; c < self->channels; c++)
    stage_add_signal (out[c], self->voice_out[c], frames);
}

const StageAlgorithm stage_anchor_algorithm = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .process = process,
  .free = destroy,
};
