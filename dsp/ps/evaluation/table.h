/* Generators beside the yardsticks, each scored on the same excerpts (docs/measurements.md). */
#pragma once

#include "dsp/ps/evaluation/score.h"
#include "dsp/ps/generator.h"

enum {
  STAGE_PS_MAX_RENDITIONS = 1024
};

/* Any other way from mono to interleaved stereo, for g_free(). */
typedef float *(*StagePsWidenFunc) (
    const float *mono, size_t frames, unsigned rate_hz, GError **error);

typedef struct {
  const char *name;
  StagePsGenerator *generator; /* NULL for the fixed rows and for a widener */
  bool seeded;
  bool refined;           /* as psdecode is; a yardstick is not */
  StagePsWidenFunc widen; /* such a row has no score of parameters */
  StagePsScore parameters, rendered;
} StagePsRow;

typedef struct {
  StagePsSettings settings;
  int renditions;
  gint64 seed; /* negative for a new one for each excerpt */

  StagePsRow *rows;
  size_t row_count, tracks, excerpts;
} StagePsTable;

void stage_ps_table_clear (StagePsTable *table);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (StagePsTable, stage_ps_table_clear)

/* The rows come first, and the yardsticks first of all. NULL is the shipped index or model. */
bool stage_ps_table_add_yardsticks (StagePsTable *table, const char *index_path, GError **error);
bool stage_ps_table_add_generator (
    StagePsTable *table, StagePsGeneratorId id, const char *model_path, GError **error);
void stage_ps_table_add_widener (StagePsTable *table, const char *name, StagePsWidenFunc widen);

/* Scores two excerpts of at least 20 s of interleaved stereo, at STAGE_PS_RATE_HZ. */
bool stage_ps_table_add_track (
    StagePsTable *table, const float *stereo, size_t frames, GError **error);

/* Once there is a track: plain mono's, and any score's with distance and errors as ratios to those.
 */
StagePsFigures stage_ps_table_mono_figures (const StagePsTable *table);
StagePsFigures stage_ps_table_figures (const StagePsTable *table, const StagePsScore *score);
