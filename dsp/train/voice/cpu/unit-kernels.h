/* What lies between the dense layers of network.py, and its gradients. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "dsp/voice/kernels.h"

/* Keep in step with examples.py: so many steps of an example's integers make one. */
enum {
  STAGE_VOICE_FEATURE_STEPS = 31,
  STAGE_VOICE_LOUDNESS_STEPS = 32767,
  STAGE_VOICE_SHARE_STEPS = 4096,

  STAGE_VOICE_PATCH_SIZE = STAGE_VOICE_FEATURES * STAGE_VOICE_PATCH_CELLS,
  STAGE_VOICE_PADDED_PATCH_SIZE = 256,
};

/* Arrays are steps by rows by units. */
typedef struct {
  size_t steps, rows, units;
  size_t parts;  /* of `gates`: the gate, the candidate and, if there are 3, what is passed */
  float *gates;  /* become what the gradient needs, and then the gradient */
  float *states; /* from the step before the first */
} StageVoiceMemory;

/* Some steps of an example, as errors() in loss.py takes them. */
typedef struct {
  size_t steps;
  const int8_t *patches;
  const int16_t *loudness, *best_shares;
  bool knows_singing;
} StageVoiceSteps;

/* Of speech and of either voice; by power and by loudness. */
typedef struct {
  float of[2][2];
} StageVoiceErrors;

typedef struct {
  void (*widen) (float *padded_patches, const int8_t *patches, size_t count);
  /* values = max (values + biases, 0), in each of so many rows */
  void (*activate) (float *values, const float *biases, size_t rows, size_t units);
  /* Also adds to `bias_gradient`, unless that is NULL. */
  void (*activate_backward) (
      float *gradient, float *bias_gradient, const float *values, size_t rows, size_t units);
  /* With 2 parts, `out` is `in` plus the state. */
  void (*remember) (const StageVoiceMemory *memory, float *out, const float *in);
  /* `carried` is the gradient of the last state, and becomes that of the one before the first. */
  void (*remember_backward) (const StageVoiceMemory *memory, const float *gradient, float *carried);
  /* Adds to `in_gradient`. */
  void (*normalize_backward) (
      float *in_gradient, const float *gradient, const float *in, size_t count);
  /* Adds to the errors. */
  void (*judge) (StageVoiceErrors *errors, float *verdicts, const float *padded_patches,
      const StageVoiceSteps *steps);
  /* The verdicts become their gradients. */
  void (*judge_backward) (const StageVoiceErrors *gradient, float *verdicts,
      const float *padded_patches, const StageVoiceSteps *steps);
} StageVoiceUnitKernels;

STAGE_DECLARE_KERNELS (StageVoiceUnitKernels, stage_voice_unit_kernels);
