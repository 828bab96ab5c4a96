/* For comparing each build of a kernel with a plain twin on the same random input. */
#pragma once

#include <glib.h>
#include <math.h>

#include "dsp/blocks/random.h"
#include "dsp/kernels/isa.h"

/* Adds the test once per instruction set that this machine runs; twin_isa() reads its argument. */
static inline void
twin_add (const char *path, GTestDataFunc test)
{
  for (StageIsa isa = 0; isa <= stage_isa_supported (); isa++) {
    g_autofree char *full_path = g_strdup_printf ("%s/%s", path, stage_isa_name (isa));
    g_test_add_data_func (full_path, GUINT_TO_POINTER (isa), test);
  }
}

static inline StageIsa
twin_isa (gconstpointer data)
{
  return (StageIsa) GPOINTER_TO_UINT (data);
}

/* Uniform in (low, high). */
static inline void
twin_fill (float *values, size_t count, double low, double high, guint64 seed)
{
  StageRandom random = stage_random_seeded (seed);
  for (size_t i = 0; i < count; i++)
    values[i] = (float) (low + (high - low) * stage_random_uniform (&random));
}

/* The tolerance is absolute up to 1, and relative above. */
static inline void
twin_assert_close (const float *actual, const float *expected, size_t count, double tolerance)
{
  for (size_t i = 0; i < count; i++)
    if (!(fabsf (actual[i] - expected[i]) <= tolerance * MAX (1, fabsf (expected[i]))))
      g_error ("value %zu is %.9g, not %.9g", i, actual[i], expected[i]);
}
