/* The kernels between an engine's stems and the speakers, against plain twins and closed forms. */
#include <complex.h>
#include <string.h>

#include "dsp/upmix/diffuser.h"
#include "dsp/upmix/offset.h"
#include "dsp/upmix/quadrature-kernels.h"
#include "dsp/upmix/rear-delay.h"
#include "tests/support/measure.h"
#include "tests/support/twin.h"

#define RATE_HZ 16000

/* Calls of 1, 2, 3, ... blocks, which stop at the end of each chunk. */
static size_t
next_run (size_t at, size_t last_run)
{
  return MIN (last_run % STAGE_CHUNK_FRAMES + STAGE_BLOCK_FRAMES,
      STAGE_CHUNK_FRAMES - at % STAGE_CHUNK_FRAMES);
}

static void
twin_allpass (float *signal, size_t frames, size_t delay, float gain)
{
  g_autofree float *in = g_memdup2 (signal, frames * sizeof (float));

  for (size_t i = 0; i < frames; i++)
    signal[i] = gain * in[i] + (i < delay ? 0 : in[i - delay] - gain * signal[i - delay]);
}

static void
test_diffuser (gconstpointer data)
{
  for (StageDiffuserKind kind = 0; kind <= STAGE_DIFFUSER_SECOND_TWINS; kind++) {
    g_autoptr (Audio) out = audio_white (RATE_HZ, 2, 2048, 0.3, kind);
    g_autoptr (Audio) expected = audio_slice (out, 0, out->frames);
    StageDiffuser diffuser;

    stage_diffuser_init (&diffuser, kind, RATE_HZ);
    for (size_t at = 0, run = 0; at < out->frames; at += run) {
      float *const planes[] = { out->planes[0] + at, out->planes[1] + at };

      run = next_run (at, run);
      STAGE_KERNELS_FOR (stage_diffuser_kernels, twin_isa (data))
          ->diffuse (&diffuser, (const float *const *) planes, planes, run);
    }
    for (int side = 0; side < 2; side++) {
      for (unsigned s = 0; s < diffuser.count; s++)
        twin_allpass (expected->planes[side], out->frames, diffuser.stages[s][side].delay_frames,
            diffuser.gain);
      twin_assert_close (out->planes[side], expected->planes[side], out->frames, 1e-5);
    }
    stage_diffuser_clear (&diffuser);
  }
}

/* Two averages in a row leave (1 + t) e^-t of a step, and 1 / (1 + w^2) of a tone is taken off. */
static void
test_offset (gconstpointer data)
{
  const size_t frames = (size_t) 125 * STAGE_CHUNK_FRAMES;
  g_autoptr (Audio) tone = audio_tone (RATE_HZ, 1, frames, 50, 0.5);
  g_autoptr (Audio) out = audio_pan (tone, 0, 1);
  StageOffset states[2] = { { 0 } };

  for (size_t i = 0; i < frames; i++)
    out->planes[0][i] = 0.25f;
  for (size_t at = 0, run = 0; at < frames; at += run) {
    run = next_run (at, run);
    for (int c = 0; c < 2; c++)
      STAGE_KERNELS_FOR (stage_offset_kernels, twin_isa (data))
          ->remove (&states[c], stage_offset_weight (RATE_HZ), out->planes[c] + at,
              out->planes[c] + at, run);
  }
  for (size_t i = 0; i < frames; i++) {
    double t = (double) i / RATE_HZ / STAGE_OFFSET_AVERAGE_S;
    g_assert_cmpfloat_with_epsilon (out->planes[0][i], 0.25 * (1 + t) * exp (-t), 1e-3);
    out->planes[1][i] -= tone->planes[0][i];
  }
  double taken = measure_power (out->planes[1] + 3 * frames / 4, frames / 4);
  g_assert_cmpfloat_with_epsilon (decibels (taken / measure_total_power (tone)),
      -2 * decibels (1 + pow (2 * G_PI * 50 * STAGE_OFFSET_AVERAGE_S, 2)), 0.5);
}

/* Whatever its share, a stem keeps its power, and leaves the rest of the power of the whole. */
static void
test_quadrature (gconstpointer data)
{
  enum {
    BINS = 64
  };
  float parts[4][BINS], re[BINS], im[BINS], averages[2][BINS] = { { 0 } };
  const StageSpectrum in[] = { { parts[0], parts[1] }, { parts[2], parts[3] } };
  const StageTurn turn = { 0.6f, 0.8f, -1, 0.3f };
  double complex wholes[BINS];

  twin_fill ((float *) parts, sizeof parts / sizeof (float), -1, 1, 1);
  for (int k = 0; k < BINS; k++) {
    wholes[k] = turn.left_gain * (in[0].re[k] + I * in[0].im[k]) +
        turn.right_gain * (in[1].re[k] + I * in[1].im[k]);
    re[k] = (float) creal (wholes[k] * k / (BINS - 1));
    im[k] = (float) cimag (wholes[k] * k / (BINS - 1));
  }
  STAGE_KERNELS_FOR (stage_quadrature_kernels, twin_isa (data))
      ->turn (turn, in, (float *[]){ averages[0], averages[1] }, (StageSpectrum){ re, im }, BINS);
  for (int k = 0; k < BINS; k++) {
    double complex gain = (re[k] + I * im[k]) / wholes[k];

    g_assert_cmpfloat_with_epsilon (cabs (gain), (double) k / (BINS - 1), 1e-5);
    g_assert_cmpfloat_with_epsilon (pow (cabs (gain), 2) + pow (cabs (1 - gain), 2), 1, 0.04);
    g_assert_cmpfloat (cimag (gain), <, 1e-5);
  }
}

static void
test_rear_delay (void)
{
  static const size_t delays_frames[] = { 0, 1, 255, 256, 257, 1599, 1600 };
  g_autoptr (Audio) in = audio_white (RATE_HZ, 2, 8192, 0.3, 2);

  for (size_t n = 0; n < G_N_ELEMENTS (delays_frames); n++) {
    StageRearDelay delay = { 0 };

    stage_rear_delay_init (&delay, RATE_HZ, 100);
    stage_rear_delay_set (&delay, 1000.0 * (double) delays_frames[n] / RATE_HZ);
    stage_rear_delay_reset (&delay);
    for (size_t at = 0, run = 0; at < in->frames; at += run) {
      const float *delayed[2];

      run = next_run (at, run);
      for (int side = 0; side < 2; side++)
        memcpy (stage_rear_delay_input (&delay, side), in->planes[side] + at, run * sizeof (float));
      stage_rear_delay_read (&delay, delayed, run);
      for (int side = 0; side < 2; side++)
        for (size_t i = at; i < at + run; i++)
          g_assert_cmpfloat (delayed[side][i - at], ==,
              i < delays_frames[n] ? 0 : in->planes[side][i - delays_frames[n]]);
    }
    stage_rear_delay_clear (&delay);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  twin_add ("/upmix/diffuser", test_diffuser);
  twin_add ("/upmix/offset", test_offset);
  twin_add ("/upmix/quadrature", test_quadrature);
  g_test_add_func ("/upmix/rear-delay", test_rear_delay);
  return g_test_run ();
}
