#include "dsp/ps/parameters.h"

/* The steps of MPEG-4 parametric stereo. */
const float stage_ps_iid_steps_db[STAGE_PS_IID_STEPS] = { -50, -45, -40, -35, -30, -25, -22, -19,
  -16, -13, -10, -8, -6, -4, -2, 0, 2, 4, 6, 8, 10, 13, 16, 19, 22, 25, 30, 35, 40, 45, 50 };
const float stage_ps_ic_steps[STAGE_PS_IC_STEPS] = { 1, 0.937f, 0.84118f, 0.60092f, 0.36764f, 0,
  -0.589f, -1 };

StagePsParameters
stage_ps_centred (void)
{
  StagePsParameters parameters = { 0 };
  for (int b = 0; b < STAGE_PS_BANDS; b++)
    parameters.ic[b] = 1;
  return parameters;
}

void
stage_ps_quantise (const StagePsParameters *parameters, uint8_t tokens[STAGE_PS_BANDS])
{
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    int iid = 0, ic = 0;

    for (int i = 1; i < STAGE_PS_IID_STEPS; i++)
      iid += 2 * parameters->iid_db[b] > stage_ps_iid_steps_db[i - 1] + stage_ps_iid_steps_db[i];
    for (int i = 1; i < STAGE_PS_IC_STEPS; i++)
      ic += 2 * parameters->ic[b] < stage_ps_ic_steps[i - 1] + stage_ps_ic_steps[i];
    tokens[b] = (uint8_t) (STAGE_PS_IC_STEPS * iid + ic);
  }
}

void
stage_ps_dequantise (const uint8_t tokens[STAGE_PS_BANDS], StagePsParameters *parameters)
{
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    parameters->iid_db[b] = stage_ps_iid_steps_db[tokens[b] / STAGE_PS_IC_STEPS];
    parameters->ic[b] = stage_ps_ic_steps[tokens[b] % STAGE_PS_IC_STEPS];
  }
}

void
stage_ps_blend (StagePsParameters *parameters, const StagePsParameters *target, float weight)
{
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    parameters->iid_db[b] += weight * (target->iid_db[b] - parameters->iid_db[b]);
    parameters->ic[b] += weight * (target->ic[b] - parameters->ic[b]);
  }
}
