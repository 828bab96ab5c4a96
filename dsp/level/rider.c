#include "dsp/level/rider.h"

#define MOST_GAIN_DB 40
#define FLOOR_LUFS (-100)

/* Time constants. */
typedef struct {
  double rise_s, fall_s;
} Pace;

/* Sure speech makes itself known in the first, and earns all of its hold in a few of the second. */
#define ONSET_S 0.05
#define EARNING_S 0.3
#define HOLD_S 1.0
#define RELEASE_S 1.0

/* The usual level of dialogue lets a whisper pass. It falls quickly only when that has gone on. */
#define USUAL_PACE ((Pace){ 8, 60 })
#define SOFT_LU 3
#define SOFT_FOR_GOOD_S 12
#define QUICK_FALL_S 4
/* It counts after this much speech, for so long, and then less and less. */
#define TRUST_S 2
#define USUAL_HOLD_S 10
#define USUAL_FADE_S 30

#define REST_S 0.25
#define BED_PACE ((Pace){ 0.1, 2 })
/* The rest's peak holds while anything comes near it, so that music keeps one gain. That gain
 * leaves room under the ceiling, so that the guard seldom has to act. */
#define PEAK_PACE ((Pace){ 0.05, 8 })
#define PEAK_NEAR_LU 3
#define PEAK_HOLD_S 2
#define PEAK_ROOM_SHARE 0.5
#define MOST_PEAK_ROOM_LU 2

/* At a speed of 0, and of 1. */
#define PROGRAMME_PACE ((Pace){ 1.1, 0.3 })
#define NIGHT_PACE ((Pace){ 10, 2 })
/* Of a programme's age: a rise takes no longer, so that a soft one is soon heard. */
#define YOUNG_RISE_SHARE 0.3
/* The usual level of dialogue is slow by itself. */
#define RISE_TO_DIALOGUE_S 4
#define SPEECH_PACE ((Pace){ 0.06, 0.05 })

/* In a pause, no gain takes room tone nearer to the target than this. */
#define ROOM_TONE_UNDER_LU 33
#define TONE_CUT_PACE ((Pace){ 1.5, 0.5 })

/* A mask lets some of the rest through with the words, so a lift gains less than itself. */
#define LIFT_PER_LU 1.4
#define MOST_LIFT_PER_CLARITY 2
#define MOST_LIFT_DB 24

static void
approach (double *value, double goal, Pace pace, double elapsed_s)
{
  *value +=
      (goal - *value) * elapsed_s / fmax (goal > *value ? pace.rise_s : pace.fall_s, elapsed_s);
}

static double
between (double from, double to, double share)
{
  return from + (to - from) * CLAMP (share, 0, 1);
}

void
stage_rider_join (StageRider *self)
{
  stage_programme_end (&self->programme);
  self->age_s = self->spoken_s = self->soft_s = 0;
}

static void
follow_usual_level (StageRider *self, double elapsed_s)
{
  bool is_soft = self->line.lufs < self->dialogue_lufs - SOFT_LU;

  self->spoken_s += elapsed_s;
  self->soft_s = CLAMP (self->soft_s + (is_soft ? elapsed_s : -elapsed_s), 0, SOFT_FOR_GOOD_S + 1);

  /* At first it goes by the little that there has been. */
  Pace pace = { fmin (self->spoken_s / 2, USUAL_PACE.rise_s),
    fmin (self->spoken_s * fmax (self->spoken_s, 1) / 2,
        self->soft_s > SOFT_FOR_GOOD_S ? QUICK_FALL_S : USUAL_PACE.fall_s) };
  approach (&self->dialogue_lufs, self->line.lufs, pace, elapsed_s);
}

static void
follow_dialogue (StageRider *self, const StageHearing *hearing, double elapsed_s)
{
  double earned = hearing->sureness / (self->evidence < 1 ? ONSET_S : EARNING_S);

  self->evidence += (earned - 1 / RELEASE_S) * elapsed_s;
  self->evidence = CLAMP (self->evidence, 0, 1 + HOLD_S / RELEASE_S);
  stage_line_hear (&self->line, hearing, elapsed_s);
  if (hearing->sureness > 0) {
    follow_usual_level (self, elapsed_s);
    self->unspoken_s = 0;
  } else if (!self->programme.is_room_tone) {
    self->unspoken_s += elapsed_s;
  }
}

static void
follow_rest (StageRider *self, const StageHearing *hearing, double elapsed_s)
{
  self->rest_power += elapsed_s / REST_S * (stage_hearing_rest (hearing) - self->rest_power);

  double lu = fmax (stage_lufs_of_power (self->rest_power) - FLOOR_LUFS, 0);
  approach (&self->bed_lu, lu, BED_PACE, elapsed_s);
  self->peak_age_s = lu > self->peak_lu - PEAK_NEAR_LU ? 0 : self->peak_age_s + elapsed_s;
  if (lu > self->peak_lu || self->peak_age_s > PEAK_HOLD_S)
    approach (&self->peak_lu, lu, PEAK_PACE, elapsed_s);
}

/* The gain that a listener would set by hand: for the usual dialogue, or else for the programme. */
static void
move_base (StageRider *self, const StageLevelSettings *settings, double elapsed_s)
{
  double speed = settings->speed, target = settings->loudness_lufs;
  double trust = fmin (self->spoken_s / TRUST_S, 1) *
      fmin (1 - (self->unspoken_s - USUAL_HOLD_S) / USUAL_FADE_S, 1);
  double lufs = between (self->programme.count > 0 ? self->programme.lufs : target,
      self->dialogue_lufs, speed * trust);
  double night_rise_s =
      between (CLAMP (YOUNG_RISE_SHARE * self->age_s, PROGRAMME_PACE.rise_s, NIGHT_PACE.rise_s),
          RISE_TO_DIALOGUE_S, trust);
  Pace pace = { between (PROGRAMME_PACE.rise_s, night_rise_s, speed),
    between (PROGRAMME_PACE.fall_s, NIGHT_PACE.fall_s, speed) };

  approach (&self->base_db, fmin (target - lufs, MOST_GAIN_DB), pace, elapsed_s);
}

/* While nobody speaks. */
static double
rest_gain_db (StageRider *self, const StageLevelSettings *settings, double elapsed_s)
{
  double target = settings->loudness_lufs, range = settings->range_lu;
  double most_for_tone_db = fmax (target - ROOM_TONE_UNDER_LU - self->programme.block_lufs, 0);
  double highest_lufs = target + range - fmin (PEAK_ROOM_SHARE * range, MOST_PEAK_ROOM_LU);
  bool pauses = self->programme.is_room_tone && self->evidence < 1;

  approach (&self->tone_cut_db,
      pauses ? settings->speed * fmax (self->base_db - most_for_tone_db, 0) : 0, TONE_CUT_PACE,
      elapsed_s);
  return fmin (self->base_db - self->tone_cut_db, highest_lufs - (FLOOR_LUFS + self->peak_lu));
}

/* While someone does. */
static StageRide
ride_speech (StageRider *self, const StageLevelSettings *settings, double rest_db, double elapsed_s)
{
  double line_db = fmin (settings->loudness_lufs - self->line.lufs, MOST_GAIN_DB);
  double lacking_lu = settings->clarity_lu - (self->line.lufs - (FLOOR_LUFS + self->bed_lu));
  /* A first word fades in with the evidence, and has no use for the last line's gain. */
  double heard = fmin (self->evidence, 1);

  approach (&self->speech_db, between (self->base_db, line_db, settings->speed),
      (Pace){ heard * SPEECH_PACE.rise_s, SPEECH_PACE.fall_s }, elapsed_s);

  double lift_db = CLAMP (fmax (self->speech_db - rest_db, LIFT_PER_LU * lacking_lu), 0,
      fmin (MOST_LIFT_PER_CLARITY * settings->clarity_lu, MOST_LIFT_DB));
  double reached_db = 20 * log10 (1 + (pow (10, lift_db / 20) - 1) * self->line.mask_share);

  return (StageRide){ between (rest_db, self->speech_db - reached_db, heard), heard * lift_db,
    heard > 0.5 };
}

StageRide
stage_rider_decide (StageRider *self, const StageLevelSettings *settings,
    const StageHearing *hearing, double elapsed_s)
{
  follow_dialogue (self, hearing, elapsed_s);
  follow_rest (self, hearing, elapsed_s);
  stage_programme_hear (
      &self->programme, hearing, self->spoken_s > 0 ? self->dialogue_lufs : NAN, elapsed_s);
  if (self->programme.silent_s > STAGE_PROGRAMME_GAP_S && hearing->sureness == 0)
    stage_rider_join (self);
  self->age_s += self->programme.is_room_tone ? 0 : elapsed_s;
  move_base (self, settings, elapsed_s);

  double rest_db = rest_gain_db (self, settings, elapsed_s);
  return self->evidence > 0 ? ride_speech (self, settings, rest_db, elapsed_s)
                            : (StageRide){ .all_db = rest_db };
}
