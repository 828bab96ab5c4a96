#include "dsp/ps/neural/network.h"

#include "dsp/blocks/memory.h"
#include "dsp/nn/models.h"

bool
stage_ps_network_load (StagePsNetwork *network, const char *path, const char *kind, GError **error)
{
  StageGguf *file = stage_model_open (path, kind, STAGE_PS_MODEL_VERSION, error);

  *network = (StagePsNetwork){ .file = file };
  if (!file || !stage_transformer_shape_load (&network->shape, file, error))
    return false;
  size_t width = network->shape.width, hidden = 2 * width;
  network->hidden = STAGE_NEW (float, hidden * network->shape.span);
  if (!stage_dense_load (&network->audio_in, file, "audio_in", STAGE_PS_FEATURES, hidden, error))
    return false;
  return stage_dense_load (&network->audio_out, file, "audio_out", hidden, width, error);
}

void
stage_ps_network_clear (StagePsNetwork *network)
{
  g_clear_pointer (&network->file, stage_gguf_unref);
  g_clear_pointer (&network->hidden, stage_free);
}

void
stage_ps_network_hear (
    const StagePsNetwork *network, float *rows, const float *features, size_t count)
{
  stage_dense_run_relu (&network->audio_in, network->hidden, features, count);
  stage_dense_run (&network->audio_out, rows, network->hidden, count);
}
