#include "dsp/enhance/kernels.h"

#include "dsp/kernels/vector.h"

enum {
  /* The level whose stride is a whole vector. */
  LAST_LEVEL = STAGE_LANES == 16 ? 4 : STAGE_LANES / 4 + 1
};

#define LANE_LATE_1(i) ((i) + STAGE_LANES - 1)
#define LANE_LATE_2(i) ((i) + STAGE_LANES - 2)
#define LANE_LATE_4(i) ((i) + STAGE_LANES - 4)
#define LANE_LATE_8(i) ((i) + STAGE_LANES - 8)

/* The signal 2^level frames ago, from its last two vectors. */
STAGE_INLINE StageVec
late (StageVec before, StageVec now, int level)
{
  switch (level) {
    case 0:
      return VEC_SHUFFLE (before, now, LANE_LATE_1);
    case 1:
      return VEC_SHUFFLE (before, now, LANE_LATE_2);
#if STAGE_LANES > 4
    case 2:
      return VEC_SHUFFLE (before, now, LANE_LATE_4);
#endif
#if STAGE_LANES > 8
    case 3:
      return VEC_SHUFFLE (before, now, LANE_LATE_8);
#endif
    default:
      return before;
  }
}

STAGE_INLINE StageVec
exchange (float *kept, StageVec now)
{
  StageVec before = vec_load (kept);
  vec_store (kept, now);
  return before;
}

STAGE_INLINE StageVec
low_pass (const StageSection *section, StageSectionState *state, StageVec x)
{
  x += late (exchange (state->in, x), x, 0);
  STAGE_UNROLL
  for (int level = 0; level < LAST_LEVEL; level++)
    x -= section->a1[level] * late (exchange (state->levels[level], x), x, level);
  x = section->gain * x - section->a1[LAST_LEVEL] * vec_load (state->out[0]);
  vec_store (state->out[0], x);
  return x;
}

STAGE_INLINE StageVec
band_pass (const StageSection *section, StageSectionState *state, StageVec x)
{
  x -= late (exchange (state->in, x), x, 1);
  STAGE_UNROLL
  for (int level = 0; level < LAST_LEVEL; level++) {
    StageVec before = exchange (state->levels[level], x);
    x = x - section->a1[level] * late (before, x, level) +
        section->a2[level] * late (before, x, level + 1);
  }
  x = section->gain * x - section->a2[LAST_LEVEL] * vec_load (state->out[1]) -
      section->a1[LAST_LEVEL] * vec_load (state->out[0]);
  vec_store (state->out[1], exchange (state->out[0], x));
  return x;
}

static void
equalize (const StageLatticeFilters *restrict filters, StageLatticePath *restrict path,
    size_t position, float *restrict signal, size_t count)
{
  StageVec in_energy = vec_load (path->in_energy), out_energy = vec_load (path->out_energy);
  StageVec progress = (vec_iota () + (float) position) / (float) STAGE_CHUNK_FRAMES;

  for (size_t i = 0; i < count; i += STAGE_LANES) {
    StageVec x = vec_load (signal + i), y = { 0 };
    StageVec audible = x - low_pass (&filters->rumble, &path->rumble, x);
    const StageVec branches[STAGE_BRANCHES] = {
      [STAGE_BRANCH_DIRECT] = x,
      [STAGE_BRANCH_LOW] = low_pass (&filters->low, &path->low, x),
      [STAGE_BRANCH_BAND] = band_pass (&filters->band, &path->band, x),
    };

    STAGE_UNROLL
    for (int b = 0; b < STAGE_BRANCHES; b++)
      y += (path->gains[b] + progress * path->change[b]) * branches[b];
    vec_store (signal + i, y);
    in_energy += audible * audible;
    out_energy += y * y;
    progress += (float) STAGE_LANES / STAGE_CHUNK_FRAMES;
  }
  vec_store (path->in_energy, in_energy);
  vec_store (path->out_energy, out_energy);
}

/* Steps by the delay, not by the vector, so that the recursion stays in a register. Lanes beyond a
 * short delay hold rubbish, which the next step overwrites. */
static void
allpass (float *line, size_t delay, float gain, const float *in, float *out, size_t count)
{
  size_t last_column = MAX (delay, STAGE_LANES) - STAGE_LANES;

  for (size_t column = 0; column < MIN (delay, count); column += STAGE_LANES) {
    size_t i = MIN (column, last_column);

    for (StageVec old = vec_load (line - delay + i); i < count; i += delay) {
      StageVec inner = vec_load (in + i) - gain * old;
      vec_store (line + i, inner);
      vec_store (out + i, gain * inner + old);
      old = inner;
    }
  }
}

const StageEnhanceKernels STAGE_KERNEL_TABLE (stage_enhance_kernels) = {
  .equalize = equalize,
  .allpass = allpass,
};
