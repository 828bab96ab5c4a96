#include "dsp/upmix/diffuser.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/silence.h"
#include "dsp/processor.h"

/* Below this rate the delays keep their frames: with fewer, the chains' echoes coincide. */
#define LOWEST_RATE_HZ 16000

#define FIRST_COPY_MS \
  { \
    2.13, 4.99, 5.33, 7.06, 10.49 \
  }
#define SECOND_COPY_MS \
  { \
    1.34, 3.06, 4.61, 9.88, 11.11 \
  }

/* Found by a search for the lowest cross-correlation at the common rates. The two chains of a kind
 * have about the same sum, so that neither side leads. */
static const struct {
  float gain;
  double delays_ms[2][STAGE_DIFFUSER_MAX_STAGES];
} kinds[] = {
  [STAGE_DIFFUSER_MAIN] = { 0.55f, { { 2.61, 3.61, 4.15, 8.84 }, { 1.20, 5.29, 6.05, 6.84 } } },
  [STAGE_DIFFUSER_BACK] = { 0.55f, { { 1.92, 4.20, 8.44, 8.62 }, { 1.51, 2.81, 7.45, 11.49 } } },
  [STAGE_DIFFUSER_COPY] = { 0.6f, { FIRST_COPY_MS, SECOND_COPY_MS } },
  [STAGE_DIFFUSER_TOP_FRONT] = { 0.6f,
      { { 1.63, 2.28, 4.41, 6.31, 9.37 }, { 3.47, 3.68, 5.36, 5.44, 6.05 } } },
  [STAGE_DIFFUSER_TOP_REAR] = { 0.6f,
      { { 4.37, 6.65, 6.72, 8.04, 8.23 }, { 3.39, 4.66, 7.54, 7.87, 10.54 } } },
  [STAGE_DIFFUSER_FIRST_TWINS] = { 0.6f, { FIRST_COPY_MS, FIRST_COPY_MS } },
  [STAGE_DIFFUSER_SECOND_TWINS] = { 0.6f, { SECOND_COPY_MS, SECOND_COPY_MS } },
};

static StageDiffuserStage
make_stage (double delay_ms, double rate_hz)
{
  size_t frames = (size_t) lround (delay_ms / 1000 * MAX (rate_hz, LOWEST_RATE_HZ));
  size_t ring_frames = (size_t) 1 << g_bit_storage (frames + STAGE_BLOCK_FRAMES - 1);

  return (StageDiffuserStage){ STAGE_NEW (float, ring_frames + STAGE_BLOCK_FRAMES), frames,
    ring_frames - 1 };
}

void
stage_diffuser_init (StageDiffuser *self, StageDiffuserKind kind, double rate_hz)
{
  *self = (StageDiffuser){ .gain = kinds[kind].gain };
  for (unsigned s = 0; s < STAGE_DIFFUSER_MAX_STAGES && kinds[kind].delays_ms[0][s] > 0; s++) {
    for (int side = 0; side < 2; side++) {
      self->stages[s][side] = make_stage (kinds[kind].delays_ms[side][s], rate_hz);
      self->longest_frames = MAX (self->longest_frames, self->stages[s][side].delay_frames);
    }
    self->count++;
  }
}

void
stage_diffuser_clear (StageDiffuser *self)
{
  for (unsigned s = 0; s < self->count; s++)
    for (int side = 0; side < 2; side++)
      stage_free (self->stages[s][side].line);
}

void
stage_diffuser_reset (StageDiffuser *self)
{
  for (unsigned s = 0; s < self->count; s++)
    for (int side = 0; side < 2; side++)
      memset (self->stages[s][side].line, 0,
          (self->stages[s][side].mask + 1 + STAGE_BLOCK_FRAMES) * sizeof (float));
}

void
stage_diffuser_process (
    StageDiffuser *self, const float *const *in, float *const *out, size_t frames)
{
  size_t memory_frames = self->count * self->longest_frames;

  if (!stage_are_silent (in, 2, frames)) {
    self->silent_frames = 0;
  } else if (self->silent_frames >= memory_frames) {
    stage_silence_planes (out, 2, frames);
    return;
  }
  STAGE_KERNELS (stage_diffuser_kernels)->diffuse (self, in, out, frames);
  /* What goes in shows at once in what comes out, and the tail has ended when that stays silent. */
  stage_stays_silent (&self->silent_frames, memory_frames, (const float *const *) out, 2, frames);
  if (self->silent_frames >= memory_frames)
    stage_diffuser_reset (self);
}
