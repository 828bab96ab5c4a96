#include "dsp/auto/padding.h"

#include "dsp/auto/detector.h"
#include "dsp/kernels/basic.h"

/* Powers. Padding may hold 16-bit dither, also with shaped noise. */
#define LOUDEST_PADDING 1e-8f /* -80 dBFS */
#define QUIETEST_FRONT 1e-6f  /* -60 dBFS */

StagePadding
stage_padding_of_chunk (const float *const *in, unsigned channels)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  float front = 0;

  for (unsigned c = 0; c < channels; c++) {
    float power = basic->dot (in[c], in[c], STAGE_CHUNK_FRAMES) / STAGE_CHUNK_FRAMES;

    if (c < 2)
      front += power;
    else if (power > LOUDEST_PADDING)
      return STAGE_PADDING_SOUNDS;
  }
  return front > QUIETEST_FRONT ? STAGE_PADDING_SILENT : STAGE_PADDING_UNKNOWN;
}

void
stage_padding_detector_init (StagePaddingDetector *self, unsigned rate_hz, unsigned channels)
{
  *self = (StagePaddingDetector){ .channels = channels,
    .chunk_s = (double) STAGE_CHUNK_FRAMES / rate_hz };
}

void
stage_padding_detector_listen (StagePaddingDetector *self, const float *const *in)
{
  StagePadding padding = stage_padding_of_chunk (in, self->channels);

  if (padding == STAGE_PADDING_SOUNDS)
    self->held_s = 0;
  else if (padding == STAGE_PADDING_SILENT)
    self->held_s += self->chunk_s;
  self->believed = self->held_s >= STAGE_DISGUISE_HOLD_S;
}
