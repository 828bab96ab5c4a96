#include "dsp/auto/gains.h"

#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"

typedef struct {
  StageProcessor base;
  StageLayout layout;
  uint64_t speakers[STAGE_GAINS];
  StageSmoother gains[STAGE_GAINS];
} Gains;

uint64_t
stage_gain_speakers (StageLayout layout, StageGain gain)
{
  static const uint64_t groups[STAGE_GAINS] = { STAGE_FRONT_CENTER, STAGE_SURROUNDS, STAGE_LFE };
  uint64_t speakers = 0;

  for (uint64_t rest = layout.mask; rest; rest &= rest - 1)
    if (stage_speaker (layout, rest & -rest).stand_ins & groups[gain])
      speakers |= rest & -rest;
  return speakers;
}

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  Gains *self = STAGE_NEW (Gains, 1);

  self->layout = format->in;
  for (StageGain g = 0; g < STAGE_GAINS; g++) {
    self->speakers[g] = stage_gain_speakers (format->in, g);
    stage_smoother_init (&self->gains[g], format->rate_hz);
  }
  return &self->base;
}

static void
configure (StageProcessor *processor, const void *settings)
{
  Gains *self = (Gains *) processor;

  processor->wants_bypass = true;
  for (StageGain g = 0; g < STAGE_GAINS; g++) {
    double db = self->speakers[g] ? ((const StageGainSettings *) settings)->db[g] : 0;

    stage_glide_to_db (&self->gains[g], db);
    processor->wants_bypass &= db == 0;
  }
}

static void
reset (StageProcessor *processor)
{
  for (StageGain g = 0; g < STAGE_GAINS; g++)
    stage_smoother_snap (&((Gains *) processor)->gains[g]);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Gains *self = (Gains *) processor;

  for (unsigned c = 0; c < self->layout.channels; c++)
    memcpy (out[c], in[c], frames * sizeof (float));
  for (StageGain g = 0; g < STAGE_GAINS; g++) {
    float *group[STAGE_MAX_CHANNELS];
    size_t count = 0;

    for (uint64_t rest = self->speakers[g]; rest; rest &= rest - 1)
      group[count++] = out[stage_layout_channel (self->layout, rest & -rest)];
    stage_glide_scale (&self->gains[g], group, count, frames);
  }
}

const StageAlgorithm stage_gains_algorithm = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .process = process,
  .free = stage_processor_free,
};
