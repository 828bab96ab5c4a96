#include "dsp/level/level.h"

#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/level/guard.h"
#include "dsp/level/rider.h"
#include "dsp/level/trim.h"

#define SWITCH_S 0.2
#define SETTINGS_TIME_S 0.05
/* A window's middle is so far ahead of the output, and a lift takes about as long to be heard. */
#define LEAD_S 0.032
/* The listener misses the highest treble. So what has just come out is expected again, this far. */
#define SHARE_OF_LAST_POWER 0.5

enum {
  MOST_LEAD_TICKS = 8,
  STEPS_PER_REPORT = 10,
};

/* A tick on its way to the output. Its powers have the lift, and lack the gain. */
typedef struct {
  double gain_db, power, speech_power;
} Tick;

struct StageLevel {
  unsigned channels;
  size_t tick_frames, lead_ticks;
  double tick_s;
  StageListener *listener;
  StageMeter *out_meter;

  StageLevelSettings settings, aim; /* the second glides to the first */
  StageVoiceGains own;
  bool on;
  double depth; /* from 0 when off to 1 */

  StageRider rider;
  StageTrim trim;
  StageGuard guard;
  Tick ticks[MOST_LEAD_TICKS + 2]; /* the newest first */
  double played_power, lift_db, gain_db, earlier_gain_db;
  bool speaks;
  StageSmoother gain;
  StageLevelReport report;
};

StageLevel *
stage_level_new (const StageFormat *format, const StageVoice *voice)
{
  StageLevel *self = STAGE_NEW (StageLevel, 1);

  self->channels = format->out.channels;
  self->tick_frames = stage_listener_tick_frames (format->rate_hz);
  self->tick_s = (double) self->tick_frames / format->rate_hz;
  self->lead_ticks = (size_t) lround (LEAD_S / self->tick_s);
  self->listener = stage_listener_new (format->rate_hz, format->in, voice);
  self->out_meter = stage_meter_new (format->rate_hz, format->out);
  return self;
}

void
stage_level_free (StageLevel *self)
{
  if (!self)
    return;
  stage_listener_free (self->listener);
  stage_meter_free (self->out_meter);
  stage_free (self);
}

static void
forget_audio (StageLevel *self, const StageLevel *earlier)
{
  stage_listener_reset (self->listener, earlier ? earlier->listener : NULL);
  stage_meter_reset (self->out_meter);
  self->played_power = 0;
  self->aim = self->settings;
}

static void
start_afresh (StageLevel *self)
{
  forget_audio (self, NULL);
  self->rider = (StageRider){ 0 };
  self->guard = (StageGuard){ 0 };
  stage_trim_init (&self->trim, self->channels);
  memset (self->ticks, 0, sizeof self->ticks);
  self->speaks = false;
  self->lift_db = self->gain_db = self->earlier_gain_db = 0;
  stage_smoother_jump (&self->gain, 1);
}

bool
stage_level_is_active (const StageLevel *self)
{
  return self->on || self->depth > 0 || !stage_glide_rests_at (&self->gain, 1);
}

void
stage_level_configure (
    StageLevel *self, const StageLevelSettings *settings, bool on, StageVoiceGains own)
{
  self->settings = *settings;
  if (on && !stage_level_is_active (self))
    start_afresh (self);
  self->own = own;
  self->on = on;
}

void
stage_level_reset (StageLevel *self, bool same_programme)
{
  if (same_programme && self->on)
    forget_audio (self, self);
  else
    start_afresh (self);
  stage_smoother_snap (&self->gain);
  self->depth = self->on;
}

void
stage_level_inherit (StageLevel *self, const StageLevel *old)
{
  StageLevel fresh = *self;

  self->depth = 0;
  if (!old)
    return;
  *self = *old;
  self->listener = fresh.listener;
  self->out_meter = fresh.out_meter;
  stage_level_configure (self, &fresh.settings, fresh.on, fresh.own);
  stage_smoother_snap (&self->gain);
  forget_audio (self, old);
}

void
stage_level_join (StageLevel *self)
{
  stage_rider_join (&self->rider);
}

static double
power_of_db (double db)
{
  return pow (10, db / 10);
}

static void
glide_to_settings (StageLevel *self)
{
  double weight = stage_average_weight (self->tick_s, SETTINGS_TIME_S);
  const StageLevelSettings *goal = &self->settings;
  StageLevelSettings *aim = &self->aim;

  aim->loudness_lufs += weight * (goal->loudness_lufs - aim->loudness_lufs);
  aim->range_lu += weight * (goal->range_lu - aim->range_lu);
  aim->clarity_lu += weight * (goal->clarity_lu - aim->clarity_lu);
  aim->speed += weight * (goal->speed - aim->speed);
  self->depth = CLAMP (self->depth + (self->on ? 1 : -1) * self->tick_s / SWITCH_S, 0, 1);
}

static void
plan_tick (StageLevel *self, const StageHearing *heard)
{
  StageHearing hearing = stage_trim_apply (&self->trim, heard, self->own);
  StageRide ride = stage_rider_decide (&self->rider, &self->aim, &hearing, self->tick_s);

  self->lift_db = self->depth * ride.lift_db;
  self->speaks = ride.speaks;

  double added = pow (10, self->lift_db / 20) - 1;
  double lifted = added * (2 * hearing.speech + added * hearing.voice);
  memmove (self->ticks + 1, self->ticks, (self->lead_ticks + 1) * sizeof (Tick));
  self->ticks[0] = (Tick){ ride.all_db, hearing.all + lifted, hearing.speech + lifted };
}

static void
set_gain (StageLevel *self)
{
  const Tick *next = &self->ticks[self->lead_ticks], *last = next + 1;
  double gain = power_of_db ((self->gain_db + self->earlier_gain_db) / 2);
  double made = self->played_power / gain;

  /* One stem says nothing of the whole. */
  if (self->own.speech == 0 || self->own.rest == 0)
    made = last->power;
  stage_trim_learn (&self->trim, last->power, last->speech_power, made, self->tick_s);

  double coming = SHARE_OF_LAST_POWER * made * power_of_db (next->gain_db);
  for (const Tick *tick = self->ticks; tick <= next; tick++)
    coming = fmax (coming, tick->power * power_of_db (tick->gain_db));

  /* Under speech, the gain also falls to make up for the lift. */
  if (!self->speaks)
    stage_guard_relieve (&self->guard, last->gain_db - next->gain_db);
  double cut_db = stage_guard_cut_db (&self->guard, made * gain, coming,
      self->aim.loudness_lufs + self->aim.range_lu, self->speaks, self->tick_s);
  self->earlier_gain_db = self->gain_db;
  self->gain_db = self->depth * (next->gain_db - cut_db);
  stage_smoother_glide (&self->gain, (float) pow (10, self->gain_db / 20), self->tick_frames);
  self->played_power = 0;
}

static void
write_report (StageLevel *self)
{
  unsigned steps = (unsigned) MIN (stage_meter_steps (self->out_meter), STAGE_SHORT_TERM_STEPS);

  self->report = (StageLevelReport){
    .number = self->report.number + 1,
    .in_lufs =
        stage_lufs_of_power (stage_meter_power (stage_listener_meter (self->listener), steps)),
    .out_lufs = stage_lufs_of_power (stage_meter_power (self->out_meter, steps)),
    .dialogue_gain_db = self->gain_db + self->lift_db,
    .rest_gain_db = self->gain_db,
    .speaks = self->speaks,
  };
}

bool
stage_level_process (StageLevel *self, const float *const *in, float *const *out, size_t frames)
{
  const StageHearing *hearing = stage_listener_feed (self->listener, in, frames);
  uint64_t reports = stage_meter_steps (self->out_meter) / STEPS_PER_REPORT;

  stage_glide_scale (&self->gain, out, self->channels, frames);
  if (stage_meter_feed (self->out_meter, (const float *const *) out, frames))
    self->played_power += stage_meter_chunk_power (self->out_meter, UINT64_MAX) *
        STAGE_CHUNK_FRAMES / (double) self->tick_frames;
  if (stage_meter_steps (self->out_meter) / STEPS_PER_REPORT > reports)
    write_report (self);
  if (!hearing)
    return false;

  glide_to_settings (self);
  plan_tick (self, hearing);
  set_gain (self);
  return true;
}

double
stage_level_lift_db (const StageLevel *self)
{
  return self->lift_db;
}

StageLevelReport
stage_level_report (const StageLevel *self)
{
  return self->report;
}
