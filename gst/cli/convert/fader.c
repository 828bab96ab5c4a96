#include "gst/cli/convert/fader.h"

#include <math.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"
#include "dsp/kernels/basic.h"
#include "dsp/stream/stream.h"

struct CliFader {
  StageStream *stream;
  GArray *faded; /* of frames */
  CliSoundFunc take;
  void *take_data;
};

typedef struct {
  StageProcessor base;
  unsigned channels;
  float gain;
} Gain;

static StageProcessor *
gain_create (const StageFormat *format, const void *settings, GError **error)
{
  Gain *self = STAGE_NEW (Gain, 1);

  self->base.limit_mode = STAGE_LIMIT_BRIEFLY;
  self->channels = format->in.channels;
  return &self->base;
}

static void
gain_configure (StageProcessor *processor, const void *gain_db)
{
  ((Gain *) processor)->gain = (float) pow (10, *(const double *) gain_db / 20);
}

static void
gain_reset (StageProcessor *processor)
{
}

static void
gain_process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  const Gain *self = (Gain *) processor;

  for (unsigned c = 0; c < self->channels; c++)
    STAGE_KERNELS (stage_basic_kernels)->mix (out[c], in[c], self->gain, in[c], 0, frames);
}

static const StageAlgorithm gain_algorithm = {
  .create = gain_create,
  .configure = gain_configure,
  .reset = gain_reset,
  .process = gain_process,
  .free = stage_processor_free,
};

CliFader *
cli_fader_new (StageLayout layout, unsigned rate_hz, double gain_db, double ceiling_db,
    CliSoundFunc take, void *data)
{
  CliFader *fader = g_new (CliFader, 1);
  StageSwitches switches = { .limit = true, .ceiling_db = ceiling_db, .true_peak = true };

  *fader = (CliFader){ .take = take, .take_data = data };
  fader->stream = stage_stream_new_switched (&gain_algorithm,
      &(StageFormat){ rate_hz, layout, layout }, STAGE_PCM_F32, &gain_db, switches, NULL);
  fader->faded = g_array_new (FALSE, FALSE, layout.channels * sizeof (float));
  return fader;
}

void
cli_fader_free (CliFader *fader)
{
  stage_stream_free (fader->stream);
  g_array_unref (fader->faded);
  g_free (fader);
}

static float *
room_for (CliFader *fader, size_t frames)
{
  g_array_set_size (fader->faded, (guint) stage_stream_most_written_frames (fader->stream, frames));
  return (float *) fader->faded->data;
}

bool
cli_fader_write (void *data, const float *samples, size_t frames, GError **error)
{
  CliFader *fader = data;
  float *faded = room_for (fader, frames);

  return fader->take (
      fader->take_data, faded, stage_stream_write (fader->stream, samples, frames, faded), error);
}

bool
cli_fader_finish (CliFader *fader, GError **error)
{
  size_t frames = stage_stream_latency_frames (fader->stream);
  float *faded = room_for (fader, frames);

  return fader->take (
      fader->take_data, faded, stage_stream_pad (fader->stream, frames, faded), error);
}
