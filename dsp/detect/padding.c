#include "dsp/detect/padding.h"

#include "dsp/kernels/basic.h"

#define QUIETEST_FRONT 1e-6f /* -60 dBFS */

void
stage_padding_detector_init (StagePaddingDetector *self, unsigned rate_hz, unsigned channels)
{
  *self = (StagePaddingDetector){ .channels = channels,
    .chunk_s = (double) STAGE_CHUNK_FRAMES / rate_hz };
}

static float
loudest_power (const float *const *in, unsigned channels)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  float loudest = 0;

  for (unsigned c = 0; c < channels; c++) {
    float power = basic->dot (in[c], in[c], STAGE_CHUNK_FRAMES) / STAGE_CHUNK_FRAMES;
    loudest = MAX (loudest, power);
  }
  return loudest;
}

void
stage_padding_detector_listen (StagePaddingDetector *self, const float *const *in)
{
  float front = loudest_power (in, 2), others = loudest_power (in + 2, self->channels - 2);

  self->heard = STAGE_CONTENT_UNKNOWN;
  if (others > STAGE_QUIETEST_AUDIBLE) {
    self->heard = STAGE_CONTENT_MULTICHANNEL;
    stage_belief_end (&self->belief);
    stage_belief_oppose (&self->belief, self->chunk_s);
  } else if (others < STAGE_LOUDEST_SILENCE && 2 * front > QUIETEST_FRONT) {
    self->heard = STAGE_CONTENT_PADDED;
    stage_belief_support (&self->belief, self->chunk_s, 1);
  }
  stage_belief_lapses (&self->belief, self->chunk_s, MAX (front, others) < STAGE_LOUDEST_SILENCE);
  self->believed = stage_belief_holds (&self->belief);
}
