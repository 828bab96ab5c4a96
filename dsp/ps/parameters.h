/* The stereo image of one frame, and its quantised form (section 2.1). */
#pragma once

#include <stdint.h>

#include "dsp/ps/bands.h"

enum {
  STAGE_PS_IID_STEPS = 31,
  STAGE_PS_IC_STEPS = 8,
  STAGE_PS_TOKENS = STAGE_PS_IID_STEPS * STAGE_PS_IC_STEPS,
};

#define STAGE_PS_MAX_IID_DB 50.0f
/* Lambda and epsilon of Eq. 3: a dB of IID's weight beside IC, and where more stops mattering. */
#define STAGE_PS_IID_WEIGHT 0.15f
#define STAGE_PS_IID_CLIP_DB 20.0f

typedef struct {
  float iid_db[STAGE_PS_BANDS]; /* left over right, within STAGE_PS_MAX_IID_DB */
  float ic[STAGE_PS_BANDS];     /* -1 to 1 */
} StagePsParameters;

/* From -50 dB up to 50 dB, and from 1 down to -1. */
extern const float stage_ps_iid_steps_db[STAGE_PS_IID_STEPS];
extern const float stage_ps_ic_steps[STAGE_PS_IC_STEPS];

/* The image of plain mono: IID 0 and IC 1. */
StagePsParameters stage_ps_centred (void);

/* To the nearest steps. A token is 8 * the IID step + the IC step. */
void stage_ps_quantise (const StagePsParameters *parameters, uint8_t tokens[STAGE_PS_BANDS]);

/* Every token is below STAGE_PS_TOKENS. */
void stage_ps_dequantise (const uint8_t tokens[STAGE_PS_BANDS], StagePsParameters *parameters);

/* Moves `parameters` towards `target` by `weight`, from 0 to 1. */
void stage_ps_blend (StagePsParameters *parameters, const StagePsParameters *target, float weight);
