#include "dsp/meters/scope.h"

#include <math.h>
#include <string.h>

#define SMALLEST_RANGE 1e-4f

enum {
  CENTRE = STAGE_SCOPE_CELLS / 2
};

static void
add_count (guint32 *cell, guint32 count)
{
  *cell += MIN (count, G_MAXUINT32 - *cell);
}

static void
zoom_out (StageScope *scope)
{
  g_autofree StageScope *old = g_memdup2 (scope, sizeof *scope);

  memset (scope->counts, 0, sizeof scope->counts);
  scope->range *= 2;
  for (int y = 0; y < STAGE_SCOPE_CELLS; y++)
    for (int x = 0; x < STAGE_SCOPE_CELLS; x++)
      add_count (&scope->counts[(CENTRE + y) / 2][(CENTRE + x) / 2], old->counts[y][x]);
}

static int
cell_of (const StageScope *scope, float value)
{
  return MIN ((int) (CENTRE * (1 - value / scope->range)), STAGE_SCOPE_CELLS - 1);
}

void
stage_scope_write (StageScope *scope, const float *pairs, size_t frames)
{
  scope->range = MAX (scope->range, SMALLEST_RANGE);
  for (size_t i = 0; i < frames; i++) {
    float mid = (pairs[2 * i] + pairs[2 * i + 1]) / 2, side = (pairs[2 * i] - pairs[2 * i + 1]) / 2;

    while (MAX (fabsf (mid), fabsf (side)) > scope->range)
      zoom_out (scope);
    if (mid != 0 || side != 0)
      add_count (&scope->counts[cell_of (scope, mid)][cell_of (scope, side)], 1);
  }
}

unsigned
stage_scope_radius (const StageScope *scope, double share)
{
  double rings[STAGE_SCOPE_CELLS] = { 0 }, total = 0, inside = 0;
  unsigned radius = 0;

  for (int y = 0; y < STAGE_SCOPE_CELLS; y++)
    for (int x = 0; x < STAGE_SCOPE_CELLS; x++) {
      rings[(int) hypot (x + 0.5 - CENTRE, y + 0.5 - CENTRE)] += scope->counts[y][x];
      total += scope->counts[y][x];
    }
  while (inside < share * total)
    inside += rings[radius++];
  return MAX (radius, 1);
}
