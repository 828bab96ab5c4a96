#include "dsp/level/steadiness.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#define BLOCK_S 0.25
/* Of the whole power. Bands under it do not count, for hardly anything is heard of them. */
#define FAINT_SHARE 1e-3f
/* From block to block, as a mean over the bands. Noise moves by half of this. */
#define CHANGE_DB 1.2f
/* A held chord hardly moves the bands, but its partials swell and beat, as those of hum do not. A
 * partial has the first times the power beside it, and moves by the second share of its own. */
#define PARTIAL_OVER_FLOOR 4
#define PARTIAL_CHANGE 0.25f
#define MOVING_PARTIALS_SHARE 0.1f

enum {
  BLOCKS = 7,
  /* From 94 Hz to 1.5 kHz, where a cell is one bin. */
  FIRST_NOTE_CELL = 8,
  END_NOTE_CELL = 128,
};

static float
sum_of (const float *cells, size_t count)
{
  float sum = 1e-20f;

  for (size_t i = 0; i < count; i++)
    sum += cells[i];
  return sum;
}

static float
band_level_db (const float *cells, size_t band, float whole)
{
  return 10 *
      log10f (sum_of (cells + band * STAGE_VOICE_BAND_CELLS, STAGE_VOICE_BAND_CELLS) +
          FAINT_SHARE * whole);
}

static bool
bands_move (const float *now, const float *last)
{
  float whole = sum_of (now, STAGE_VOICE_CELLS), last_whole = sum_of (last, STAGE_VOICE_CELLS);
  float change_db = 0;

  for (size_t b = 0; b < STAGE_VOICE_BANDS; b++)
    change_db += fabsf (band_level_db (now, b, whole) - band_level_db (last, b, last_whole));
  return change_db > CHANGE_DB * STAGE_VOICE_BANDS;
}

static bool
partials_move (const float *now, const float *last)
{
  float moving = 0;

  for (size_t c = FIRST_NOTE_CELL; c < END_NOTE_CELL; c++) {
    float beside = sqrtf (now[c - 4] + now[c - 3]) * sqrtf (now[c + 3] + now[c + 4]) / 2;

    if (now[c] > PARTIAL_OVER_FLOOR * beside &&
        fabsf (now[c] - last[c]) > PARTIAL_CHANGE * MAX (now[c], last[c]))
      moving += now[c];
  }
  return moving >
      MOVING_PARTIALS_SHARE * sum_of (now + FIRST_NOTE_CELL, STAGE_VOICE_CELLS - FIRST_NOTE_CELL);
}

static void
end_block (StageSteadiness *self)
{
  bool moves = bands_move (self->cells, self->last) || partials_move (self->cells, self->last);

  self->moved = (self->moved << 1 | moves) % (1u << BLOCKS);
  memcpy (self->last, self->cells, sizeof self->last);
  memset (self->cells, 0, sizeof self->cells);
  self->block_s = 0;
}

bool
stage_steadiness_hear (StageSteadiness *self, const StageVoiceCellPowers *powers, double elapsed_s)
{
  for (size_t c = 0; c < STAGE_VOICE_CELLS; c++)
    self->cells[c] += powers->of[STAGE_VOICE_MID][c] + powers->of[STAGE_VOICE_SIDE][c];
  self->block_s += elapsed_s;
  if (self->block_s >= BLOCK_S)
    end_block (self);
  return __builtin_popcount (self->moved) <= BLOCKS / 2;
}
