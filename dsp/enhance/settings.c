#include "dsp/enhance/enhance.h"

const StageEnhanceSettings stage_enhance_defaults = {
  .amount = 0.5,
  .adaptive = true,
  .feedback = true,
};

#define SETTING(field) .offset = offsetof (StageEnhanceSettings, field)

static const StageSetting rows[] = {
  { "amount", "Amount",
      "Strength of the effect; at 0 stereo is untouched and mono is only decorrelated",
      STAGE_SETTING_NUMBER, SETTING (amount), .maximum = 1 },
  { "adaptive", "Adaptive", "Widen more the more alike the input's channels are",
      STAGE_SETTING_BOOLEAN, SETTING (adaptive) },
  { "feedback", "Feedback", "Widen the treble further while the output's channels are still alike",
      STAGE_SETTING_BOOLEAN, SETTING (feedback) },
  { "bass-mono", "Bass mono", "Unless it is 0, the side signal is removed below this frequency",
      STAGE_SETTING_NUMBER, SETTING (bass_mono_hz), .unit = "Hz",
      .maximum = STAGE_ENHANCE_MAX_BASS_MONO_HZ },
  { 0 },
};

static const StagePreset presets[] = {
  { "film", "A moderate width, with the bass in the centre",
      "amount=0.4 adaptive=true feedback=true bass-mono=120" },
  { "music", "Wide, with the bass in the centre",
      "amount=0.6 adaptive=true feedback=true bass-mono=150" },
  { "speech", "A light touch that leaves voices in the centre",
      "amount=0.2 adaptive=true feedback=false bass-mono=200" },
  { "low-latency", "The defaults, which have no look-ahead",
      "amount=0.5 adaptive=true feedback=true bass-mono=0" },
  { "paper", "The lattice with both detectors",
      "amount=0.5 adaptive=true feedback=true bass-mono=0" },
  { 0 },
};

#define IS(field) STAGE_SETTING_IS (setting, StageEnhanceSettings, field)

static const char *
why_idle (const StageFormat *format, const void *values, const StageSetting *setting)
{
  const StageEnhanceSettings *settings = values;

  if ((IS (adaptive) || IS (feedback)) && settings->amount == 0)
    return "amount=0 widens nothing";
  if (setting->of_stream && format->in.channels == 2 && settings->amount == 0 &&
      settings->bass_mono_hz == 0)
    return "the sound passes untouched";
  return NULL;
}

const StageSettingTable stage_enhance_table = {
  .title = "SpatialEnhance",
  .size = sizeof (StageEnhanceSettings),
  .defaults = &stage_enhance_defaults,
  .rows = rows,
  .presets = presets,
  .why_idle = why_idle,
};
