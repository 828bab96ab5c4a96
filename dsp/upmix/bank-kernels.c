#include "dsp/upmix/bank-kernels.h"

#include "dsp/upmix/panning.h"

enum {
  BLOCK = STAGE_BLOCK_FRAMES,
  SLOTS = STAGE_BANK_SLOTS,
  /* Loops over bands are built for this count and for the most. */
  FEW_BANDS = 4,
};

/* For a value used twice. GCC would load it for each use, and the loads would set the pace. */
STAGE_INLINE StageVec
load_once (const float *from)
{
  StageVec v = vec_load (from);
#ifdef __x86_64__
  __asm__("" : "+v"(v));
#endif
  return v;
}

STAGE_INLINE void
advance_state (const StageBank *bank, StageBankState *states, const float *left, const float *right)
{
  for (unsigned s = 0; s < bank->states; s += STAGE_LANES) {
    /* Two sums a channel halve the chain of dependent additions. */
    StageVec sums[2][2] = { { { 0 } } };

    STAGE_UNROLL
    for (int i = 0; i < BLOCK; i++) {
      StageVec weights = load_once (bank->input_to_state[i] + s);
      sums[0][i % 2] += weights * left[i];
      sums[1][i % 2] += weights * right[i];
    }
    STAGE_UNROLL
    for (int c = 0; c < 2; c++) {
      StageVec state = vec_load (states->channels[c] + s);
      StageVec step = sums[c][0] + sums[c][1] + vec_load (bank->state_change + s) * state +
          vec_load (bank->state_turn + s) * VEC_SHUFFLE (state, state, STAGE_LANE_SWAP_1);
      vec_store (states->channels[c] + s, state + step);
    }
  }
}

/* sums[2 * band + channel] += rows[i][band] * channel[i], for `count` rows. */
STAGE_INLINE void
add_rows (StageVec *sums, int band_count, const float (*rows)[STAGE_BANK_MAX_BANDS][BLOCK],
    int lane, const float *left, const float *right, size_t count)
{
  for (size_t i = 0; i < count; i++) {
    StageVec l = vec_splat (left[i]), r = vec_splat (right[i]);

    STAGE_UNROLL
    for (int band = 0; band < band_count; band++) {
      StageVec weights = load_once (rows[i][band] + lane);
      sums[2 * band] += weights * l;
      sums[2 * band + 1] += weights * r;
    }
  }
}

/* Stores the sum of each of 2 * SLOTS vectors, by adding neighbouring lanes until one is left. */
STAGE_INLINE void
store_sums (float *sums, StageVec *vectors)
{
  STAGE_UNROLL
  for (int round = 1; round <= __builtin_ctz (STAGE_LANES); round++) {
    const int count = 2 * SLOTS >> round;

    STAGE_UNROLL
    for (int v = 0; v < count; v++)
      vectors[v] = VEC_SHUFFLE (vectors[2 * v], vectors[2 * v + 1], STAGE_LANE_EVEN) +
          VEC_SHUFFLE (vectors[2 * v], vectors[2 * v + 1], STAGE_LANE_ODD);
  }
  STAGE_UNROLL
  for (int i = 0; i < 2 * SLOTS; i += STAGE_LANES)
    vec_store (sums + i, vectors[i / STAGE_LANES]);
}

STAGE_INLINE void
split_block (const StageBank *bank, int band_count, const StageBankState *state, const float *left,
    const float *right, StageBands *bands, size_t block)
{
  const int signals = 2 * band_count;
  StageVec squares[2 * SLOTS] = { { 0 } };

  for (int lane = 0; lane < BLOCK; lane += STAGE_LANES) {
    StageVec sums[2 * STAGE_BANK_MAX_BANDS] = { { 0 } };

    add_rows (sums, band_count, bank->input_to_band, lane, left, right, lane + STAGE_LANES);
    add_rows (sums, band_count, bank->state_to_band, lane, state->channels[0], state->channels[1],
        bank->states);
    STAGE_UNROLL
    for (int i = 0; i < signals; i++) {
      vec_store (bands->samples[block][i / 2][i % 2] + lane, sums[i]);
      squares[i] += sums[i] * sums[i];
    }
  }
  store_sums ((float *) bands->energies[block], squares);
}

static void
split (const StageBank *bank, StageBankState *state, const float *const *in, StageBands *bands,
    size_t blocks)
{
  for (size_t b = 0; b < blocks; b++) {
    const float *left = in[0] + b * BLOCK, *right = in[1] + b * BLOCK;

    if (bank->bands <= FEW_BANDS)
      split_block (bank, FEW_BANDS, state, left, right, bands, b);
    else
      split_block (bank, STAGE_BANK_MAX_BANDS, state, left, right, bands, b);
    advance_state (bank, state, left, right);
  }
}

static void
steer (StageBandTrack *track, const StageBands *bands, float weight, float center,
    StageBandGains *gains, size_t blocks)
{
  enum {
    ALL_SLOTS = STAGE_CHUNK_BLOCKS * SLOTS
  };
  const float *energies = (const float *) bands->energies;
  _Alignas(64) float powers[2 * ALL_SLOTS], kept[ALL_SLOTS], path[STAGE_GAINS][SLOTS + ALL_SLOTS];
  size_t slots = blocks * SLOTS;

  for (size_t i = 0; i < 2 * SLOTS; i += STAGE_LANES) {
    StageVec power = vec_load ((float *) track->powers + i);
    /* The widest vectors span two blocks, so an odd count is followed by a spare one. */
    for (size_t b = 0; b < blocks + blocks % 2; b++) {
      if (b < blocks)
        power += weight * (vec_load (energies + 2 * SLOTS * b + i) - power);
      vec_store (powers + 2 * SLOTS * b + i, power);
    }
    vec_store ((float *) track->powers + i, power);
  }

  for (size_t i = 0; i < slots; i += STAGE_LANES) {
    StageVec left, right, new_left, new_right;
    vec_load_pairs (powers + 2 * i, &left, &right);
    vec_load_pairs (energies + 2 * i, &new_left, &new_right);
    StagePanning panning = pan_by_level (left, right, center);

    vec_store (path[STAGE_GAIN_LEFT] + SLOTS + i, panning.left);
    vec_store (path[STAGE_GAIN_RIGHT] + SLOTS + i, panning.right);
    vec_store (path[STAGE_GAIN_CENTER] + SLOTS + i, panning.center);
    vec_store (path[STAGE_GAIN_AMBIENCE] + SLOTS + i, panning.ambience);

    /* A block that outweighs all before it is an onset. It starts at its own gains, as it would
     * with an update per sample, rather than sweep in from where the last sound was. */
    StageVec onset = weight * (new_left + new_right) / (left + right + STAGE_POWER_FLOOR);
    vec_store (kept + i, 1 - onset * onset);
  }

  for (int g = 0; g < STAGE_GAINS; g++) {
    memcpy (path[g], track->gains[g], sizeof track->gains[g]);
    for (size_t i = 0; i < slots; i += STAGE_LANES) {
      StageVec end = vec_load (path[g] + SLOTS + i);
      vec_store (gains->end[g] + i, end);
      vec_store (gains->rise[g] + i, (end - vec_load (path[g] + i)) * vec_load (kept + i));
    }
    memcpy (track->gains[g], path[g] + slots, sizeof track->gains[g]);
  }
}

STAGE_INLINE void
join_block (const StageBands *bands, int band_count, const StageBandGains *gains,
    float ambience_gain, float *const *stems, size_t block)
{
  for (int lane = 0; lane < BLOCK; lane += STAGE_LANES) {
    StageVec ends[STAGE_GAINS] = { { 0 } }, rises[STAGE_GAINS] = { { 0 } }, all_right = { 0 };
    StageVec to_go = ((float) (BLOCK - 1 - lane) - vec_iota ()) * (1.0f / BLOCK);

    STAGE_UNROLL
    for (int band = 0; band < band_count; band++) {
      StageVec right = vec_load (bands->samples[block][band][1] + lane);
      StageVec sum = vec_load (bands->samples[block][band][0] + lane) + right;

      all_right += right;
      STAGE_UNROLL
      for (int g = 0; g < STAGE_GAINS; g++) {
        ends[g] += sum * gains->end[g][block * SLOTS + band];
        rises[g] += sum * gains->rise[g][block * SLOTS + band];
      }
    }
    STAGE_UNROLL
    for (int g = 0; g < STAGE_GAINS; g++)
      ends[g] -= to_go * rises[g];

    StageVec ambience = ambience_gain * (ends[STAGE_GAIN_AMBIENCE] - all_right);
    size_t at = block * BLOCK + lane;
    vec_store (stems[STAGE_STEM_LEFT] + at, ends[STAGE_GAIN_LEFT] + ambience);
    vec_store (stems[STAGE_STEM_RIGHT] + at, ends[STAGE_GAIN_RIGHT] - ambience);
    vec_store (stems[STAGE_STEM_CENTER] + at, ends[STAGE_GAIN_CENTER]);
    vec_store (stems[STAGE_STEM_AMBIENCE_LEFT] + at, ambience);
    vec_store (stems[STAGE_STEM_AMBIENCE_RIGHT] + at, -ambience);
  }
}

static void
join (const StageBands *bands, unsigned band_count, const StageBandGains *gains,
    float ambience_gain, float *const *stems, size_t blocks)
{
  for (size_t b = 0; b < blocks; b++) {
    if (band_count <= FEW_BANDS)
      join_block (bands, FEW_BANDS, gains, ambience_gain, stems, b);
    else
      join_block (bands, STAGE_BANK_MAX_BANDS, gains, ambience_gain, stems, b);
  }
}

const StageBankKernels STAGE_KERNEL_TABLE (stage_bank_kernels) = {
  .split = split,
  .steer = steer,
  .join = join,
};
