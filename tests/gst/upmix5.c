/* The layouts and properties of upmix5. */
#include <complex.h>

#include "dsp/error.h"
#include "dsp/upmix/upmix.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/speaker-figures.h"
#include "tests/support/upmix-figures.h"

#define RATE_HZ 48000
#define CHANNELS(count) "audio/x-raw,channels=" #count
#define LFE 3 /* of 5.1 */

static const StageLayout layouts[] = { { 5, 0x37 }, { 6, 0x3f }, { 5, 0xc07 }, { 6, 0xc0f },
  { 3, 0x7 }, { 4, 0x33 }, { 8, 0xc3f } };

static Audio *
render_with (const char *description, const char *properties, const char *caps, const Audio *in)
{
  g_autofree char *whole = g_strconcat (description, " ", properties, NULL);
  return render (whole, caps, in);
}

static Audio *
render_layout (const char *description, StageLayout layout, const Audio *in)
{
  g_autofree char *whole = g_strconcat (description, " lfe=off", NULL);
  return render_to_layout (whole, layout.mask, in);
}

static Audio *
panned_noise (unsigned rate_hz, double left_gain, double right_gain)
{
  g_autoptr (Audio) noise = audio_pink (rate_hz, 1, rate_hz / 2, 0.05, 1);
  return audio_pan (noise, left_gain, right_gain);
}

static Audio *
diffuse_noise (unsigned rate_hz)
{
  return audio_white (rate_hz, 2, rate_hz, 0.05, 2);
}

static void
test_negotiation (void)
{
  static const struct {
    const char *downstream;
    guint64 mask;
  } cases[] = {
    { NULL, 0x37 },
    { CHANNELS (3), 0x7 },
    { CHANNELS (4), 0x33 },
    { CHANNELS (5), 0x37 },
    { CHANNELS (6), 0x3f },
    { CHANNELS (7), 0xd0f },
    { CHANNELS (8), 0xc3f },
    { CHANNELS (10), 0x3303f },
    { CHANNELS (12), 0x33c3f },
    { "audio/x-raw,channel-mask=(bitmask)0xb", 0xb },
    { "audio/x-raw,channel-mask=(bitmask)0x3b", 0x3b },
    { "audio/x-raw,channel-mask=(bitmask)0x303f", 0x303f },
    { "audio/x-raw,channel-mask=(bitmask)0xc07", 0xc07 },
    { CHANNELS (6) ",channel-mask=(bitmask)0xc0f", 0xc0f },
  };
  g_autoptr (Audio) in = audio_new (RATE_HZ, 2, 1000);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Rig) rig = rig_new ("upmix5", cases[i].downstream);
    GstAudioInfo info;
    guint64 mask;

    rig_set_input (rig, GST_AUDIO_FORMAT_S16, RATE_HZ, 2);
    rig_push (rig, in, in->frames);
    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);
    g_assert_true (gst_audio_info_from_caps (&info, caps));
    g_assert_true (gst_audio_channel_positions_to_mask (info.position, info.channels, TRUE, &mask));
    g_assert_cmphex (mask, ==, cases[i].mask);
  }
}

static void
test_unknown_layouts (void)
{
  static const StageLayout unknown[] = { { 2, 0x3 }, { 4, 0x107 }, { 6, 0 }, { 6, 0x37 } };

  for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++)
    g_assert_true (stage_upmix_supports (layouts[i]));
  for (size_t i = 0; i < G_N_ELEMENTS (unknown); i++) {
    g_autoptr (GError) error = NULL;
    StageFormat format = { RATE_HZ, STAGE_STEREO, unknown[i] };

    g_assert_false (stage_upmix_supports (unknown[i]));
    g_assert_null (stage_upmix_algorithm.create (&format, &stage_upmix_defaults, &error));
    g_assert_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS);
  }
}

/* How near a method must come. The closed forms are exact, and the network only estimates. */
typedef struct {
  const char *name, *description;
  double isolation_db, angle_rad, surround_db;
} Method;

static const Method methods[] = {
  { "filterbank", "upmix5", 60, 0.002, -10.5 },
  { "coherence", "upmix5 engine=spectral separation=coherence", 60, 0.002, -10.5 },
  { "learned", "upmix5 engine=spectral", 40, G_PI / 45, -9.5 },
};

/* Each source comes out of its own speakers at its own power, and ambience fills the surrounds. */
static void
test_speakers (gconstpointer data)
{
  const Method *method = data;
  const char *description = method->description;
  g_autoptr (Audio) right = panned_noise (RATE_HZ, 0, 1), centred = panned_noise (RATE_HZ, 1, 1);
  g_autoptr (Audio) diffuse = diffuse_noise (RATE_HZ);

  for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++) {
    g_autoptr (Audio) of_right = render_layout (description, layouts[i], right);
    g_autoptr (Audio) of_centred = render_layout (description, layouts[i], centred);
    g_autoptr (Audio) of_diffuse = render_layout (description, layouts[i], diffuse);
    guint64 middle = layouts[i].mask & STAGE_FRONT_CENTER ? STAGE_FRONT_CENTER : STAGE_FRONT_PAIR;

    g_assert_cmpfloat (upmix_isolation_db (of_right, FRONT_RIGHT), >, method->isolation_db);
    for (unsigned c = 0; c < layouts[i].channels; c++) {
      guint64 speaker = stage_layout_speaker (layouts[i], c);
      double expected = speaker & middle ? 1.0 / __builtin_popcountll (middle) : 0;

      g_assert_cmpfloat_with_epsilon (
          measure_channel_power (of_centred, c) / measure_total_power (centred), expected,
          expected ? 0.01 : gain_of_db (-2 * method->isolation_db));
      if (!(speaker & (STAGE_REAR_PAIR | STAGE_SIDE_PAIR)))
        continue;
      g_assert_cmpfloat_with_epsilon (
          decibels (measure_channel_power (of_diffuse, c) / measure_total_power (of_diffuse)),
          method->surround_db, 2);
    }
  }
}

static void
test_loudness_in_every_layout (gconstpointer description)
{
  g_autoptr (Audio) music = recording_music (2, 3), diffuse = diffuse_noise (RATE_HZ);
  g_autoptr (Audio) between = panned_noise (RATE_HZ, 0.9, 0.4);
  g_autoptr (Audio) opposed = panned_noise (RATE_HZ, 1, -1);
  const Audio *inputs[] = { music, diffuse, between, opposed };

  audio_scale (music, 0.5);
  for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++)
    for (size_t n = 0; n < G_N_ELEMENTS (inputs); n++) {
      g_autoptr (Audio) out = render_layout (description, layouts[i], inputs[n]);
      g_assert_cmpfloat_with_epsilon (
          measure_loudness_lufs (out, layouts[i].mask), measure_loudness_lufs (inputs[n], 0), 0.5);
    }
}

/* A source that the law of sines puts at some angle is panned there, by the law of tangents. */
static void
test_positions (gconstpointer data)
{
  const Method *method = data;

  for (int step = -7; step <= 7; step += 2) {
    double position = step / 8.0, angle = asin (position / 2);
    g_autoptr (Audio) in = panned_noise (RATE_HZ, 1 - position, 1 + position);
    g_autoptr (Audio) out = render (method->description, NULL, in);
    double left = sqrt (measure_channel_power (out, FRONT_LEFT));
    double right = sqrt (measure_channel_power (out, FRONT_RIGHT));
    double forward = sqrt (measure_channel_power (out, CENTER)) + (left + right) * cos (G_PI / 6);

    g_assert_cmpfloat_with_epsilon (atan2 ((right - left) / 2, forward), angle, method->angle_rad);
    g_assert_cmpfloat (decibels (measure_channel_power (out, REAR_LEFT) / measure_total_power (in)),
        <, -method->isolation_db);
  }
}

static void
test_center (gconstpointer description)
{
  g_autoptr (Audio) diffuse = diffuse_noise (RATE_HZ), centred = panned_noise (RATE_HZ, 1, 1);
  g_autoptr (Audio) phantom = render_with (description, "center=0", NULL, diffuse);
  g_autoptr (Audio) half = render_with (description, "center=0.5", NULL, centred);

  g_assert_cmpfloat (measure_channel_power (phantom, CENTER), ==, 0);
  g_assert_cmpfloat_with_epsilon (
      measure_channel_power (half, CENTER) / measure_total_power (centred), 0.5, 0.01);
  g_assert_cmpfloat_with_epsilon (
      measure_total_power (half) / measure_total_power (centred), 1, 0.01);
}

/* With no centre and no surrounds, taking the input apart and putting it together gives it back. */
static void
test_spectral_is_transparent (void)
{
  g_autoptr (Audio) in = recording_music (4, 2);

  audio_scale (in, 0.5);
  for (int by_level = 0; by_level < 2; by_level++) {
    g_autoptr (Audio) out = render_with ("upmix5 engine=spectral center=0",
        by_level ? "separation=level" : "separation=coherence", CHANNELS (3), in);
    Audio pair = { out->rate_hz, 2, out->frames, out->planes };
    g_assert_cmpfloat (measure_error_db (&pair, in), <, -100);
  }
}

/* A loud beat on one side must not draw the ambience after it out of the surrounds. */
static void
test_spectral_recovers (void)
{
  g_autoptr (Audio) bed = diffuse_noise (RATE_HZ), in = diffuse_noise (RATE_HZ);
  const size_t beat = RATE_HZ / 2, soon = beat + RATE_HZ * 12 / 100, span = RATE_HZ / 12;

  for (size_t i = beat; i < beat + RATE_HZ / 100; i++)
    in->planes[1][i] *= 100;
  audio_scale (in, 0.02);
  audio_scale (bed, 0.02);
  g_autoptr (Audio) out = render ("upmix5 engine=spectral", NULL, in);
  g_autoptr (Audio) calm = render ("upmix5 engine=spectral", NULL, bed);
  double change_db = decibels (measure_power (out->planes[REAR_LEFT] + soon, span) /
      measure_power (calm->planes[REAR_LEFT] + soon, span));

  g_test_message ("the rear changes by %.1f dB", change_db);
  g_assert_cmpfloat_with_epsilon (change_db, 0, 2);
}

static void
test_gains (void)
{
  static const double expected_db[] = { 0, 0, -6, 0, 3, 3, 3, 3 };
  g_autoptr (Audio) in = diffuse_noise (RATE_HZ);
  g_autoptr (Audio) plain = render ("upmix5", CHANNELS (8), in);
  g_autoptr (Audio) changed = render ("upmix5 center-gain=-6 surround-gain=3", CHANNELS (8), in);

  for (unsigned c = 0; c < plain->channels; c++)
    if (c != LFE)
      g_assert_cmpfloat_with_epsilon (
          decibels (measure_channel_power (changed, c) / measure_channel_power (plain, c)),
          expected_db[c], 0.001);
}

/* Opposite phase is all ambience, so the plain rears are late copies of the fronts. */
static void
test_rear_delay (void)
{
  static const struct {
    const char *property;
    size_t frames;
  } cases[] = { { "", 576 }, { "rear-delay=0", 0 }, { "rear-delay=100", 4800 } };
  g_autoptr (Audio) in = panned_noise (RATE_HZ, 1, -1);

  for (size_t n = 0; n < G_N_ELEMENTS (cases); n++) {
    g_autoptr (Audio) out = render_with ("upmix5 decorrelate=false", cases[n].property, NULL, in);

    g_assert_cmpfloat (measure_channel_power (out, REAR_LEFT), >, 0.1 * measure_total_power (in));
    for (size_t i = cases[n].frames; i < out->frames; i++) {
      g_assert_cmpfloat_with_epsilon (
          out->planes[REAR_LEFT][i], out->planes[FRONT_LEFT][i - cases[n].frames], 1e-6);
      g_assert_cmpfloat (out->planes[REAR_RIGHT][i], ==, -out->planes[REAR_LEFT][i]);
    }
  }
}

/* The filter bank has one ambient signal, so only the all-passes set the four surrounds apart. */
static void
test_decorrelation (void)
{
  static const unsigned rates_hz[] = { 8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000,
    96000, 192000 };

  for (size_t r = 0; r < G_N_ELEMENTS (rates_hz); r++) {
    g_autoptr (Audio) in = audio_white (rates_hz[r], 2, 60000, 0.05, 3);
    g_autoptr (Audio) out = render ("upmix5", CHANNELS (8), in);

    for (unsigned a = LFE + 1; a < out->channels; a++)
      for (unsigned b = a + 1; b < out->channels; b++)
        g_assert_cmpfloat (measure_icc (out->planes[a], out->planes[b], out->frames), <=, 0.15);
  }
}

/* Each channel's power over the input's, for a settled tone, as played: the LFE gets 10 dB. */
typedef struct {
  double mains, lfe;
} Bass;

static Bass
bass_of (const char *properties, const char *caps, double hz, double left_gain, double right_gain)
{
  g_autoptr (Audio) tone = audio_tone (RATE_HZ, 1, RATE_HZ * 3 / 4, hz, 0.2);
  g_autoptr (Audio) in = audio_pan (tone, left_gain, right_gain);
  g_autoptr (Audio) out = render_with ("upmix5", properties, caps, in);
  g_autoptr (Audio) settled = audio_slice (out, RATE_HZ / 4, RATE_HZ * 2 / 5);
  double mains = measure_total_power (settled) - measure_channel_power (settled, LFE);
  double lfe = measure_tone_power (settled->planes[LFE], settled->frames, hz / RATE_HZ, NULL);
  double input = measure_total_power (in);

  return (Bass){ mains / input, 10 * lfe / input };
}

static double
third_order_low_pass (double hz, double cutoff_hz)
{
  return 1 / (1 + pow (hz / cutoff_hz, 6));
}

static void
test_lfe_off_and_add (void)
{
  g_assert_cmpfloat (bass_of ("lfe=off", CHANNELS (6), 50, 1, 1).lfe, ==, 0);
  for (int octave = 0; octave < 6; octave++) {
    double hz = 30 << octave;
    Bass plain = bass_of ("", CHANNELS (6), hz, 1, 1);
    Bass tuned = bass_of ("lfe-cutoff=80 lfe-gain=-6", CHANNELS (6), hz, 1, 1);

    g_assert_cmpfloat_with_epsilon (decibels (plain.mains), 0, 0.1);
    g_assert_cmpfloat_with_epsilon (decibels (plain.lfe / third_order_low_pass (hz, 120)), 0, 0.2);
    g_assert_cmpfloat_with_epsilon (decibels (tuned.lfe / third_order_low_pass (hz, 80)), -6, 0.2);
  }
}

static void
test_lfe_redirect (void)
{
  static const double right_gains[] = { 0, 0.4, 1 }, tones_hz[] = { 30, 80, 120, 180, 1000 };
  static const char *const ways[] = { "lfe=redirect", "lfe=redirect center=0",
    "lfe=redirect engine=spectral" };

  for (size_t w = 0; w < G_N_ELEMENTS (ways); w++)
    for (size_t g = 0; g < G_N_ELEMENTS (right_gains); g++)
      for (size_t t = 0; t < G_N_ELEMENTS (tones_hz); t++) {
        Bass bass =
            bass_of (ways[w], w == 1 ? CHANNELS (8) : CHANNELS (6), tones_hz[t], 1, right_gains[g]);

        g_assert_cmpfloat_with_epsilon (decibels (bass.mains + bass.lfe), 0, 0.2);
        g_assert_cmpfloat_with_epsilon (
            decibels (bass.mains / (1 - third_order_low_pass (tones_hz[t], 120))), 0, 0.5);
      }
}

static void
assert_bass_kept (const Method *method, const Audio *in)
{
  const char *description = method->description;
  g_autoptr (Audio) out = render_with (description, "lfe=redirect limit=false", CHANNELS (6), in);
  g_autoptr (Audio) plain = render_with (description, "lfe=off limit=false", CHANNELS (6), in);

  for (size_t i = 0; i < out->frames; i++)
    out->planes[LFE][i] *= (float) gain_of_db (10);
  double change_db =
      decibels (measure_band_power (out, 20, 200) / measure_band_power (plain, 20, 200));
  g_test_message ("bass changes by %.2f dB", change_db);
  g_assert_cmpfloat_with_epsilon (change_db, 0, 1);
}

static void
test_redirect_keeps_bass (gconstpointer method)
{
  g_autoptr (Audio) diffuse = audio_pink (RATE_HZ, 2, (size_t) 3 * RATE_HZ, 0.05, 4);

  assert_bass_kept (method, diffuse);
  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
    g_autoptr (Audio) music = recording_music (piece, 3);
    assert_bass_kept (method, music);
  }
}

/* The group delay is worst in the deepest bass. */
static void
test_delay_under_5_ms (void)
{
  static const unsigned rates_hz[] = { 32000, 44100, 48000, 96000, 384000 };

  for (size_t r = 0; r < G_N_ELEMENTS (rates_hz); r++) {
    g_autoptr (Audio) in = audio_new (rates_hz[r], 2, rates_hz[r] / 2);
    double complex sum = 0, moment = 0;

    in->planes[0][0] = 0.5f;
    g_autoptr (Audio) out = render ("upmix5", NULL, in);
    for (size_t i = 0; i < out->frames; i++) {
      double complex term =
          out->planes[FRONT_LEFT][i] * cexp (-2 * I * G_PI * 20 * (double) i / rates_hz[r]);
      sum += term;
      moment += (double) i * term;
    }
    double group_ms = 1000 * creal (moment / sum) / rates_hz[r];
    double latency_ms = (double) element_latency ("upmix5", rates_hz[r], 2) / GST_MSECOND;
    g_test_message ("%u Hz: %.2f + %.2f ms", rates_hz[r], group_ms, latency_ms);
    g_assert_cmpfloat (group_ms, >, 2.5);
    g_assert_cmpfloat (group_ms + latency_ms, <, 5);
  }
}

static void
test_window (void)
{
  static const struct {
    const char *description;
    unsigned rate_hz;
    double frames;
  } cases[] = {
    { "upmix5 engine=spectral", 48000, 4096 },
    { "upmix5 engine=spectral", 44100, 4096 },
    { "upmix5 engine=spectral window=45", 44100, 2048 },
    { "upmix5 engine=spectral window=45", 48000, 2048 },
    { "upmix5 engine=spectral window=10", 8000, 64 },
    { "upmix5 engine=spectral window=200", 384000, 81920 },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    GstClockTime more = element_latency (cases[i].description, cases[i].rate_hz, 2) -
        element_latency ("upmix5", cases[i].rate_hz, 2);
    g_assert_cmpfloat_with_epsilon (
        (double) more * cases[i].rate_hz / GST_SECOND, cases[i].frames, 0.01);
  }
}

/* The second difference of a low tone is tiny, and that of a click is not. */
static double
worst_kink (const Audio *audio, size_t first, size_t end)
{
  double worst = 0;

  for (unsigned c = 0; c < audio->channels; c++)
    for (const float *x = audio->planes[c] + first; x < audio->planes[c] + end; x++)
      worst = MAX (worst, fabsf (x[-1] - 2 * x[0] + x[1]));
  return worst;
}

/* Each live property changes without a click, the same for any buffers, and ends up as if it had
 * been set from the start. */
static void
test_live_changes (gconstpointer description)
{
  static const char *const changes[][2] = { { "center", "0" }, { "center-gain", "-20" },
    { "surround-gain", "6" }, { "rear-delay", "33" }, { "decorrelate", "false" },
    { "full-band", "false" }, { "lfe", "off" }, { "lfe", "redirect" }, { "lfe-cutoff", "300" },
    { "lfe-gain", "-20" } };
  const size_t part = RATE_HZ * 3 / 4;
  g_autoptr (Audio) tone = audio_tone (RATE_HZ, 1, 3 * part, 97, 0.1);
  g_autoptr (Audio) other = audio_tone (RATE_HZ, 1, 3 * part, 115, 0.1);
  g_autoptr (Audio) in = audio_pan (tone, 1, 1), opposed = audio_pan (other, 1, -1);

  audio_add (in, opposed, 1);
  g_autoptr (Audio) before = audio_slice (in, 0, part), after = audio_slice (in, part, 2 * part);
  for (size_t i = 0; i < G_N_ELEMENTS (changes); i++) {
    g_autofree char *setting = g_strjoin ("=", changes[i][0], changes[i][1], NULL);
    g_autoptr (Audio) steady = render_with (description, setting, CHANNELS (6), in);
    g_autoptr (GPtrArray) runs = g_ptr_array_new_with_free_func ((GDestroyNotify) audio_free);

    for (size_t buffer_frames = 100; buffer_frames <= 10000; buffer_frames *= 100) {
      g_autoptr (Rig) rig = rig_new (description, CHANNELS (6));
      rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE_HZ, 2);
      rig_push (rig, before, buffer_frames);
      gst_util_set_object_arg (G_OBJECT (rig->element), changes[i][0], changes[i][1]);
      rig_push (rig, after, buffer_frames);
      g_ptr_array_add (runs, rig_finish (rig));
    }
    const Audio *out = runs->pdata[0];
    g_autoptr (Audio) end = audio_slice (out, 2 * part, part / 2);
    g_autoptr (Audio) steady_end = audio_slice (steady, 2 * part, part / 2);

    g_test_message ("%s", setting);
    assert_same_audio (runs->pdata[1], out);
    g_assert_cmpfloat (worst_kink (out, part / 2, 2 * part), <, 1e-3);
    g_assert_cmpfloat (measure_error_db (end, steady_end), <, -60);
  }
}

static void
add_method_tests (const char *name, GTestDataFunc test)
{
  for (size_t m = 0; m < G_N_ELEMENTS (methods); m++) {
    g_autofree char *path = g_strjoin ("/", "/upmix5", methods[m].name, name, NULL);
    g_test_add_data_func (path, &methods[m], test);
  }
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/upmix5/negotiation", test_negotiation);
  g_test_add_func ("/upmix5/unknown-layouts", test_unknown_layouts);
  add_method_tests ("speakers", test_speakers);
  add_method_tests ("positions", test_positions);
  upmix_add_engine_tests ("loudness-in-every-layout", test_loudness_in_every_layout);
  upmix_add_engine_tests ("center", test_center);
  add_method_tests ("redirect-keeps-bass", test_redirect_keeps_bass);
  upmix_add_engine_tests ("live-changes", test_live_changes);
  g_test_add_func ("/upmix5/spectral/transparent", test_spectral_is_transparent);
  g_test_add_func ("/upmix5/spectral/recovers", test_spectral_recovers);
  g_test_add_func ("/upmix5/spectral/window", test_window);
  g_test_add_func ("/upmix5/gains", test_gains);
  g_test_add_func ("/upmix5/rear-delay", test_rear_delay);
  g_test_add_func ("/upmix5/decorrelation", test_decorrelation);
  g_test_add_func ("/upmix5/lfe/off-and-add", test_lfe_off_and_add);
  g_test_add_func ("/upmix5/lfe/redirect", test_lfe_redirect);
  g_test_add_func ("/upmix5/delay-under-5-ms", test_delay_under_5_ms);
  return g_test_run ();
}
