#include "dsp/detect/survey.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/detect/detector.h"
#include "dsp/detect/padding.h"
#include "dsp/kernels/fpu.h"
#include "dsp/stream/pcm.h"

/* What a disguised recording may hold that fits poorly, though nothing in it stands out. */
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
  StageMatrixSurvey *matrix;
  StagePaddingDetector padding;
  float **chunk;
  size_t filled_frames;
  Tally all, loud;
  unsigned shown, believed; /* a bit for each content */
  double followed_s;        /* for which the live detector would follow a disguise */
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
  stage_padding_detector_init (&self->padding, rate_hz, layout.channels);
  self->chunk = stage_planes_new (layout.channels, STAGE_CHUNK_FRAMES);
  return self;
}

void
stage_survey_free (StageSurvey *self)
{
  if (!self)
    return;
  stage_matrix_survey_free (self->matrix);
  stage_mono_detector_free (self->detector);
  stage_free (self->chunk);
  stage_free (self);
}

void
stage_survey_seek_matrix (StageSurvey *self)
{
  if (self->detector && !self->matrix)
    self->matrix = stage_matrix_survey_new (self->rate_hz);
}

static void
count (StageSurvey *self, StageContent content, bool loud, bool followed)
{
  double chunk_s = (double) STAGE_CHUNK_FRAMES / self->rate_hz;

  if (content == STAGE_CONTENT_UNKNOWN)
    return;
  self->all.total_s += chunk_s;
  self->all.content_s[content] += chunk_s;
  self->loud.total_s += loud * chunk_s;
  self->loud.content_s[content] += loud * chunk_s;
  self->followed_s += followed * chunk_s;
}

static void
survey_stereo (StageSurvey *self)
{
  const StageDetection *found = stage_mono_detector_result (self->detector);

  stage_mono_detector_listen (
      self->detector, (const float *const *) self->chunk, STAGE_CHUNK_FRAMES);
  if (self->matrix)
    stage_matrix_survey_listen (
        self->matrix, (const float *const *) self->chunk, STAGE_CHUNK_FRAMES);
  StageDisguise suspect = found->suspect;

  count (self, found->heard, found->power > STAGE_LOUDEST_HISS, found->believed);
  self->shown |= 1u << found->shown;
  self->believed |= (unsigned) found->believed << suspect.content;
  if (found->heard == STAGE_CONTENT_DUAL_MONO) {
    self->dual_power += found->power;
    self->lean_db_sum += found->power * 20.0 * log10f (suspect.left_gain / suspect.right_gain);
    self->skew_frames_sum += (double) found->power * suspect.skew_frames;
  }
}

static void
survey_multichannel (StageSurvey *self)
{
  StagePaddingDetector *padding = &self->padding;

  stage_padding_detector_listen (padding, (const float *const *) self->chunk);
  count (self, padding->heard, true,
      padding->heard == STAGE_CONTENT_PADDED && padding->belief.barred_s == 0);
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

static bool
is_wholly (const StageSurvey *self, StageContent content)
{
  const Tally *tally =
      self->loud.total_s > LEAST_LOUD_SHARE * self->all.total_s ? &self->loud : &self->all;

  return !(self->shown & ~(1u << content | 1u << STAGE_CONTENT_UNKNOWN)) &&
      tally->total_s - tally->content_s[content] <
      MIN (MAX_MISFIT_S, MAX_MISFIT_SHARE * tally->total_s);
}

StageSurveyResult
stage_survey_result (const StageSurvey *self)
{
  bool varies = self->followed_s > VARYING_SHARE * self->all.total_s;

  if (self->layout.channels == 1)
    return (StageSurveyResult){ .content = STAGE_CONTENT_MONO };
  if (self->layout.channels != 2) {
    if (self->all.total_s > 0 && self->all.content_s[STAGE_CONTENT_MULTICHANNEL] == 0)
      return (StageSurveyResult){ .content = STAGE_CONTENT_PADDED };
    return (StageSurveyResult){ .content = STAGE_CONTENT_MULTICHANNEL, .varies = varies };
  }
  if (is_wholly (self, STAGE_CONTENT_DUAL_MONO))
    return (StageSurveyResult){ .content = STAGE_CONTENT_DUAL_MONO,
      .lean_db = self->lean_db_sum / self->dual_power,
      .skew_ms = self->skew_frames_sum / self->dual_power * 1000 / self->rate_hz };
  for (StageContent c = STAGE_CONTENT_LEFT_ONLY; c <= STAGE_CONTENT_RIGHT_ONLY; c++)
    if (is_wholly (self, c))
      return (StageSurveyResult){ .content = c };
  bool inverted = is_wholly (self, STAGE_CONTENT_INVERTED);
  /* A side that is dead only at times was meant to be. */
  return (StageSurveyResult){ .content = STAGE_CONTENT_STEREO,
    .varies = varies && self->believed == 1u << STAGE_CONTENT_DUAL_MONO,
    .inverted = inverted,
    .matrix = self->matrix && !inverted ? stage_matrix_survey_result (self->matrix)
                                        : STAGE_MATRIX_UNCLEAR };
}
