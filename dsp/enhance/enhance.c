#include "dsp/enhance/enhance.h"

#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/enhance/bass.h"
#include "dsp/enhance/decorrelator.h"
#include "dsp/enhance/lattice.h"
#include "dsp/kernels/basic.h"

typedef struct {
  StageProcessor processor;
  const StageBasicKernels *kernels;
  bool mono_input;
  StageVoiceSignals *voice;
  StageDecorrelator decorrelator;
  StageBassMono bass;
  StageLattice lattice;
  _Alignas(64) float mid[STAGE_CHUNK_FRAMES];
  float side[STAGE_CHUNK_FRAMES];
} Enhance;

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  g_return_val_if_fail (format->in.channels <= 2 && format->out.channels == 2, NULL);
  Enhance *self = STAGE_NEW (Enhance, 1);

  self->kernels = STAGE_KERNELS (stage_basic_kernels);
  self->voice = ((const StageEnhanceSettings *) settings)->voice;
  self->mono_input = format->in.channels == 1;
  if (self->mono_input)
    stage_decorrelator_init (&self->decorrelator, format->rate_hz);
  stage_bass_mono_init (&self->bass, format->rate_hz);
  stage_lattice_init (&self->lattice, format->rate_hz);
  return &self->processor;
}

static void
configure (StageProcessor *processor, const void *values)
{
  Enhance *self = (Enhance *) processor;
  const StageEnhanceSettings *settings = values;

  self->lattice.settings = *settings;
  stage_bass_mono_set (&self->bass, settings->bass_mono_hz);
  processor->wants_bypass =
      !self->mono_input && settings->amount == 0 && settings->bass_mono_hz == 0;
}

static void
reset (StageProcessor *processor)
{
  Enhance *self = (Enhance *) processor;

  if (self->mono_input)
    stage_decorrelator_reset (&self->decorrelator);
  stage_bass_mono_reset (&self->bass);
  stage_lattice_reset (&self->lattice);
}

static void
carry_voice (Enhance *self, size_t frames)
{
  self->voice->mid = memcpy (self->mid, self->voice->mid, frames * sizeof (float));
  self->voice->side = memcpy (self->side, self->voice->side, frames * sizeof (float));
  stage_lattice_carry (&self->lattice, self->mid, self->side, frames);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Enhance *self = (Enhance *) processor;
  const float *const *pair =
      self->mono_input ? stage_decorrelator_process (&self->decorrelator, in[0], frames) : in;

  self->kernels->sum_difference (self->mid, self->side, pair[0], pair[1], 0.5f, frames);
  /* The decorrelator's sum has deep notches, so a mono input's bass goes round it. */
  stage_bass_mono_process (
      &self->bass, self->mono_input ? in[0] : self->mid, self->mid, self->side, frames);
  stage_lattice_process (&self->lattice, self->mid, self->side, frames);
  self->kernels->sum_difference (out[0], out[1], self->mid, self->side, 1, frames);
  if (self->voice && self->voice->mid != stage_voice_silence.mid)
    carry_voice (self, frames);
}

static void
destroy (StageProcessor *processor)
{
  Enhance *self = (Enhance *) processor;

  if (self->mono_input)
    stage_decorrelator_clear (&self->decorrelator);
  stage_free (self);
}

const StageAlgorithm stage_enhance_algorithm = {
  .settings = &stage_enhance_table,
  .create = create,
  .configure = configure,
  .reset = reset,
  .process = process,
  .free = destroy,
};
