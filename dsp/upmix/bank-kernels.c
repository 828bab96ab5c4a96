#include "dsp/upmix/bank-kernels.h"

#include "dsp/upmix/panning.h"

enum {
  BLOCK = STAGE_BLOCK_FRAMES,
  BLOCKS = STAGE_CHUNK_BLOCKS,
  BANDS = STAGE_BANK_MAX_BANDS,
  /* Loops over bands are built for this count and for the most. */
  FEW_BANDS = 4,
};

G_STATIC_ASSERT (BLOCK == BLOCKS);

/* A chunk, by blocks or by the frames of a block. Lanes past a call's blocks hold leftovers. */
typedef struct {
  _Alignas(64) float rows[BLOCK][BLOCK];
} Square;

/* The lower or the upper halves of each 2 * `run` lanes, from the two vectors in turn. */
#define LANE_LOWER(i, run) ((i) & (run) ? (i) - (run) + STAGE_LANES : (i))
#define LANE_LOWER_2(i) LANE_LOWER (i, 2)
#define LANE_UPPER_2(i) (LANE_LOWER (i, 2) + 2)
#define LANE_LOWER_4(i) LANE_LOWER (i, 4)
#define LANE_UPPER_4(i) (LANE_LOWER (i, 4) + 4)
#define LANE_LOWER_8(i) LANE_LOWER (i, 8)
#define LANE_UPPER_8(i) (LANE_LOWER (i, 8) + 8)

#define SHUFFLE_PAIRS(vectors, apart, first, second) \
  STAGE_UNROLL \
  for (int v = 0; v < STAGE_LANES; v++) \
    if (!(v & (apart))) { \
      StageVec a = (vectors)[v], b = (vectors)[v + (apart)]; \
      (vectors)[v] = VEC_SHUFFLE (a, b, first); \
      (vectors)[v + (apart)] = VEC_SHUFFLE (a, b, second); \
    }

static void
transpose (float *to, const float *from)
{
  for (int row = 0; row < BLOCK; row += STAGE_LANES)
    for (int column = 0; column < BLOCK; column += STAGE_LANES) {
      StageVec tile[STAGE_LANES];

      STAGE_UNROLL
      for (int v = 0; v < STAGE_LANES; v++)
        tile[v] = vec_load (from + (row + v) * BLOCK + column);
      SHUFFLE_PAIRS (tile, 1, STAGE_LANE_ZIP_SINGLES_LOW, STAGE_LANE_ZIP_SINGLES_HIGH)
      SHUFFLE_PAIRS (tile, 2, LANE_LOWER_2, LANE_UPPER_2)
#if STAGE_LANES > 4
      SHUFFLE_PAIRS (tile, 4, LANE_LOWER_4, LANE_UPPER_4)
#endif
#if STAGE_LANES > 8
      SHUFFLE_PAIRS (tile, 8, LANE_LOWER_8, LANE_UPPER_8)
#endif
      /* The first two rounds leave the middle two of each four exchanged. */
      STAGE_UNROLL
      for (int v = 0; v < STAGE_LANES; v++)
        vec_store (to + (column + v) * BLOCK + row, tile[v / 4 * 4 + v % 2 * 2 + v % 4 / 2]);
    }
}

/* Moves BLOCK modes of each channel on, from `first`, and notes them at the start of each block. */
static void
advance_modes (const StageBank *bank, unsigned first, StageBankState *state, const float *const *in,
    Square *starts, size_t blocks)
{
  for (unsigned lane = 0; lane < BLOCK && first + lane < bank->modes; lane += STAGE_LANES) {
    unsigned m = first + lane;
    StageVec modes[] = { vec_load (state->channels[0] + m), vec_load (state->channels[1] + m) };
    StageVec change = vec_load (bank->mode_change + m), turn = vec_load (bank->mode_turn + m);
    StageVec weights[BLOCK];

    STAGE_UNROLL
    for (int i = 0; i < BLOCK; i++)
      weights[i] = vec_load (bank->input_to_mode[i] + m);
    for (size_t b = 0; b < blocks; b++) {
      STAGE_UNROLL
      for (int c = 0; c < 2; c++) {
        const float *x = in[c] + b * BLOCK;
        /* Two sums halve the chain of dependent additions. */
        StageVec sums[2] = { weights[0] * x[0], weights[1] * x[1] };

        STAGE_UNROLL
        for (int i = 2; i < BLOCK; i++)
          sums[i % 2] += weights[i] * x[i];
        vec_store (starts[c].rows[b] + lane, modes[c]);
        modes[c] += sums[0] + sums[1] + change * modes[c] +
            turn * VEC_SHUFFLE (modes[c], modes[c], STAGE_LANE_SWAP_1);
      }
    }
    vec_store (state->channels[0] + m, modes[0]);
    vec_store (state->channels[1] + m, modes[1]);
  }
}

/* Adds what BLOCK modes, from `first`, give to each state. */
static void
add_states (const StageBank *bank, unsigned first, const Square *modes, float (*states)[BLOCKS],
    size_t blocks)
{
  for (size_t lane = 0; lane < blocks; lane += STAGE_LANES) {
    StageVec values[BLOCK];

    STAGE_UNROLL
    for (int m = 0; m < BLOCK; m++)
      values[m] = vec_load (modes->rows[m] + lane);
    for (unsigned s = 0; s < bank->states; s++) {
      StageVec sums[2] = { first ? vec_load (states[s] + lane) : (StageVec){ 0 }, { 0 } };

      STAGE_UNROLL
      for (int m = 0; m < BLOCK; m++)
        sums[m % 2] += values[m] * bank->mode_to_state[s][first + m];
      vec_store (states[s] + lane, sums[0] + sums[1]);
    }
  }
}

/* One frame through A1 or A2. Moves `*states` on past those that it uses. */
STAGE_INLINE StageVec
allpass (const StageBankSection *sections, int order, int branch, StageVec **states, StageVec x)
{
  STAGE_UNROLL
  for (int s = branch; s <= order / 2; s += 2) {
    StageVec *state = *states, y;
    float gain = sections[s].gain;

    if (s == order / 2) {
      y = gain * x + state[0];
      state[0] = x - gain * y;
    } else {
      StageVec taken = gain * x - state[0];
      y = x - taken;
      state[1] += sections[s].feedback * taken;
      state[0] = state[1] - taken - gain * y;
    }
    *states += s == order / 2 ? 1 : 2;
    x = y;
  }
  return x;
}

/* The tree's states at the start of each block. */
typedef struct {
  _Alignas(64) float channels[2][STAGE_BANK_MAX_STATES][BLOCKS];
} Starts;

STAGE_INLINE void
take_step (
    const StageBank *bank, int order, StageBankStep step, StageVec **states, StageVec *signals)
{
  const StageBankSection *sections = bank->sections[step.crossover];

  if (step.low == step.high) {
    signals[step.low] = allpass (sections, order, STAGE_BANK_A1, states, signals[step.low]);
    return;
  }
  StageVec half = 0.5f * signals[step.low];
  StageVec a1 = allpass (sections, order, STAGE_BANK_A1, states, half);
  StageVec a2 = allpass (sections, order, STAGE_BANK_A2, states, half);

  signals[step.low] = a1 + a2; /* Eq. 29 and 30 */
  signals[step.high] = a1 - a2;
}

STAGE_INLINE int
count_states (const StageBankStep *steps, int step_count, int order)
{
  int count = 0;

  STAGE_UNROLL
  for (int n = 0; n < step_count; n++)
    count += steps[n].low == steps[n].high ? order / 2 : order;
  return count;
}

/* Takes the steps from `first` to before `end` in both channels, in place. They start from one
 * band. All that they touch are finished, unless they start at the root. */
STAGE_INLINE void
walk_branch (const StageBank *restrict bank, int order, const StageBankStep *steps, int first,
    int end, const Starts *starts, StageBands *restrict bands, size_t lane)
{
  const int first_state = count_states (steps, first, order);
  const int state_count = count_states (steps + first, end - first, order),
            trunk = steps[first].low;
  StageVec states[2][STAGE_BANK_MAX_STATES], energies[2][BANDS] = { { { 0 } } };
  unsigned touched = 0;

  STAGE_UNROLL
  for (int n = first; n < end; n++)
    touched |= 1u << steps[n].low | 1u << steps[n].high;
  STAGE_UNROLL
  for (int s = 0; s < state_count; s++) {
    states[0][s] = vec_load (starts->channels[0][first_state + s] + lane);
    states[1][s] = vec_load (starts->channels[1][first_state + s] + lane);
  }
  for (int i = 0; i < BLOCK; i++) {
    StageVec signals[2][BANDS] = { { { 0 } } };

    STAGE_UNROLL
    for (int c = 0; c < 2; c++) {
      StageVec *state = states[c];

      signals[c][trunk] = vec_load (bands->samples[trunk][c][i] + lane);
      STAGE_UNROLL
      for (int n = first; n < end; n++)
        take_step (bank, order, steps[n], &state, signals[c]);
    }
    STAGE_UNROLL
    for (int band = 0; band < BANDS; band++)
      if (touched >> band & 1) {
        StageVec left = signals[0][band], right = signals[1][band];

        vec_store (bands->samples[band][0][i] + lane, first > 0 ? left + right : left);
        vec_store (bands->samples[band][1][i] + lane, right);
        energies[0][band] += left * left;
        energies[1][band] += right * right;
      }
  }
  STAGE_UNROLL
  for (int i = 0; i < 2 * BANDS; i++)
    if (first > 0 && touched >> i / 2 & 1)
      vec_store (bands->energies[i / 2][i % 2] + lane, energies[i % 2][i / 2]);
}

/* The root, then the low and the high branch: the states of each fit in the registers. */
STAGE_INLINE void
walk_tree (const StageBank *bank, int order, const Starts *starts, StageBands *bands, size_t lane)
{
  if (order < 5 && bank->tree_bands == FEW_BANDS) {
    walk_branch (bank, order, stage_bank_steps_to_4, 0, 3, starts, bands, lane);
    walk_branch (bank, order, stage_bank_steps_to_4, 3, 4, starts, bands, lane);
    walk_branch (bank, order, stage_bank_steps_to_4, 4, 5, starts, bands, lane);
  } else {
    walk_branch (bank, order, stage_bank_steps_to_6, 0, 5, starts, bands, lane);
    walk_branch (bank, order, stage_bank_steps_to_6, 5, 8, starts, bands, lane);
    walk_branch (bank, order, stage_bank_steps_to_6, 8, 11, starts, bands, lane);
  }
}

static void
split (const StageBank *bank, StageBankState *state, const float *const *in, StageBands *bands,
    size_t blocks)
{
  Starts starts;
  Square by_block[2], by_mode;

  for (unsigned first = 0; first < bank->modes; first += BLOCK) {
    /* A mode that is not in use has no weight, but must be a number. */
    if (STAGE_LANES < BLOCK)
      memset (by_block, 0, sizeof by_block);
    advance_modes (bank, first, state, in, by_block, blocks);
    for (int c = 0; c < 2; c++) {
      transpose ((float *) &by_mode, (const float *) &by_block[c]);
      add_states (bank, first, &by_mode, starts.channels[c], blocks);
    }
  }
  for (int c = 0; c < 2; c++)
    transpose ((float *) bands->samples[0][c], in[c]);
  for (size_t lane = 0; lane < blocks; lane += STAGE_LANES)
    if (bank->order == 5)
      walk_tree (bank, 5, &starts, bands, lane);
    else if (bank->order == 3)
      walk_tree (bank, 3, &starts, bands, lane);
    else
      walk_tree (bank, 1, &starts, bands, lane);
}

static void
average_energies (
    StageBandTrack *track, const StageBands *bands, float weight, Square *powers, size_t blocks)
{
  Square by_block;

  transpose ((float *) &by_block, (const float *) bands->energies);
  for (int lane = 0; lane < 2 * BANDS; lane += STAGE_LANES) {
    StageVec power = vec_load (track->powers + lane);

    for (size_t b = 0; b < blocks; b++) {
      power += weight * (vec_load (by_block.rows[b] + lane) - power);
      vec_store (by_block.rows[b] + lane, power);
    }
    vec_store (track->powers + lane, power);
  }
  transpose ((float *) powers, (const float *) &by_block);
}

#define LANE_BEFORE(i) (STAGE_LANES - 1 + (i))

static void
steer (StageBandTrack *track, const StageBands *bands, unsigned band_count, float weight,
    const float *centers, StageBandGains *gains, size_t blocks)
{
  Square powers;

  average_energies (track, bands, weight, &powers, blocks);
  for (size_t lane = 0; lane < blocks; lane += STAGE_LANES)
    for (size_t band = 0; band < band_count; band++) {
      StageVec left = vec_load (powers.rows[2 * band] + lane);
      StageVec right = vec_load (powers.rows[2 * band + 1] + lane);
      StagePanning panning = pan_each_by_level (left, right, vec_load (centers + lane));
      StageVec ends[] = { panning.left, panning.right, panning.center, panning.ambience };

      /* A block that outweighs all before it is an onset. It starts at its own gains, as it would
       * with an update per sample, rather than sweep in from where the last sound was. */
      StageVec onset = weight *
          (vec_load (bands->energies[band][0] + lane) +
              vec_load (bands->energies[band][1] + lane)) /
          (left + right + STAGE_POWER_FLOOR);

      STAGE_UNROLL
      for (int g = 0; g < STAGE_GAINS; g++) {
        StageVec before = VEC_SHUFFLE (vec_splat (track->gains[g][band]), ends[g], LANE_BEFORE);

        vec_store (gains->end[g][band] + lane, ends[g]);
        vec_store (gains->rise[g][band] + lane, (ends[g] - before) * (1 - onset * onset));
        track->gains[g][band] = gains->end[g][band][MIN (lane + STAGE_LANES, blocks) - 1];
      }
    }
}

/* One gain's sum over the bands. */
STAGE_INLINE void
mix_bands (const StageBands *bands, int band_count, const StageBandGains *gains, int g, Square *mix,
    size_t lane)
{
  StageVec ends[BANDS], rises[BANDS];

  STAGE_UNROLL
  for (int band = 0; band < band_count; band++) {
    ends[band] = vec_load (gains->end[g][band] + lane);
    rises[band] = vec_load (gains->rise[g][band] + lane) * (1.0f / BLOCK);
  }
  for (int i = BLOCK - 1; i >= 0; i--) {
    StageVec sum = { 0 };

    STAGE_UNROLL
    for (int band = 0; band < band_count; band++) {
      sum += ends[band] * vec_load (bands->samples[band][STAGE_BAND_SUM][i] + lane);
      ends[band] -= rises[band];
      if (g == STAGE_GAIN_AMBIENCE)
        sum -= vec_load (bands->samples[band][STAGE_BAND_RIGHT][i] + lane);
    }
    vec_store (mix->rows[i] + lane, sum);
  }
}

static void
join (const StageBands *bands, unsigned band_count, const StageBandGains *gains,
    float ambience_gain, float *const *stems, size_t blocks)
{
  _Alignas(64) float signals[STAGE_GAINS][STAGE_CHUNK_FRAMES];
  Square mix = { { { 0 } } };

  STAGE_UNROLL
  for (int g = 0; g < STAGE_GAINS; g++) {
    for (size_t lane = 0; lane < blocks; lane += STAGE_LANES)
      if (band_count == FEW_BANDS)
        mix_bands (bands, FEW_BANDS, gains, g, &mix, lane);
      else
        mix_bands (bands, BANDS, gains, g, &mix, lane);
    transpose (signals[g], (const float *) &mix);
  }

  float *left = stems[STAGE_STEM_LEFT], *right = stems[STAGE_STEM_RIGHT];
  float *center = stems[STAGE_STEM_CENTER], *ambience_left = stems[STAGE_STEM_AMBIENCE_LEFT];
  float *ambience_right = stems[STAGE_STEM_AMBIENCE_RIGHT];
  for (size_t at = 0; at < blocks * BLOCK; at += STAGE_LANES) {
    StageVec ambience = ambience_gain * vec_load (signals[STAGE_GAIN_AMBIENCE] + at);

    vec_store (left + at, vec_load (signals[STAGE_GAIN_LEFT] + at) + ambience);
    vec_store (right + at, vec_load (signals[STAGE_GAIN_RIGHT] + at) - ambience);
    vec_store (center + at, vec_load (signals[STAGE_GAIN_CENTER] + at));
    vec_store (ambience_left + at, ambience);
    vec_store (ambience_right + at, -ambience);
  }
}

const StageBankKernels STAGE_KERNEL_TABLE (stage_bank_kernels) = {
  .split = split,
  .steer = steer,
  .join = join,
};
