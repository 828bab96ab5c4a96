#include "dsp/blocks/limiter.h"

#include <math.h>

#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/blocks/spill.h"
#include "dsp/blocks/true-peak.h"
#include "dsp/kernels/limit.h"

#define LOOKAHEAD_S 0.001
/* A fast change of gain makes peaks of its own between the samples. */
#define TRUE_PEAK_LEAST_LOOKAHEAD_BLOCKS 3
/* Longer than a period of the lowest tones, so that the gain stands still on them. */
#define HOLD_S 0.05
#define RELEASE_S 0.06
/* What a spill leaves are the short peaks of a loud master, which half those times hold with less
 * loss of loudness. The hold still spans the crests of a 20 Hz tone. */
#define TIME_SCALE_AFTER_SPILL 0.5
/* Spans those of 40 Hz. */
#define BRIEF_TIME_SCALE 0.25
/* A peak this near the held gain renews the hold: a steady tone's sampled peaks vary a little. */
#define HOLD_MARGIN 0.01f
#define RELEASED_GAIN 0.9999f
/* The highest 16-bit sample: saturating there would spoil the sum of the two channels. */
#define SIDE_CEILING (32767.0f / 32768)

enum {
  MAX_LOOKAHEAD_BLOCKS = STAGE_MAX_RATE_HZ / 1000 / STAGE_BLOCK_FRAMES,
  FRONTS = 3, /* left, right and centre lead every layout that has them */
};

/* One gain per block, never above what any block in the look-ahead allows. */
typedef struct {
  float allowed[MAX_LOOKAHEAD_BLOCKS + 1], held[MAX_LOOKAHEAD_BLOCKS + 1]; /* newest first */
  unsigned hold_left, blocks_at_unity;
  float gain;
} Envelope;

struct StageLimiter {
  unsigned channels, lookahead_blocks, hold_blocks;
  double block_s;
  float release_weight;
  bool enabled, has_run;
  StageLimitMode mode;
  StageSmoother ceiling;
  unsigned blocks_to_settle; /* until all blocks in the look-ahead have met the same ceiling */
  Envelope overall, side;
  StageSpill *spill;    /* NULL without the three fronts */
  StageTruePeak *meter; /* NULL where only samples count */
  const StageLimitKernels *kernels;
  StageHistory pasts[STAGE_MAX_CHANNELS];
  float *fresh[STAGE_MAX_CHANNELS], *delayed[STAGE_MAX_CHANNELS];
};

StageLimiter *
stage_limiter_new (unsigned rate_hz, StageLayout layout, bool true_peak)
{
  StageLimiter *limiter = STAGE_NEW (StageLimiter, 1);
  double block_s = (double) STAGE_BLOCK_FRAMES / rate_hz;
  long least_blocks = true_peak ? TRUE_PEAK_LEAST_LOOKAHEAD_BLOCKS : 1;

  limiter->channels = layout.channels;
  limiter->lookahead_blocks =
      (unsigned) CLAMP (lround (LOOKAHEAD_S / block_s), least_blocks, MAX_LOOKAHEAD_BLOCKS);
  limiter->block_s = block_s;
  limiter->kernels = STAGE_KERNELS (stage_limit_kernels);
  stage_smoother_init (&limiter->ceiling, rate_hz);
  if ((layout.mask & STAGE_FRONTS) == STAGE_FRONTS)
    limiter->spill = stage_spill_new (rate_hz, limiter->lookahead_blocks);
  if (true_peak) {
    limiter->meter = STAGE_NEW (StageTruePeak, 1);
    stage_true_peak_init (limiter->meter);
  }
  for (unsigned c = 0; c < limiter->channels; c++)
    stage_history_init (&limiter->pasts[c], stage_limiter_latency_frames (limiter));
  stage_limiter_configure (limiter, true, 0, STAGE_LIMIT_ALL);
  return limiter;
}

void
stage_limiter_free (StageLimiter *limiter)
{
  if (!limiter)
    return;
  for (unsigned c = 0; c < limiter->channels; c++)
    stage_history_clear (&limiter->pasts[c]);
  stage_spill_free (limiter->spill);
  stage_free (limiter->meter);
  stage_free (limiter);
}

void
stage_limiter_reset (StageLimiter *limiter)
{
  Envelope idle = { .gain = 1, .blocks_at_unity = limiter->lookahead_blocks + 1 };

  for (unsigned i = 0; i <= limiter->lookahead_blocks; i++)
    idle.allowed[i] = idle.held[i] = 1;
  limiter->overall = limiter->side = idle;
  limiter->has_run = false;
  limiter->blocks_to_settle = 0;
  stage_smoother_snap (&limiter->ceiling);
  if (limiter->spill)
    stage_spill_reset (limiter->spill);
  for (unsigned c = 0; c < limiter->channels; c++)
    stage_history_reset (&limiter->pasts[c]);
}

size_t
stage_limiter_latency_frames (const StageLimiter *limiter)
{
  return (size_t) limiter->lookahead_blocks * STAGE_BLOCK_FRAMES +
      (limiter->meter ? STAGE_TRUE_PEAK_REACH_FRAMES : 0);
}

void
stage_limiter_configure (
    StageLimiter *limiter, bool enabled, double ceiling_db, StageLimitMode mode)
{
  g_assert (mode != STAGE_LIMIT_SIDE || limiter->channels == 2);
  bool may_spill = limiter->spill && stage_limit_mode_spills (mode);
  double time_scale = may_spill     ? TIME_SCALE_AFTER_SPILL
      : mode == STAGE_LIMIT_BRIEFLY ? BRIEF_TIME_SCALE
                                    : 1;

  limiter->enabled = enabled;
  limiter->mode = mode;
  limiter->hold_blocks = (unsigned) lround (time_scale * HOLD_S / limiter->block_s);
  limiter->release_weight = (float) stage_average_weight (limiter->block_s, time_scale * RELEASE_S);
  stage_smoother_set (&limiter->ceiling, (float) pow (10, ceiling_db / 20));
  if (limiter->spill)
    stage_spill_configure (limiter->spill, enabled ? mode : STAGE_LIMIT_ALL);
  if (!limiter->has_run)
    stage_limiter_reset (limiter);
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

/* The newest block that the meter can read. */
static const float *
metered_block (const StageLimiter *limiter, unsigned channel, size_t at)
{
  return limiter->fresh[channel] + at - STAGE_TRUE_PEAK_REACH_FRAMES;
}

/* Of the channels from `first` on. A peak under the ceiling may be reported as lower still. */
static float
measure_peak (const StageLimiter *limiter, unsigned first, size_t at, float ceiling)
{
  float highest = 0;

  if (!limiter->enabled)
    return 0;
  if (!limiter->meter)
    return limiter->kernels->planes_peak (
        limiter->fresh + first, limiter->channels - first, at, STAGE_BLOCK_FRAMES);
  for (unsigned c = first; c < limiter->channels; c++) {
    float peak = stage_true_peak_of_block (limiter->meter, metered_block (limiter, c, at), ceiling);
    highest = MAX (highest, peak);
  }
  return highest;
}

/* Where the first few channels must stay under the ceiling, however they are mixed. */
typedef struct {
  const float *planes[FRONTS];
  size_t count;
  _Alignas(64) float store[FRONTS][STAGE_TRUE_PEAK_POINTS];
} Points;

static void
find_points (const StageLimiter *limiter, unsigned channels, size_t at, Points *points)
{
  points->count = limiter->meter ? STAGE_TRUE_PEAK_POINTS : STAGE_BLOCK_FRAMES;
  for (unsigned c = 0; c < channels; c++) {
    points->planes[c] = limiter->meter ? points->store[c] : limiter->fresh[c] + at;
    if (limiter->meter)
      stage_true_peak_points (limiter->meter, metered_block (limiter, c, at), points->store[c]);
  }
}

/* Returns the peak that is left for the overall gain. */
static float
limit_side (StageLimiter *limiter, size_t at, float ceiling)
{
  float peak = measure_peak (limiter, 0, at, SIDE_CEILING * ceiling), allowed = 1;

  if (peak > SIDE_CEILING * ceiling && limiter->mode == STAGE_LIMIT_SIDE) {
    Points points;

    find_points (limiter, 2, at, &points);
    allowed = limiter->kernels->side_allowance (
        points.planes[0], points.planes[1], points.count, SIDE_CEILING * ceiling, &peak);
  }

  float from = limiter->side.gain, to = follow (limiter, &limiter->side, allowed);
  if (from < 1 || to < 1)
    limiter->kernels->ramp_side (limiter->delayed[0] + at, limiter->delayed[1] + at, from, to);
  return peak;
}

/* The same. */
static float
follow_spill (StageLimiter *limiter, size_t at, float ceiling)
{
  Points points;

  find_points (limiter, FRONTS, at, &points);
  float fronts = stage_spill_follow (limiter->spill, points.planes, points.count, ceiling);
  float others = measure_peak (limiter, FRONTS, at, ceiling);
  return limiter->enabled ? MAX (fronts, others) : 0;
}

static bool
spills (const StageLimiter *limiter)
{
  return limiter->spill && stage_spill_is_needed (limiter->spill);
}

static void
limit_block (StageLimiter *limiter, size_t at)
{
  if (stage_smoother_moving (&limiter->ceiling))
    limiter->blocks_to_settle = limiter->lookahead_blocks + 1;
  else if (limiter->blocks_to_settle > 0)
    limiter->blocks_to_settle--;

  bool spilling = spills (limiter);
  float ceiling = stage_smoother_advance (&limiter->ceiling, STAGE_BLOCK_FRAMES);
  float clamp = !limiter->enabled ? INFINITY : limiter->blocks_to_settle > 0 ? 1 : ceiling;
  float peak = (spilling ? follow_spill : limit_side) (limiter, at, ceiling);
  float from = limiter->overall.gain;
  float to = follow (limiter, &limiter->overall, peak > ceiling ? ceiling / peak : 1);
  unsigned done = 0;

  if (spilling &&
      stage_spill_ramp (
          limiter->spill, limiter->delayed, at, limiter->overall.held[0], from, to, clamp))
    done = FRONTS;
  if (from < 1 || to < 1)
    limiter->kernels->ramp (limiter->delayed + done, limiter->channels - done, at, from, to, clamp);
}

/* A quick look that spares most audio the work on each block, and changes no sample. */
static bool
has_work (const StageLimiter *limiter, size_t frames)
{
  if (limiter->meter || (limiter->spill && !stage_spill_is_at_rest (limiter->spill)) ||
      stage_smoother_moving (&limiter->ceiling) || limiter->blocks_to_settle > 0 ||
      !is_idle (limiter, &limiter->overall) || !is_idle (limiter, &limiter->side))
    return true;
  return limiter->enabled &&
      limiter->kernels->planes_peak (limiter->fresh, limiter->channels, 0, frames) >
      SIDE_CEILING * limiter->ceiling.target;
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
  limiter->has_run = true;
  if (has_work (limiter, frames)) {
    for (size_t at = 0; at < frames; at += STAGE_BLOCK_FRAMES)
      limit_block (limiter, at);
  } else if (spills (limiter)) {
    stage_spill_pass (limiter->spill, limiter->fresh, frames, limiter->ceiling.target);
  }
  return (const float *const *) limiter->delayed;
}
