#include "gst/cli/analyze-scope.h"

#include <math.h>
#include <string.h>

#define SMALLEST_RANGE 1e-4f

enum {
  CENTRE = CLI_SCOPE_CELLS / 2
};

static void
add_count (guint32 *cell, guint32 count)
{
  *cell += MIN (count, G_MAXUINT32 - *cell);
}

static void
zoom_out (CliScope *scope)
{
  g_autofree CliScope *old = g_memdup2 (scope, sizeof *scope);

  memset (scope->counts, 0, sizeof scope->counts);
  scope->range *= 2;
  for (int y = 0; y < CLI_SCOPE_CELLS; y++)
    for (int x = 0; x < CLI_SCOPE_CELLS; x++)
      add_count (&scope->counts[(CENTRE + y) / 2][(CENTRE + x) / 2], old->counts[y][x]);
}

static int
cell_of (const CliScope *scope, float value)
{
  return MIN ((int) (CENTRE * (1 - value / scope->range)), CLI_SCOPE_CELLS - 1);
}

void
cli_scope_write (CliScope *scope, const float *pairs, size_t frames)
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
cli_scope_radius (const CliScope *scope, double share)
{
  double rings[CLI_SCOPE_CELLS] = { 0 }, total = 0, inside = 0;
  unsigned radius = 0;

  for (int y = 0; y < CLI_SCOPE_CELLS; y++)
    for (int x = 0; x < CLI_SCOPE_CELLS; x++) {
      rings[(int) hypot (x + 0.5 - CENTRE, y + 0.5 - CENTRE)] += scope->counts[y][x];
      total += scope->counts[y][x];
    }
  while (inside < share * total)
    inside += rings[radius++];
  return MAX (radius, 1);
}
