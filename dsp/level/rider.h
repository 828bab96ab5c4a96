/* Decides the gains, tick by tick, as a mixer who rides two faders would.
 *
 * The rest gets the gain that suits the usual dialogue, and after 40 s without any, the programme.
 * Its recent peak holds it under the range. It is ducked for `clarity` until 1 s after the last
 * word, and then released over 1 s. In a pause, night mode lets room tone sink to its own level, or
 * to 33 LU under the target. No gain is over 40 dB. */
#pragma once

#include "dsp/level/line.h"
#include "dsp/level/programme.h"
#include "dsp/level/settings.h"

typedef struct {
  double all_db;
  double lift_db; /* of the voice stage's signal, on top of that */
  bool speaks;    /* or has just spoken */
} StageRide;

/* All zeros is a fresh one, and it may be copied. */
typedef struct {
  StageProgramme programme;
  double age_s; /* of that */

  StageLine line;
  double dialogue_lufs, spoken_s; /* the usual level, and how much speech that is of */
  double soft_s;                  /* of lines that were well under it */
  double unspoken_s;              /* of programme since the last word */
  double evidence;                /* that someone speaks; it counts wholly from 1 */

  /* Of all that is not speech. The levels count from a floor. */
  double rest_power, bed_lu, peak_lu, peak_age_s;

  double base_db, tone_cut_db, speech_db;
} StageRider;

/* The hearing is in terms of the output. */
StageRide stage_rider_decide (StageRider *self, const StageLevelSettings *settings,
    const StageHearing *hearing, double elapsed_s);

/* Another programme follows. The gains stay, but move sooner. */
void stage_rider_join (StageRider *self);
