#include "dsp/blocks/memory.h"

#include <glib.h>

enum {
  CACHE_LINE_BYTES = 64
};

void *
stage_alloc (size_t count, size_t size)
{
  gsize bytes;

  if (!g_size_checked_mul (&bytes, count, size) || bytes > G_MAXSSIZE)
    g_error ("%zu items of %zu bytes do not fit in memory", count, size);
  return g_aligned_alloc0 (1, stage_round_up (MAX (bytes, 1), CACHE_LINE_BYTES), CACHE_LINE_BYTES);
}

void
stage_free (void *memory)
{
  g_aligned_free (memory);
}

float **
stage_planes_new (size_t count, size_t length)
{
  size_t table_bytes = stage_round_up (count * sizeof (float *), CACHE_LINE_BYTES);
  size_t plane_bytes = stage_round_up (length * sizeof (float), CACHE_LINE_BYTES);
  float **planes = stage_alloc (1, table_bytes + count * plane_bytes);

  for (size_t i = 0; i < count; i++)
    planes[i] = (float *) ((char *) planes + table_bytes + i * plane_bytes);
  return planes;
}
