/* The limiter in each of its modes, against closed forms. */
#include "dsp/blocks/limiter.h"

#include <string.h>

#include "dsp/blocks/random.h"
#include "tests/support/measure.h"

enum {
  RATE = 48000,
  CHUNK = STAGE_CHUNK_FRAMES,
  LEFT = 0,
  RIGHT,
  CENTER,
};

typedef struct {
  StageLimitMode mode;
  double ceiling_db;
  bool true_peak;
  size_t call_frames; /* 0 for whole chunks */
} Setup;

/* The result is aligned with the input, and shorter by the latency. */
static Audio *
limit (const Audio *in, Setup setup)
{
  StageLayout layout = stage_layout_of_mask ((1u << in->channels) - 1);
  StageLimiter *limiter = stage_limiter_new (in->rate_hz, layout, setup.true_peak);
  size_t latency = stage_limiter_latency_frames (limiter);
  size_t frames = setup.call_frames ? setup.call_frames : CHUNK;
  g_autoptr (Audio) out = audio_new (in->rate_hz, in->channels, in->frames);

  stage_limiter_configure (limiter, true, setup.ceiling_db, setup.mode);
  for (size_t at = 0; at < in->frames; at += frames) {
    float *const *fresh = stage_limiter_input (limiter, frames);
    for (unsigned c = 0; c < in->channels; c++)
      memcpy (fresh[c], in->planes[c] + at, frames * sizeof (float));
    const float *const *limited = stage_limiter_process (limiter, frames);
    for (unsigned c = 0; c < in->channels; c++)
      memcpy (out->planes[c] + at, limited[c], frames * sizeof (float));
  }
  stage_limiter_free (limiter);
  return audio_slice (out, latency, in->frames - latency);
}

static void
test_keeps_tones_clean (void)
{
  static const double tones_hz[] = { 20, 60, 997, 9000 };

  for (size_t t = 0; t < G_N_ELEMENTS (tones_hz); t++) {
    g_autoptr (Audio) in = audio_tone (RATE, 1, 128 * CHUNK, tones_hz[t], 2);
    g_autoptr (Audio) out = limit (in, (Setup){ 0 });
    double rest;
    double power =
        measure_tone_power (out->planes[0] + RATE / 10, RATE / 2, tones_hz[t] / RATE, &rest);

    g_assert_cmpfloat (measure_peak (out), <=, 1);
    g_assert_cmpfloat_with_epsilon (power, 0.5, 0.01);
    g_assert_cmpfloat (decibels (rest / power), <, -80);
  }
}

static void
test_lets_go (void)
{
  g_autoptr (Audio) in = audio_white (RATE, 1, 160 * CHUNK, 0.1, 1);
  in->planes[0][1000] = STAGE_MAX_SAMPLE;
  g_autoptr (Audio) out = limit (in, (Setup){ 0 });
  const size_t released = 1000 + 7 * RATE / 10;

  g_assert_cmpfloat_with_epsilon (out->planes[0][1000], 1, 1e-6);
  g_assert_cmpmem (out->planes[0], 900 * sizeof (float), in->planes[0], 900 * sizeof (float));
  g_assert_cmpmem (out->planes[0] + released, 1000 * sizeof (float), in->planes[0] + released,
      1000 * sizeof (float));
}

static void
test_side_keeps_the_sum (void)
{
  for (unsigned seed = 0; seed < 12; seed++) {
    g_autoptr (Audio) in =
        audio_white (STAGE_MIN_RATE_HZ << (seed % 6), 2, 40 * CHUNK, 0.1 + 0.05 * seed, seed);

    for (size_t i = 0; i < in->frames; i++) {
      float most = seed >= 6 ? 0.4f : 1; /* a mid that needs no limiting itself */
      float mid = CLAMP (in->planes[0][i], -most, most), side = 3 * in->planes[1][i];
      in->planes[0][i] = mid + side;
      in->planes[1][i] = mid - side;
    }
    g_autoptr (Audio) out = limit (in, (Setup){ STAGE_LIMIT_SIDE, .true_peak = seed >= 6 });
    g_autoptr (Audio) aligned = audio_slice (in, 0, out->frames);
    g_autoptr (Audio) before = audio_downmix (aligned, 0.5, 0.5);
    g_autoptr (Audio) after = audio_downmix (out, 0.5, 0.5);
    g_assert_cmpfloat (measure_peak (out), <=, 1);
    g_assert_cmpfloat (measure_error_db (after, before), <, -120);
  }
}

/* At a quarter or a sixth of the rate, a tone's samples can all miss its crests. Its power tells
 * its true peak. */
static void
test_true_peak_of_tones (void)
{
  for (unsigned i = 0; i < 24; i++) {
    const double period_frames = i % 2 ? 4 : 6, phase = 0.07 * i, ceiling_db = -0.25 * i;
    g_autoptr (Audio) in = audio_new (STAGE_MIN_RATE_HZ * (1 + 2 * i), 1, 48 * CHUNK);

    for (size_t n = 0; n < in->frames; n++) {
      double rise = MIN (n / 200.0, 1); /* a sudden start would overshoot */
      in->planes[0][n] = (float) (1.2 * rise * sin (2 * G_PI * n / period_frames + phase));
    }
    g_autoptr (Audio) out = limit (in, (Setup){ .ceiling_db = ceiling_db, .true_peak = true });
    double crest_db = decibels (2 * measure_power (out->planes[0] + 2400, 2400));
    g_assert_cmpfloat_with_epsilon (crest_db, ceiling_db, 0.05);
  }
}

static void
test_quiet_sound_is_untouched (void)
{
  for (StageLimitMode mode = 0; mode <= STAGE_LIMIT_SPILL_EXACT; mode++) {
    g_autoptr (Audio) in = audio_white (RATE, mode == STAGE_LIMIT_SIDE ? 2 : 6, 20 * CHUNK, 0.1, 1);

    for (int true_peak = 0; true_peak < 2; true_peak++) {
      g_autoptr (Audio) out = limit (in, (Setup){ mode, -3, true_peak, 0 });
      g_autoptr (Audio) aligned = audio_slice (in, 0, out->frames);
      assert_same_audio (out, aligned);
    }
  }
}

/* A centred tone, of which the pair has a share already. */
static Audio *
centered_tone (double hz, double center_peak, double pair_peak)
{
  Audio *tone = audio_tone (RATE, 3, 192 * CHUNK, hz, 1);

  for (size_t i = 0; i < tone->frames; i++)
    for (unsigned c = 0; c < 3; c++)
      tone->planes[c][i] *= (float) (c == CENTER ? center_peak : pair_peak);
  return tone;
}

/* Three speakers hold a tone of power 3 / 2, and a limiter alone would stop at the first. */
static void
test_spill_keeps_the_power (void)
{
  static const double tones_hz[] = { 20, 997, 5000 }, pair_peaks[] = { 0, 0.3, 0.6, 0.9 };

  for (size_t i = 0; i < G_N_ELEMENTS (tones_hz) * G_N_ELEMENTS (pair_peaks); i++) {
    double hz = tones_hz[i % 3], pair_peak = pair_peaks[i / 3];
    g_autoptr (Audio) in = centered_tone (hz, 1.5, pair_peak);
    g_autoptr (Audio) whole = limit (in, (Setup){ .mode = STAGE_LIMIT_SPILL });
    g_autoptr (Audio) out = audio_slice (whole, RATE / 2, RATE / 2);
    double power = MIN (1.5 * 1.5 + 2 * pair_peak * pair_peak, 3) / 2;

    g_assert_cmpfloat (measure_peak (whole), <=, 1);
    g_assert_cmpfloat_with_epsilon (decibels (measure_total_power (out) / power), 0, 0.05);
    g_assert_cmpfloat (measure_channel_power (out, CENTER), >, 0.47);
    for (unsigned c = 0; c < 3; c++) {
      double rest, tone = measure_tone_power (out->planes[c], out->frames, hz / RATE, &rest);
      g_assert_cmpfloat (decibels (rest / tone), <, -60);
    }
  }
}

static void
test_spill_lets_go (void)
{
  for (unsigned i = 0; i < 4; i++) {
    const size_t spike = 1000, released = spike + 9 * RATE / 10;
    g_autoptr (Audio) in = centered_tone (997, 0.1, 0.07);
    in->planes[CENTER][spike] = i / 2 ? STAGE_MAX_SAMPLE : 1.5f;
    g_autoptr (Audio) out = limit (in, (Setup){ .mode = STAGE_LIMIT_SPILL + i % 2 });
    g_autoptr (Audio) soon = audio_slice (out, spike + 7 * RATE / 10, 4800);
    g_autoptr (Audio) end = audio_slice (out, released, 4800);
    g_autoptr (Audio) untouched = audio_slice (in, released, 4800);

    g_assert_cmpfloat (out->planes[LEFT][spike], >, 0.5 / G_SQRT2 - 0.07);
    g_assert_cmpfloat_with_epsilon (
        decibels (measure_total_power (soon) / measure_total_power (untouched)), 0, 0.05);
    assert_same_audio (end, untouched);
  }
}

static Audio *
fold_down (const Audio *fronts, size_t frames)
{
  Audio *stereo = audio_new (fronts->rate_hz, 2, frames);

  for (unsigned c = LEFT; c <= RIGHT; c++)
    for (size_t i = 0; i < frames; i++)
      stereo->planes[c][i] = (float) (fronts->planes[c][i] + fronts->planes[CENTER][i] / G_SQRT2);
  return stereo;
}

/* Noise in bursts of random levels, mostly in the centre. */
static Audio *
bursts (unsigned rate_hz, unsigned channels, double center_peak, double other_peak, unsigned seed)
{
  Audio *audio = audio_new (rate_hz, channels, 40 * CHUNK);
  StageRandom random = stage_random_seeded (seed);

  for (unsigned c = 0; c < channels; c++) {
    double peak = 0;
    for (size_t i = 0; i < audio->frames; i++) {
      if (stage_random_uniform (&random) < 0.01)
        peak = stage_random_uniform (&random) * (c == CENTER ? center_peak : other_peak);
      audio->planes[c][i] = (float) (peak * (2 * stage_random_uniform (&random) - 1));
    }
  }
  return audio;
}

static void
test_exact_spill_keeps_the_fold_down (void)
{
  for (unsigned seed = 0; seed < 12; seed++) {
    g_autoptr (Audio) in = bursts (STAGE_MIN_RATE_HZ << (seed % 6), 3, 1.7, 0.2, seed);
    g_autoptr (Audio) out = limit (in, (Setup){ .mode = STAGE_LIMIT_SPILL_EXACT });
    g_autoptr (Audio) before = fold_down (in, out->frames);
    g_autoptr (Audio) after = fold_down (out, out->frames);

    g_assert_cmpfloat (measure_peak (in), >, 1.4);
    g_assert_cmpfloat (measure_peak (out), <=, 1);
    g_assert_cmpfloat (measure_error_db (after, before), <, -120);
  }
}

/* The gains must arrive in time by themselves, since the final clamp would distort. A steady
 * surround shows the overall gain, and a clamp would part the fold-down from it. */
static void
test_spill_never_clips (void)
{
  for (unsigned seed = 0; seed < 24; seed++) {
    g_autoptr (Audio) in = bursts (STAGE_MIN_RATE_HZ << (seed % 6), 4, 4, 0.5 + 0.1 * seed, seed);
    Setup setup = { STAGE_LIMIT_SPILL_EXACT, -0.1 * seed, seed >= 12, 0 };

    for (size_t i = 0; i < in->frames; i++)
      in->planes[3][i] = 0.25f;
    g_autoptr (Audio) out = limit (in, setup);
    g_autoptr (Audio) before = fold_down (in, out->frames);
    g_autoptr (Audio) after = fold_down (out, out->frames);

    g_assert_cmpfloat (measure_peak (out), <=, (float) gain_of_db (setup.ceiling_db));
    for (unsigned c = LEFT; c <= RIGHT; c++)
      for (size_t i = 0; i < out->frames; i++)
        g_assert_cmpfloat_with_epsilon (
            after->planes[c][i], before->planes[c][i] * out->planes[3][i] * 4, 1e-5);
  }
}

static void
test_cut_changes_nothing (void)
{
  for (unsigned i = 0; i < 8; i++) {
    Setup setup = { i / 2, -2, i % 2, 0 };
    g_autoptr (Audio) in = bursts (RATE, setup.mode == STAGE_LIMIT_SIDE ? 2 : 6, 2, 1, i);
    g_autoptr (Audio) expected = limit (in, setup);

    setup.call_frames = STAGE_BLOCK_FRAMES;
    g_autoptr (Audio) out = limit (in, setup);
    assert_same_audio (out, expected);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/limiter/keeps-tones-clean", test_keeps_tones_clean);
  g_test_add_func ("/limiter/lets-go", test_lets_go);
  g_test_add_func ("/limiter/side-keeps-the-sum", test_side_keeps_the_sum);
  g_test_add_func ("/limiter/true-peak-of-tones", test_true_peak_of_tones);
  g_test_add_func ("/limiter/quiet-sound-is-untouched", test_quiet_sound_is_untouched);
  g_test_add_func ("/limiter/spill-keeps-the-power", test_spill_keeps_the_power);
  g_test_add_func ("/limiter/spill-lets-go", test_spill_lets_go);
  g_test_add_func (
      "/limiter/exact-spill-keeps-the-fold-down", test_exact_spill_keeps_the_fold_down);
  g_test_add_func ("/limiter/spill-never-clips", test_spill_never_clips);
  g_test_add_func ("/limiter/cut-changes-nothing", test_cut_changes_nothing);
  return g_test_run ();
}
