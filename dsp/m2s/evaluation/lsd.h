/* How near m2sfilter's dnn method comes to real stereo, by log spectral distortion (LSD): the root
 * mean square over frequency of an error in dB, averaged over frames. */
#pragma once

#include <glib.h>

/* Of four guesses at the side's envelope. */
typedef struct {
  double mids_own_db, best_fixed_offset_db, predicted_db, rendered_db;
} StageM2sEnvelopeLsd;

typedef struct {
  unsigned tracks, frames; /* that were scored; with no frames, there are no figures */
  StageM2sEnvelopeLsd level_and_shape, shape;
  double rendered_lsd_db, mono_lsd_db; /* of left and right */
  double worst_balance_db, worst_downmix_error_db;
} StageM2sScores;

typedef struct StageM2sScorer StageM2sScorer;

/* NULL is the shipped model. */
StageM2sScorer *stage_m2s_scorer_new (const char *model_path, GError **error);
void stage_m2s_scorer_free (StageM2sScorer *scorer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StageM2sScorer, stage_m2s_scorer_free)

/* Downmixes one track, widens it and compares. It is interleaved, at STAGE_M2S_FEATURE_RATE_HZ. */
void stage_m2s_scorer_add (StageM2sScorer *scorer, const float *stereo, size_t frames);

/* Once, at the end. */
StageM2sScores stage_m2s_scorer_finish (StageM2sScorer *scorer);
