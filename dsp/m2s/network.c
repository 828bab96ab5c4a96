#include "dsp/m2s/network.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/m2s/features.h"
#include "dsp/nn/dense.h"
#include "dsp/nn/models.h"

#define MODEL_KIND "dnn"
#define MODEL_VERSION 1

#define LEVEL_RANGE_DB 30.0f
#define LEVEL_STEP_DB 10.0f

enum {
  MAX_LAYERS = 8,
  WINDOW_FRAMES = 2 * STAGE_M2S_CONTEXT_FRAMES + 1,
  GAPS = STAGE_LPC_ORDER + 1,
  INPUTS = WINDOW_FRAMES * (GAPS + 1),
  OUTPUTS = STAGE_LPC_ORDER + 1,
};

typedef struct {
  StageM2sEnvelope envelope;
  float log_gaps[GAPS];
} Frame;

struct StageM2sNetwork {
  StageGguf *file;
  const float *mean, *scale;
  uint32_t hidden_layers;
  StageDense layers[MAX_LAYERS + 1];
  float **values; /* a layer's input and output, in turns */
  Frame window[WINDOW_FRAMES];
};

static bool
load_layers (StageM2sNetwork *network, GError **error)
{
  const StageGguf *file = network->file;
  size_t size = INPUTS, widest = INPUTS;

  if (!stage_gguf_get_uint (
          file, "soundstage.layers", 1, MAX_LAYERS, &network->hidden_layers, error))
    return false;
  for (uint32_t i = 0; i <= network->hidden_layers; i++) {
    bool last = i == network->hidden_layers;
    g_autofree char *name = last ? g_strdup ("output") : g_strdup_printf ("hidden.%u", i);
    StageDense *layer = &network->layers[i];

    if (!stage_dense_load (layer, file, name, size, last ? OUTPUTS : 0, error))
      return false;
    size = layer->outputs;
    widest = MAX (widest, size);
  }
  network->values = stage_planes_new (2, widest);
  return true;
}

StageM2sNetwork *
stage_m2s_network_new (const char *model_path, GError **error)
{
  g_autoptr (StageM2sNetwork) network = STAGE_NEW (StageM2sNetwork, 1);

  network->file = stage_model_open (model_path, MODEL_KIND, MODEL_VERSION, error);
  if (!network->file || !load_layers (network, error))
    return NULL;
  network->mean = stage_floats_load (network->file, "input.mean", 1, INPUTS, error);
  if (!network->mean)
    return NULL;
  network->scale = stage_floats_load (network->file, "input.scale", 1, INPUTS, error);
  if (!network->scale)
    return NULL;
  stage_m2s_network_reset (network);
  return g_steal_pointer (&network);
}

void
stage_m2s_network_free (StageM2sNetwork *network)
{
  if (!network)
    return;
  g_clear_pointer (&network->file, stage_gguf_unref);
  stage_free (network->values);
  stage_free (network);
}

/* The distance to LSF i from the one below, counting 0 and pi. */
static float
gap_below (const StageM2sEnvelope *envelope, int i)
{
  return (i < STAGE_LPC_ORDER ? envelope->lsf[i] : (float) G_PI) -
      (i > 0 ? envelope->lsf[i - 1] : 0);
}

static void
push (StageM2sNetwork *network, const StageM2sEnvelope *envelope)
{
  Frame *newest = &network->window[WINDOW_FRAMES - 1];

  memmove (network->window, network->window + 1, (WINDOW_FRAMES - 1) * sizeof (Frame));
  newest->envelope = *envelope;
  for (int i = 0; i < GAPS; i++)
    newest->log_gaps[i] = logf (gap_below (envelope, i));
}

void
stage_m2s_network_reset (StageM2sNetwork *network)
{
  StageM2sEnvelope silence = { .level_db = STAGE_M2S_SILENCE_DB };

  for (int i = 0; i < STAGE_LPC_ORDER; i++)
    silence.lsf[i] = (float) (G_PI * (i + 1) / GAPS);
  for (int frame = 0; frame < WINDOW_FRAMES; frame++)
    push (network, &silence);
}

/* Levels count from the middle frame's, so a quiet copy gets the image of a loud one. */
static void
gather_inputs (const StageM2sNetwork *network, float *inputs)
{
  float middle_db = network->window[STAGE_M2S_CONTEXT_FRAMES].envelope.level_db;

  for (size_t frame = 0; frame < WINDOW_FRAMES; frame++) {
    float *row = inputs + frame * (GAPS + 1);
    float level_db = network->window[frame].envelope.level_db - middle_db;

    memcpy (row, network->window[frame].log_gaps, GAPS * sizeof (float));
    row[GAPS] = CLAMP (level_db, -LEVEL_RANGE_DB, LEVEL_RANGE_DB);
  }
  for (size_t i = 0; i < INPUTS; i++)
    inputs[i] = (inputs[i] - network->mean[i]) * network->scale[i];
}

static const float *
run_layers (StageM2sNetwork *network)
{
  gather_inputs (network, network->values[0]);
  for (uint32_t i = 0;; i++) {
    const StageDense *layer = &network->layers[i];
    float *out = network->values[(i + 1) % 2];

    stage_dense_run (layer, out, network->values[i % 2], 1);
    if (i == network->hidden_layers)
      return out;
    layer->kernels->sigmoid (out, layer->outputs);
  }
}

void
stage_m2s_network_step (StageM2sNetwork *network, const StageM2sEnvelope *newest,
    StageM2sEnvelope *mid, StageM2sEnvelope *side)
{
  push (network, newest);
  const float *steps = run_layers (network);

  *mid = network->window[STAGE_M2S_CONTEXT_FRAMES].envelope;
  for (int i = 0; i < STAGE_LPC_ORDER; i++) {
    float below = gap_below (mid, i), above = gap_below (mid, i + 1);
    side->lsf[i] = mid->lsf[i] + steps[i] * below * above / (below + above);
  }
  stage_lsf_stabilize (side->lsf, STAGE_M2S_LSF_GAP);
  side->level_db = mid->level_db + LEVEL_STEP_DB * steps[STAGE_LPC_ORDER];
}
