#include "dsp/upmix/heights.h"

#include <math.h>

#include "dsp/blocks/memory.h"
#include "dsp/upmix/diffuser.h"
#include "dsp/upmix/layouts.h"

#define CUTOFF_HZ 200

void
stage_heights_shelf_init (
    StageHeightsShelf *shelf, double low_gain, double high_gain, double rate_hz)
{
  StageBiquadShape shape = { sqrt (low_gain), pow (low_gain * high_gain, 0.25), sqrt (high_gain) };

  for (int s = 0; s < 2; s++)
    stage_biquad_design (
        &shelf->sections[s], shape, CUTOFF_HZ, 0.5 / cos (G_PI * (2 * s + 1) / 8), rate_hz);
}

void
stage_heights_shelf_reset (StageHeightsShelf *shelf)
{
  for (int s = 0; s < 2; s++)
    stage_biquad_reset (&shelf->sections[s]);
}

void
stage_heights_shelf_process (StageHeightsShelf *shelf, const float *in, float *out, size_t frames)
{
  stage_biquad_process (&shelf->sections[0], in, out, frames);
  stage_biquad_process (&shelf->sections[1], out, out, frames);
}

struct StageHeights {
  int channels[2];
  StageHeightsShelf high_passes[2];
  StageDiffuser diffuser;
};

StageHeights *
stage_heights_new (const StageFormat *format, uint64_t pair, double gain)
{
  StageHeights *self = STAGE_NEW (StageHeights, 1);

  for (int side = 0; side < 2; side++) {
    self->channels[side] = stage_layout_channel (format->out, stage_upmix_side (pair, side));
    stage_heights_shelf_init (&self->high_passes[side], 0, gain, format->rate_hz);
  }
  stage_diffuser_init (&self->diffuser,
      pair == STAGE_TOP_FRONT_PAIR ? STAGE_DIFFUSER_TOP_FRONT : STAGE_DIFFUSER_TOP_REAR,
      format->rate_hz);
  return self;
}

void
stage_heights_free (StageHeights *self)
{
  if (self)
    stage_diffuser_clear (&self->diffuser);
  stage_free (self);
}

void
stage_heights_reset (StageHeights *self)
{
  for (int side = 0; side < 2; side++)
    stage_heights_shelf_reset (&self->high_passes[side]);
  stage_diffuser_reset (&self->diffuser);
}

void
stage_heights_process (
    StageHeights *self, const float *const *ambience, float *const *out, size_t frames)
{
  float *const speakers[] = { out[self->channels[0]], out[self->channels[1]] };

  for (int side = 0; side < 2; side++)
    stage_heights_shelf_process (&self->high_passes[side], ambience[side], speakers[side], frames);
  stage_diffuser_process (&self->diffuser, (const float *const *) speakers, speakers, frames);
}
