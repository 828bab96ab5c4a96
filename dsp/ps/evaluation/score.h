/* The measures of section 4.2 and docs/measurements.md, gathered over excerpts. */
#pragma once

#include "dsp/ps/evaluation/gaussian.h"
#include "dsp/ps/parameters.h"

enum {
  STAGE_PS_VECTOR_SIZE = 2 * STAGE_PS_BANDS,
  STAGE_PS_STEADINESS_LAG_FRAMES = 43, /* 1 s */
};

/* A frame as it is compared: 0.15 times each IID, clipped to 20 dB either way, then the ICs. */
void stage_ps_to_vector (const StagePsParameters *image, double vector[STAGE_PS_VECTOR_SIZE]);

typedef struct {
  StageGaussian frames;
  size_t excerpts;
  double first_errors, least_errors; /* summed over the excerpts */
  double least_error;                /* of the current excerpt */
  double lagged_product, early_power, late_power;
  double bass_side, bass_whole;
} StagePsScore;

typedef struct {
  double frechet;
  double error, least_error; /* mean absolute: of the first rendition, and of the best */
  double steadiness;         /* NaN where no band is ever panned */
  double lean_db;            /* the mean IID */
  double bass_side_db;       /* the side signal's share of the power from 33 to 163 Hz */
} StagePsFigures;

void stage_ps_score_init (StagePsScore *score);
void stage_ps_score_clear (StagePsScore *score);

/* Rendition 0 starts a new excerpt, and others belong to the last one. */
void stage_ps_score_add (StagePsScore *score, unsigned rendition, const StagePsParameters *images,
    const StagePsParameters *truth, size_t frames);

/* Takes a frame for `bass_side_db`, in which it counts by its bass's share of the mono's `power`.
 */
void stage_ps_score_add_bass (
    StagePsScore *score, const StagePsParameters *image, const float power[STAGE_PS_BANDS]);

/* `truth` is the score of the true images. Neither is empty. */
StagePsFigures stage_ps_score_figures (const StagePsScore *score, const StagePsScore *truth);
