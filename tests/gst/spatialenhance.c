/* spatialenhance: the stream contract, the steady responses and the decorrelator. */
#include "tests/support/contract.h"
#include "tests/support/enhance-figures.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"

#define DEFAULTS "spatialenhance"
#define FIXED "spatialenhance adaptive=false feedback=false"
#define BARE "spatialenhance amount=0"

enum {
  RATE = 48000
};

static const ContractMode modes[] = {
  { "stereo", DEFAULTS, 2, .group_delay_s = 0.0001, .live_property = "amount" },
  { "fixed", FIXED, 2, .group_delay_s = 0.0001, .live_property = "amount" },
  { "bass-mono", "spatialenhance bass-mono=120", 2, .group_delay_s = 0.0001,
      .live_property = "bass-mono" },
  { "mono", DEFAULTS, 1, .group_delay_s = 0.01, .live_property = "amount" },
  { "mono-bass-mono", "spatialenhance bass-mono=120", 1, .group_delay_s = 0.01,
      .live_property = "bass-mono" },
};

static const unsigned usual_rates_hz[] = { 8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100,
  48000, 64000, 88200, 96000, 176400, 192000, 352800, 384000 };

static Audio *
last_half (const Audio *audio)
{
  return audio_slice (audio, audio->frames / 2, audio->frames / 2);
}

/* The settled change in power of a tone panned by these gains. */
static double
tone_gain_db (const char *description, unsigned rate_hz, double hz, double left, double right)
{
  g_autoptr (Audio) tone = audio_tone (rate_hz, 1, rate_hz, hz, 0.1);
  g_autoptr (Audio) in = audio_pan (tone, left, right);
  g_autoptr (Audio) out = render (description, NULL, in);
  g_autoptr (Audio) settled = last_half (out);
  return decibels (measure_total_power (settled) / measure_total_power (in));
}

static void
test_width (void)
{
  double narrow_db = enhance_width_gain_db (enhance_by_element, DEFAULTS, ENHANCE_NARROW_DB);
  double wide_db = enhance_width_gain_db (enhance_by_element, DEFAULTS, 0);

  g_assert_cmpfloat (narrow_db, >=, 5);
  g_assert_cmpfloat (narrow_db - wide_db, >=, 3);
  g_assert_cmpfloat (wide_db, >, 0.5);
  g_assert_cmpfloat_with_epsilon (
      enhance_width_gain_db (enhance_by_element, FIXED, ENHANCE_NARROW_DB),
      enhance_width_gain_db (enhance_by_element, FIXED, 0), 0.01);
}

static void
test_wider_in_is_wider_out (void)
{
  g_autoptr (Audio) noise = audio_pink (RATE, 2, RATE, 0.01, 1);
  double previous_db = -INFINITY;

  for (int side_db = -30; side_db <= 12; side_db += 2) {
    g_autoptr (Audio) in = enhance_from_mid_side (noise, side_db);
    g_autoptr (Audio) out = render ("spatialenhance amount=1", NULL, in);
    g_autoptr (Audio) settled = last_half (out);
    double width_db = measure_side_over_mid_db (settled);

    g_assert_cmpfloat (width_db, >, previous_db);
    previous_db = width_db;
  }
}

static void
test_loudness (void)
{
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) from_mono = render (DEFAULTS, NULL, speech);

  g_assert_cmpfloat (enhance_loudness_shift_lu (enhance_by_element, DEFAULTS), <=, 1);
  g_assert_cmpfloat (
      enhance_loudness_shift_lu (enhance_by_element, "spatialenhance amount=1"), <=, 1);
  g_assert_cmpfloat_with_epsilon (
      measure_loudness_lufs (from_mono, 0), measure_loudness_lufs (speech, 0), 1);
}

static void
test_downmix_colour (void)
{
  g_assert_cmpfloat (enhance_downmix_colour_db (enhance_by_element, DEFAULTS), <=, 3.5);
}

static void
test_quiet_copy (void)
{
  g_autoptr (Audio) music = recording_music (2, 10);

  audio_scale (music, 0.5); /* clear of the limiter */
  g_autoptr (Audio) loud = render (DEFAULTS, NULL, music);
  audio_scale (music, gain_of_db (-30));
  g_autoptr (Audio) quiet = render (DEFAULTS, NULL, music);
  audio_scale (quiet, gain_of_db (30));
  g_assert_cmpfloat (measure_error_db (quiet, loud), <, -100);
}

/* The paper's section 2.3: about -3 dB near 2 kHz and +2 dB near 8 kHz. */
static void
test_equalizer (void)
{
  for (gsize r = 0; r < G_N_ELEMENTS (usual_rates_hz); r++) {
    unsigned rate_hz = usual_rates_hz[r];
    double bass_db = tone_gain_db (DEFAULTS, rate_hz, 100, 1, 1);
    double dip_db = tone_gain_db (DEFAULTS, rate_hz, 2000, 1, 1);

    g_assert_cmpfloat_with_epsilon (dip_db - bass_db, -3, 0.3);
    g_assert_cmpfloat (tone_gain_db (DEFAULTS, rate_hz, 1400, 1, 1), >, dip_db);
    g_assert_cmpfloat (tone_gain_db (DEFAULTS, rate_hz, 2800, 1, 1), >, dip_db);
    if (rate_hz < 22050)
      continue;
    double lift_db = tone_gain_db (DEFAULTS, rate_hz, 8000, 1, 1);
    g_assert_cmpfloat_with_epsilon (lift_db - bass_db, 2, 0.3);
    g_assert_cmpfloat (tone_gain_db (DEFAULTS, rate_hz, 6000, 1, 1), <, lift_db);
    g_assert_cmpfloat (tone_gain_db (DEFAULTS, rate_hz, 10000, 1, 1), <, lift_db);
  }
}

/* Section 4.3: with dissimilar channels, the inverted cross path is far under the direct one. */
static void
test_cross_path (void)
{
  g_autoptr (Audio) noise = audio_pink (RATE, 1, RATE, 0.05, 1);
  g_autoptr (Audio) in = audio_pan (noise, 1, 0);
  g_autoptr (Audio) out = render (DEFAULTS, NULL, in);
  g_autoptr (Audio) settled = last_half (out);

  g_assert_cmpfloat (measure_balance_db (settled), >, 18);
  g_assert_cmpfloat (measure_side_over_mid_db (settled), >, 1);
}

static double
feedback_effect_db (double side_db, double side_sign, double low_hz, double high_hz)
{
  g_autoptr (Audio) noise = audio_pink (RATE, 2, 2 * RATE, 0.03, 1);
  g_autoptr (Audio) in = enhance_from_mid_side (noise, side_db);
  double powers[2];

  for (int on = 0; on < 2; on++) {
    g_autoptr (Audio) out = render (on ? DEFAULTS : "spatialenhance feedback=false", NULL, in);
    g_autoptr (Audio) part = audio_downmix (out, 1, side_sign);
    powers[on] = measure_band_power (part, low_hz, high_hz);
  }
  return decibels (powers[1] / powers[0]);
}

static void
test_feedback_reshapes_the_side (void)
{
  double bass_db = feedback_effect_db (ENHANCE_NARROW_DB, -1, 50, 200);

  g_assert_cmpfloat (feedback_effect_db (ENHANCE_NARROW_DB, -1, 6000, 10000), >, bass_db + 1);
  g_assert_cmpfloat_with_epsilon (feedback_effect_db (ENHANCE_NARROW_DB, 1, 6000, 10000), 0, 0.05);
  g_assert_cmpfloat_with_epsilon (feedback_effect_db (0, -1, 6000, 10000), 0, 0.05);
}

static void
test_amount_zero_is_untouched (void)
{
  g_autoptr (Audio) in = audio_white (RATE, 2, RATE, 0.4, 1);
  g_autoptr (Audio) out = render (BARE, NULL, in);
  assert_same_audio (out, in);
}

/* Table 1, and H(z) = -(a + z^-N) / (1 + a z^-N) as a difference equation. */
static void
test_bare_decorrelator_is_the_papers (void)
{
  static const struct {
    size_t n;
    double a;
  } table[2][5] = {
    { { 169, 0.684 }, { 51, 0.678 }, { 18, -0.673 }, { 13, 0.692 }, { 5, 0.686 } },
    { { 150, -0.694 }, { 69, -0.689 }, { 21, 0.683 }, { 9, 0.677 }, { 7, -0.672 } },
  };
  g_autoptr (Audio) in = audio_white (44100, 1, 20000, 0.1, 1);
  g_autoptr (Audio) expected = audio_pan (in, 1, 1);
  g_autoptr (Audio) out = render (BARE, NULL, in);

  for (int c = 0; c < 2; c++)
    for (int s = 0; s < 5; s++) {
      float *y = expected->planes[c];
      g_autofree float *x = g_memdup2 (y, in->frames * sizeof (float));
      size_t n = table[c][s].n;
      double a = table[c][s].a;

      for (size_t i = 0; i < in->frames; i++)
        y[i] = -a * x[i] - (i < n ? 0 : x[i - n] + a * y[i - n]);
    }
  g_assert_cmpfloat (measure_error_db (out, expected), <, -120);
}

static void
test_decorrelation_at_any_rate (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (gsize r = 0; r < G_N_ELEMENTS (usual_rates_hz); r++) {
    unsigned odd_rate_hz = (unsigned) (8000 * pow (48, g_rand_double (random)));
    g_assert_cmpfloat (enhance_decorrelator_icc (usual_rates_hz[r]), <=, 0.1);
    g_assert_cmpfloat (enhance_decorrelator_icc (odd_rate_hz), <=, 0.1);
  }
}

/* A fourth-order Linkwitz-Riley high-pass has the gain x^4 / (1 + x^4). */
static void
test_bass_mono (void)
{
  const char *description = BARE " bass-mono=120";

  for (int hz = 30; hz < 1000; hz *= 2) {
    double x4 = pow (hz / 120.0, 4);
    g_assert_cmpfloat_with_epsilon (
        tone_gain_db (description, RATE, hz, 1, -1), 2 * decibels (x4 / (1 + x4)), 0.05);
    g_assert_cmpfloat_with_epsilon (tone_gain_db (description, RATE, hz, 1, 1), 0, 0.01);
  }
}

static void
test_bass_mono_keeps_places (void)
{
  g_autoptr (Audio) tone = audio_tone (RATE, 1, RATE, 480, 0.1);
  g_autoptr (Audio) in = audio_pan (tone, 1, 0);
  g_autoptr (Audio) out = render (BARE " bass-mono=120", NULL, in);
  g_autoptr (Audio) settled = last_half (out);

  g_assert_cmpfloat (
      decibels (measure_channel_power (settled, 1) / measure_total_power (in)), <, -50);
}

/* The bare decorrelator puts parts of this range out of phase. */
static void
test_bass_mono_keeps_mono_bass (void)
{
  for (int hz = 20; hz <= 60; hz += 4) {
    g_autoptr (Audio) in = audio_tone (RATE, 1, RATE, hz, 0.1);
    g_autoptr (Audio) out = render (BARE " bass-mono=200", NULL, in);
    g_autoptr (Audio) settled = last_half (out);

    g_assert_cmpfloat (measure_side_over_mid_db (settled), <, -40);
    g_assert_cmpfloat_with_epsilon (
        decibels (measure_total_power (settled) / 2 / measure_total_power (in)), 0, 0.2);
  }
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/spatialenhance/width", test_width);
  g_test_add_func ("/spatialenhance/wider-in-is-wider-out", test_wider_in_is_wider_out);
  g_test_add_func ("/spatialenhance/loudness", test_loudness);
  g_test_add_func ("/spatialenhance/downmix-colour", test_downmix_colour);
  g_test_add_func ("/spatialenhance/quiet-copy", test_quiet_copy);
  g_test_add_func ("/spatialenhance/equalizer", test_equalizer);
  g_test_add_func ("/spatialenhance/cross-path", test_cross_path);
  g_test_add_func ("/spatialenhance/feedback", test_feedback_reshapes_the_side);
  g_test_add_func ("/spatialenhance/amount-zero", test_amount_zero_is_untouched);
  g_test_add_func ("/spatialenhance/decorrelator/table-1", test_bare_decorrelator_is_the_papers);
  g_test_add_func ("/spatialenhance/decorrelator/any-rate", test_decorrelation_at_any_rate);
  g_test_add_func ("/spatialenhance/bass-mono/response", test_bass_mono);
  g_test_add_func ("/spatialenhance/bass-mono/places", test_bass_mono_keeps_places);
  g_test_add_func ("/spatialenhance/bass-mono/mono-input", test_bass_mono_keeps_mono_bass);
  contract_add_modes (modes, G_N_ELEMENTS (modes));
  return g_test_run ();
}
