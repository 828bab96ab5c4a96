/* Tells Dolby Surround and Pro Logic II (Lt/Rt) from ordinary stereo, by degrees. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "dsp/upmix/learned/features.h"

/* The belief at which the input counts as encoded. */
#define STAGE_MATRIX_BELIEVED 3.0

/* Votes, each the logarithm of the odds for Lt/Rt, and the seconds that they count for. */
typedef struct {
  double sum, seconds;
} StageMatrixEvidence;

/* Their mean, drawn towards 0 while they are few. */
double stage_matrix_belief (StageMatrixEvidence evidence);

typedef struct {
  bool encoded;
  float decoding; /* from 0 to 1 */
  StageMatrixEvidence recent, all;
} StageMatrixVerdict;

typedef struct StageMatrixDetector StageMatrixDetector;

/* A `path` of NULL is the shipped model. Returns NULL for a file that is missing or damaged. */
StageMatrixDetector *stage_matrix_detector_new (
    const char *path, const StageSteeringBands *bands, double hop_s, GError **error);
void stage_matrix_detector_free (StageMatrixDetector *self);
void stage_matrix_detector_reset (StageMatrixDetector *self);

/* It lasts as long as the detector, and changes with it. */
const StageMatrixVerdict *stage_matrix_detector_verdict (const StageMatrixDetector *self);

/* Whether the next window's features will be read. Windows that overlap tell little more. */
bool stage_matrix_detector_is_due (const StageMatrixDetector *self);

void stage_matrix_detector_advance (StageMatrixDetector *self,
    const StageSteeringFeatures *features, const StageBandCovariances *now);
