#include "dsp/voice/network.h"

#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"
#include "dsp/nn/dense.h"
#include "dsp/nn/models.h"
#include "dsp/voice/kernels.h"

enum {
  MODEL_VERSION = 2,
  BANDS = STAGE_VOICE_BANDS,
  MAX_BLOCKS = 8,
  MAX_WIDTH = 512,
};

typedef struct {
  StageDense gates, out;
} Block;

typedef struct {
  StageDense gates;
  float *states;
} BandMemory;

struct StageVoiceNetwork {
  StageGguf *file;
  const StageNnKernels *nn;
  const StageBasicKernels *basic;
  const StageVoiceKernels *kernels;
  uint32_t version, block_count;
  StageDense read, gather, scatter, hidden, verdict;
  BandMemory before, after; /* the blocks; version 1 has none after */
  Block blocks[MAX_BLOCKS];
  const float *band_biases;

  float *block_states;
  float *bands, *whole, *scratch, *update;
};

size_t
stage_voice_network_features (const StageVoiceNetwork *network)
{
  return network->version == 1 ? STAGE_VOICE_STEADINESS : STAGE_VOICE_FEATURES;
}

static bool
load_blocks (StageVoiceNetwork *network, GError **error)
{
  size_t width = network->gather.outputs;

  for (unsigned i = 0; i < network->block_count; i++) {
    g_autofree char *gates = g_strdup_printf ("blocks.%u.gates", i);
    g_autofree char *out = g_strdup_printf ("blocks.%u.out", i);

    if (!stage_dense_load (
            &network->blocks[i].gates, network->file, gates, width, 3 * width, error) ||
        !stage_dense_load (&network->blocks[i].out, network->file, out, width, width, error))
      return false;
  }
  return true;
}

static bool
load (StageVoiceNetwork *network, GError **error)
{
  const StageGguf *file = network->file;

  network->version = stage_gguf_version (file);
  if (!stage_gguf_get_uint (
          file, "soundstage.blocks", 1, MAX_BLOCKS, &network->block_count, error) ||
      !stage_dense_load (&network->read, file, "read",
          stage_voice_network_features (network) * STAGE_VOICE_PATCH_CELLS, 0, error))
    return false;

  size_t width = network->read.outputs;
  if (!stage_dense_load (&network->gather, file, "gather", BANDS * width, 0, error) ||
      !stage_dense_load (&network->hidden, file, "hidden", width, 0, error))
    return false;
  if (MAX (width, MAX (network->gather.outputs, network->hidden.outputs)) > MAX_WIDTH)
    return stage_gguf_fail (file, error, STAGE_ERROR_LIMIT, "a layer is wider than %d", MAX_WIDTH);

  network->band_biases = stage_floats_load (file, "band_biases", BANDS, width, error);
  return network->band_biases &&
      stage_dense_load (&network->before.gates, file, "band_gates", width, 2 * width, error) &&
      load_blocks (network, error) &&
      stage_dense_load (
          &network->scatter, file, "scatter", network->gather.outputs, BANDS * width, error) &&
      (network->version == 1 ||
          stage_dense_load (&network->after.gates, file, "late_gates", width, 2 * width, error)) &&
      stage_dense_load (&network->verdict, file, "verdict", network->hidden.outputs,
          network->version == 1 ? STAGE_VOICE_VERDICT_SIZE : 2 * STAGE_VOICE_VERDICT_SIZE, error);
}

StageVoiceNetwork *
stage_voice_network_new (const char *model_path, GError **error)
{
  StageVoiceNetwork *network = STAGE_NEW (StageVoiceNetwork, 1);

  network->file = stage_model_open (model_path, "voice", MODEL_VERSION, error);
  if (!network->file || !load (network, error)) {
    stage_voice_network_free (network);
    return NULL;
  }
  network->nn = STAGE_KERNELS (stage_nn_kernels);
  network->basic = STAGE_KERNELS (stage_basic_kernels);
  network->kernels = STAGE_KERNELS (stage_voice_kernels);

  size_t all_bands = network->gather.inputs, width = network->gather.outputs;
  size_t most = MAX (MAX (2 * all_bands, 3 * width), BANDS * network->hidden.outputs);
  network->before.states = STAGE_NEW (float, all_bands);
  network->after.states = STAGE_NEW (float, all_bands);
  network->block_states = STAGE_NEW (float, network->block_count *width);
  network->bands = STAGE_NEW (float, all_bands);
  network->whole = STAGE_NEW (float, width);
  network->scratch = STAGE_NEW (float, most);
  network->update = STAGE_NEW (float, most);
  return network;
}

void
stage_voice_network_free (StageVoiceNetwork *network)
{
  g_clear_pointer (&network->file, stage_gguf_unref);
  stage_free (network->before.states);
  stage_free (network->after.states);
  stage_free (network->block_states);
  stage_free (network->bands);
  stage_free (network->whole);
  stage_free (network->scratch);
  stage_free (network->update);
  stage_free (network);
}

void
stage_voice_network_reset (StageVoiceNetwork *network)
{
  memset (network->before.states, 0, network->gather.inputs * sizeof (float));
  memset (network->after.states, 0, network->gather.inputs * sizeof (float));
  memset (
      network->block_states, 0, network->block_count * network->gather.outputs * sizeof (float));
}

static void
add (const StageVoiceNetwork *network, float *sum, const float *values, size_t count)
{
  network->basic->mix (sum, sum, 1, values, 1, count);
}

static void
remember_bands (StageVoiceNetwork *network, const BandMemory *memory)
{
  size_t width = network->read.outputs;

  stage_dense_run (&memory->gates, network->scratch, network->bands, BANDS);
  network->kernels->remember (memory->states, network->scratch, width, BANDS);
  add (network, network->bands, memory->states, BANDS * width);
}

static void
run_block (StageVoiceNetwork *network, const Block *block, float *state)
{
  size_t width = block->out.outputs;
  float *gates = network->scratch, *passed = gates + 2 * width;

  network->nn->normalize (network->update, network->whole, width);
  stage_dense_run (&block->gates, gates, network->update, 1);
  network->kernels->remember (state, gates, width, 1);
  network->nn->relu (passed, width);
  network->basic->multiply (passed, passed, state, width);
  stage_dense_run (&block->out, network->update, passed, 1);
  add (network, network->whole, network->update, width);
}

/* The first verdict is how much of a cell is a voice, and the second how much of that is speech. */
static void
decide (const StageVoiceNetwork *network, const float *verdicts, const float *patches,
    StageVoiceCellShares *shares)
{
  float *speech = shares->of[STAGE_VOICE_SPEECH], either[STAGE_VOICE_CELLS];
  size_t stride = network->verdict.outputs, features = stage_voice_network_features (network);

  network->kernels->decide (either, verdicts, stride, patches, features);
  if (network->version == 1) {
    memcpy (speech, either, sizeof shares->of[0]);
  } else {
    network->kernels->decide (
        speech, verdicts + STAGE_VOICE_VERDICT_SIZE, stride, patches, features);
    network->basic->multiply (speech, speech, either, STAGE_VOICE_CELLS);
  }
  network->basic->mix (shares->of[STAGE_VOICE_SINGING], either, 1, speech, -1, STAGE_VOICE_CELLS);
}

void
stage_voice_network_step (
    StageVoiceNetwork *network, const float *patches, StageVoiceCellShares *shares)
{
  size_t all_bands = network->gather.inputs, width = network->gather.outputs;

  stage_dense_run (&network->read, network->bands, patches, BANDS);
  add (network, network->bands, network->band_biases, all_bands);
  network->nn->relu (network->bands, all_bands);
  remember_bands (network, &network->before);

  stage_dense_run (&network->gather, network->whole, network->bands, 1);
  for (size_t i = 0; i < network->block_count; i++)
    run_block (network, &network->blocks[i], network->block_states + i * width);
  network->nn->normalize (network->whole, network->whole, width);
  stage_dense_run (&network->scatter, network->update, network->whole, 1);
  add (network, network->bands, network->update, all_bands);

  if (network->version > 1)
    remember_bands (network, &network->after);
  stage_dense_run_relu (&network->hidden, network->scratch, network->bands, BANDS);
  stage_dense_run (&network->verdict, network->update, network->scratch, BANDS);
  decide (network, network->update, patches, shares);
}
