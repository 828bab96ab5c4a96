/* A chain of all-passes for each of two signals. Copies of one signal through different chains are
 * decorrelated. */
#pragma once

#include "dsp/upmix/diffuser-kernels.h"

typedef enum {
  STAGE_DIFFUSER_MAIN,
  STAGE_DIFFUSER_BACK,
  /* These have a stage more, so their output is decorrelated from their input as well. */
  STAGE_DIFFUSER_COPY,
  STAGE_DIFFUSER_TOP_FRONT,
  STAGE_DIFFUSER_TOP_REAR,
  /* These have the same chain for both signals. */
  STAGE_DIFFUSER_FIRST_TWINS,
  STAGE_DIFFUSER_SECOND_TWINS,
} StageDiffuserKind;

void stage_diffuser_init (StageDiffuser *self, StageDiffuserKind kind, double rate_hz);
void stage_diffuser_clear (StageDiffuser *self);
void stage_diffuser_reset (StageDiffuser *self);

/* Whole blocks; `out` may be `in`. */
void stage_diffuser_process (
    StageDiffuser *self, const float *const *in, float *const *out, size_t frames);
