#include "dsp/blocks/limiter.h"

#include <math.h>

#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/kernels/limit.h"

#define LOOKAHEAD_S 0.001
/* Longer than a period of the lowest tones, so that the gain stands still on them. */
#define HOLD_S 0.05
#define RELEASE_S 0.06
/* A peak this near the held gain renews the hold: a steady tone's sampled peaks vary a little. */
#define HOLD_MARGIN 0.01f
#define RELEASED_GAIN 0.9999f

enum {
  MAX_LOOKAHEAD_BLOCKS = STAGE_MAX_RATE_HZ / 1000 / STAGE_BLOCK_FRAMES,
  CHUNK_BLOCKS = STAGE_CHUNK_FRAMES / STAGE_BLOCK_FRAMES,
};

/* One gain per block, never above what any block in the look-ahead allows. */
typedef struct {
  float allowed[MAX_LOOKAHEAD_BLOCKS + 1], held[MAX_LOOKAHEAD_BLOCKS + 1]; /* newest first */
  unsigned hold_left, blocks_at_unity;
  float gain;
} Envelope;

struct StageLimiter {
  unsigned channels, lookahead_blocks, hold_blocks;
  float release_weight;
  bool enabled;
  StageLimitMode mode;
  Envelope overall, side;
  const StageLimitKernels *kernels;
  StageHistory pasts[STAGE_MAX_CHANNELS];
  float *fresh[STAGE_MAX_CHANNELS], *delayed[STAGE_MAX_CHANNELS];
};

StageLimiter *
stage_limiter_new (unsigned rate_hz, unsigned channels)
{
  StageLimiter *limiter = STAGE_NEW (StageLimiter, 1);
  double block_s = (double) STAGE_BLOCK_FRAMES / rate_hz;

  limiter->channels = channels;
  limiter->lookahead_blocks =
      (unsigned) CLAMP (lround (LOOKAHEAD_S / block_s), 1, MAX_LOOKAHEAD_BLOCKS);
  limiter->hold_blocks = (unsigned) lround (HOLD_S / block_s);
  limiter->release_weight = (float) stage_average_weight (block_s, RELEASE_S);
  limiter->enabled = true;
  limiter->kernels = STAGE_KERNELS (stage_limit_kernels);
  for (unsigned c = 0; c < channels; c++)
    stage_history_init (&limiter->pasts[c], stage_limiter_latency_frames (limiter));
  stage_limiter_reset (limiter);
  return limiter;
}

void
stage_limiter_free (StageLimiter *limiter)
{
  if (!limiter)
    return;
  for (unsigned c = 0; c < limiter->channels; c++)
    stage_history_clear (&limiter->pasts[c]);
  stage_free (limiter);
}

void
stage_limiter_reset (StageLimiter *limiter)
{
  Envelope idle = { .gain = 1, .blocks_at_unity = limiter->lookahead_blocks + 1 };

  for (unsigned i = 0; i <= limiter->lookahead_blocks; i++)
    idle.allowed[i] = idle.held[i] = 1;
  limiter->overall = limiter->side = idle;
  for (unsigned c = 0; c < limiter->channels; c++)
    stage_history_reset (&limiter->pasts[c]);
}

size_t
stage_limiter_latency_frames (const StageLimiter *limiter)
{
  return (size_t) limiter->lookahead_blocks * STAGE_BLOCK_FRAMES;
}

void
stage_limiter_configure (StageLimiter *limiter, bool enabled, StageLimitMode mode)
{
  g_assert (mode == STAGE_LIMIT_ALL || limiter->channels == 2);
  limiter->enabled = enabled;
  limiter->mode = mode;
}

static bool
is_idle (const StageLimiter *limiter, const Envelope *envelope)
{
  return envelope->blocks_at_unity > limiter->lookahead_blocks;
}

/* Takes the newest block's allowance; returns the gain at the end of the block that now leaves.
 * Averaging the held gain over the look-ahead makes the attack a ramp that arrives in time. */
static float
follow (const StageLimiter *limiter, Envelope *envelope, float allowed)
{
  if (allowed == 1 && is_idle (limiter, envelope))
    return 1;

  float held = envelope->held[0], sum = 0;
  if (allowed < 1 && allowed < held + HOLD_MARGIN)
    envelope->hold_left = limiter->hold_blocks;
  else if (envelope->hold_left > 0)
    envelope->hold_left--;
  else
    held = held < RELEASED_GAIN ? held + (1 - held) * limiter->release_weight : 1;

  for (unsigned i = limiter->lookahead_blocks; i > 0; i--) {
    envelope->allowed[i] = envelope->allowed[i - 1];
    envelope->held[i] = envelope->held[i - 1];
    held = MIN (held, envelope->allowed[i]);
  }
  envelope->allowed[0] = allowed;
  envelope->held[0] = MIN (held, allowed);
  envelope->blocks_at_unity = envelope->held[0] == 1 ? envelope->blocks_at_unity + 1 : 0;

  for (unsigned i = 0; i < limiter->lookahead_blocks; i++)
    sum += envelope->held[i];
  return envelope->gain = sum / (float) limiter->lookahead_blocks;
}

static void
limit_block (StageLimiter *limiter, size_t at, float peak)
{
  const StageLimitKernels *kernels = limiter->kernels;
  float side_allowed = 1;

  if (peak > STAGE_SIDE_CEILING && limiter->mode == STAGE_LIMIT_SIDE)
    side_allowed = kernels->side_allowance (limiter->fresh[0] + at, limiter->fresh[1] + at, &peak);

  float from = limiter->side.gain, to = follow (limiter, &limiter->side, side_allowed);
  if (from < 1 || to < 1)
    kernels->ramp_side (limiter->delayed[0] + at, limiter->delayed[1] + at, from, to);

  from = limiter->overall.gain;
  to = follow (limiter, &limiter->overall, peak > 1 ? 1 / peak : 1);
  if (from < 1 || to < 1)
    kernels->ramp (
        limiter->delayed, limiter->channels, at, from, to, limiter->enabled ? 1 : INFINITY);
}

float *const *
stage_limiter_input (StageLimiter *limiter, size_t frames)
{
  for (unsigned c = 0; c < limiter->channels; c++) {
    limiter->fresh[c] = stage_history_extend (&limiter->pasts[c], frames);
    limiter->delayed[c] = limiter->fresh[c] - stage_limiter_latency_frames (limiter);
  }
  return limiter->fresh;
}

const float *const *
stage_limiter_process (StageLimiter *limiter, size_t frames)
{
  float peaks[CHUNK_BLOCKS] = { 0 }, highest = 0;
  size_t blocks = frames / STAGE_BLOCK_FRAMES;

  if (limiter->enabled)
    highest = limiter->kernels->block_peaks (peaks, limiter->fresh, limiter->channels, blocks);
  if (highest > STAGE_SIDE_CEILING || !is_idle (limiter, &limiter->overall) ||
      !is_idle (limiter, &limiter->side))
    for (size_t b = 0; b < blocks; b++)
      limit_block (limiter, b * STAGE_BLOCK_FRAMES, peaks[b]);
  return (const float *const *) limiter->delayed;
}
