/* spatialenhance's detectors over time: no pumping, no ringing, no clicks. */
#include "tests/support/enhance-figures.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"

#define DEFAULTS "spatialenhance"
#define STRONGEST "spatialenhance amount=1"

enum {
  RATE = 48000,
  WINDOWS_PER_S = 50,
  PART_S = 4,
  PART_WINDOWS = PART_S * WINDOWS_PER_S,
};

/* Levels of the mid and the side. */
typedef struct {
  double mid, side;
} Part;

static const Part NARROW = { 0.1, 0.01 }, MEDIUM = { 0.1, 0.04 }, WIDE = { 0.1, 0.1 },
                  OUT_OF_PHASE = { 0.001, 0.1 }, SILENT = { 0, 0 };

/* Both tones fill a window with whole periods. */
static Audio *
programme (unsigned rate_hz, const Part *parts, size_t count)
{
  size_t part_frames = (size_t) PART_S * rate_hz;
  g_autoptr (Audio) mid_side = audio_new (rate_hz, 2, count * part_frames);

  for (size_t i = 0; i < mid_side->frames; i++) {
    mid_side->planes[0][i] = parts[i / part_frames].mid * sin (2 * G_PI * 400 * i / rate_hz);
    mid_side->planes[1][i] = parts[i / part_frames].side * sin (2 * G_PI * 650 * i / rate_hz);
  }
  return enhance_from_mid_side (mid_side, 0);
}

/* For each window, the gain of the mid (sign 1) or the side (sign -1). For g_free(). */
static double *
gains_db (const char *description, const Audio *in, double sign)
{
  g_autoptr (Audio) out = render (description, NULL, in);
  g_autoptr (Audio) before = audio_downmix (in, 1, sign);
  g_autoptr (Audio) after = audio_downmix (out, 1, sign);
  size_t window = in->rate_hz / WINDOWS_PER_S;
  double *gains = g_new0 (double, in->frames / window);

  for (size_t w = 0; w < in->frames / window; w++)
    gains[w] = decibels (measure_power (after->planes[0] + w * window, window) /
        measure_power (before->planes[0] + w * window, window));
  return gains;
}

static double
spread (const double *values, size_t count)
{
  double least = INFINITY, most = -INFINITY;

  for (size_t i = 0; i < count; i++) {
    g_assert_true (isfinite (values[i]));
    least = MIN (least, values[i]);
    most = MAX (most, values[i]);
  }
  return most - least;
}

/* The side's gain goes one way only and comes to rest. The step's own window is left out, since
 * the filters' memory of the old level is in it. */
static void
check_step (const char *description, unsigned rate_hz, Part from, Part to)
{
  g_autoptr (Audio) in = programme (rate_hz, (Part[]){ from, to }, 2);
  g_autofree double *side_db = gains_db (description, in, -1);
  const double *after = side_db + PART_WINDOWS + 1;
  size_t count = PART_WINDOWS - 2;
  double direction = after[count - 1] > after[0] ? 1 : -1, furthest_db = -INFINITY;

  for (size_t w = 0; w < count; w++) {
    furthest_db = MAX (furthest_db, direction * after[w]);
    g_assert_cmpfloat (furthest_db - direction * after[w], <, 0.05);
  }
  g_assert_cmpfloat (spread (after + count - WINDOWS_PER_S, WINDOWS_PER_S), <, 0.02);
}

/* The loop's delay is longest at the lowest rate, and its gain highest at full amount. */
static void
test_steps (void)
{
  const Part parts[] = { NARROW, MEDIUM, WIDE, OUT_OF_PHASE };

  for (gsize from = 0; from < G_N_ELEMENTS (parts); from++)
    for (gsize to = 0; to < G_N_ELEMENTS (parts); to++) {
      check_step (DEFAULTS, RATE, parts[from], parts[to]);
      check_step (STRONGEST, 8000, parts[from], parts[to]);
    }
}

static void
test_level_steps_move_nothing (void)
{
  const Part quiet = { MEDIUM.mid / 30, MEDIUM.side / 30 };
  g_autoptr (Audio) in = programme (RATE, (Part[]){ quiet, MEDIUM, quiet }, 3);

  for (int sign = -1; sign <= 1; sign += 2) {
    g_autofree double *db = gains_db (DEFAULTS, in, sign);
    for (int w = PART_WINDOWS; w < 3 * PART_WINDOWS - 1; w++)
      if (w % PART_WINDOWS != 0)
        g_assert_cmpfloat_with_epsilon (db[w], db[PART_WINDOWS - 1], 0.1);
  }
}

/* Wide noise at the level of 16-bit dither is silence too. */
static void
test_silence_holds_the_gains (void)
{
  g_autoptr (Audio) in = programme (RATE, (Part[]){ MEDIUM, SILENT, SILENT, MEDIUM }, 4);
  g_autoptr (Audio) dither = audio_white (RATE, 2, in->frames, gain_of_db (-96), 1);

  for (int dithered = 0; dithered < 2; dithered++) {
    audio_add (in, dither, dithered);
    g_autofree double *side_db = gains_db (DEFAULTS, in, -1);
    for (int w = 3 * PART_WINDOWS; w < 4 * PART_WINDOWS - 1; w++)
      g_assert_cmpfloat_with_epsilon (side_db[w], side_db[PART_WINDOWS - 1], 0.1);
  }
}

/* It gets the equaliser alone, as L = R does. */
static void
test_out_of_phase (void)
{
  g_autoptr (Audio) noise = audio_pink (RATE, 1, 4 * RATE, 0.05, 1);
  g_autoptr (Audio) in_phase = audio_pan (noise, 1, 1);
  g_autoptr (Audio) out_of_phase = audio_pan (noise, 1, -1);
  g_autoptr (Audio) centred = render (STRONGEST, NULL, in_phase);
  g_autoptr (Audio) expected = audio_pan (centred, 1, -1);
  g_autoptr (Audio) out = render (STRONGEST, NULL, out_of_phase);

  g_assert_cmpfloat (measure_error_db (out, expected), <, -100);
}

/* A steady background at the sides should not swell and sink with each word in the centre. */
static void
test_speech_over_ambience (void)
{
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) tone =
      audio_tone (RATE, 1, speech->frames, 650, sqrt (2 * measure_total_power (speech)));
  g_autoptr (Audio) ambience = audio_pan (tone, 1, -1);
  g_autoptr (Audio) in = audio_pan (speech, 1, 1);

  audio_add (in, ambience, gain_of_db (-20));
  g_autofree double *side_db = gains_db (DEFAULTS, in, -1);
  size_t windows = in->frames / (RATE / WINDOWS_PER_S);
  double swing_db = spread (side_db + WINDOWS_PER_S, windows - WINDOWS_PER_S - 1);
  g_assert_cmpfloat (swing_db, <, 1);
}

/* Gains that followed the waveform would put sidebands around it. */
static void
test_low_tones_stay_pure (void)
{
  g_autoptr (Audio) mid = audio_tone (RATE, 1, 3 * RATE, 40, 0.2);
  g_autoptr (Audio) side = audio_tone (RATE, 1, 3 * RATE, 55, 0.05);
  g_autoptr (Audio) spread_side = audio_pan (side, 1, -1);
  g_autoptr (Audio) in = audio_pan (mid, 1, 1);
  double rest;

  audio_add (in, spread_side, 1);
  g_autoptr (Audio) out = render (DEFAULTS, NULL, in);
  g_autoptr (Audio) out_side = audio_downmix (out, 1, -1);
  double power = measure_tone_power (out_side->planes[0] + 2 * RATE, RATE / 2, 55.0 / RATE, &rest);
  g_assert_cmpfloat (decibels (rest / power), <, -60);
}

static void
test_switches_do_not_click (void)
{
  g_autoptr (Rig) rig = rig_new (STRONGEST, NULL);
  g_autoptr (Audio) tones = programme (RATE, &NARROW, 1);
  g_autoptr (Audio) piece = audio_slice (tones, 0, RATE / 5);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  for (int step = 0; step < 8; step++) {
    g_object_set (rig->element, "adaptive", step % 2, "feedback", step / 2 % 2, NULL);
    rig_push (rig, piece, 1024);
  }
  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) inner = audio_slice (out, RATE / 10, out->frames - RATE / 5);
  g_assert_cmpfloat (measure_share_above_db (inner, 4000), <, -90);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/spatialenhance/control/steps", test_steps);
  g_test_add_func ("/spatialenhance/control/level-steps", test_level_steps_move_nothing);
  g_test_add_func ("/spatialenhance/control/silence", test_silence_holds_the_gains);
  g_test_add_func ("/spatialenhance/control/out-of-phase", test_out_of_phase);
  g_test_add_func ("/spatialenhance/control/speech-over-ambience", test_speech_over_ambience);
  g_test_add_func ("/spatialenhance/control/low-tones", test_low_tones_stay_pure);
  g_test_add_func ("/spatialenhance/control/switches", test_switches_do_not_click);
  return g_test_run ();
}
