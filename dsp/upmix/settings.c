#include "dsp/upmix/upmix.h"

#define MIN_GAIN_DB (-60)
#define MAX_GAIN_DB 12

const StageUpmixSettings stage_upmix_defaults = {
  .engine = STAGE_UPMIX_FILTERBANK,
  .filterbank = STAGE_UPMIX_FB2,
  .separation = STAGE_UPMIX_LEARNED,
  .window_ms = 85,
  .full_band = true,
  .center = 1,
  .rear_delay_ms = 12,
  .decorrelate = true,
  .lfe = STAGE_UPMIX_LFE_ADD,
  .lfe_cutoff_hz = STAGE_UPMIX_LFE_CUTOFF_HZ,
};

static const StageChoice engines[] = {
  { STAGE_UPMIX_FILTERBANK, "filterbank", "IIR filter bank: lowest latency and cost" },
  { STAGE_UPMIX_SPECTRAL, "spectral", "Short-time spectrum: best separation" },
  { 0 },
};

static const StageChoice filterbanks[] = {
  { STAGE_UPMIX_FB1, "fb1", "4 bands, third order" },
  { STAGE_UPMIX_FB2, "fb2", "6 bands, third order" },
  { STAGE_UPMIX_FB3, "fb3", "6 bands, fifth order" },
  { 0 },
};

static const StageChoice separations[] = {
  { STAGE_UPMIX_BY_COHERENCE, "coherence", "By coherence: parts sources that overlap" },
  { STAGE_UPMIX_BY_LEVEL, "level", "By level: one source per frequency, as in the paper" },
  { STAGE_UPMIX_BY_FILTERS, "filters", "By level, with the paper's random ambience filters" },
  { STAGE_UPMIX_LEARNED, "learned", "By a small network: places sources best" },
  { 0 },
};

static const StageChoice matrix_modes[] = {
  { STAGE_UPMIX_MATRIX_AUTO, "auto", "Decode input that proves to be matrix-encoded" },
  { STAGE_UPMIX_MATRIX_OFF, "off", "Take all input for plain stereo" },
  { STAGE_UPMIX_MATRIX_ON, "on", "Take all input for Dolby Surround or Pro Logic II" },
  { 0 },
};

static const StageChoice downmixes[] = {
  { STAGE_UPMIX_DOWNMIX_NATURAL, "natural", "Whatever suits the speakers best" },
  { STAGE_UPMIX_DOWNMIX_EXACT, "exact", "The input again; overrules the delay and the gains" },
  { 0 },
};

static const StageChoice lfe_modes[] = {
  { STAGE_UPMIX_LFE_OFF, "off", "Leave the LFE silent" },
  { STAGE_UPMIX_LFE_ADD, "add", "Copy the bass to the LFE" },
  { STAGE_UPMIX_LFE_REDIRECT, "redirect", "Move the bass to the LFE" },
  { 0 },
};

#define SETTING(field) .offset = offsetof (StageUpmixSettings, field)

static const StageSetting rows[] = {
  { "engine", "Engine", "How the input is taken apart", STAGE_SETTING_CHOICE, SETTING (engine),
      .choices = engines, .fixed = true },
  { "filterbank", "Filter bank", "The bands of the filterbank engine", STAGE_SETTING_CHOICE,
      SETTING (filterbank), .choices = filterbanks, .fixed = true },
  { "full-band", "Full band", "Let the filterbank engine steer its lowest and highest band too",
      STAGE_SETTING_BOOLEAN, SETTING (full_band) },
  { "separation", "Separation", "How the spectral engine tells sources and ambience apart",
      STAGE_SETTING_CHOICE, SETTING (separation), .choices = separations, .fixed = true },
  { "window", "Window", "Rough length of the spectral engine's window, and so its latency",
      STAGE_SETTING_NUMBER, SETTING (window_ms), .unit = "ms", .minimum = 10, .maximum = 200,
      .fixed = true },
  { "center", "Centre", "Use of the centre speaker: 0 leaves a phantom centre, 1 uses it fully",
      STAGE_SETTING_NUMBER, SETTING (center), .maximum = 1 },
  { "center-gain", "Centre gain", "Gain of the centre speaker", STAGE_SETTING_NUMBER,
      SETTING (center_gain_db), .unit = "dB", .minimum = MIN_GAIN_DB, .maximum = MAX_GAIN_DB },
  { "surround-gain", "Surround gain", "Gain of the rear, side and height speakers",
      STAGE_SETTING_NUMBER, SETTING (surround_gain_db), .unit = "dB", .minimum = MIN_GAIN_DB,
      .maximum = MAX_GAIN_DB },
  { "rear-delay", "Rear delay", "Delay of the rear, side and height speakers", STAGE_SETTING_NUMBER,
      SETTING (rear_delay_ms), .unit = "ms", .maximum = STAGE_UPMIX_MAX_REAR_DELAY_MS },
  { "decorrelate", "Decorrelate", "Make the rear and side speakers diffuse", STAGE_SETTING_BOOLEAN,
      SETTING (decorrelate) },
  { "lfe", "LFE", "What the LFE channel gets, where the layout has one", STAGE_SETTING_CHOICE,
      SETTING (lfe), .choices = lfe_modes },
  { "lfe-cutoff", "LFE cutoff", "Upper edge of the LFE channel", STAGE_SETTING_NUMBER,
      SETTING (lfe_cutoff_hz), .unit = "Hz", .minimum = 20, .maximum = 500 },
  { "lfe-gain", "LFE gain", "Gain of the LFE channel", STAGE_SETTING_NUMBER, SETTING (lfe_gain_db),
      .unit = "dB", .minimum = MIN_GAIN_DB, .maximum = MAX_GAIN_DB },
  { "model", "Model", "The network of separation=learned (unset = the shipped one)",
      STAGE_SETTING_PATH, SETTING (model_path), .fixed = true },
  { "matrix", "Matrix", "Whether the spectral engine decodes Dolby Surround and Pro Logic II",
      STAGE_SETTING_CHOICE, SETTING (matrix), .choices = matrix_modes },
  { "downmix", "Downmix", "What the output gives when it is folded down to stereo (ITU-R BS.775)",
      STAGE_SETTING_CHOICE, SETTING (downmix), .choices = downmixes, .fixed = true },
  { "voice-anchor", "Voice anchor", "Send speech wholly to the centre; needs the spectral engine",
      STAGE_SETTING_BOOLEAN, SETTING (voice_anchor) },
  { "voice-gain", "Voice gain", "Gain of speech against all else, with the spectral engine",
      STAGE_SETTING_NUMBER, SETTING (voice_gain_db), .unit = "dB", .minimum = -20,
      .maximum = MAX_GAIN_DB },
  { 0 },
};

/* `downmix` and `model` are left as the user has them. */
static const StagePreset presets[] = {
  { "film", "Dialogue in the centre, music across the front, and late surrounds",
      "engine=spectral filterbank=fb2 full-band=true separation=learned window=85 center=0.5 "
      "center-gain=0 surround-gain=0 rear-delay=20 decorrelate=true lfe=add lfe-cutoff=120 "
      "lfe-gain=0 matrix=auto voice-anchor=true voice-gain=0" },
  { "music", "A partly phantom centre, quieter surrounds, and no added bass",
      "engine=spectral filterbank=fb2 full-band=true separation=learned window=85 center=0.5 "
      "center-gain=0 surround-gain=-2 rear-delay=12 decorrelate=true lfe=off lfe-cutoff=120 "
      "lfe-gain=0 matrix=off voice-anchor=false voice-gain=0" },
  { "speech", "The voice raised in the centre, and little around it",
      "engine=spectral filterbank=fb2 full-band=true separation=learned window=43 center=0.5 "
      "center-gain=0 surround-gain=-9 rear-delay=12 decorrelate=true lfe=off lfe-cutoff=120 "
      "lfe-gain=0 matrix=off voice-anchor=true voice-gain=4" },
  { "low-latency", "The shortest filter bank",
      "engine=filterbank filterbank=fb1 full-band=true separation=learned window=85 center=1 "
      "center-gain=0 surround-gain=0 rear-delay=12 decorrelate=true lfe=add lfe-cutoff=120 "
      "lfe-gain=0 matrix=auto voice-anchor=false voice-gain=0" },
  { "paper", "The time-domain upmix as published, with FB II",
      "engine=filterbank filterbank=fb2 full-band=false separation=coherence window=85 center=1 "
      "center-gain=0 surround-gain=0 rear-delay=12 decorrelate=false lfe=off lfe-cutoff=120 "
      "lfe-gain=0 matrix=off voice-anchor=false voice-gain=0" },
  { "paper-spectral", "The STFT counterpart as published",
      "engine=spectral filterbank=fb2 full-band=false separation=level window=46 center=1 "
      "center-gain=0 surround-gain=0 rear-delay=12 decorrelate=false lfe=off lfe-cutoff=120 "
      "lfe-gain=0 matrix=off voice-anchor=false voice-gain=0" },
  { 0 },
};

#define IS(field) STAGE_SETTING_IS (setting, StageUpmixSettings, field)

static const char *
why_idle (const StageFormat *format, const void *values, const StageSetting *setting)
{
  const StageUpmixSettings *settings = values;
  bool spectral = settings->engine == STAGE_UPMIX_SPECTRAL;
  bool exact = settings->downmix == STAGE_UPMIX_DOWNMIX_EXACT;
  uint64_t speakers = format->out.mask;

  if ((IS (center) || IS (center_gain_db) || IS (voice_anchor)) && !(speakers & STAGE_FRONT_CENTER))
    return "the output has no centre";
  if ((IS (surround_gain_db) || IS (rear_delay_ms) || IS (decorrelate) || IS (matrix)) &&
      !(speakers & STAGE_SURROUNDS))
    return "the output has no surrounds";
  if ((IS (lfe) || IS (lfe_cutoff_hz) || IS (lfe_gain_db)) && !(speakers & STAGE_LFE))
    return "the output has no LFE";
  if ((IS (lfe_cutoff_hz) || IS (lfe_gain_db)) && settings->lfe == STAGE_UPMIX_LFE_OFF)
    return "lfe is off";
  if ((IS (filterbank) || IS (full_band)) && spectral)
    return "it needs engine=filterbank";
  if ((IS (separation) || IS (window_ms) || IS (model_path) || IS (matrix) || IS (voice_anchor) ||
          IS (voice_gain_db)) &&
      !spectral)
    return "it needs engine=spectral";
  if ((IS (model_path) || IS (matrix)) && settings->separation != STAGE_UPMIX_LEARNED)
    return "it needs separation=learned";
  if (exact &&
      (IS (center_gain_db) || IS (surround_gain_db) || IS (voice_gain_db) || IS (decorrelate) ||
          IS (rear_delay_ms) || (IS (lfe) && settings->lfe == STAGE_UPMIX_LFE_REDIRECT)))
    return "downmix=exact overrules it";
  if ((IS (separation) || IS (model_path) || IS (downmix)) && spectral &&
      !(speakers & (STAGE_FRONT_CENTER | STAGE_SURROUNDS)))
    return "the output has no speaker to steer to";
  if (IS (center_gain_db) && settings->center == 0 && !(spectral && settings->voice_anchor))
    return "center=0 leaves the centre silent";
  return NULL;
}

const StageSettingTable stage_upmix_table = {
  .title = "Upmix5",
  .size = sizeof (StageUpmixSettings),
  .defaults = &stage_upmix_defaults,
  .rows = rows,
  .presets = presets,
  .why_idle = why_idle,
};
