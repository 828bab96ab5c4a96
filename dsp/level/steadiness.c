#include "dsp/level/steadiness.h"

#include <math.h>
#include <string.h>

#define BLOCK_S 0.25
/* Of the whole power. Bands under it do not count, for hardly anything is heard of them. */
#define FAINT_SHARE 1e-3f
/* From block to block, as a mean over the bands. Noise moves by half of this. */
#define CHANGE_DB 1.2

enum {
  BLOCKS = 7
};

static void
end_block (StageSteadiness *self)
{
  float faint = 1e-20f, change_db = 0;

  for (size_t b = 0; b < STAGE_VOICE_BANDS; b++)
    faint += FAINT_SHARE * self->sums[b];
  for (size_t b = 0; b < STAGE_VOICE_BANDS; b++) {
    float db = 10 * log10f (self->sums[b] + faint);

    change_db += fabsf (db - self->last_db[b]) / STAGE_VOICE_BANDS;
    self->last_db[b] = db;
  }
  self->changed = (self->changed << 1 | (change_db > CHANGE_DB)) % (1u << BLOCKS);
  memset (self->sums, 0, sizeof self->sums);
  self->block_s = 0;
}

bool
stage_steadiness_hear (StageSteadiness *self, const StageVoiceCellPowers *powers, double elapsed_s)
{
  for (size_t cell = 0; cell < STAGE_VOICE_CELLS; cell++)
    self->sums[cell / STAGE_VOICE_BAND_CELLS] +=
        powers->of[STAGE_VOICE_MID][cell] + powers->of[STAGE_VOICE_SIDE][cell];
  self->block_s += elapsed_s;
  if (self->block_s >= BLOCK_S)
    end_block (self);
  return __builtin_popcount (self->changed) <= BLOCKS / 2;
}
