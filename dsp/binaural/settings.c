#include "dsp/binaural/binaural.h"

const StageBinauralSettings stage_binaural_defaults = { .room = 0.4 };

#define SETTING(field) .offset = offsetof (StageBinauralSettings, field)

static const StageSetting rows[] = {
  { "hrtf", "HRTF",
      "The SOFA file of the head to listen with (unset = $SOUNDSTAGE_HRTF, or libmysofa's)",
      STAGE_SETTING_PATH, SETTING (hrtf_path), .fixed = true },
  { "room", "Room", "Strength of a small room's early reflections on headphones (0 = none)",
      STAGE_SETTING_NUMBER, SETTING (room), .maximum = 1 },
  { "yaw", "Yaw", "How far the listener's head has turned to the left, for head tracking",
      STAGE_SETTING_NUMBER, SETTING (yaw_deg), .unit = "degrees", .minimum = -360, .maximum = 360 },
  { "lfe-gain", "LFE gain", "Gain of the LFE, over the usual 10 dB of playback",
      STAGE_SETTING_NUMBER, SETTING (lfe_gain_db), .unit = "dB", .minimum = -60, .maximum = 12 },
  { 0 },
};

/* None sets the head or where it points: those are the listener's. */
static const StagePreset presets[] = {
  { "film", "More of the room, and the LFE as loud as in a cinema", "room=0.6 lfe-gain=0" },
  { "music", "The defaults: a little of the room", "room=0.4 lfe-gain=0" },
  { "speech", "Hardly any room, and less rumble", "room=0.15 lfe-gain=-10" },
  { "low-latency", "No reflections, so that nothing comes after the direct sound",
      "room=0 lfe-gain=0" },
  { 0 },
};

#define IS(field) STAGE_SETTING_IS (setting, StageBinauralSettings, field)

static const char *
why_idle (const StageFormat *format, const void *values, const StageSetting *setting)
{
  if (IS (lfe_gain_db) && !(format->in.mask & STAGE_LFES))
    return "the input has no LFE";
  return NULL;
}

const StageSettingTable stage_binaural_table = {
  .title = "Binaural",
  .size = sizeof (StageBinauralSettings),
  .defaults = &stage_binaural_defaults,
  .rows = rows,
  .presets = presets,
  .why_idle = why_idle,
};
