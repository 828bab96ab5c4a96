#include "dsp/auto/survey.h"

#include <math.h>
#include <string.h>

#include "dsp/auto/detector.h"
#include "dsp/auto/padding.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/fpu.h"
#include "dsp/stream/pcm.h"

/* What a disguised recording may hold that does not fit: a dropout, or the detector settling. */
#define MAX_MISFIT_SHARE 0.15
#define MAX_MISFIT_S 3.0
/* A share that makes it worth following the disguise as it comes and goes. */
#define VARYING_SHARE 0.5
/* With this share of louder sound, what is as quiet as hiss does not count. */
#define LEAST_LOUD_SHARE 0.1

enum {
  CONTENTS = STAGE_CONTENT_MULTICHANNEL + 1
};

typedef struct {
  double total_s, content_s[CONTENTS];
} Tally;

struct StageSurvey {
  unsigned rate_hz;
  StageLayout layout;
  StageMonoDetector *detector; /* for stereo */
  float **chunk;
  size_t filled_frames;
  Tally all, loud;
  double dual_power, lean_db_sum, skew_frames_sum; /* weighted by that power */
};

StageSurvey *
stage_survey_new (unsigned rate_hz, StageLayout layout)
{
  StageSurvey *self = STAGE_NEW (StageSurvey, 1);

  self->rate_hz = rate_hz;
  self->layout = layout;
  if (layout.channels == 2 && rate_hz >= STAGE_MIN_RATE_HZ && rate_hz <= STAGE_MAX_RATE_HZ)
    self->detector = stage_mono_detector_new (rate_hz);
  self->chunk = stage_planes_new (layout.channels, STAGE_CHUNK_FRAMES);
  return self;
}

void
stage_survey_free (StageSurvey *self)
{
  if (!self)
    return;
  stage_mono_detector_free (self->detector);
  stage_free (self->chunk);
  stage_free (self);
}

static void
count (const StageSurvey *self, Tally *tally, StageContent content)
{
  double chunk_s = (double) STAGE_CHUNK_FRAMES / self->rate_hz;

  tally->total_s += chunk_s;
  tally->content_s[content] += chunk_s;
}

static void
survey_stereo (StageSurvey *self)
{
  const StageDetection *found = stage_mono_detector_result (self->detector);

  stage_mono_detector_listen (
      self->detector, (const float *const *) self->chunk, STAGE_CHUNK_FRAMES);
  if (found->power == 0)
    return;

  StageDisguise suspect = found->suspect;
  count (self, &self->all, suspect.content);
  if (found->power > STAGE_LOUDEST_HISS)
    count (self, &self->loud, suspect.content);
  if (suspect.content == STAGE_CONTENT_DUAL_MONO) {
    self->dual_power += found->power;
    self->lean_db_sum += found->power * 20.0 * log10f (suspect.left_gain / suspect.right_gain);
    self->skew_frames_sum += (double) found->power * suspect.skew_frames;
  }
}

static void
survey_multichannel (StageSurvey *self)
{
  StagePadding padding =
      stage_padding_of_chunk ((const float *const *) self->chunk, self->layout.channels);

  if (padding != STAGE_PADDING_UNKNOWN)
    count (self, &self->all,
        padding == STAGE_PADDING_SILENT ? STAGE_CONTENT_PADDED : STAGE_CONTENT_MULTICHANNEL);
}

void
stage_survey_feed (StageSurvey *self, const float *const *planes, size_t frames)
{
  if (!self->detector && !stage_padding_is_possible (self->layout))
    return;

  StageFpuMode host_mode = stage_fpu_flush_denormals ();
  for (size_t done = 0, run; done < frames; done += run) {
    run = MIN (frames - done, STAGE_CHUNK_FRAMES - self->filled_frames);
    for (unsigned c = 0; c < self->layout.channels; c++)
      memcpy (self->chunk[c] + self->filled_frames, planes[c] + done, run * sizeof (float));
    self->filled_frames = (self->filled_frames + run) % STAGE_CHUNK_FRAMES;
    if (self->filled_frames > 0)
      continue;

    for (unsigned c = 0; c < self->layout.channels; c++)
      stage_pcm_sanitize (STAGE_PCM_F32, self->chunk[c], STAGE_CHUNK_FRAMES);
    (self->detector ? survey_stereo : survey_multichannel) (self);
  }
  stage_fpu_set_mode (host_mode);
}

static StageSurveyResult
judge_stereo (const StageSurvey *self)
{
  const Tally *tally =
      self->loud.total_s > LEAST_LOUD_SHARE * self->all.total_s ? &self->loud : &self->all;
  double allowed_s = MIN (MAX_MISFIT_S, MAX_MISFIT_SHARE * tally->total_s);

  for (StageContent c = STAGE_CONTENT_DUAL_MONO; c <= STAGE_CONTENT_RIGHT_ONLY; c++) {
    if (tally->total_s - tally->content_s[c] >= allowed_s)
      continue;
    if (c != STAGE_CONTENT_DUAL_MONO)
      return (StageSurveyResult){ .content = c };
    return (StageSurveyResult){ .content = c,
      .lean_db = self->lean_db_sum / self->dual_power,
      .skew_ms = self->skew_frames_sum / self->dual_power * 1000 / self->rate_hz };
  }
  return (StageSurveyResult){ .content = STAGE_CONTENT_STEREO,
    .varies = tally->content_s[STAGE_CONTENT_STEREO] < (1 - VARYING_SHARE) * tally->total_s };
}

StageSurveyResult
stage_survey_result (const StageSurvey *self)
{
  double padded_s = self->all.content_s[STAGE_CONTENT_PADDED];

  if (self->layout.channels == 1)
    return (StageSurveyResult){ .content = STAGE_CONTENT_MONO };
  if (self->layout.channels == 2)
    return judge_stereo (self);
  if (padded_s > 0 && self->all.content_s[STAGE_CONTENT_MULTICHANNEL] == 0)
    return (StageSurveyResult){ .content = STAGE_CONTENT_PADDED };
  return (StageSurveyResult){ .content = STAGE_CONTENT_MULTICHANNEL,
    .varies = padded_s > VARYING_SHARE * self->all.total_s };
}
