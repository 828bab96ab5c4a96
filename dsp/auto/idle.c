#include "dsp/auto/idle.h"

#include "dsp/auto/plan.h"

#define IS(field) STAGE_SETTING_IS (setting, StageAutoSettings, field)
#define FIND(kind) stage_path_find (path, STAGE_STEP_##kind)

typedef struct {
  const StageFormat *format;
  const StageAutoSettings *settings;
  const StageSetting *setting;
} Question;

static const char *
why_idle_in_upmix (Question question, const StagePath *path, const StageStep *upmix)
{
  const StageSetting *setting = question.setting;
  StageUpmixSettings tuned = stage_path_tune (path, question.settings, NULL, NULL).upmix;
  StageFormat format = { question.format->rate_hz, STAGE_STEREO, upmix->out };

  if (upmix->kind != STAGE_STEP_SPECTRAL) {
    if (tuned.downmix == STAGE_UPMIX_DOWNMIX_EXACT &&
        (IS (upmix.center) || IS (upmix.voice_gain_db)))
      return "downmix=exact overrules it";
    if (IS (upmix.voice_gain_db) || (FIND (ANCHOR) && IS (upmix.voice_anchor)))
      return NULL;
    if (FIND (ANCHOR) && IS (upmix.matrix))
      return "the input is mono";
    if (FIND (ANCHOR) && tuned.voice_anchor)
      tuned.center = 1;
  }
  return stage_upmix_table.why_idle (
      &format, &tuned, stage_setting_named (&stage_upmix_table, setting->name));
}

/* For the settings of an upmix, where there is none. */
static const char *
why_idle_without_upmix (Question question, const StagePlan *plan, const StagePath *path)
{
  const StageSetting *setting = question.setting;
  StageUpmixLfe lfe = question.settings->upmix.lfe;
  bool has_lfe = stage_gain_speakers (path->in, STAGE_GAIN_LFE);

  if (IS (upmix.voice_gain_db) || (IS (upmix.voice_anchor) && (FIND (M2S) || FIND (PS))))
    return NULL;
  if (FIND (FILL) && FIND (FILL)->out.mask & ~path->in.mask & STAGE_LFE &&
      (IS (upmix.lfe) || IS (upmix.lfe_cutoff_hz) || IS (upmix.lfe_gain_db))) {
    if (IS (upmix.lfe))
      return lfe == STAGE_UPMIX_LFE_REDIRECT ? "fill only copies the bass" : NULL;
    return lfe == STAGE_UPMIX_LFE_OFF ? "lfe is off" : NULL;
  }
  if (FIND (GAINS) && IS (upmix.center_gain_db))
    return stage_gain_speakers (path->in, STAGE_GAIN_CENTER) ? NULL : "the input has no centre";
  if (FIND (GAINS) && IS (upmix.surround_gain_db))
    return stage_gain_speakers (path->in, STAGE_GAIN_SURROUND) ? NULL
                                                               : "the input has no surrounds";
  if (FIND (GAINS) && IS (upmix.lfe_gain_db) && !has_lfe)
    return "the input has no LFE";
  if (FIND (GAINS) && IS (upmix.lfe_gain_db))
    return plan->speakers.mask & STAGE_LFES || question.settings->fold_lfe
        ? NULL
        : "the output has no LFE";
  return "nothing is upmixed";
}

static bool
passes_untouched (Question question, const StagePlan *plan, const StagePath *path)
{
  StageTuning tuning = stage_path_tune (path, question.settings, NULL, NULL);
  bool passes = !plan->for_headphones && !question.settings->level &&
      stage_format_places_all (question.format);

  for (const StageStep *step = path->steps; step < path->steps + path->step_count; step++)
    passes &= step->kind == STAGE_STEP_FOLD || step->kind == STAGE_STEP_GAINS ||
        (step->kind == STAGE_STEP_LIFT && !stage_voice_gains_differ (tuning.lift.gains)) ||
        (step->kind == STAGE_STEP_ENHANCE && tuning.enhance.amount == 0);
  for (StageGain gain = 0; gain < STAGE_GAINS; gain++)
    passes &= tuning.gains.db[gain] == 0 || !stage_gain_speakers (path->in, gain);
  return passes;
}

static const char *
why_idle_in_path (Question question, const StagePlan *plan, const StagePath *path)
{
  const StageSetting *setting = question.setting;
  const StageStep *of_stereo = FIND (SPECTRAL) ? FIND (SPECTRAL) : FIND (FILTERBANK);
  const StageStep *upmix = of_stereo ? of_stereo : FIND (ANCHOR);

  if (setting->of_stream)
    return passes_untouched (question, plan, path) ? "the sound passes untouched" : NULL;
  if (IS (upmix.solo))
    return path->keeps_mix ? "downmix=exact overrules it" : NULL;
  if (setting->lender == &stage_leveller_table && !question.settings->level)
    return "level is off";
  if (setting->lender == &stage_leveller_table || IS (level))
    return IS (leveller.clarity_lu) && path->keeps_mix ? "downmix=exact overrules it" : NULL;
  if (IS (fold_lfe))
    return stage_fold_homeless_lfes (path->in, plan->speakers) ? NULL : "no LFE is folded away";
  if (IS (upmix.voice_gain_db) && question.settings->upmix.solo == STAGE_SOLO_REST &&
      !path->keeps_mix)
    return "solo=rest leaves no dialogue";
  if (setting->lender == &stage_upmix_table)
    return upmix ? why_idle_in_upmix (question, path, upmix)
                 : why_idle_without_upmix (question, plan, path);
  if (setting->lender == &stage_binaural_table)
    return plan->for_headphones ? NULL : "it needs layout=headphones";
  if (IS (mono_method) || IS (m2s.spread.width))
    return FIND (M2S) || FIND (PS) ? NULL : "no mono is widened";
  if (IS (enhance))
    return FIND (ENHANCE) ? NULL : "it is for true stereo into stereo";
  if (IS (engine) || (IS (detect_mono) && of_stereo && !question.settings->engine))
    return of_stereo ? NULL : "no stereo is upmixed";
  if (IS (fill))
    return FIND (FILL) ||
            (question.format->in.channels > 2 && path->feed == STAGE_FEED_PAIR &&
                plan->speakers.channels > 1)
        ? NULL
        : "there is no speaker for it to fill";
  return IS (layout) ? NULL : "the input is taken for the same either way";
}

/* What the detectors may come to report. */
static const StageHeard outcomes[] = {
  { .others_have_sounded = true },
  { .others_have_sounded = false },
  { .padded = true },
  { .padded = true, .pair = { .suspect.content = STAGE_CONTENT_DUAL_MONO, .believed = true } },
};

static StageReading
reading_of (const StageFormat *format, const StageAutoSettings *settings, const StageHeard *heard)
{
  StageNeeds needs = stage_plan_needs (format, settings);

  return stage_plan_verdict (format, settings, &needs, heard).reading;
}

/* Those that only choose among the readings count where their other value could read otherwise. */
static bool
counts_for_verdict (Question question)
{
  const StageSetting *setting = question.setting;
  StageAutoSettings other = *question.settings;

  if (IS (detect_mono))
    other.detect_mono = !other.detect_mono;
  else if (IS (assume))
    other.assume = other.assume ? STAGE_CONTENT_UNKNOWN : STAGE_CONTENT_DUAL_MONO;
  else if (IS (source))
    other.source = other.source ? STAGE_SOURCE_AUTO : STAGE_SOURCE_SUM;
  for (size_t i = 0; i < G_N_ELEMENTS (outcomes); i++) {
    StageReading reading = reading_of (question.format, question.settings, &outcomes[i]);

    if (reading != reading_of (question.format, &other, &outcomes[i]) ||
        (IS (source) && reading == STAGE_READ_MONO))
      return true;
  }
  return false;
}

const char *
stage_plan_why_idle (const StageFormat *format, const void *settings, const StageSetting *setting)
{
  Question question = { format, settings, setting };
  const char *first_reason = NULL;

  if (counts_for_verdict (question))
    return NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (outcomes); i++) {
    StagePlan plan = stage_plan (format, settings, reading_of (format, settings, &outcomes[i]));

    for (unsigned p = 0; p < plan.path_count; p++) {
      const char *reason = why_idle_in_path (question, &plan, &plan.paths[p]);

      if (!reason)
        return NULL;
      first_reason = first_reason ? first_reason : reason;
    }
  }
  return first_reason;
}
