#include "dsp/blocks/spill.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"

/* Long enough to bridge a loud master's peaks, so that the balance of the speakers keeps still, yet
 * a stray one is forgotten within 0.7 s. */
#define HOLD_S 0.25
#define RELEASE_S 0.08
#define COHERENCE_S 0.4
/* The centre is brought a little under the ceiling, and renews the hold from a little under that.
 */
#define AIM 0.99f
#define RELEASED_FEED 1e-3f

enum {
  SEARCH_STEPS = 10
};

typedef struct {
  float center_peak, pair_peak, feed; /* the pair's peak is with that feed */
  float taken, fed;                   /* as in StageSpillGains */
} Block;

struct StageSpill {
  const StageLimitKernels *kernels;
  unsigned lookahead_blocks, hold_blocks;
  float release_weight, coherence_weight;
  bool enabled, exact;

  StageCenterProducts products;
  float in_pair; /* C (L + R) / CC */
  float feed;    /* from the centre to each of the pair */
  unsigned hold_left, blocks_at_rest;
  unsigned blocks_unseen; /* in the look-ahead since before the spill was turned on */
  StageSpillGains gains;
  unsigned newest;
  Block *window; /* a ring of the look-ahead, and the block that leaves it */
};

StageSpill *
stage_spill_new (unsigned rate_hz, unsigned lookahead_blocks)
{
  StageSpill *spill = STAGE_NEW (StageSpill, 1);
  double block_s = (double) STAGE_BLOCK_FRAMES / rate_hz;

  spill->kernels = STAGE_KERNELS (stage_limit_kernels);
  spill->lookahead_blocks = lookahead_blocks;
  spill->hold_blocks = (unsigned) lround (HOLD_S / block_s);
  spill->release_weight = (float) stage_average_weight (block_s, RELEASE_S);
  spill->coherence_weight = (float) stage_average_weight (block_s, COHERENCE_S);
  spill->window = STAGE_NEW (Block, lookahead_blocks + 1);
  stage_spill_reset (spill);
  return spill;
}

void
stage_spill_free (StageSpill *spill)
{
  if (!spill)
    return;
  stage_free (spill->window);
  stage_free (spill);
}

void
stage_spill_reset (StageSpill *spill)
{
  spill->products = (StageCenterProducts){ { 0 }, { 0 } };
  spill->in_pair = spill->feed = 0;
  spill->hold_left = spill->newest = spill->blocks_unseen = 0;
  spill->blocks_at_rest = spill->lookahead_blocks + 1;
  spill->gains = (StageSpillGains){ .overall = 1 };
  memset (spill->window, 0, (spill->lookahead_blocks + 1) * sizeof (Block));
}

void
stage_spill_configure (StageSpill *spill, StageLimitMode mode)
{
  if (!stage_spill_is_needed (spill))
    spill->blocks_unseen = spill->lookahead_blocks;
  spill->enabled = stage_limit_mode_spills (mode);
  if (spill->enabled)
    spill->exact = mode == STAGE_LIMIT_SPILL_EXACT;
}

bool
stage_spill_is_at_rest (const StageSpill *spill)
{
  return spill->blocks_at_rest > spill->lookahead_blocks;
}

bool
stage_spill_is_needed (const StageSpill *spill)
{
  return spill->enabled || !stage_spill_is_at_rest (spill);
}

/* What is left of the centre. The fold-down adds it to each side at -3 dB. The power stays where
 * g^2 + 2 feed^2 + 2 feed C(L + R) / CC is 1: the pair's share of the same sound adds coherently.
 */
static float
center_gain (const StageSpill *spill, float feed)
{
  if (feed == 0)
    return 1;
  if (spill->exact)
    return MAX (1 - feed / STAGE_HALF_POWER, 0);
  return sqrtf (MAX (1 - 2 * feed * (feed + MAX (spill->in_pair, 0)), 0));
}

/* The least feed from `low` to `high` at which the centre is under `aim` or no higher than the
 * pair, since beyond that the pair would overload sooner. */
static float
search_feed (const StageSpill *spill, const float *const *points, size_t count, float center_peak,
    float aim, float low, float high)
{
  for (int step = 0; step < SEARCH_STEPS; step++) {
    float feed = (low + high) / 2, center = center_peak * center_gain (spill, feed);

    if (center <= aim || center <= spill->kernels->fed_peak (points, count, feed))
      high = feed;
    else
      low = feed;
  }
  return high;
}

static void
steer (StageSpill *spill, const float *const *points, size_t count, float ceiling, Block *block)
{
  if (spill->hold_left > 0)
    spill->hold_left--;
  else
    spill->feed = spill->feed > RELEASED_FEED ? spill->feed * (1 - spill->release_weight) : 0;

  float center = block->center_peak * center_gain (spill, spill->feed);
  float pair = spill->kernels->fed_peak (points, count, spill->feed);

  if (spill->enabled && center > AIM * AIM * MAX (ceiling, pair))
    spill->hold_left = spill->hold_blocks;
  if (spill->blocks_unseen > 0) {
    spill->blocks_unseen--;
  } else if (spill->enabled && center > MAX (ceiling, pair)) {
    spill->feed = search_feed (
        spill, points, count, block->center_peak, AIM * ceiling, spill->feed, STAGE_HALF_POWER);
    pair = spill->kernels->fed_peak (points, count, spill->feed);
  }
  block->feed = spill->feed;
  block->pair_peak = pair;
}

float
stage_spill_follow (StageSpill *spill, const float *const *points, size_t count, float ceiling)
{
  spill->in_pair = spill->kernels->follow_center (
      &spill->products, points, STAGE_BLOCK_FRAMES, spill->coherence_weight);
  spill->newest = spill->newest < spill->lookahead_blocks ? spill->newest + 1 : 0;
  Block *block = &spill->window[spill->newest];
  *block = (Block){ .center_peak = spill->kernels->peak (points[2], count) };
  steer (spill, points, count, ceiling, block);
  spill->blocks_at_rest =
      spill->feed > 0 ? 0 : MIN (spill->blocks_at_rest, spill->lookahead_blocks) + 1;
  if (stage_spill_is_at_rest (spill))
    return MAX (block->center_peak, block->pair_peak);

  /* The new feed reaches back over the whole look-ahead. */
  float gain = center_gain (spill, spill->feed), peak = 0;
  for (const Block *b = spill->window; b <= spill->window + spill->lookahead_blocks; b++) {
    float pair = b->pair_peak + fabsf (spill->feed - b->feed) * b->center_peak;
    peak = MAX (peak, MAX (pair, gain * b->center_peak));
  }
  return peak;
}

/* Only the blocks that stay in the look-ahead need their peaks. */
void
stage_spill_pass (StageSpill *spill, float *const *planes, size_t frames, float ceiling)
{
  size_t at = frames - MIN (frames, (size_t) spill->lookahead_blocks * STAGE_BLOCK_FRAMES);

  spill->kernels->follow_center (
      &spill->products, (const float *const *) planes, at, spill->coherence_weight);
  spill->blocks_unseen -= MIN (spill->blocks_unseen, at / STAGE_BLOCK_FRAMES);
  for (; at < frames; at += STAGE_BLOCK_FRAMES)
    stage_spill_follow (spill, (const float *[]){ planes[0] + at, planes[1] + at, planes[2] + at },
        STAGE_BLOCK_FRAMES, ceiling);
}

/* Each held mix of the three channels suits every block that it is averaged into, and so does
 * the average of such mixes. That is why the overall gain goes in before the averaging. */
bool
stage_spill_ramp (StageSpill *spill, float *const *planes, size_t at, float held, float from,
    float to, float clamp)
{
  if (stage_spill_is_at_rest (spill))
    return false;

  StageSpillGains before = spill->gains;
  unsigned blocks = spill->lookahead_blocks;

  spill->window[spill->newest].taken = held * (1 - center_gain (spill, spill->feed));
  spill->window[spill->newest].fed = held * spill->feed;
  before.overall = from;
  spill->gains = (StageSpillGains){ .overall = to };
  for (unsigned age = 0, b = spill->newest; age<blocks; age++, b = b> 0 ? b - 1 : blocks) {
    spill->gains.taken += spill->window[b].taken / (float) blocks;
    spill->gains.fed += spill->window[b].fed / (float) blocks;
  }
  spill->kernels->ramp_spill (planes, at, before, spill->gains, clamp);
  return true;
}
