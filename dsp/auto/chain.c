#include "dsp/auto/chain.h"

#include "dsp/blocks/memory.h"

void
stage_chain_init (StageChain *chain, unsigned rate_hz, StageLayout in)
{
  *chain = (StageChain){ .rate_hz = rate_hz, .in = in, .out = in };
}

static unsigned
past_count (const StageChain *chain)
{
  return chain->pasts ? chain->in.channels : 0;
}

void
stage_chain_clear (StageChain *chain)
{
  for (unsigned i = 0; i < chain->step_count; i++)
    stage_part_clear (&chain->steps[i]);
  for (unsigned i = 0; i < STAGE_CHAIN_MAX_STEPS - 1; i++)
    stage_free (chain->between[i]);
  for (unsigned c = 0; c < past_count (chain); c++)
    stage_history_clear (&chain->pasts[c]);
  stage_free (chain->pasts);
  *chain = (StageChain){ 0 };
}

const StagePart *
stage_chain_add (StageChain *chain, const StageAlgorithm *algorithm, StageLayout out,
    const void *settings, GError **error)
{
  g_assert (chain->step_count < STAGE_CHAIN_MAX_STEPS);
  StagePart *step = &chain->steps[chain->step_count];
  StageFormat format = { chain->rate_hz, chain->out, out };

  if (!stage_part_init (step, algorithm, format, settings, error))
    return NULL;
  if (chain->step_count > 0)
    chain->between[chain->step_count - 1] =
        stage_planes_new (chain->out.channels, STAGE_CHUNK_FRAMES);
  chain->step_count++;
  chain->out = out;
  chain->latency_frames += step->processor->latency_frames;
  return step;
}

bool
stage_chain_init_with (StageChain *chain, const StageAlgorithm *algorithm, StageFormat format,
    const void *settings, GError **error)
{
  stage_chain_init (chain, format.rate_hz, format.in);
  return stage_chain_add (chain, algorithm, format.out, settings, error) != NULL;
}

void
stage_chain_delay_to (StageChain *chain, size_t latency_frames)
{
  if (chain->step_count == 0 || latency_frames <= chain->latency_frames)
    return;
  chain->delay_frames = latency_frames - chain->latency_frames;
  chain->latency_frames = latency_frames;
  chain->pasts = STAGE_NEW (StageHistory, chain->in.channels);
  for (unsigned c = 0; c < chain->in.channels; c++)
    stage_history_init (&chain->pasts[c], chain->delay_frames);
}

static void
forget (StageChain *chain, void (*in_each_step) (const StagePart *))
{
  for (unsigned i = 0; i < chain->step_count; i++)
    in_each_step (&chain->steps[i]);
  for (unsigned c = 0; c < past_count (chain); c++)
    stage_history_reset (&chain->pasts[c]);
}

void
stage_chain_reset (StageChain *chain)
{
  forget (chain, stage_part_reset);
}

void
stage_chain_skip (StageChain *chain)
{
  forget (chain, stage_part_skip);
}

bool
stage_chain_wants_bypass (const StageChain *chain)
{
  for (unsigned i = 0; i < chain->step_count; i++)
    if (!chain->steps[i].processor->wants_bypass)
      return false;
  return true;
}

void
stage_chain_process (StageChain *chain, const float *const *in, float *const *out, size_t frames)
{
  const float *delayed[STAGE_MAX_CHANNELS];

  for (unsigned c = 0; c < past_count (chain); c++)
    delayed[c] = stage_history_push (&chain->pasts[c], in[c], frames) - chain->delay_frames;
  if (chain->pasts)
    in = delayed;
  for (unsigned i = 0; i < chain->step_count; i++) {
    float *const *result = i + 1 < chain->step_count ? chain->between[i] : out;

    stage_part_process (&chain->steps[i], in, result, frames);
    in = (const float *const *) result;
  }
}
