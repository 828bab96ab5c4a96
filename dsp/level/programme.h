/* How loud the programme is: the gated mean since its level last jumped, as it does at an advert.
 * That is steady within a programme, and soon right for the next. Room tone is no part of it. */
#pragma once

#include "dsp/level/listener.h"

enum {
  STAGE_PROGRAMME_BLOCKS = 24 /* of half a second */
};

/* All zeros is a fresh one. */
typedef struct {
  size_t count;
  double lufs; /* unless the count is 0 */

  /* Of the last whole block. */
  double block_lufs, silent_s;
  bool is_room_tone; /* or silence */

  double mean_power, powers[STAGE_PROGRAMME_BLOCKS]; /* the newest first */
  double open_energy, open_s;
  bool open_has_speech;
} StageProgramme;

/* `dialogue_lufs` is the usual level of speech, or NAN where there has been none. */
void stage_programme_hear (
    StageProgramme *self, const StageHearing *hearing, double dialogue_lufs, double elapsed_s);

/* Another programme may follow, so what has been counts for little. */
void stage_programme_end (StageProgramme *self);
