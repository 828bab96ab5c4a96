#include "dsp/auto/auto.h"
#include "dsp/auto/idle.h"
#include "dsp/layouts.h"

enum {
  MOST_LAYOUTS = 32
};

/* The first rows are followed by those of dsp/layouts.h. */
static StageChoice layouts[MOST_LAYOUTS + 1] = {
  { STAGE_AUTO_LAYOUT_AUTO, "auto", "Downstream decides" },
  { STAGE_AUTO_LAYOUT_HEADPHONES, "headphones", "Surround for two ears" },
};

static const StageChoice mono_methods[] = {
  { STAGE_MONO_METHOD_M2S, "m2sfilter", "Diffuse, with an exact downmix" },
  { STAGE_MONO_METHOD_PS, "psdecode", "Sounds placed left and right, as in real music" },
  { 0 },
};

static const StageChoice sources[] = {
  { STAGE_SOURCE_AUTO, "auto", "Stereo, unless it is mono in disguise" },
  { STAGE_SOURCE_LEFT, "left", "The left channel" },
  { STAGE_SOURCE_RIGHT, "right", "The right channel" },
  { STAGE_SOURCE_SUM, "sum", "The sum of both" },
  { STAGE_SOURCE_DIFFERENCE, "difference", "Left minus right, where one side is inverted" },
  { 0 },
};

static const StageChoice engines[] = {
  { STAGE_AUTO_ENGINE_AUTO, "auto", "Spectral, but the filter bank without detect-mono" },
  { STAGE_AUTO_ENGINE_FILTERBANK, "filterbank", "IIR filter bank: lowest latency and cost" },
  { STAGE_AUTO_ENGINE_SPECTRAL, "spectral", "Short-time spectrum: best separation" },
  { 0 },
};

static const StageChoice solos[] = {
  { STAGE_SOLO_OFF, "off", "Everything" },
  { STAGE_SOLO_VOICE, "voice", "Dialogue alone" },
  { STAGE_SOLO_REST, "rest", "Music, singing and effects alone" },
  { 0 },
};

const StageChoice stage_content_choices[] = {
  { STAGE_CONTENT_UNKNOWN, "unknown", "No audio yet" },
  { STAGE_CONTENT_MONO, "mono", "One channel" },
  { STAGE_CONTENT_DUAL_MONO, "dual-mono", "One signal in both channels" },
  { STAGE_CONTENT_LEFT_ONLY, "left-only", "A dead right channel" },
  { STAGE_CONTENT_RIGHT_ONLY, "right-only", "A dead left channel" },
  { STAGE_CONTENT_STEREO, "stereo", "Stereo" },
  { STAGE_CONTENT_MATRIX, "matrix", "Dolby Surround or Pro Logic II" },
  { STAGE_CONTENT_PADDED, "padded", "Stereo with silent channels beside it" },
  { STAGE_CONTENT_MULTICHANNEL, "multichannel", "More than two channels" },
  { 0 },
};

/* The first row is followed by the contents that the caps and `matrix` do not tell. */
static StageChoice assumptions[G_N_ELEMENTS (stage_content_choices)] = {
  { STAGE_CONTENT_UNKNOWN, "auto", "Find out while playing" },
};

#define SETTING(field) .offset = offsetof (StageAutoSettings, field)
/* The lender's row of that name gives all that is not given here. */
#define AS_IN(part) .lender = &stage_##part##_table, SETTING (part)

static StageSetting rows[] = {
  { "layout", "Layout", "The output layout, for where no caps filter can follow",
      STAGE_SETTING_CHOICE, SETTING (layout), .choices = layouts, .fixed = true },
  { "mono-method", "Mono method", "How mono is widened", STAGE_SETTING_CHOICE,
      SETTING (mono_method), .choices = mono_methods, .fixed = true },
  { "enhance", "Enhance", "spatialenhance's amount, for stereo in and stereo out",
      STAGE_SETTING_NUMBER, SETTING (enhance), .maximum = 1 },
  { "detect-mono", "Detect mono", "Treat two channels that carry one signal as mono",
      STAGE_SETTING_BOOLEAN, SETTING (detect_mono), .fixed = true },
  { "source", "Source", "Where two channels that are not stereo have their signal",
      STAGE_SETTING_CHOICE, SETTING (source), .choices = sources },
  { "assume", "Assume", "What the input is known to be, from its first frame", STAGE_SETTING_CHOICE,
      SETTING (assume), .choices = assumptions, .fixed = true },
  { "fill", "Fill", "Make sound for speakers that multichannel input lacks or leaves silent",
      STAGE_SETTING_BOOLEAN, SETTING (fill), .fixed = true },
  { "engine", "Engine", "How stereo is taken apart", STAGE_SETTING_CHOICE, SETTING (engine),
      .choices = engines, .fixed = true },
  { "center", AS_IN (upmix) },
  { "center-gain", AS_IN (upmix), .help = "Gain of the centre, of an upmix or of the input" },
  { "surround-gain", AS_IN (upmix), .help = "Gain of the surrounds, of an upmix or of the input" },
  { "rear-delay", AS_IN (upmix) },
  { "lfe", AS_IN (upmix) },
  { "lfe-cutoff", AS_IN (upmix) },
  { "lfe-gain", AS_IN (upmix), .help = "Gain of the LFE, of an upmix or of the input" },
  { "matrix", AS_IN (upmix) },
  { "downmix", AS_IN (upmix) },
  { "voice-anchor", AS_IN (upmix),
      .help = "Keep speech in the centre, and any voice in the middle of widened mono" },
  { "voice-gain", AS_IN (upmix), .help = "Gain of speech against everything else, for any input" },
  { "solo", "Solo", "Play only one of two parts, which add up to the whole", STAGE_SETTING_CHOICE,
      SETTING (upmix.solo), .choices = solos },
  { "width", AS_IN (m2s), .help = "Width of widened mono" },
  { "hrtf", AS_IN (binaural) },
  { "room", AS_IN (binaural) },
  { "yaw", AS_IN (binaural) },
  { "fold-lfe", "Fold LFE", "Keep the LFE in the front speakers, where the output has none",
      STAGE_SETTING_BOOLEAN, SETTING (fold_lfe) },
  { "level", "Level", "Hold dialogue at one loudness, and keep all else in bounds",
      STAGE_SETTING_BOOLEAN, SETTING (level) },
  { "loudness", AS_IN (leveller) },
  { "range", AS_IN (leveller) },
  { "clarity", AS_IN (leveller) },
  { "speed", AS_IN (leveller) },
  { 0 },
};

static const StagePreset presets[] = {
  { "film", "Dialogue in the centre, with every speaker in use",
      "mono-method=m2sfilter enhance=0.3 detect-mono=true engine=auto center=0.7 "
      "surround-gain=0 rear-delay=12 matrix=auto voice-anchor=true voice-gain=0 width=0.25 "
      "fill=true" },
  { "music", "A wide front that does not lean on the centre, with every speaker in use",
      "mono-method=psdecode enhance=0.5 detect-mono=true engine=auto center=0.4 surround-gain=0 "
      "rear-delay=12 matrix=off voice-anchor=false voice-gain=0 width=0.25 fill=true" },
  { "speech", "Raises the voice, mends one-sided recordings, and keeps the surrounds quiet",
      "mono-method=m2sfilter enhance=0 detect-mono=true engine=auto center=1 surround-gain=-6 "
      "rear-delay=12 matrix=off voice-anchor=true voice-gain=3 width=0.15 fill=false" },
  { "low-latency", "The filter bank, and no look for disguised mono, so stereo is not delayed",
      "mono-method=m2sfilter enhance=0 detect-mono=false engine=filterbank center=0.6 "
      "surround-gain=0 rear-delay=12 matrix=auto voice-anchor=false voice-gain=0 width=0.25 "
      "fill=false" },
  { STAGE_NIGHT_PRESET " level=true" },
  { STAGE_BROADCAST_PRESET " level=true" },
  { 0 },
};

StageAutoSettings
stage_auto_defaults (void)
{
  StageAutoSettings settings = {
    .detect_mono = true,
    .upmix = stage_upmix_defaults,
    .m2s = stage_m2s_defaults,
    .binaural = stage_binaural_defaults,
    .leveller = stage_leveller_defaults,
  };

  /* What the steering is trained for. From 0.4 to 0.7 it misplaces about as much, but 0.4 leaves
   * some songs under 30 % in the centre, and 0.7 some over 70 %. */
  settings.upmix.center = 0.6;
  settings.upmix.spill_center = true;
  settings.upmix.voice_anchor = true;
  return settings;
}

StageLayout
stage_auto_layout (const char *name)
{
  const StageNamedLayout *speakers = stage_layout_named (name);

  return speakers ? stage_layout_of_mask (speakers->mask) : STAGE_STEREO;
}

static void
borrow (StageSetting *row)
{
  StageSetting own = *row;

  *row = *stage_setting_named (own.lender, own.name);
  row->lender = own.lender;
  row->offset += own.offset;
  row->help = own.help ? own.help : row->help;
}

static StageAutoSettings defaults;

/* C cannot copy from other tables at compile time. */
__attribute__ ((constructor)) static void
complete_table (void)
{
  StageChoice *layout = &layouts[2], *assumption = &assumptions[1];

  defaults = stage_auto_defaults ();
  for (StageSetting *row = rows; row->name; row++)
    if (row->lender)
      borrow (row);
  for (const StageNamedLayout *row = stage_layouts; row->name; row++)
    if (stage_layout_is_usual (row))
      *layout++ = (StageChoice){ row->id, row->name, row->name };
  g_assert (layout <= layouts + MOST_LAYOUTS);
  for (StageContent c = STAGE_CONTENT_DUAL_MONO; c <= STAGE_CONTENT_MULTICHANNEL; c++)
    if (c != STAGE_CONTENT_MATRIX)
      *assumption++ = stage_content_choices[c];
}

const StageSettingTable stage_auto_table = {
  .title = "AutoUpmix",
  .size = sizeof (StageAutoSettings),
  .defaults = &defaults,
  .rows = rows,
  .presets = presets,
  .why_idle = stage_plan_why_idle,
};
