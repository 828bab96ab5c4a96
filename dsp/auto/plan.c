#include "dsp/auto/plan.h"

#include "dsp/blocks/memory.h"
#include "dsp/detect/padding.h"
#include "dsp/layouts.h"

/* The fullest layout that the upmix can make within these speakers; no channels if there is none.
 */
static StageLayout
upmix_layout_within (StageLayout speakers)
{
  StageLayout best = { 0, 0 };

  for (const StageNamedLayout *row = stage_layouts; row->name; row++) {
    StageLayout layout = stage_layout_of_mask (row->mask);

    if (!(layout.mask & ~speakers.mask) && layout.channels > best.channels &&
        stage_upmix_supports (layout))
      best = layout;
  }
  return best;
}

static bool
is_for_headphones (const StageFormat *format, const StageAutoSettings *settings)
{
  return settings->layout == STAGE_AUTO_LAYOUT_HEADPHONES && format->out.channels == 2;
}

static bool
fills_from_pair (StageLayout in, const StageAutoSettings *settings)
{
  return settings->fill && stage_padding_is_possible (in);
}

/* The output's, or those that headphones stand in for. */
static StageLayout
speakers_of (const StageFormat *format, const StageAutoSettings *settings)
{
  StageLayout in = format->in, five = stage_auto_layout ("5.0");

  if (!is_for_headphones (format, settings))
    return format->out;
  if (!fills_from_pair (in, settings))
    return in.channels <= 2 ? five : in;
  return stage_layout_of_mask (in.mask | (in.mask & STAGE_SURROUNDS ? STAGE_FRONTS : five.mask));
}

/* Where the input lacks a centre or surrounds, its front pair is always upmixed, as stereo. */
static bool
adds_speakers (StageLayout in, StageLayout speakers, const StageAutoSettings *settings)
{
  const uint64_t pairs = STAGE_REAR_PAIR | STAGE_SIDE_PAIR;

  return fills_from_pair (in, settings) &&
      (speakers.mask & ~in.mask & STAGE_FRONT_CENTER ||
          (speakers.mask & pairs && !(in.mask & pairs)));
}

static bool
keeps_fold_down (const StageFormat *format, const StageAutoSettings *settings)
{
  return settings->upmix.downmix == STAGE_UPMIX_DOWNMIX_EXACT &&
      upmix_layout_within (speakers_of (format, settings)).channels > 0;
}

static bool
keeps_mix (const StageFormat *format, const StageAutoSettings *settings)
{
  return keeps_fold_down (format, settings) &&
      (format->in.channels <= 2 || fills_from_pair (format->in, settings));
}

static bool
is_disguise (StageContent content)
{
  return content >= STAGE_CONTENT_DUAL_MONO && content <= STAGE_CONTENT_RIGHT_ONLY;
}

static bool
is_spectral (const StageAutoSettings *settings)
{
  return settings->engine == STAGE_AUTO_ENGINE_AUTO
      ? settings->detect_mono
      : settings->engine == STAGE_AUTO_ENGINE_SPECTRAL;
}

StageNeeds
stage_plan_needs (const StageFormat *format, const StageAutoSettings *settings)
{
  StageLayout in = format->in, speakers = speakers_of (format, settings);
  StageContent assumed = in.channels == 2 ? settings->assume : STAGE_CONTENT_UNKNOWN;
  bool padding = fills_from_pair (in, settings) && settings->assume != STAGE_CONTENT_MULTICHANNEL;
  bool padded = padding && !adds_speakers (in, speakers, settings);
  bool pair = in.channels == 2 || padded;
  bool mono = pair && (settings->detect_mono || settings->source || is_disguise (assumed));
  bool anchors =
      settings->upmix.voice_anchor && (mono || in.channels == 1) && speakers.channels > 1;
  bool lifts = settings->upmix.voice_gain_db != 0 &&
      !(in.channels <= 2 && keeps_fold_down (format, settings));
  bool solos = settings->upmix.solo && !keeps_mix (format, settings);

  return (StageNeeds){
    .readings = { true, [STAGE_READ_FRONT_PAIR] = padded, [STAGE_READ_MONO] = mono },
    /* Where there is no latency anyway, the voice's is paid only by those who use it. */
    .voice = settings->detect_mono || (is_spectral (settings) && in.channels > 1) || anchors ||
        lifts || solos || settings->level,
    .mono_detector = pair &&
        (is_disguise (assumed) || (settings->detect_mono && assumed != STAGE_CONTENT_STEREO)),
    .padding_detector = padding,
  };
}

bool
stage_needs_exceed (StageNeeds needs, StageNeeds built)
{
  return needs.voice > built.voice ||
      needs.readings[STAGE_READ_MONO] > built.readings[STAGE_READ_MONO];
}

static StageLayout
end_of (const StagePath *path)
{
  return path->step_count > 0 ? path->steps[path->step_count - 1].out : path->in;
}

static void
add (StagePath *path, StageStepKind kind, StageLayout out)
{
  g_assert (path->step_count < STAGE_MAX_STEPS);
  path->steps[path->step_count++] = (StageStep){ kind, out };
}

static void
plan_mono (StagePath *path, StageLayout speakers, const StageAutoSettings *settings, bool voice)
{
  StageLayout surround = upmix_layout_within (speakers);

  if (path->in.channels == 2)
    add (path, STAGE_STEP_MERGE, STAGE_MONO);
  if (speakers.channels > 1)
    add (path, settings->mono_method == STAGE_MONO_METHOD_PS ? STAGE_STEP_PS : STAGE_STEP_M2S,
        STAGE_STEREO);
  if (surround.channels > 0)
    add (path, STAGE_STEP_ANCHOR, surround);
  else if (voice)
    add (path, STAGE_STEP_LIFT, end_of (path));
}

static void
plan_stereo (StagePath *path, StageLayout speakers, const StageAutoSettings *settings, bool voice)
{
  StageLayout surround = upmix_layout_within (speakers);
  bool spectral = surround.channels > 0 && is_spectral (settings);

  if (surround.channels == 0 && speakers.channels > 1)
    add (path, STAGE_STEP_ENHANCE, STAGE_STEREO);
  if (voice && !spectral)
    add (path, STAGE_STEP_LIFT, STAGE_STEREO);
  if (surround.channels > 0)
    add (path, spectral ? STAGE_STEP_SPECTRAL : STAGE_STEP_FILTERBANK, surround);
}

static void
plan_surround (StagePath *path, StageLayout speakers, const StageAutoSettings *settings, bool voice)
{
  StageLayout in = path->in, filled = upmix_layout_within (speakers);
  uint64_t shared = in.mask & filled.mask;

  if (voice)
    add (path, STAGE_STEP_LIFT, in);
  add (path, STAGE_STEP_GAINS, in);
  if (!settings->fill)
    return;

  /* Speakers that the output lacks, by either label, are folded in first. */
  for (uint64_t rest = in.mask & ~filled.mask; rest; rest &= rest - 1)
    shared |= stage_other_surround_label (rest & -rest) & filled.mask;
  if (!stage_fill_supports (in, filled) &&
      stage_fill_supports (stage_layout_of_mask (shared), filled))
    add (path, STAGE_STEP_FOLD, stage_layout_of_mask (shared));
  if (stage_fill_supports (end_of (path), filled))
    add (path, STAGE_STEP_FILL, filled);
}

static StagePath
plan_path (const StageFormat *format, const StageAutoSettings *settings, StageFeed feed, bool mono)
{
  StagePath path = { .feed = feed,
    .in = feed == STAGE_FEED_PAIR ? STAGE_STEREO : format->in,
    .keeps_mix = keeps_mix (format, settings) };
  StageLayout speakers = speakers_of (format, settings);
  bool voice = stage_plan_needs (format, settings).voice;

  if (mono || path.in.channels == 1)
    plan_mono (&path, speakers, settings, voice);
  else
    (path.in.channels == 2 ? plan_stereo : plan_surround) (&path, speakers, settings, voice);
  if (path.step_count == 0 || !stage_layout_equal (end_of (&path), speakers))
    add (&path, STAGE_STEP_FOLD, speakers);
  path.latency_frames = stage_path_latency_frames (&path, format->rate_hz, settings);
  return path;
}

/* Stereo has the longest way to go. With detect-mono the other inputs wait as long, so that a live
 * programme can change between them without a hole. The spectral engine's window is the voice's. */
static size_t
paths_latency_frames (const StageFormat *format, const StageAutoSettings *settings)
{
  StageNeeds needs = stage_plan_needs (format, settings);
  size_t frames = needs.voice ? stage_voice_window_frames (format->rate_hz) : 0;
  size_t fade_back = STAGE_CHUNK_FRAMES + (size_t) (STAGE_FADE_BACK_S * format->rate_hz);
  bool merges = settings->detect_mono || needs.readings[STAGE_READ_MONO];

  if (merges || format->in.channels == 1) {
    StagePath mono = plan_path (format, settings, merges ? STAGE_FEED_PAIR : STAGE_FEED_ALL, true);
    frames = MAX (frames, mono.latency_frames);
  }
  if (needs.readings[STAGE_READ_FRONT_PAIR])
    frames = MAX (frames, fade_back);
  return stage_round_up (frames, STAGE_BLOCK_FRAMES);
}

StagePlan
stage_plan (const StageFormat *format, const StageAutoSettings *settings, StageReading reading)
{
  StagePlan plan = { .speakers = speakers_of (format, settings),
    .for_headphones = is_for_headphones (format, settings),
    .paths_latency_frames = paths_latency_frames (format, settings) };
  bool apart = adds_speakers (format->in, plan.speakers, settings);
  StageFeed feed = apart || reading != STAGE_READ_AS_LABELLED ? STAGE_FEED_PAIR : STAGE_FEED_ALL;

  plan.paths[plan.path_count++] = plan_path (format, settings, feed, reading == STAGE_READ_MONO);
  if (apart)
    plan.paths[plan.path_count++] = plan_path (format, settings, STAGE_FEED_OTHERS, false);
  plan.latency_frames = plan.paths_latency_frames +
      (plan.for_headphones ? stage_binaural_latency_frames (format->rate_hz) : 0);
  return plan;
}

static const StageDisguise sources[] = {
  [STAGE_SOURCE_LEFT] = { STAGE_CONTENT_LEFT_ONLY, 1, 0, 0 },
  [STAGE_SOURCE_RIGHT] = { STAGE_CONTENT_RIGHT_ONLY, 0, 1, 0 },
  [STAGE_SOURCE_SUM] = { STAGE_CONTENT_DUAL_MONO, STAGE_HALF_POWER, STAGE_HALF_POWER, 0 },
  [STAGE_SOURCE_DIFFERENCE] = { STAGE_CONTENT_DUAL_MONO, STAGE_HALF_POWER, -STAGE_HALF_POWER, 0 },
};

/* What the settings say of the pair, and failing that the detector. */
static StageDisguise
disguise_of (const StageFormat *format, const StageAutoSettings *settings, StageDetection found)
{
  if (settings->source != STAGE_SOURCE_AUTO)
    return sources[settings->source];
  /* Where the two agree, the detector knows a tape's delay too. */
  for (size_t i = STAGE_SOURCE_LEFT; format->in.channels == 2 && i <= STAGE_SOURCE_SUM; i++)
    if (sources[i].content == settings->assume)
      return found.suspect.content == settings->assume ? found.suspect : sources[i];
  return found.believed ? found.suspect : (StageDisguise){ .content = STAGE_CONTENT_STEREO };
}

StageVerdict
stage_plan_verdict (const StageFormat *format, const StageAutoSettings *settings,
    const StageNeeds *needs, const StageHeard *heard)
{
  StageDetection found = needs->mono_detector ? heard->pair : (StageDetection){ 0 };
  StageVerdict verdict = { .disguise = disguise_of (format, settings, found) };
  bool padded = needs->padding_detector &&
      (heard->padded || (settings->assume == STAGE_CONTENT_PADDED && !heard->others_have_sounded));

  if (format->in.channels == 2)
    verdict.content = verdict.disguise.content;
  else if (format->in.channels == 1)
    verdict.content = STAGE_CONTENT_MONO;
  else
    verdict.content = padded ? STAGE_CONTENT_PADDED : STAGE_CONTENT_MULTICHANNEL;

  if (padded && needs->readings[STAGE_READ_FRONT_PAIR])
    verdict.reading = STAGE_READ_FRONT_PAIR;
  else if (format->in.channels != 2)
    return verdict;
  /* An exact downmix needs both channels, so a disguise is then only reported. */
  if (needs->readings[STAGE_READ_MONO] && is_disguise (verdict.disguise.content) &&
      (settings->source != STAGE_SOURCE_AUTO || !keeps_fold_down (format, settings)))
    verdict.reading = STAGE_READ_MONO;
  else if (found.inverted && settings->upmix.matrix != STAGE_UPMIX_MATRIX_ON)
    verdict.hint = STAGE_INVERTED_HINT;
  return verdict;
}
