/* The filter-bank engine's loops. Each takes up to a chunk, counted in blocks. */
#pragma once

#include "dsp/kernels/isa.h"
#include "dsp/upmix/engine.h"

enum {
  STAGE_BANK_MAX_BANDS = 6,
  STAGE_BANK_MAX_STATES = 32,
  /* Values per block where there is one per band, padded to suit vectors. */
  STAGE_BANK_SLOTS = 8,
  STAGE_CHUNK_BLOCKS = STAGE_CHUNK_FRAMES / STAGE_BLOCK_FRAMES,
};

/* A filter bank unrolled over a block. What is not in use is zero. */
typedef struct {
  _Alignas(64) float input_to_band[STAGE_BLOCK_FRAMES][STAGE_BANK_MAX_BANDS][STAGE_BLOCK_FRAMES];
  float state_to_band[STAGE_BANK_MAX_STATES][STAGE_BANK_MAX_BANDS][STAGE_BLOCK_FRAMES];
  float input_to_state[STAGE_BLOCK_FRAMES][STAGE_BANK_MAX_STATES];
  /* A block adds state_change[i] * state[i] + state_turn[i] * state[i ^ 1] to state[i]. */
  float state_change[STAGE_BANK_MAX_STATES], state_turn[STAGE_BANK_MAX_STATES];
  unsigned bands, states;
} StageBank;

typedef struct {
  _Alignas(64) float channels[2][STAGE_BANK_MAX_STATES];
} StageBankState;

typedef struct {
  _Alignas(64) float samples[STAGE_CHUNK_BLOCKS][STAGE_BANK_MAX_BANDS][2][STAGE_BLOCK_FRAMES];
  float energies[STAGE_CHUNK_BLOCKS][STAGE_BANK_SLOTS][2];
} StageBands;

/* As in StagePanning. */
enum {
  STAGE_GAIN_LEFT,
  STAGE_GAIN_RIGHT,
  STAGE_GAIN_CENTER,
  STAGE_GAIN_AMBIENCE,
  STAGE_GAINS
};

/* What one block leaves for the next. */
typedef struct {
  float powers[STAGE_BANK_SLOTS][2];
  float gains[STAGE_GAINS][STAGE_BANK_SLOTS];
} StageBandTrack;

/* Over a block, a gain moves in a line that ends at `end`, and covers `rise` on the way. */
typedef struct {
  _Alignas(64) float end[STAGE_GAINS][STAGE_CHUNK_BLOCKS * STAGE_BANK_SLOTS];
  float rise[STAGE_GAINS][STAGE_CHUNK_BLOCKS * STAGE_BANK_SLOTS];
} StageBandGains;

typedef struct {
  /* Stereo into bands, and each block's sum of squares. */
  void (*split) (const StageBank *bank, StageBankState *state, const float *const *in,
      StageBands *bands, size_t blocks);
  /* Averages the energies (Eq. 18), with `weight` on the newest block, and pans each band. */
  void (*steer) (StageBandTrack *track, const StageBands *bands, float weight, float center,
      StageBandGains *gains, size_t blocks);
  /* Adds the bands up into stems. */
  void (*join) (const StageBands *bands, unsigned band_count, const StageBandGains *gains,
      float ambience_gain, float *const *stems, size_t blocks);
} StageBankKernels;

STAGE_DECLARE_KERNELS (StageBankKernels, stage_bank_kernels);
