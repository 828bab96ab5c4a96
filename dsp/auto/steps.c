#include "dsp/auto/steps.h"

#include "dsp/auto/merger.h"
#include "dsp/ps/decoder.h"

static const struct {
  const StageAlgorithm *algorithm;
  size_t offset; /* of its settings, if it has any */
} kinds[] = {
  [STAGE_STEP_MERGE] = { &stage_merger_algorithm, 0 },
  [STAGE_STEP_M2S] = { &stage_m2s_algorithm, offsetof (StageTuning, m2s) },
  [STAGE_STEP_PS] = { &stage_ps_algorithm, offsetof (StageTuning, ps) },
  [STAGE_STEP_ANCHOR] = { &stage_anchor_algorithm, offsetof (StageTuning, anchor) },
  [STAGE_STEP_LIFT] = { &stage_voice_lift_algorithm, offsetof (StageTuning, lift) },
  [STAGE_STEP_SPECTRAL] = { &stage_upmix_algorithm, offsetof (StageTuning, upmix) },
  [STAGE_STEP_FILTERBANK] = { &stage_upmix_algorithm, offsetof (StageTuning, upmix) },
  [STAGE_STEP_ENHANCE] = { &stage_enhance_algorithm, offsetof (StageTuning, enhance) },
  [STAGE_STEP_GAINS] = { &stage_gains_algorithm, offsetof (StageTuning, gains) },
  [STAGE_STEP_FILL] = { &stage_fill_algorithm, offsetof (StageTuning, fill) },
  [STAGE_STEP_FOLD] = { &stage_fold_algorithm, offsetof (StageTuning, fold) },
};

const StageAlgorithm *
stage_step_algorithm (StageStepKind kind)
{
  return kinds[kind].algorithm;
}

const void *
stage_step_settings (StageStepKind kind, const StageTuning *tuning)
{
  return (const char *) tuning + kinds[kind].offset;
}

const StageStep *
stage_path_find (const StagePath *path, StageStepKind kind)
{
  for (unsigned i = 0; i < path->step_count; i++)
    if (path->steps[i].kind == kind)
      return &path->steps[i];
  return NULL;
}

#define HAS(kind) (stage_path_find (path, STAGE_STEP_##kind) != NULL)

size_t
stage_path_latency_frames (
    const StagePath *path, unsigned rate_hz, const StageAutoSettings *settings)
{
  StageTuning tuning = stage_path_tune (path, settings, NULL, NULL);

  return (HAS (MERGE) ? stage_merger_latency_frames (rate_hz) : 0) +
      (HAS (M2S) ? stage_m2s_filter_latency_frames (rate_hz, &tuning.m2s) : 0) +
      (HAS (PS) ? stage_ps_latency_frames (rate_hz, 0) : 0) +
      stage_upmix_latency_frames (rate_hz, &tuning.upmix);
}

StageTuning
stage_path_tune (const StagePath *path, const StageAutoSettings *settings, const StageVoice *stage,
    StageVoiceSignals *signals)
{
  StageTuning tuning = { .m2s = settings->m2s,
    .ps = stage_ps_defaults,
    .upmix = settings->upmix,
    .enhance = stage_enhance_defaults };
  StageUpmixSettings *upmix = &tuning.upmix;

  upmix->engine = HAS (SPECTRAL) ? STAGE_UPMIX_SPECTRAL : STAGE_UPMIX_FILTERBANK;
  /* The filter bank cannot share the centre, fold down exactly and keep the loudness at once. */
  if (upmix->downmix == STAGE_UPMIX_DOWNMIX_EXACT && (HAS (FILTERBANK) || HAS (ANCHOR))) {
    upmix->center = 1;
    upmix->voice_gain_db = 0;
  }
  if (path->keeps_mix)
    upmix->solo = STAGE_SOLO_OFF;
  StageVoiceGains gains = stage_voice_gains (upmix->voice_gain_db, upmix->solo);
  /* The leveller's lift comes as voice-gain, which may pass through 0. */
  bool lifts = stage_voice_gains_differ (gains) ||
      (settings->level && settings->leveller.clarity_lu > 0 && !path->keeps_mix);
  bool parts = HAS (ANCHOR) && (lifts || upmix->voice_anchor);
  bool has_fronts = path->feed != STAGE_FEED_OTHERS || path->in.mask & STAGE_FRONT_CENTER;
  if (parts || (HAS (LIFT) && lifts && has_fronts))
    tuning.voice_wish = STAGE_VOICE_SIGNALS_WANTED;
  else if (HAS (PS) || (HAS (M2S) && upmix->voice_anchor) ||
      (settings->level && !HAS (SPECTRAL) && has_fronts))
    tuning.voice_wish = STAGE_VOICE_SHARES_WANTED;
  upmix->drives_mask = settings->level;

  /* The side's voice follows the middle's. Before an upmix there is none, or it would go behind. */
  tuning.m2s.side_gains = parts ? (StageVoiceGains){ 0, 1 } : gains;
  tuning.ps.speech_spread = tuning.m2s.side_gains.speech;
  tuning.m2s.voice = tuning.ps.voice = upmix->voice = stage;
  if (upmix->voice_anchor)
    tuning.m2s.focus = STAGE_M2S_FOCUS_VOICE;
  tuning.ps.voice_anchor = upmix->voice_anchor;
  tuning.ps.width =
      MIN (tuning.ps.width * settings->m2s.spread.width / stage_m2s_defaults.spread.width, 2);
  tuning.ps.mono_compatible = HAS (ANCHOR);

  tuning.anchor = (StageAnchorSettings){ signals, *upmix };
  tuning.lift = (StageVoiceLiftSettings){ signals, HAS (M2S), gains };
  tuning.enhance.voice = signals;
  tuning.enhance.amount = settings->enhance;
  tuning.gains =
      (StageGainSettings){ { upmix->center_gain_db, upmix->surround_gain_db, upmix->lfe_gain_db } };
  tuning.fill = (StageFillSettings){ upmix->lfe, upmix->lfe_cutoff_hz, upmix->lfe_gain_db };
  tuning.fold.keeps_lfe = settings->fold_lfe;
  return tuning;
}
