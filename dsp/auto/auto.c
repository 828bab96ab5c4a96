/* Plays the plan for the reading that the verdict names, and fades from one plan to another. Only
 * what is heard runs: a plan that is called for catches up on the input's past. */
#include "dsp/auto/auto.h"

#include <string.h>

#include "dsp/auto/ears.h"
#include "dsp/blocks/glide.h"
#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/detect/padding.h"
#include "dsp/level/level.h"

#define FADE_IN_S 0.3
/* A verdict that lasts so far into the next programme holds for that one too. */
#define TRIAL_S 2.0

typedef struct {
  StageProcessor base;
  StageFormat format;
  StageAutoSettings settings;
  StageNeeds needs;
  StageHistory pasts[STAGE_MAX_CHANNELS];
  size_t chunk_filled;

  StageMonoDetector *mono_detector;
  StagePaddingDetector padding_detector;
  StageHeard heard;
  bool is_replaced; /* and has given its detectors away */
  double trial_s;
  StageVerdict verdict;

  StageVoice *voice;
  bool awaits_voice; /* and plays the whole until then, or solo=voice would start with a hole */
  StagePlayer players[STAGE_READINGS];
  StageSmoother shares[STAGE_READINGS]; /* which add up to 1 */
  bool running[STAGE_READINGS], fading;
  StageEars ears;
  StageLevel *level; /* wherever there is a voice stage */
  float **speakers, **one_share;
} Auto;

static void
destroy (StageProcessor *processor)
{
  Auto *self = (Auto *) processor;

  for (unsigned c = 0; c < self->format.in.channels; c++)
    stage_history_clear (&self->pasts[c]);
  for (StageReading r = 0; r < STAGE_READINGS; r++)
    stage_player_clear (&self->players[r]);
  stage_mono_detector_free (self->mono_detector);
  stage_level_free (self->level);
  stage_voice_free (self->voice);
  stage_ears_clear (&self->ears);
  stage_free (self->speakers);
  stage_free (self->one_share);
  stage_free (self);
}

static bool
add_processors (
    Auto *self, const StagePlan *plan, const StageAutoSettings *settings, GError **error)
{
  const StageFormat *format = &self->format;

  if (self->needs.voice) {
    self->voice = stage_voice_new (format->rate_hz, format->in, plan->paths_latency_frames, error);
    if (!self->voice)
      return false;
    self->level = stage_level_new (format, self->voice);
  }
  for (StageReading r = 0; r < STAGE_READINGS; r++)
    if (self->needs.readings[r] &&
        !stage_player_init (&self->players[r], format, settings, r, self->voice, error))
      return false;
  return !plan->for_headphones ||
      stage_ears_init (&self->ears, format, settings, self->voice, error);
}

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  StagePlan plan = stage_plan (format, settings, STAGE_READ_AS_LABELLED);
  Auto *self = STAGE_NEW (Auto, 1);

  self->base.latency_frames = plan.latency_frames;
  self->format = *format;
  self->needs = stage_plan_needs (format, settings);
  if (!add_processors (self, &plan, settings, error)) {
    destroy (&self->base);
    return NULL;
  }
  for (unsigned c = 0; c < format->in.channels; c++)
    stage_history_init (&self->pasts[c], stage_player_past_frames (self->players));
  if (self->needs.mono_detector)
    self->mono_detector = stage_mono_detector_new (format->rate_hz);
  self->speakers = stage_planes_new (plan.speakers.channels, STAGE_CHUNK_FRAMES);
  self->one_share = stage_planes_new (plan.speakers.channels, STAGE_CHUNK_FRAMES);
  return &self->base;
}

static bool
levels (const Auto *self)
{
  return self->level && stage_level_is_active (self->level);
}

/* Where a channel has no place in the output, the stream ignores a wish to bypass. */
static void
report (Auto *self)
{
  StageProcessor steps = stage_player_report (&self->players[self->verdict.reading]);
  bool is_matrixed =
      self->verdict.content == STAGE_CONTENT_STEREO && steps.content == STAGE_CONTENT_MATRIX;

  self->base.wants_bypass = steps.wants_bypass && !self->ears.binaural.processor && !levels (self);
  /* A gain can take the middle over the ceiling by itself. */
  self->base.limit_mode =
      self->ears.binaural.processor || (levels (self) && steps.limit_mode == STAGE_LIMIT_SIDE)
      ? STAGE_LIMIT_ALL
      : steps.limit_mode;
  self->base.content = is_matrixed ? STAGE_CONTENT_MATRIX : self->verdict.content;
  self->base.hint = self->verdict.hint;
  if (levels (self))
    self->base.levels = stage_level_report (self->level);
}

static StageVoiceWish
voice_wish (const Auto *self)
{
  StageVoiceWish wish = self->awaits_voice ? STAGE_VOICE_SIGNALS_WANTED : STAGE_VOICE_UNWANTED;

  for (StageReading r = 0; r < STAGE_READINGS; r++)
    if (self->running[r])
      wish = MAX (wish, self->players[r].voice_wish);
  return wish;
}

static void
configure_players (Auto *self, bool awaits_voice)
{
  StageAutoSettings settings = self->settings;

  self->awaits_voice = awaits_voice;
  if (awaits_voice)
    settings.upmix.solo = STAGE_SOLO_OFF;
  settings.level = levels (self);
  if (settings.level)
    settings.upmix.voice_gain_db += stage_level_lift_db (self->level);
  for (StageReading r = 0; r < STAGE_READINGS; r++)
    stage_player_configure (&self->players[r], &settings);
}

static void
configure_level (Auto *self)
{
  const StagePath *path = self->players->plan.paths;
  StageUpmixSettings upmix = self->settings.upmix;
  StageLevelSettings leveller = self->settings.leveller;

  if (path->keeps_mix)
    leveller.clarity_lu = upmix.voice_gain_db = upmix.solo = 0;
  stage_level_configure (self->level, &leveller, self->settings.level,
      stage_voice_gains (upmix.voice_gain_db, upmix.solo));
}

static void
configure (StageProcessor *processor, const void *settings)
{
  Auto *self = (Auto *) processor;

  self->settings = *(const StageAutoSettings *) settings;
  processor->outgrown =
      stage_needs_exceed (stage_plan_needs (&self->format, settings), self->needs);
  if (self->level)
    configure_level (self);
  configure_players (self, false);
  stage_ears_configure (&self->ears, settings);
  if (self->voice) {
    if (self->settings.upmix.solo == STAGE_SOLO_VOICE &&
        voice_wish (self) == STAGE_VOICE_SIGNALS_WANTED && !stage_voice_has_caught_up (self->voice))
      configure_players (self, true);
    stage_voice_want (self->voice, voice_wish (self));
  }
  report (self);
}

static void
judge (Auto *self)
{
  self->verdict = stage_plan_verdict (&self->format, &self->settings, &self->needs, &self->heard);

  StageDisguise disguise = self->verdict.disguise;
  bool is_mono = self->verdict.reading == STAGE_READ_MONO;
  StageVoiceMerge merge = { disguise.left_gain * STAGE_HALF_POWER,
    disguise.right_gain * STAGE_HALF_POWER, disguise.skew_frames };

  if (is_mono)
    stage_player_unmask (&self->players[STAGE_READ_MONO], disguise);
  if (self->voice)
    stage_voice_merge (self->voice, is_mono ? &merge : NULL);
}

/* With no fade, on the verdict as it stands. */
static void
start (Auto *self, bool same_programme)
{
  for (unsigned c = 0; c < self->format.in.channels; c++)
    stage_history_reset (&self->pasts[c]);
  self->chunk_filled = 0;
  self->fading = false;
  if (self->level)
    stage_level_reset (self->level, same_programme);
  configure_players (self, false);
  judge (self);
  stage_player_reset (&self->players[self->verdict.reading],
      same_programme && self->running[self->verdict.reading]);
  for (StageReading r = 0; r < STAGE_READINGS; r++) {
    self->running[r] = r == self->verdict.reading;
    stage_smoother_jump (&self->shares[r], self->running[r]);
  }
  if (self->voice)
    stage_voice_reset (self->voice, voice_wish (self));
  stage_ears_reset (&self->ears, same_programme);
  report (self);
}

static void
forget_programme (Auto *self)
{
  if (self->mono_detector)
    stage_mono_detector_reset (self->mono_detector);
  stage_padding_detector_init (
      &self->padding_detector, self->format.rate_hz, self->format.in.channels);
  self->heard = (StageHeard){ 0 };
  self->trial_s = 0;
}

static void
reset (StageProcessor *processor)
{
  forget_programme ((Auto *) processor);
  start ((Auto *) processor, false);
}

static void
join (StageProcessor *processor)
{
  Auto *self = (Auto *) processor;

  self->trial_s = TRIAL_S;
  if (self->level)
    stage_level_join (self->level);
}

static void
skip (StageProcessor *processor)
{
  start ((Auto *) processor, true);
}

static void
inherit (StageProcessor *processor, StageProcessor *replaced)
{
  Auto *self = (Auto *) processor, *old = (Auto *) replaced;
  StageMonoDetector *fresh = self->mono_detector;

  if (fresh && old->mono_detector) {
    self->mono_detector = old->mono_detector;
    old->mono_detector = fresh;
  }
  self->padding_detector = old->padding_detector;
  self->heard = old->heard;
  old->is_replaced = true;
  start (self, false);
  if (self->level) {
    stage_level_inherit (self->level, old->level);
    configure_players (self, false);
    report (self);
  }
  if (self->ears.binaural.processor && old->ears.binaural.processor)
    stage_binaural_algorithm.inherit (self->ears.binaural.processor, old->ears.binaural.processor);
}

/* Takes the chunk that ends `now`. */
static void
listen (Auto *self, const float *const *now)
{
  const float *chunk[STAGE_MAX_CHANNELS];

  for (unsigned c = 0; c < self->format.in.channels; c++)
    chunk[c] = now[c] - STAGE_CHUNK_FRAMES;
  if (self->needs.padding_detector) {
    stage_padding_detector_listen (&self->padding_detector, chunk);
    self->heard.padded = self->padding_detector.believed;
    self->heard.others_have_sounded |= self->padding_detector.heard == STAGE_CONTENT_MULTICHANNEL;
  }
  if (self->mono_detector) {
    stage_mono_detector_listen (self->mono_detector, chunk, STAGE_CHUNK_FRAMES);
    self->heard.pair = *stage_mono_detector_result (self->mono_detector);
  }
  /* The last programme's stereo or centre says nothing of this one. */
  if (self->trial_s > 0 &&
      !(self->needs.padding_detector ? self->heard.padded : self->heard.pair.believed))
    forget_programme (self);
  self->trial_s -= (double) STAGE_CHUNK_FRAMES / self->format.rate_hz;
}

static void
follow_verdict (Auto *self, const float *const *now)
{
  StageReading before = self->verdict.reading;

  judge (self);
  StageReading chosen = self->verdict.reading;
  size_t fade_frames =
      (size_t) ((chosen > before ? FADE_IN_S : STAGE_FADE_BACK_S) * self->format.rate_hz);

  if (!self->running[chosen])
    stage_player_catch_up (&self->players[chosen], now);
  for (StageReading r = 0; r < STAGE_READINGS; r++) {
    if (chosen != before) {
      stage_smoother_jump (&self->shares[r], stage_smoother_advance (&self->shares[r], 0));
      stage_smoother_glide (&self->shares[r], r == chosen, fade_frames);
    }
    self->running[r] = !stage_glide_rests_at (&self->shares[r], 0);
  }
  self->fading = stage_smoother_moving (&self->shares[chosen]);
  if (self->voice)
    stage_voice_want (self->voice, voice_wish (self));
}

static void
play (Auto *self, const float *const *in, float *const *out, size_t frames)
{
  unsigned channels = self->players->plan.speakers.channels;
  StageVoiceSignals voice =
      self->voice ? stage_voice_process (self->voice, in, frames) : stage_voice_silence;

  if (self->verdict.reading == STAGE_READ_AS_LABELLED)
    stage_ears_hear_input (&self->ears, in, voice, frames);
  if (!self->fading) {
    stage_player_process (&self->players[self->verdict.reading], in, voice, out, frames);
    return;
  }
  for (unsigned c = 0; c < channels; c++)
    memset (out[c], 0, frames * sizeof (float));
  for (StageReading r = 0; r < STAGE_READINGS; r++) {
    if (!self->running[r])
      continue;
    stage_player_process (&self->players[r], in, voice, self->one_share, frames);
    stage_glide_scale (&self->shares[r], self->one_share, channels, frames);
    for (unsigned c = 0; c < channels; c++)
      stage_add_signal (out[c], self->one_share[c], frames);
  }
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Auto *self = (Auto *) processor;
  float *const *speakers = self->ears.binaural.processor ? self->speakers : out;
  const float *now[STAGE_MAX_CHANNELS];

  for (unsigned c = 0; c < self->format.in.channels; c++)
    now[c] = stage_history_push (&self->pasts[c], in[c], frames);
  play (self, now, speakers, frames);
  if (self->ears.binaural.processor)
    stage_ears_process (&self->ears, (const float *const *) speakers, out, frames);
  if (levels (self) && stage_level_process (self->level, now, out, frames))
    configure_players (self, self->awaits_voice);

  /* Once per chunk, so that nothing depends on how the input is cut. */
  self->chunk_filled = (self->chunk_filled + frames) % STAGE_CHUNK_FRAMES;
  if (self->chunk_filled > 0)
    return;
  for (unsigned c = 0; c < self->format.in.channels; c++)
    now[c] += frames;
  if (!self->is_replaced)
    listen (self, now);
  if (self->awaits_voice && stage_voice_has_caught_up (self->voice))
    configure_players (self, false);
  follow_verdict (self, now);
  report (self);
}

const StageAlgorithm stage_auto_algorithm = {
  .settings = &stage_auto_table,
  .create = create,
  .configure = configure,
  .reset = reset,
  .skip = skip,
  .inherit = inherit,
  .join = join,
  .process = process,
  .free = destroy,
};
