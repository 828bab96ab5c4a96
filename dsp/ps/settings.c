#include "dsp/ps/generator.h"

const StagePsSettings stage_ps_defaults = {
  .generator = STAGE_PS_NEAREST,
  .width = 1,
  .seed = 1,
  .smoothing = 0.95,
  .temperature = -1,
  .guidance = -1,
  .refine = true,
  .speech_spread = 1,
};

static const StageChoice generators[] = {
  { STAGE_PS_DECORR, "decorr", "Diffuse, with nothing panned" },
  { STAGE_PS_NEAREST, "nearest", "The image of the most similar music in an index" },
  { STAGE_PS_REGRESSION, "regression", "A network's expected image" },
  { STAGE_PS_AUTOREGRESSIVE, "autoregressive", "An image that a network samples band by band" },
  { STAGE_PS_MASKED, "masked", "An image that a network samples a patch at a time" },
  { STAGE_PS_FILE, "file", "The image in a parameter file" },
  { 0 },
};

const char *
stage_ps_generator_name (StagePsGeneratorId id)
{
  return stage_choice_of (generators, (int) id)->name;
}

#define SETTING(field) .offset = offsetof (StagePsSettings, field)

static const StageSetting rows[] = {
  { "generator", "Generator", "Where the stereo image comes from", STAGE_SETTING_CHOICE,
      SETTING (generator), .choices = generators, .fixed = true },
  { "model", "Model", "GGUF file with the generator's index or network (unset = the shipped one)",
      STAGE_SETTING_PATH, SETTING (model), .fixed = true },
  { "parameters", "Parameters", "File from 'soundstage encode', for the file generator",
      STAGE_SETTING_PATH, SETTING (parameters), .fixed = true },
  { "width", "Width", "Scales level differences and incoherence; 0 copies the input to both sides",
      STAGE_SETTING_NUMBER, SETTING (width), .maximum = 2 },
  { "mono-compatible", "Mono compatible",
      "Make (L + R) / 2 the input, in place of keeping its power", STAGE_SETTING_BOOLEAN,
      SETTING (mono_compatible) },
  { "seed", "Seed", "Picks one of the plausible mixes (nearest, autoregressive and masked)",
      STAGE_SETTING_WHOLE, SETTING (seed), .maximum = G_MAXUINT },
  { "smoothing", "Smoothing", "How much of the image carries over to the next 23 ms (nearest)",
      STAGE_SETTING_NUMBER, SETTING (smoothing), .maximum = 1 },
  { "temperature", "Temperature",
      "Randomness of autoregressive and masked sampling (negative = the model's own)",
      STAGE_SETTING_NUMBER, SETTING (temperature), .minimum = -1,
      .maximum = STAGE_PS_MAX_TEMPERATURE },
  { "guidance", "Guidance",
      "Weight of the audio in autoregressive and masked sampling (negative = the model's own)",
      STAGE_SETTING_NUMBER, SETTING (guidance), .minimum = -1, .maximum = STAGE_PS_MAX_GUIDANCE },
  { "steps", "Steps", "Unmasking steps for each patch of masked (0 = the model's own)",
      STAGE_SETTING_WHOLE, SETTING (steps), .maximum = STAGE_PS_MAX_STEPS },
  { "refine", "Refine",
      "Keep voices near the middle, and suit the image to the music; false gives the published "
      "method",
      STAGE_SETTING_BOOLEAN, SETTING (refine) },
  { "voice-anchor", "Voice anchor",
      "Hold speech and singing firmly in the middle, and spread only the rest",
      STAGE_SETTING_BOOLEAN, SETTING (voice_anchor) },
  { 0 },
};

static const StagePreset presets[] = {
  { "film", "Dialogue in the middle of a narrower, slower image that folds back to mono",
      "generator=nearest width=0.6 mono-compatible=true smoothing=0.98 temperature=-1 "
      "guidance=-1 steps=0 refine=true voice-anchor=true" },
  { "music", "An image from the nearest real music",
      "generator=nearest width=1 mono-compatible=false smoothing=0.95 temperature=-1 "
      "guidance=-1 steps=0 refine=true voice-anchor=false" },
  { "speech", "The voice in the middle; the rest slightly diffuse, and never panned",
      "generator=decorr width=0.3 mono-compatible=true smoothing=0.95 temperature=-1 "
      "guidance=-1 steps=0 refine=true voice-anchor=true" },
  { "low-latency", "No look-ahead, and no model",
      "generator=decorr width=1 mono-compatible=false smoothing=0.95 temperature=-1 guidance=-1 "
      "steps=0 refine=false voice-anchor=false" },
  { "paper", "Nearest neighbour with the published post-processing alone",
      "generator=nearest width=1 mono-compatible=false smoothing=0.95 temperature=-1 "
      "guidance=-1 steps=0 refine=false voice-anchor=false" },
  { "paper-autoregressive", "The published temperature and guidance",
      "generator=autoregressive width=1 mono-compatible=false smoothing=0.95 temperature=0.9 "
      "guidance=0.25 steps=0 refine=false voice-anchor=false" },
  { "paper-masked", "The published temperature, guidance and steps",
      "generator=masked width=1 mono-compatible=false smoothing=0.95 temperature=4.5 "
      "guidance=0.75 steps=20 refine=false voice-anchor=false" },
  { 0 },
};

#define IS(field) STAGE_SETTING_IS (setting, StagePsSettings, field)

static const char *
why_idle (const StageFormat *format, const void *values, const StageSetting *setting)
{
  const StagePsSettings *settings = values;
  StagePsGeneratorId id = settings->generator;
  bool samples = id == STAGE_PS_AUTOREGRESSIVE || id == STAGE_PS_MASKED;

  if (IS (model) && (id == STAGE_PS_DECORR || id == STAGE_PS_FILE))
    return "this generator has no model";
  if (IS (parameters) && id != STAGE_PS_FILE)
    return "it needs generator=file";
  if (IS (smoothing) && id != STAGE_PS_NEAREST)
    return "it needs generator=nearest";
  if (IS (refine) && id == STAGE_PS_FILE)
    return "a file's image is played as it is";
  if (IS (seed) && !samples && id != STAGE_PS_NEAREST)
    return "it needs generator=nearest, autoregressive or masked";
  if ((IS (temperature) || IS (guidance)) && !samples)
    return "it needs generator=autoregressive or masked";
  if (IS (steps) && id != STAGE_PS_MASKED)
    return "it needs generator=masked";
  return NULL;
}

const StageSettingTable stage_ps_table = {
  .title = "PsDecode",
  .size = sizeof (StagePsSettings),
  .defaults = &stage_ps_defaults,
  .rows = rows,
  .presets = presets,
  .why_idle = why_idle,
};
