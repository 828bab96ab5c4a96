/* m2sfilter: the stream contract in every mode, what all methods share, and the sound of the
 * panning ones. */
#include "dsp/blocks/random.h"
#include "tests/support/contract.h"
#include "tests/support/loudness.h"
#include "tests/support/m2s-figures.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"

#define RATE_HZ 48000
#define SECONDS(s) ((size_t) (RATE_HZ * (s)))
#define FULL_BAND " low-cutoff=0 high-cutoff=24000"

static const ContractMode modes[] = {
  { "spectral", "m2sfilter", 1, .live_property = "width" },
  { "tonality", "m2sfilter focus=tonality", 1, .live_property = "low-cutoff" },
  { "no-focus", "m2sfilter focus=none filter-length=300", 1, .live_property = "high-cutoff" },
  { "voice", "m2sfilter focus=voice", 1, .live_property = "width", .heavy = TRUE },
  { "fir", "m2sfilter method=fir", 1, .live_property = "width" },
  { "dnn", "m2sfilter method=dnn", 1, .live_property = "width", .heavy = TRUE },
};

static Audio *render_with (const Audio *in, const char *format, ...) G_GNUC_PRINTF (2, 3);

static Audio *
render_with (const Audio *in, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *properties = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autofree char *description = g_strconcat ("m2sfilter ", properties, NULL);
  return render (description, NULL, in);
}

static const char *
pick (StageRandom *random, const char *first, const char *second, const char *third)
{
  return (const char *[]){ first, second, third }[stage_random_next (random) % 3];
}

static Audio *
clipped_noise (unsigned rate_hz, size_t frames, guint64 seed)
{
  Audio *noise = audio_pink (rate_hz, 1, frames, 0.7, seed);

  for (size_t i = 0; i < frames; i++)
    noise->planes[0][i] = CLAMP (noise->planes[0][i], -1, 1);
  return noise;
}

static void
test_downmix_for_any_setting (void)
{
  static const unsigned rates_hz[] = { 8000, 22050, 44100, 48000, 96000, 384000 };
  StageRandom random = stage_random_seeded (1);

  for (unsigned trial = 0; trial < 60; trial++) {
    g_autoptr (Audio) in = clipped_noise (rates_hz[trial % G_N_ELEMENTS (rates_hz)], 20000, trial);
    gboolean sum = trial % 5 == 0;
    const char *method = pick (&random, "spectral", "fir", "dnn");
    const char *focus = trial % 4 == 1 ? "voice" : pick (&random, "none", "energy", "tonality");
    const char *width = pick (&random, "0.1", "0.5", "1");
    const char *low = pick (&random, "0", "300", "30000");
    const char *high = pick (&random, "100", "16000", "192000");
    unsigned taps = (unsigned) pow (32769, stage_random_uniform (&random));

    if (trial % 7 == 0)
      audio_scale (in, 1e-4);
    g_autoptr (Audio) out = render_with (in,
        "method=%s focus=%s width=%s low-cutoff=%s high-cutoff=%s level=%s filter-length=%u "
        "seed=%u",
        method, focus, width, low, high, sum ? "sum" : "unity", taps, trial);
    g_assert_cmpfloat (m2s_downmix_error_db (in, out, sum ? 1 : 0.5), <, -110);
    g_assert_cmpfloat (measure_peak (out), <=, 1);
  }
}

static void
test_width_zero_copies (void)
{
  g_autoptr (Audio) in = audio_pink (RATE_HZ, 1, SECONDS (0.5), 0.1, 1);
  g_autoptr (Audio) copied = audio_pan (in, 1, 1);
  g_autoptr (Audio) spectral = render_with (in, "width=0");
  g_autoptr (Audio) dnn = render_with (in, "width=0 method=dnn");

  assert_same_audio (spectral, copied);
  assert_same_audio (dnn, copied);
}

static void
test_defaults_for_any_seed (void)
{
  g_autoptr (Audio) in = audio_pink (RATE_HZ, 1, SECONDS (5), 0.1, 2);

  for (unsigned seed = 0; seed < 24; seed++) {
    g_autoptr (Audio) out =
        render_with (in, "seed=%u method=%s", seed, seed % 3 ? "spectral" : "fir");
    double icc = measure_stereo_icc (out);

    g_assert_cmpfloat (fabs (measure_balance_db (out)), <, 0.3);
    g_assert_cmpfloat (measure_colour_db (in, out), <, 1.5);
    g_assert_cmpfloat (icc, >, 0.3);
    g_assert_cmpfloat (icc, <, 0.85);
  }
}

static void
test_full_width_decorrelates (void)
{
  static const char *const variants[] = { "method=fir", "focus=energy", "focus=tonality" };
  g_autoptr (Audio) in = audio_white (RATE_HZ, 1, SECONDS (4), 0.05, 3);

  for (unsigned seed = 1; seed <= 9; seed++) {
    g_autoptr (Audio) out =
        render_with (in, "%s seed=%u width=1" FULL_BAND, variants[seed % 3], seed);
    g_assert_cmpfloat (measure_stereo_icc (out), <=, 0.10);
  }
}

/* With g the mean square of H_L - H_R under Eq. 6, white noise has an ICC of (1 - g) / (1 + g). */
static double
expected_icc (double width)
{
  const double step = 0.001;
  double g = 0;

  for (int i = -6000; i <= 6000; i++) {
    double z = i * step;
    g += pow (2 / G_PI * atan (width * width * 25 * z), 2) * exp (-z * z / 2) * step;
  }
  g /= sqrt (2 * G_PI);
  return (1 - g) / (1 + g);
}

static void
test_icc_follows_width (void)
{
  static const double widths[] = { 0.1, 0.25, 0.5, 1 };
  g_autoptr (Audio) in = audio_white (RATE_HZ, 1, SECONDS (3), 0.05, 4);

  for (size_t i = 0; i < G_N_ELEMENTS (widths); i++) {
    g_autoptr (Audio) out = render_with (in, "method=fir width=%g" FULL_BAND, widths[i]);
    double icc = measure_stereo_icc (out), expected = expected_icc (widths[i]);

    g_assert_cmpfloat_with_epsilon (icc, expected, 0.015);
  }
}

/* Eq. 4 at the design bins, of a filter with linear phase. */
static void
test_only_amplitudes_are_panned (void)
{
  const size_t order = 2048;
  g_autoptr (Audio) click = audio_new (RATE_HZ, 1, 2 * order);

  click->planes[0][order] = 1;
  g_autoptr (Audio) out = render_with (click, "method=fir level=sum width=1");

  for (size_t i = 1; i < order; i++)
    g_assert_cmpfloat_with_epsilon (out->planes[0][order + i], out->planes[0][order - i], 1e-6);
  for (size_t bin = 1; bin < order / 2; bin += 7) {
    double sum = 0;
    for (unsigned c = 0; c < 2; c++)
      sum += order *
          sqrt (2 * measure_tone_power (out->planes[c], out->frames, (double) bin / order, NULL));
    g_assert_cmpfloat_with_epsilon (sum, 1, 1e-4);
  }
}

static void
test_spectral_without_focus_is_fir (void)
{
  g_autoptr (Audio) in = audio_pink (RATE_HZ, 1, SECONDS (1), 0.05, 5);
  g_autoptr (Audio) fir = render_with (in, "method=fir width=1");
  g_autoptr (Audio) spectral = render_with (in, "focus=none width=1");

  g_assert_cmpfloat (measure_error_db (spectral, fir), <, -110);
}

static void
test_cutoffs (void)
{
  g_autoptr (Audio) in = audio_white (RATE_HZ, 1, SECONDS (2), 0.05, 6);
  g_autoptr (Audio) out = render_with (in, "width=1 low-cutoff=500 high-cutoff=5000");

  g_assert_cmpfloat (m2s_band_side_db (out, 20, 350), <, -30);
  g_assert_cmpfloat (m2s_band_side_db (out, 550, 4900), >, -2);
  g_assert_cmpfloat (m2s_band_side_db (out, 5500, 24000), <, -50);
}

static void
test_focus (gconstpointer focus)
{
  static const double tones_hz[] = { 440, 1000, 2355.5, 7000 };

  for (size_t i = 0; i < G_N_ELEMENTS (tones_hz); i++) {
    g_autoptr (Audio) in = audio_white (RATE_HZ, 1, SECONDS (2), 0.02, 7);
    g_autoptr (Audio) tone = audio_tone (RATE_HZ, 1, in->frames, tones_hz[i], 0.1);

    audio_add (in, tone, 1);
    g_autoptr (Audio) plain = render_with (in, "width=1 focus=none");
    g_autoptr (Audio) focused = render_with (in, "width=1 focus=%s", (const char *) focus);

    g_assert_cmpfloat (m2s_tone_side_db (plain, tones_hz[i]), >, -20);
    g_assert_cmpfloat (m2s_tone_side_db (focused, tones_hz[i]), <, -40);
    g_assert_cmpfloat (
        m2s_band_side_db (focused, 8000, 15000), >, m2s_band_side_db (plain, 8000, 15000) - 0.2);
  }
}

static void
test_only_tonality_centres_a_weak_partial (void)
{
  g_autoptr (Audio) in = audio_white (RATE_HZ, 1, SECONDS (2), 0.005, 8);
  g_autoptr (Audio) strong = audio_tone (RATE_HZ, 1, in->frames, 440, 0.3);
  g_autoptr (Audio) weak = audio_tone (RATE_HZ, 1, in->frames, 7000, 0.01);

  audio_add (in, strong, 1);
  audio_add (in, weak, 1);
  g_autoptr (Audio) energy = render_with (in, "width=1 focus=energy");
  g_autoptr (Audio) tonality = render_with (in, "width=1 focus=tonality");

  g_assert_cmpfloat (m2s_tone_side_db (energy, 7000), >, -20);
  g_assert_cmpfloat (m2s_tone_side_db (tonality, 7000), <, -40);
}

static void
test_level_does_not_change_the_image (gconstpointer properties)
{
  const double gain = 1.0 / 1024;
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) in = audio_slice (speech, 0, SECONDS (2));

  audio_scale (in, 0.5);
  g_autoptr (Audio) loud = render_with (in, "%s", (const char *) properties);
  audio_scale (in, gain);
  g_autoptr (Audio) quiet = render_with (in, "%s", (const char *) properties);

  audio_scale (quiet, 1 / gain);
  g_assert_cmpfloat (measure_error_db (quiet, loud), <, -40);
}

/* The change arrives without a click, and with the latency as it was. */
static void
test_live_change (gconstpointer data)
{
  g_auto (GStrv) parts = g_strsplit (data, " ", 3);
  const char *property = parts[0], *value = parts[1], *start = parts[2];
  g_autofree char *description = g_strconcat ("m2sfilter ", start, NULL);
  g_autoptr (Rig) rig = rig_new (description, NULL);
  g_autoptr (Audio) tone = audio_tone (RATE_HZ, 1, SECONDS (2), 1000, 0.2);
  g_autoptr (Audio) half = audio_slice (tone, 0, SECONDS (1));

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE_HZ, 1);
  rig_push (rig, half, 1024);
  gst_util_set_object_arg (G_OBJECT (rig->element), property, value);
  rig_push (rig, half, 1024);
  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) target = render_with (tone, "%s %s=%s", start, property, value);

  g_autoptr (Audio) change = audio_slice (out, SECONDS (0.6), SECONDS (0.8));
  g_autoptr (Audio) before = audio_slice (out, SECONDS (0.6), SECONDS (0.2));
  g_autoptr (Audio) after = audio_slice (out, SECONDS (1.6), SECONDS (0.2));
  g_autoptr (Audio) expected = audio_slice (target, SECONDS (1.6), SECONDS (0.2));
  g_assert_cmpfloat (measure_share_above_db (change, 2000), <, -75);
  g_assert_cmpfloat (measure_error_db (before, expected), >, -30);
  g_assert_cmpfloat (measure_error_db (after, expected), <, -60);
}

static void
test_shorter_filter_has_less_latency (void)
{
  g_assert_cmpuint (element_latency ("m2sfilter method=fir", RATE_HZ, 1), <, 32 * GST_MSECOND);
  g_assert_cmpuint (
      element_latency ("m2sfilter method=fir filter-length=513", RATE_HZ, 1), <, 10 * GST_MSECOND);
}

static void
test_seed_picks_the_pattern (void)
{
  g_autoptr (Audio) in = audio_white (RATE_HZ, 1, SECONDS (0.5), 0.05, 9);
  g_autoptr (Audio) first = render_with (in, "method=fir");
  g_autoptr (Audio) second = render_with (in, "method=fir seed=2");

  g_assert_cmpfloat (measure_error_db (first, second), >, -10);
}

static void
test_loudness_of_speech (void)
{
  g_autoptr (Audio) in = recording_speech ();
  g_autoptr (Audio) out = render ("m2sfilter", NULL, in);

  g_assert_cmpfloat (fabs (measure_loudness_lufs (out, 0) - measure_loudness_lufs (in, 0)), <, 1);
}

int
main (int argc, char **argv)
{
  static const char *const live_changes[][2] = {
    { "width", "width 1 method=fir width=0.1" },
    { "low-cutoff", "low-cutoff 1500 method=fir width=1" },
    { "high-cutoff", "high-cutoff 700 focus=none width=1" },
    { "focus", "focus energy focus=none width=1" },
    { "voice", "focus voice focus=energy width=1" },
    { "dnn-width", "width 1 method=dnn width=0" },
    { "dnn-cutoff", "low-cutoff 1500 method=dnn width=1" },
    { "level", "level sum method=fir" },
  };

  rig_init_tests (&argc, &argv);
  g_test_add_func ("/m2sfilter/downmix-for-any-setting", test_downmix_for_any_setting);
  g_test_add_func ("/m2sfilter/width-zero-copies", test_width_zero_copies);
  g_test_add_func ("/m2sfilter/defaults-for-any-seed", test_defaults_for_any_seed);
  g_test_add_func ("/m2sfilter/full-width-decorrelates", test_full_width_decorrelates);
  g_test_add_func ("/m2sfilter/icc-follows-width", test_icc_follows_width);
  g_test_add_func ("/m2sfilter/only-amplitudes-are-panned", test_only_amplitudes_are_panned);
  g_test_add_func ("/m2sfilter/spectral-without-focus-is-fir", test_spectral_without_focus_is_fir);
  g_test_add_func ("/m2sfilter/cutoffs", test_cutoffs);
  g_test_add_data_func ("/m2sfilter/focus/energy", "energy", test_focus);
  g_test_add_data_func ("/m2sfilter/focus/tonality", "tonality", test_focus);
  g_test_add_func ("/m2sfilter/focus/weak-partial", test_only_tonality_centres_a_weak_partial);
  g_test_add_data_func (
      "/m2sfilter/any-level/energy", "focus=energy", test_level_does_not_change_the_image);
  g_test_add_data_func (
      "/m2sfilter/any-level/tonality", "focus=tonality", test_level_does_not_change_the_image);
  g_test_add_data_func (
      "/m2sfilter/any-level/dnn", "method=dnn", test_level_does_not_change_the_image);
  for (size_t i = 0; i < G_N_ELEMENTS (live_changes); i++) {
    g_autofree char *path = g_strconcat ("/m2sfilter/live/", live_changes[i][0], NULL);
    g_test_add_data_func (path, live_changes[i][1], test_live_change);
  }
  g_test_add_func ("/m2sfilter/shorter-filter", test_shorter_filter_has_less_latency);
  g_test_add_func ("/m2sfilter/seed-picks-the-pattern", test_seed_picks_the_pattern);
  g_test_add_func ("/m2sfilter/loudness-of-speech", test_loudness_of_speech);
  contract_add_modes (modes, G_N_ELEMENTS (modes));
  return g_test_run ();
}
