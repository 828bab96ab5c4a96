/* Processors in a row, behind a delay that brings them to a common latency. A zeroed chain is an
 * absent one. */
#pragma once

#include "dsp/blocks/history.h"
#include "dsp/blocks/part.h"

enum {
  STAGE_CHAIN_MAX_STEPS = 4
};

typedef struct {
  unsigned rate_hz;
  StageLayout in, out; /* `out` is what the steps so far reach */
  size_t latency_frames;
  StagePart steps[STAGE_CHAIN_MAX_STEPS];
  unsigned step_count;
  float **between[STAGE_CHAIN_MAX_STEPS - 1];
  size_t delay_frames;
  StageHistory *pasts;
} StageChain;

void stage_chain_init (StageChain *chain, unsigned rate_hz, StageLayout in);
void stage_chain_clear (StageChain *chain);

/* Returns the new step, which the caller configures from then on; or NULL with an error. */
const StagePart *stage_chain_add (StageChain *chain, const StageAlgorithm *algorithm,
    StageLayout out, const void *settings, GError **error);

/* Starts a chain with its first step. */
bool stage_chain_init_with (StageChain *chain, const StageAlgorithm *algorithm, StageFormat format,
    const void *settings, GError **error);

/* Once, after the last step. A chain that is later already stays as it is. */
void stage_chain_delay_to (StageChain *chain, size_t latency_frames);

void stage_chain_reset (StageChain *chain);
void stage_chain_skip (StageChain *chain);

/* Whether every step does. */
bool stage_chain_wants_bypass (const StageChain *chain);

void stage_chain_process (
    StageChain *chain, const float *const *in, float *const *out, size_t frames);
