#include <fftw3.h>
#include <glib.h>

#include "dsp/blocks/dft.h"
#include "dsp/blocks/memory.h"

struct StageDft {
  fftwf_plan forward, inverse;
};

static GMutex planner_mutex;

/* The host may plan with FFTW too, and only FFTW's own lock keeps us apart from it. But where the
 * host links FFTW's OpenMP library, asking for that lock does nothing, so ours is held as well. */
static void
lock_planner (void)
{
  static gboolean asked;

  g_mutex_lock (&planner_mutex);
  if (!asked)
    fftwf_make_planner_thread_safe ();
  asked = TRUE;
}

static void
unlock_planner (void)
{
  g_mutex_unlock (&planner_mutex);
}

StageDft *
stage_dft_new (size_t size)
{
  StageDft *dft = STAGE_NEW (StageDft, 1);
  fftwf_complex *in = STAGE_NEW (fftwf_complex, size), *out = STAGE_NEW (fftwf_complex, size);

  /* A measured plan would round differently from run to run. */
  lock_planner ();
  dft->forward = fftwf_plan_dft_1d ((int) size, in, out, FFTW_FORWARD, FFTW_ESTIMATE);
  dft->inverse = fftwf_plan_dft_1d ((int) size, in, out, FFTW_BACKWARD, FFTW_ESTIMATE);
  unlock_planner ();
  stage_free (in);
  stage_free (out);
  return dft;
}

void
stage_dft_free (StageDft *dft)
{
  lock_planner ();
  fftwf_destroy_plan (dft->forward);
  fftwf_destroy_plan (dft->inverse);
  unlock_planner ();
  stage_free (dft);
}

/* An out-of-place complex transform leaves its input alone. */
void
stage_dft_forward (const StageDft *dft, const float *in, float *out)
{
  fftwf_execute_dft (dft->forward, (fftwf_complex *) in, (fftwf_complex *) out);
}

void
stage_dft_inverse (const StageDft *dft, const float *in, float *out)
{
  fftwf_execute_dft (dft->inverse, (fftwf_complex *) in, (fftwf_complex *) out);
}
