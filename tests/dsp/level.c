/* The loudness meter on the signals of EBU Tech 3341, and the leveller's parts by themselves. */
#include "dsp/layouts.h"
#include "dsp/level/dialogue.h"
#include "dsp/level/gate.h"
#include "dsp/level/guard.h"
#include "dsp/level/programme.h"
#include "tests/support/audio.h"

#define TOLERANCE_LU 0.1
#define TICK_S 0.01

enum {
  STRETCHES = 5
};

static const unsigned rates_hz[] = { 48000, 44100 };

/* Of a 1 kHz sine. */
typedef struct {
  double dbfs, seconds;
} Stretch;

typedef struct {
  double integrated, momentary[2], short_term[2]; /* the last two are the least and the most */
} Readings;

static void
widen (double range[2], double power)
{
  range[0] = fmin (range[0], stage_lufs_of_power (power));
  range[1] = fmax (range[1], stage_lufs_of_power (power));
}

static Readings
read_meter (const Audio *audio, StageLayout layout)
{
  StageMeter *meter = stage_meter_new (audio->rate_hz, layout);
  g_autofree StageGate *gate = g_new0 (StageGate, 1);
  Readings readings = { 0, { INFINITY, -INFINITY }, { INFINITY, -INFINITY } };

  for (size_t at = 0; at + STAGE_BLOCK_FRAMES <= audio->frames; at += STAGE_BLOCK_FRAMES) {
    const float *planes[STAGE_MAX_CHANNELS];
    uint64_t steps = stage_meter_steps (meter);

    for (unsigned c = 0; c < audio->channels; c++)
      planes[c] = audio->planes[c] + at;
    stage_meter_feed (meter, planes, STAGE_BLOCK_FRAMES);
    if (stage_meter_steps (meter) == steps || ++steps < STAGE_MOMENTARY_STEPS)
      continue;
    stage_gate_add (gate, stage_meter_power (meter, STAGE_MOMENTARY_STEPS));
    widen (readings.momentary, stage_meter_power (meter, STAGE_MOMENTARY_STEPS));
    if (steps >= STAGE_SHORT_TERM_STEPS)
      widen (readings.short_term, stage_meter_power (meter, STAGE_SHORT_TERM_STEPS));
  }
  readings.integrated = stage_gate_lufs (gate);
  stage_meter_free (meter);
  return readings;
}

/* Unused stretches last no time. */
static Readings
read_stereo (unsigned rate_hz, const Stretch stretches[STRETCHES], int repeats)
{
  double seconds = 0, from_s = 0;

  for (const Stretch *s = stretches; s < stretches + STRETCHES; s++)
    seconds += repeats * s->seconds;

  g_autoptr (Audio) tone = audio_tone (rate_hz, 2, (size_t) lround (seconds * rate_hz), 1000, 1);
  for (int round = 0; round < repeats; round++)
    for (const Stretch *s = stretches; s < stretches + STRETCHES; from_s += s++->seconds) {
      size_t end = MIN ((size_t) lround ((from_s + s->seconds) * rate_hz), tone->frames);
      float gain = (float) gain_of_db (s->dbfs);

      for (size_t i = (size_t) lround (from_s * rate_hz); i < end; i++)
        tone->planes[1][i] = tone->planes[0][i] *= gain;
    }
  return read_meter (tone, STAGE_STEREO);
}

static void
assert_constant (const double range[2], double lufs)
{
  g_assert_cmpfloat_with_epsilon (range[0], lufs, TOLERANCE_LU);
  g_assert_cmpfloat_with_epsilon (range[1], lufs, TOLERANCE_LU);
}

/* Cases 1 and 2. */
static void
test_steady_tones (void)
{
  static const unsigned all_rates_hz[] = { 48000, 44100, 32000, 96000, 384000 };

  for (size_t r = 0; r < G_N_ELEMENTS (all_rates_hz); r++)
    for (int dbfs = -23; dbfs >= -33; dbfs -= 10) {
      Readings readings = read_stereo (all_rates_hz[r], (Stretch[STRETCHES]){ { dbfs, 4 } }, 1);

      assert_constant (readings.momentary, dbfs);
      assert_constant (readings.short_term, dbfs);
      g_assert_cmpfloat_with_epsilon (readings.integrated, dbfs, TOLERANCE_LU);
    }
}

/* Cases 3, 4 and 5. */
static void
test_gates (void)
{
  static const Stretch cases[][STRETCHES] = {
    { { -36, 10 }, { -23, 60 }, { -36, 10 } },
    { { -72, 10 }, { -36, 10 }, { -23, 60 }, { -36, 10 }, { -72, 10 } },
    { { -26, 20 }, { -20, 20.1 }, { -26, 20 } },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    g_assert_cmpfloat_with_epsilon (
        read_stereo (rates_hz[i % 2], cases[i], 1).integrated, -23, TOLERANCE_LU);
  g_assert_true (isinf (read_stereo (48000, (Stretch[STRETCHES]){ { -72, 2 } }, 1).integrated));
}

/* Case 6, with an LFE that must not count. */
static void
test_surround (void)
{
  static const double dbfs[] = { -28, -28, -24, -10, -30, -30 };
  g_autoptr (Audio) tones = audio_tone (48000, 6, 96000, 1000, 1);

  for (unsigned c = 0; c < tones->channels; c++)
    for (size_t i = 0; i < tones->frames; i++)
      tones->planes[c][i] *= (float) gain_of_db (dbfs[c]);
  g_assert_cmpfloat_with_epsilon (
      read_meter (tones, stage_layout_of_mask (stage_layout_named ("5.1")->mask)).integrated, -23,
      TOLERANCE_LU);
}

/* Cases 9 and 12. */
static void
test_window_lengths (void)
{
  for (size_t r = 0; r < G_N_ELEMENTS (rates_hz); r++) {
    Readings slow =
        read_stereo (rates_hz[r], (Stretch[STRETCHES]){ { -20, 1.34 }, { -30, 1.66 } }, 5);
    Readings fast =
        read_stereo (rates_hz[r], (Stretch[STRETCHES]){ { -20, 0.18 }, { -30, 0.22 } }, 25);

    assert_constant (slow.short_term, -23);
    assert_constant (fast.momentary, -23);
  }
}

static void
test_k_weight_is_the_filters (void)
{
  for (int hz = 25; hz < 20000; hz *= 3) {
    g_autoptr (Audio) tone = audio_tone (44100, 2, (size_t) 2 * 44100, hz, 1);

    g_assert_cmpfloat_with_epsilon (read_meter (tone, STAGE_STEREO).integrated,
        stage_lufs_of_power (stage_k_weight (hz, 44100)), 0.05);
  }
}

static void
hear_for (StageProgramme *programme, double seconds, double lufs, bool is_steady)
{
  StageHearing hearing = { .all = stage_power_of_lufs (lufs), .is_steady = is_steady };

  for (long tick = 0; tick < lround (seconds / TICK_S); tick++)
    stage_programme_hear (programme, &hearing, NAN, TICK_S);
}

static void
test_programme_follows_jumps_alone (void)
{
  StageProgramme programme = { 0 };

  hear_for (&programme, 20, -30, false);
  hear_for (&programme, 3, -50, false);
  hear_for (&programme, 20, -48, true);
  g_assert_cmpfloat_with_epsilon (programme.lufs, -30, 0.3);
  hear_for (&programme, 1.6, -12, false);
  g_assert_cmpfloat_with_epsilon (programme.lufs, -12, 1);
  hear_for (&programme, 6, -45, false);
  g_assert_cmpfloat_with_epsilon (programme.lufs, -45, 0.3);
}

/* Bursts of any level and length, seen one tick ahead. */
static void
test_guard_holds_every_window (void)
{
  enum {
    TICKS = 20000,
    WINDOW = 40
  };
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autofree double *played = g_new0 (double, TICKS);
  double coming = 0, sum = 0, loudest = 0;
  StageGuard guard = { 0 };

  for (size_t tick = 1; tick < TICKS; tick++) {
    if (g_rand_int_range (random, 0, 30) == 0)
      coming = stage_power_of_lufs (g_rand_double_range (random, -60, 10));

    double cut_db =
        stage_guard_cut_db (&guard, played[tick - 1], coming, -20, tick / 500 % 2, TICK_S);
    played[tick] = coming * pow (10, -cut_db / 10);
    sum += played[tick] - (tick >= WINDOW ? played[tick - WINDOW] : 0);
    loudest = fmax (loudest, sum / WINDOW);
  }
  g_assert_cmpfloat_with_epsilon (stage_lufs_of_power (loudest), -20, 0.5);
}

/* More steps than there are spans, with a drop of 20 dB halfway. */
static void
test_course_of_a_long_recording (void)
{
  g_autoptr (StageDialogueMeter) meter = stage_dialogue_meter_new (8000, STAGE_MONO, NULL);
  g_autoptr (Audio) tone = audio_tone (8000, 1, (size_t) 55 * 8000, 1000, 0.1);

  for (int half = 0; half < 2; half++, audio_scale (tone, 0.1))
    stage_dialogue_meter_write (meter, tone->planes[0], tone->frames);

  const StageDialogue *dialogue = stage_dialogue_meter_read (meter);
  g_assert_cmpfloat_with_epsilon (dialogue->span_s * (double) dialogue->span_count, 110, 0.3);
  g_assert_cmpfloat_with_epsilon (
      decibels (dialogue->spans[(size_t) (54 / dialogue->span_s)].power /
          dialogue->spans[(size_t) (56 / dialogue->span_s)].power),
      20, TOLERANCE_LU);
  g_assert_cmpfloat (dialogue->share, <, 0.01);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/level/meter/steady-tones", test_steady_tones);
  g_test_add_func ("/level/meter/gates", test_gates);
  g_test_add_func ("/level/meter/surround", test_surround);
  g_test_add_func ("/level/meter/window-lengths", test_window_lengths);
  g_test_add_func ("/level/meter/k-weight-is-the-filters", test_k_weight_is_the_filters);
  g_test_add_func ("/level/programme-follows-jumps-alone", test_programme_follows_jumps_alone);
  g_test_add_func ("/level/guard-holds-every-window", test_guard_holds_every_window);
  g_test_add_func ("/level/course-of-a-long-recording", test_course_of_a_long_recording);
  return g_test_run ();
}
