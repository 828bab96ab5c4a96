/* Tells Dolby Surround and Pro Logic II (Lt/Rt) from ordinary stereo. */
#pragma once

#include <stdbool.h>

#include "dsp/upmix/learned/bands.h"

typedef struct {
  size_t first_band, end_band;
  float hop_s, power_scale, average_weight;
  StageBandCovariances average;

  /* In seconds for which all bands would have to agree; negative speaks for ordinary stereo. */
  float evidence_s;
  float silent_s, unconfirmed_s;
  bool encoded;
} StageMatrixDetector;

void stage_matrix_detector_init (
    StageMatrixDetector *detector, const StageSteeringBands *bands, double hop_s);

/* Forgets the audio, and keeps the evidence. */
void stage_matrix_detector_skip (StageMatrixDetector *detector);
void stage_matrix_detector_reset (StageMatrixDetector *detector);

/* Takes in the next window, and returns the verdict. */
bool stage_matrix_detector_advance (StageMatrixDetector *detector, const StageBandCovariances *now);
