#include "dsp/m2s/m2s.h"

const StageM2sSettings stage_m2s_defaults = {
  .method = STAGE_M2S_SPECTRAL,
  .seed = 1,
  .spread = { .width = 0.25, .low_cutoff_hz = 300, .high_cutoff_hz = 16000 },
  .focus = STAGE_M2S_FOCUS_ENERGY,
  .level = STAGE_M2S_LEVEL_UNITY,
  .side_gains = { 1, 1 },
};

static const StageChoice methods[] = {
  { STAGE_M2S_SPECTRAL, "spectral", "Panning filter with centre focus" },
  { STAGE_M2S_FIR, "fir", "Static panning filter, for less latency" },
  { STAGE_M2S_DNN, "dnn", "Side signal shaped by a neural network" },
  { 0 },
};

static const StageChoice focus_modes[] = {
  { STAGE_M2S_FOCUS_NONE, "none", "Spread everything" },
  { STAGE_M2S_FOCUS_ENERGY, "energy", "Centre the strongest frequencies" },
  { STAGE_M2S_FOCUS_TONALITY, "tonality", "Centre steady partials" },
  { STAGE_M2S_FOCUS_VOICE, "voice", "Centre speech and singing" },
  { 0 },
};

static const StageChoice levels[] = {
  { STAGE_M2S_LEVEL_UNITY, "unity", "(L + R) / 2 is the input" },
  { STAGE_M2S_LEVEL_SUM, "sum", "L + R is the input" },
  { 0 },
};

#define SETTING(field) .offset = offsetof (StageM2sSettings, field)

static const StageSetting rows[] = {
  { "method", "Method", "How the side signal is made", STAGE_SETTING_CHOICE, SETTING (method),
      .choices = methods, .fixed = true },
  { "width", "Width", "Stereo width; 0 copies the input to both sides", STAGE_SETTING_NUMBER,
      SETTING (spread.width), .maximum = 1 },
  { "low-cutoff", "Low cutoff", "Sound below this frequency stays centred", STAGE_SETTING_NUMBER,
      SETTING (spread.low_cutoff_hz), .unit = "Hz", .maximum = STAGE_MAX_RATE_HZ / 2.0 },
  { "high-cutoff", "High cutoff", "Sound above this frequency stays centred", STAGE_SETTING_NUMBER,
      SETTING (spread.high_cutoff_hz), .unit = "Hz", .maximum = STAGE_MAX_RATE_HZ / 2.0 },
  { "focus", "Focus", "What the spectral method keeps in the centre", STAGE_SETTING_CHOICE,
      SETTING (focus), .choices = focus_modes },
  { "level", "Level", "Which downmix gives the input back", STAGE_SETTING_CHOICE, SETTING (level),
      .choices = levels },
  { "filter-length", "Filter length",
      "Taps of the panning filter, rounded to a fast size; fewer give less latency "
      "(0 = about 46 ms)",
      STAGE_SETTING_WHOLE, SETTING (filter_taps), .maximum = STAGE_M2S_MAX_TAPS, .fixed = true },
  { "seed", "Seed", "Picks the panning pattern", STAGE_SETTING_WHOLE, SETTING (seed),
      .maximum = G_MAXUINT, .fixed = true },
  { "model", "Model", "GGUF file for the dnn method (unset = the shipped one)", STAGE_SETTING_PATH,
      SETTING (model_path), .fixed = true },
  { 0 },
};

static const StagePreset presets[] = {
  { "film", "Voices in the centre, with music and effects around them",
      "method=spectral width=0.2 low-cutoff=300 high-cutoff=12000 focus=voice level=unity "
      "filter-length=0" },
  { "music", "Wide, with the strongest parts in the centre",
      "method=spectral width=0.35 low-cutoff=200 high-cutoff=16000 focus=energy level=unity "
      "filter-length=0" },
  { "speech", "A centred voice with a little air",
      "method=spectral width=0.17 low-cutoff=500 high-cutoff=10000 focus=voice level=unity "
      "filter-length=1025" },
  { "low-latency", "A short static filter",
      "method=fir width=0.25 low-cutoff=300 high-cutoff=16000 focus=none level=unity "
      "filter-length=513" },
  { "paper", "Centre focus by energy, with the published level and filter length",
      "method=spectral width=1 low-cutoff=300 high-cutoff=16000 focus=energy level=sum "
      "filter-length=2049" },
  { "paper-fir", "The static filter at full width and band, as measured in the paper",
      "method=fir width=1 low-cutoff=0 high-cutoff=192000 focus=none level=sum "
      "filter-length=2049" },
  { "paper-dnn", "The network on line spectral frequencies",
      "method=dnn width=0.25 low-cutoff=0 high-cutoff=16000 focus=energy level=unity "
      "filter-length=0" },
  { 0 },
};

#define IS(field) STAGE_SETTING_IS (setting, StageM2sSettings, field)

static const char *
why_idle (const StageFormat *format, const void *values, const StageSetting *setting)
{
  const StageM2sSettings *settings = values;

  if (IS (focus) && settings->method != STAGE_M2S_SPECTRAL)
    return "it needs method=spectral";
  if (IS (filter_taps) && settings->method == STAGE_M2S_DNN)
    return "method=dnn has no panning filter";
  if (IS (model_path) && settings->method != STAGE_M2S_DNN)
    return "it needs method=dnn";
  if (settings->spread.width == 0 && !setting->of_stream && !IS (spread.width) && !IS (level))
    return "width=0 spreads nothing";
  return NULL;
}

const StageSettingTable stage_m2s_table = {
  .title = "M2sFilter",
  .size = sizeof (StageM2sSettings),
  .defaults = &stage_m2s_defaults,
  .rows = rows,
  .presets = presets,
  .why_idle = why_idle,
};
