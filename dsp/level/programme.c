#include "dsp/level/programme.h"

#include <string.h>

#include "dsp/level/gate.h"

#define BLOCK_S 0.5
/* Without speech, steady sound is room tone under this level, or so far under the dialogue. */
#define ROOM_TONE_LUFS (-45)
#define ROOM_TONE_UNDER_DIALOGUE_LU 15
/* So is any sound under this level, unless the dialogue is nearer to it than that. */
#define FAINT_LUFS (-55)
#define FAINT_UNDER_DIALOGUE_LU 20
/* The least difference between the means before and after a jump. Each side that has more than
 * one block needs less, as for the error of a mean. */
#define JUMP_LU 5.5
/* In power: a block that is surely a jump. */
#define BLAST 6

enum {
  LEAST_FALL_BLOCKS = 10, /* a rest in music or speech is shorter */
  BLOCKS_KEPT_AT_AN_END = 2,
};

static double
gated_mean (const double *powers, size_t count)
{
  double mean = 0, sum = 0, passed = 0;

  for (size_t i = 0; i < count; i++)
    mean += powers[i] / (double) count;
  for (size_t i = 0; i < count; i++)
    if (powers[i] > STAGE_RELATIVE_GATE * mean) {
      sum += powers[i];
      passed++;
    }
  return sum / passed;
}

/* How many of the newest blocks lie after the clearest jump; all, if there is none. */
static size_t
blocks_since_jump (const StageProgramme *self)
{
  double total = 0, newer = 0, clearest = JUMP_LU;
  size_t since = self->count;

  for (size_t i = 0; i < self->count; i++)
    total += self->powers[i];
  for (size_t count = 1; count < self->count; count++) {
    double after = (double) count, before = (double) (self->count - count);

    newer += self->powers[count - 1];
    double rise_lu = 10 * log10 (newer / after / ((total - newer) / before));
    double clearness = fabs (rise_lu) * sqrt (before * after / (before + after));

    if (clearness > clearest && (rise_lu > 0 || count >= LEAST_FALL_BLOCKS)) {
      clearest = clearness;
      since = count;
    }
  }
  return since;
}

static void
add_block (StageProgramme *self, double power)
{
  self->count = MIN (self->count + 1, STAGE_PROGRAMME_BLOCKS);
  memmove (self->powers + 1, self->powers, (self->count - 1) * sizeof (double));
  self->powers[0] = power;
  self->count = blocks_since_jump (self);
  self->mean_power = gated_mean (self->powers, self->count);
  self->lufs = stage_lufs_of_power (self->mean_power);
}

void
stage_programme_hear (
    StageProgramme *self, const StageHearing *hearing, double dialogue_lufs, double elapsed_s)
{
  self->open_energy += hearing->all * elapsed_s;
  self->open_s += elapsed_s;
  self->open_has_speech |= hearing->sureness > 0;
  /* A blast must not wait for the end of its block. */
  if (self->count > 0 && self->open_energy / BLOCK_S > BLAST * self->mean_power)
    self->lufs = stage_lufs_of_power (self->open_energy / BLOCK_S);
  if (self->open_s < BLOCK_S)
    return;

  double power = self->open_energy / self->open_s;
  double tone_lufs = hearing->is_steady
      ? fmax (ROOM_TONE_LUFS, dialogue_lufs - ROOM_TONE_UNDER_DIALOGUE_LU)
      : fmin (FAINT_LUFS, dialogue_lufs - FAINT_UNDER_DIALOGUE_LU);

  self->block_lufs = stage_lufs_of_power (power);
  self->is_room_tone =
      self->block_lufs < (self->open_has_speech ? STAGE_ABSOLUTE_GATE_LUFS : tone_lufs);
  self->silent_s = power < STAGE_LOUDEST_SILENCE ? self->silent_s + self->open_s : 0;
  if (!self->is_room_tone)
    add_block (self, power);
  self->open_energy = self->open_s = 0;
  self->open_has_speech = false;
}

void
stage_programme_end (StageProgramme *self)
{
  self->count = MIN (self->count, BLOCKS_KEPT_AT_AN_END);
  for (size_t i = 0; i < self->count; i++)
    self->powers[i] = self->mean_power;
}
