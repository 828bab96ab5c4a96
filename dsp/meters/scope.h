/* What a goniometer would show over a whole signal: how often each pair of samples occurs. */
#pragma once

#include <glib.h>

enum {
  STAGE_SCOPE_CELLS = 1024
};

/* Zeroed, it is empty. */
typedef struct {
  float range; /* from the centre to an edge; it doubles whenever a sample lies beyond */
  /* Rows run down from +(L + R) / 2, and columns to the right from +(L - R) / 2. */
  guint32 counts[STAGE_SCOPE_CELLS][STAGE_SCOPE_CELLS];
} StageScope;

/* Takes interleaved pairs, which must be finite. Digital silence is not counted. */
void stage_scope_write (StageScope *scope, const float *pairs, size_t frames);

/* The radius, in cells, of the circle that holds this share of the samples. */
unsigned stage_scope_radius (const StageScope *scope, double share);
