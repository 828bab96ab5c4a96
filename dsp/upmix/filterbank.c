/* The time-domain engine: a few bands at the full rate, each steered once a block. */
#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/upmix/bank.h"
#include "dsp/upmix/layouts.h"

typedef struct {
  StageProcessor processor;
  const StageBankKernels *kernels;
  float power_weight, ambience_gain;
  unsigned outer_bands[2], outer_count;
  StageSmoother center, unsteered;

  StageBank bank;
  StageBankState state;
  StageBandTrack track;

  StageBands bands;
  StageBandGains gains;
  float aside[2][STAGE_CHUNK_FRAMES];
} Filterbank;

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  StageBankPlan plan = stage_bank_plan (((const StageUpmixSettings *) settings)->filterbank);
  Filterbank *self = STAGE_NEW (Filterbank, 1);

  self->kernels = STAGE_KERNELS (stage_bank_kernels);
  self->power_weight = (float) stage_average_weight (
      (double) STAGE_BLOCK_FRAMES / format->rate_hz, STAGE_BANK_AVERAGE_S);
  self->ambience_gain = (float) stage_upmix_ambience_gain (format->out);
  stage_smoother_init (&self->center, format->rate_hz);
  stage_smoother_init (&self->unsteered, format->rate_hz);
  stage_bank_design (&self->bank, plan, format->rate_hz);

  /* At a low rate the plan's highest band does not exist. */
  self->outer_bands[1] = plan.crossovers;
  self->outer_count = self->bank.bands > plan.crossovers ? 2 : 1;
  return &self->processor;
}

static void
configure (StageProcessor *processor, const void *untyped)
{
  Filterbank *self = (Filterbank *) processor;
  const StageUpmixSettings *settings = untyped;

  stage_smoother_set (&self->center, (float) settings->center);
  stage_smoother_set (&self->unsteered, settings->full_band ? 0 : 1);
}

static void
reset (StageProcessor *processor)
{
  Filterbank *self = (Filterbank *) processor;

  memset (&self->state, 0, sizeof self->state);
  memset (&self->track, 0, sizeof self->track);
  stage_smoother_snap (&self->center);
  stage_smoother_snap (&self->unsteered);
}

/* Section 4.1 sends the lowest and the highest band straight to the front pair. */
static void
set_outer_bands_aside (Filterbank *self, size_t blocks)
{
  memset (self->aside, 0, sizeof self->aside);
  for (size_t b = 0; b < blocks; b++) {
    float shares[STAGE_BLOCK_FRAMES];

    stage_smoother_fill (&self->unsteered, shares, STAGE_BLOCK_FRAMES);
    for (unsigned outer = 0; outer < self->outer_count; outer++)
      for (int c = 0; c < 2; c++) {
        float *samples = self->bands.samples[b][self->outer_bands[outer]][c];
        for (size_t i = 0; i < STAGE_BLOCK_FRAMES; i++) {
          self->aside[c][b * STAGE_BLOCK_FRAMES + i] += shares[i] * samples[i];
          samples[i] *= 1 - shares[i];
        }
      }
  }
}

static void
process_run (Filterbank *self, const float *const *in, float *const *stems, size_t frames)
{
  size_t blocks = frames / STAGE_BLOCK_FRAMES;
  bool full_band = stage_glide_rests_at (&self->unsteered, 0);

  self->kernels->split (&self->bank, &self->state, in, &self->bands, blocks);
  self->kernels->steer (&self->track, &self->bands, self->power_weight,
      stage_smoother_advance (&self->center, frames), &self->gains, blocks);
  if (!full_band)
    set_outer_bands_aside (self, blocks);
  self->kernels->join (
      &self->bands, self->bank.bands, &self->gains, self->ambience_gain, stems, blocks);
  if (!full_band) {
    stage_add_signal (stems[STAGE_STEM_LEFT], self->aside[0], frames);
    stage_add_signal (stems[STAGE_STEM_RIGHT], self->aside[1], frames);
  }
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Filterbank *self = (Filterbank *) processor;
  size_t run = stage_smoother_moving (&self->center) ? STAGE_BLOCK_FRAMES : frames;

  for (size_t at = 0; at < frames; at += run) {
    float *stems[STAGE_STEMS];

    for (int s = 0; s < STAGE_STEMS; s++)
      stems[s] = out[s] + at;
    process_run (self, (const float *[]){ in[0] + at, in[1] + at }, stems, run);
  }
}

static void
destroy (StageProcessor *processor)
{
  stage_free (processor);
}

const StageAlgorithm stage_upmix_filterbank_engine = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .process = process,
  .free = destroy,
};
