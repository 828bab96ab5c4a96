#include "dsp/auto/player.h"

#include <string.h>

#include "dsp/auto/merger.h"
#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"

bool
stage_player_init (StagePlayer *self, const StageFormat *format, const StageAutoSettings *settings,
    StageReading reading, const StageVoice *voice, GError **error)
{
  *self = (StagePlayer){ stage_plan (format, settings, reading), .rate_hz = format->rate_hz };
  for (size_t i = 0; i < 1 + self->plan.path_count; i++)
    self->spare[i] = stage_planes_new (
        MAX (MAX (format->in.channels, self->plan.speakers.channels), 2), STAGE_CHUNK_FRAMES);

  for (unsigned p = 0; p < self->plan.path_count; p++) {
    const StagePath *path = &self->plan.paths[p];
    StageTuning tuning = stage_path_tune (path, settings, voice, &self->voice);
    StageFormat step = { format->rate_hz, .out = path->in };
    size_t latency_frames = 0;

    for (unsigned s = 0; s < path->step_count; s++) {
      StageStepKind kind = path->steps[s].kind;

      step = (StageFormat){ step.rate_hz, step.out, path->steps[s].out };
      if (!stage_part_init (&self->parts[p][s], stage_step_algorithm (kind), step,
              stage_step_settings (kind, &tuning), error))
        return false;
      latency_frames += stage_part_latency_frames (&self->parts[p][s]);
    }
    g_assert (latency_frames == path->latency_frames);
  }
  return true;
}

void
stage_player_clear (StagePlayer *self)
{
  for (unsigned p = 0; p < self->plan.path_count; p++)
    for (unsigned s = 0; s < STAGE_MAX_STEPS; s++)
      stage_part_clear (&self->parts[p][s]);
  for (size_t i = 0; i < G_N_ELEMENTS (self->spare); i++)
    stage_free (self->spare[i]);
}

void
stage_player_configure (StagePlayer *self, const StageAutoSettings *settings)
{
  self->voice_wish = STAGE_VOICE_UNWANTED;
  for (unsigned p = 0; p < self->plan.path_count; p++) {
    const StagePath *path = &self->plan.paths[p];
    StageTuning tuning = stage_path_tune (path, settings, NULL, NULL);

    self->voice_wish = MAX (self->voice_wish, tuning.voice_wish);
    for (unsigned s = 0; s < path->step_count; s++)
      stage_part_configure (&self->parts[p][s], stage_step_settings (path->steps[s].kind, &tuning));
  }
}

void
stage_player_unmask (const StagePlayer *self, StageDisguise disguise)
{
  stage_merger_follow (self->parts[0][0].processor, disguise);
}

void
stage_player_reset (const StagePlayer *self, bool same_programme)
{
  for (unsigned p = 0; p < self->plan.path_count; p++)
    for (unsigned s = 0; s < STAGE_MAX_STEPS; s++)
      (same_programme ? stage_part_skip : stage_part_reset) (&self->parts[p][s]);
}

StageProcessor
stage_player_report (const StagePlayer *self)
{
  StageProcessor report = { .wants_bypass = true };

  for (unsigned s = 0; s < self->plan.paths[0].step_count; s++) {
    const StageProcessor *step = self->parts[0][s].processor;

    report.wants_bypass &= step->wants_bypass;
    if (step->limit_mode != STAGE_LIMIT_ALL &&
        (step->limit_mode != STAGE_LIMIT_SIDE || self->plan.speakers.channels == 2))
      report.limit_mode = step->limit_mode;
    if (step->content)
      report.content = step->content;
  }
  return report;
}

/* A start in the middle of a sound would ring on in the filters, so the input fades in first. */
static size_t
opening_frames (const StagePlayer *self)
{
  return (size_t) (STAGE_FADE_BACK_S * self->rate_hz);
}

size_t
stage_player_past_frames (const StagePlayer *self)
{
  return self->plan.paths_latency_frames + opening_frames (self) + STAGE_CHUNK_FRAMES;
}

static void
feed (const StagePlayer *self, const StagePath *path, const float *const *in, size_t earlier_frames,
    const float **fed)
{
  earlier_frames += self->plan.paths_latency_frames - path->latency_frames;
  for (unsigned c = 0; c < path->in.channels; c++)
    fed[c] = path->feed == STAGE_FEED_OTHERS && c < 2 ? stage_silence : in[c] - earlier_frames;
}

static void
run_path (StagePlayer *self, unsigned p, const float *const *in, float *const *out, size_t frames)
{
  for (unsigned s = 0; s < self->plan.paths[p].step_count; s++) {
    float *const *result =
        out && s + 1 == self->plan.paths[p].step_count ? out : self->spare[s % 2];

    stage_part_process (&self->parts[p][s], in, result, frames);
    in = (const float *const *) result;
  }
}

void
stage_player_process (StagePlayer *self, const float *const *in, StageVoiceSignals voice,
    float *const *out, size_t frames)
{
  const float *fed[STAGE_MAX_CHANNELS];

  self->voice = voice;
  feed (self, &self->plan.paths[0], in, 0, fed);
  run_path (self, 0, fed, out, frames);
  if (self->plan.path_count == 1)
    return;

  self->voice.mid = self->voice.side = stage_silence;
  feed (self, &self->plan.paths[1], in, 0, fed);
  run_path (self, 1, fed, self->spare[2], frames);
  for (unsigned c = 0; c < self->plan.speakers.channels; c++)
    stage_add_signal (out[c], self->spare[2][c], frames);
}

void
stage_player_catch_up (StagePlayer *self, const float *const *now)
{
  const StagePath *path = &self->plan.paths[0];
  size_t behind = stage_round_up (path->latency_frames + opening_frames (self), STAGE_CHUNK_FRAMES);
  StageSmoother opening = { 0 };
  const float *fed[STAGE_MAX_CHANNELS];

  /* A plan with two paths is the only one of its input, so it never starts late. */
  g_assert (self->plan.path_count == 1);
  stage_player_reset (self, false);
  stage_smoother_glide (&opening, 1, opening_frames (self));
  self->voice = stage_voice_silence;
  for (; behind > 0; behind -= STAGE_CHUNK_FRAMES) {
    feed (self, path, now, behind, fed);
    for (unsigned c = 0; c < path->in.channels; c++)
      memcpy (self->spare[1][c], fed[c], STAGE_CHUNK_FRAMES * sizeof (float));
    stage_glide_scale (&opening, self->spare[1], path->in.channels, STAGE_CHUNK_FRAMES);
    run_path (self, 0, (const float *const *) self->spare[1], NULL, STAGE_CHUNK_FRAMES);
  }
}
