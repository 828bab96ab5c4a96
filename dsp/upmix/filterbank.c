/* The time-domain engine: a few bands at the full rate, each steered once a block. */
#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"
#include "dsp/blocks/silence.h"
#include "dsp/blocks/smoother.h"
#include "dsp/upmix/bank.h"
#include "dsp/upmix/layouts.h"
#include "dsp/upmix/offset.h"

/* One that ends idle, and one in which the gains go where silence has them. */
enum {
  SETTLED_CHUNKS = 2
};

typedef struct {
  StageUpmixEngine engine;
  const StageBankKernels *kernels;
  const StageOffsetKernels *offset_kernels;
  double offset_weight;
  float power_weight, ambience_gain;
  unsigned outer_bands[2], outer_count;
  StageSmoother center, unsteered;

  StageOffset offsets[2];
  StageBank bank;
  StageBankState state;
  StageBandTrack track;
  size_t chunk_filled;
  unsigned idle_chunks; /* in a row, that ended with nothing left in the filters */

  StageBands bands;
  StageBandGains gains;
  float centers[STAGE_CHUNK_BLOCKS], without_dc[2][STAGE_CHUNK_FRAMES],
      aside[2][STAGE_CHUNK_FRAMES];
} Filterbank;

static StageProcessor *
create (const StageFormat *format, const void *untyped, GError **error)
{
  const StageUpmixSettings *settings = untyped;
  StageBankPlan plan = stage_bank_plan (settings->filterbank);
  Filterbank *self = STAGE_NEW (Filterbank, 1);

  /* Only first-order bands add up to the input itself, and not to an all-pass of it. Any others
   * would leave their difference in phase to the front pair. */
  if (settings->downmix == STAGE_UPMIX_DOWNMIX_EXACT)
    plan.order = 1;

  self->kernels = STAGE_KERNELS (stage_bank_kernels);
  self->offset_kernels = STAGE_KERNELS (stage_offset_kernels);
  self->offset_weight = stage_offset_weight (format->rate_hz);
  self->power_weight = (float) stage_average_weight (
      (double) STAGE_BLOCK_FRAMES / format->rate_hz, STAGE_BANK_AVERAGE_S);
  self->ambience_gain = (float) stage_upmix_ambience_gain (format->out);
  stage_smoother_init (&self->center, format->rate_hz);
  stage_smoother_init (&self->unsteered, format->rate_hz);
  stage_bank_design (&self->bank, plan, format->rate_hz);

  /* At a low rate the plan's highest band does not exist. */
  self->outer_bands[1] = plan.crossovers;
  self->outer_count = self->bank.bands > plan.crossovers ? 2 : 1;
  return &self->engine.processor;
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

  memset (self->offsets, 0, sizeof self->offsets);
  memset (&self->state, 0, sizeof self->state);
  memset (&self->track, 0, sizeof self->track);
  self->chunk_filled = self->idle_chunks = 0;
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
      for (size_t i = 0; i < STAGE_BLOCK_FRAMES; i++) {
        float *sum = &self->bands.samples[self->outer_bands[outer]][STAGE_BAND_SUM][i][b];
        float *right = &self->bands.samples[self->outer_bands[outer]][STAGE_BAND_RIGHT][i][b];

        self->aside[0][b * STAGE_BLOCK_FRAMES + i] += shares[i] * (*sum - *right);
        self->aside[1][b * STAGE_BLOCK_FRAMES + i] += shares[i] * *right;
        *sum *= 1 - shares[i];
        *right *= 1 - shares[i];
      }
  }
}

static void
steer_bands (Filterbank *self, float *const *stems, size_t frames)
{
  size_t blocks = frames / STAGE_BLOCK_FRAMES;
  bool full_band = stage_glide_rests_at (&self->unsteered, 0);
  bool gliding = stage_smoother_moving (&self->center);

  for (size_t b = 0; b < blocks; b++)
    self->centers[b] =
        gliding ? stage_smoother_advance (&self->center, STAGE_BLOCK_FRAMES) : self->center.target;
  self->kernels->split (&self->bank, &self->state,
      (const float *[]){ self->without_dc[0], self->without_dc[1] }, &self->bands, blocks);
  self->kernels->steer (&self->track, &self->bands, self->bank.tree_bands, self->power_weight,
      self->centers, &self->gains, blocks);
  if (!full_band)
    set_outer_bands_aside (self, blocks);
  self->kernels->join (
      &self->bands, self->bank.tree_bands, &self->gains, self->ambience_gain, stems, blocks);
  if (!full_band) {
    stage_add_signal (stems[STAGE_STEM_LEFT], self->aside[0], frames);
    stage_add_signal (stems[STAGE_STEM_RIGHT], self->aside[1], frames);
  }
}

/* Only where a chunk ends, so that it does not matter how the input is cut. */
static void
look_for_idleness (Filterbank *self)
{
  bool is_idle = stage_is_silent (self->track.powers, G_N_ELEMENTS (self->track.powers)) &&
      stage_is_silent ((const float *) &self->state, sizeof self->state / sizeof (float));

  self->idle_chunks = is_idle ? MIN (self->idle_chunks + 1, SETTLED_CHUNKS) : 0;
  if (is_idle) {
    memset (self->track.powers, 0, sizeof self->track.powers);
    memset (&self->state, 0, sizeof self->state);
  }
}

static void
process (StageProcessor *processor, const float *const *in, float *const *stems, size_t frames)
{
  Filterbank *self = (Filterbank *) processor;

  /* An offset would count as a source in the lowest band, and each change of gain would play it. */
  for (int c = 0; c < 2; c++)
    self->offset_kernels->remove (
        &self->offsets[c], self->offset_weight, in[c], self->without_dc[c], frames);

  if (stage_smoother_moving (&self->center) || stage_smoother_moving (&self->unsteered) ||
      !stage_are_silent ((const float *[]){ self->without_dc[0], self->without_dc[1] }, 2, frames))
    self->idle_chunks = 0;
  if (self->idle_chunks < SETTLED_CHUNKS)
    steer_bands (self, stems, frames);
  else
    stage_silence_planes (stems, STAGE_STEMS, frames);
  self->chunk_filled = (self->chunk_filled + frames) % STAGE_CHUNK_FRAMES;
  if (self->chunk_filled == 0)
    look_for_idleness (self);
}

const StageAlgorithm stage_upmix_filterbank_engine = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .process = process,
  .free = stage_processor_free,
};
