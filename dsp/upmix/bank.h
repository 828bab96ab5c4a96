/* The design of the doubly complementary filter bank of section 3. */
#pragma once

#include "dsp/upmix/bank-kernels.h"
#include "dsp/upmix/upmix.h"

/* The time constant of Eq. 18. Section 4.1 gives each new sample a weight of 5e-4 at 44.1 kHz. */
#define STAGE_BANK_AVERAGE_S 0.045

typedef struct {
  unsigned order;      /* 1, 3, or with 5 crossovers 5 */
  unsigned crossovers; /* 3 or 5 */
  double crossover_hz[STAGE_BANK_MAX_BANDS - 1];
} StageBankPlan;

/* A row of Table 3. */
StageBankPlan stage_bank_plan (StageUpmixFilterbank filterbank);

/* Leaves out the crossovers that are near or above Nyquist, so there may be fewer bands than
 * planned. */
void stage_bank_design (StageBank *bank, StageBankPlan plan, double rate_hz);
