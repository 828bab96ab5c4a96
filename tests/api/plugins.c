/* Both plugins beside the library, under a host that does all that hosts do. */
#include <string.h>

#include "tests/api/host.h"
#include "tests/support/library.h"
#include "tests/support/measure.h"
#include "tests/support/shell.h"

#define STANDARD GPOINTER_TO_INT (standard)

enum {
  RATE_HZ = 48000
};

static const char *
layout_of (const char *part)
{
  return g_str_equal (part, "51") ? "5.1" : g_str_equal (part, "71") ? "7.1" : part;
}

/* What the manual says that a label means. */
static Soundstage *
library_for (const char *label, const char *more)
{
  g_auto (GStrv) parts = g_strsplit (label, "_", -1);
  g_autofree char *settings = g_strdup_printf ("%s %s %s", parts[3] ? "preset=low-latency" : "",
      g_ascii_isdigit (label[0]) ? "fill=true" : "", more);

  return library_new (RATE_HZ, layout_of (parts[0]), layout_of (parts[2]), settings);
}

static void
assert_plays_as (Host *host, const char *label, const char *settings, double seconds)
{
  g_autoptr (Soundstage) s = library_for (label, settings);
  g_autoptr (Audio) in = library_programme (host->in_channels, seconds);
  g_autoptr (Audio) expected = library_process (s, in, 0);

  g_test_message ("%s %s", label, settings);
  g_autoptr (Audio) out = host_process (host, in, g_str_hash (label));
  assert_same_audio (out, expected);
  g_assert_cmpfloat (host_port (host, "latency")->value, ==, soundstage_latency (s));
}

static void
test_untouched_controls (gconstpointer standard)
{
  g_auto (GStrv) labels = host_labels (STANDARD);

  g_assert_cmpuint (g_strv_length (labels), >=, 21);
  for (char **label = labels; *label; label++) {
    g_autoptr (Host) host = host_new (STANDARD, *label, RATE_HZ);

    assert_plays_as (host, *label, "", 0.3);
    host_reactivate (host);
    assert_plays_as (host, *label, "", 0.2);
  }
}

/* Also where the samples would not show it. A range may be wider than the setting's. */
static void
test_controls_are_the_live_settings (gconstpointer standard)
{
  g_autoptr (Host) host = host_new (STANDARD, "stereo_to_51", RATE_HZ);
  const SoundstageSetting *setting;
  unsigned ports = host->in_channels + host->out_channels + 1;

  for (size_t i = 0; (setting = soundstage_setting_at (i)); i++) {
    const HostPort *port = host_port (host, setting->name);

    g_assert_cmpint (port != NULL, ==, setting->is_live);
    if (!port)
      continue;
    ports++;
    g_assert_cmpfloat_with_epsilon (port->value, setting->default_value, 2e-5);
    g_assert_cmpfloat (port->minimum, <=, setting->minimum);
    g_assert_cmpfloat (port->maximum, >=, setting->maximum);
  }
  g_assert_cmpuint (ports, ==, host->port_count);
}

static void
test_controls_act (gconstpointer standard)
{
  static const char *const changes[] = { "level=1 loudness=-31.7 voice-gain=4.1 clarity=3.3",
    "center=0.3 rear-delay=21.1 lfe=2 lfe-cutoff=333.3 ceiling=-20", "source=3 width=0.7 solo=2" };

  for (size_t i = 0; i < G_N_ELEMENTS (changes); i++) {
    g_autoptr (Host) host = host_new (STANDARD, "stereo_to_51", RATE_HZ);
    g_auto (GStrv) words = g_strsplit_set (changes[i], " =", -1);

    for (char **word = words; *word; word += 2)
      host_port (host, word[0])->value = (float) g_ascii_strtod (word[1], NULL);
    assert_plays_as (host, "stereo_to_51", changes[i], 1);
  }
}

static void
test_out_of_range (gconstpointer standard)
{
  g_autoptr (Host) host = host_new (STANDARD, "stereo_to_51", RATE_HZ);

  host_port (host, "level")->value = 0.3f;
  host_port (host, "loudness")->value = 1e30f;
  host_port (host, "center")->value = NAN;
  host_port (host, "surround-gain")->value = -INFINITY;
  host_port (host, "lfe")->value = 1.6f;
  host_port (host, "solo")->value = -5;
  host_port (host, "bypass")->value = -1;
  assert_plays_as (host, "stereo_to_51", "level=1 loudness=-10 surround-gain=-60 lfe=2", 1);
}

/* Every control that a twin has can go to both ends, with no change of its latency. */
static void
test_twin_follows_its_controls (gconstpointer standard)
{
  const char *label = "stereo_to_51_low_latency";

  for (int top = 0; top < 2; top++) {
    g_autoptr (Host) host = host_new (STANDARD, label, RATE_HZ);
    g_autoptr (GString) words = g_string_new (NULL);
    const SoundstageSetting *setting;

    for (size_t i = 0; (setting = soundstage_setting_at (i)); i++) {
      HostPort *port = host_port (host, setting->name);

      if (port && !g_str_equal (setting->name, "bypass")) {
        port->value = (float) (top ? setting->maximum : setting->minimum);
        g_string_append_printf (words, "%s=%g ", setting->name, port->value);
      }
    }
    assert_plays_as (host, label, words->str, 0.2);
    g_assert_cmpfloat (host_port (host, "latency")->value, <, 0.005 * RATE_HZ);
  }
}

/* A click in low tones is all that there is above them. */
static void
test_wild_controls_do_not_click (gconstpointer standard)
{
  static const float wild[] = { -1e9f, 1e9f, NAN, INFINITY, 0, 0.5f, 1 };
  const size_t step = RATE_HZ / 5;
  g_autoptr (Host) host = host_new (STANDARD, "stereo_to_51", RATE_HZ);
  g_autoptr (Audio) tones = audio_tone (RATE_HZ, 2, 30 * step, 200, 0.02);
  g_autoptr (Audio) out = audio_new (RATE_HZ, 6, tones->frames);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (size_t i = 0; i < tones->frames; i++)
    tones->planes[1][i] = tones->planes[1][i] / 2 + (float) (0.01 * sin (0.04 * (double) i));
  for (size_t at = 0; at < tones->frames; at += step) {
    g_autoptr (Audio) part = audio_slice (tones, at, step);
    g_autoptr (Audio) played = host_process (host, part, (guint32) at);

    for (unsigned c = 0; c < out->channels; c++)
      memcpy (out->planes[c] + at, played->planes[c], step * sizeof (float));
    for (unsigned p = 0; p < host->port_count; p++)
      if (g_rand_int_range (random, 0, 4) == 0)
        host->ports[p].value = wild[g_rand_int_range (random, 0, G_N_ELEMENTS (wild))];
  }

  double sharpest = 0, peak = measure_peak (out);
  for (unsigned c = 0; c < out->channels; c++)
    for (const float *x = out->planes[c] + 2 * step; x + 2 < out->planes[c] + out->frames; x++)
      sharpest = fmax (sharpest, fabsf (x[0] - 2 * x[1] + x[2]));
  g_test_message ("peak %g, sharpest bend %g", peak, sharpest);
  g_assert_cmpfloat (sharpest, <, 0.01 * peak);
}

static void
test_messages (gconstpointer standard)
{
  if (!g_test_subprocess ()) {
    g_test_trap_subprocess (NULL, 0, 0);
    g_test_trap_assert_passed ();
    g_test_trap_assert_stderr ("*stereo_to_51: 4000 Hz: the rate must be*"
                               "*loudness=-30 did nothing: level is off*"
                               "*center=1.1 is not allowed, so it was 1\n");
    return;
  }
  g_assert_null (host_new (STANDARD, "stereo_to_51", 4000));

  g_autoptr (Host) host = host_new (STANDARD, "stereo_to_51", RATE_HZ);
  g_autoptr (Audio) in = audio_new (RATE_HZ, 2, 100);
  host_port (host, "loudness")->value = -30;
  host_port (host, "center")->value = 1.1f;
  host_port (host, "lfe-gain")->value = -3;
  audio_free (host_process (host, in, 1));
}

static void
add_for_both (const char *name, GTestDataFunc test)
{
  for (Standard standard = LADSPA; standard <= LV2; standard++) {
    g_autofree char *path = g_strdup_printf ("/plugins/%s/%s", standard ? "lv2" : "ladspa", name);
    g_test_add_data_func (path, GINT_TO_POINTER (standard), test);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  add_for_both ("untouched-controls", test_untouched_controls);
  add_for_both ("controls-are-the-live-settings", test_controls_are_the_live_settings);
  add_for_both ("controls-act", test_controls_act);
  add_for_both ("out-of-range", test_out_of_range);
  add_for_both ("twin-follows-its-controls", test_twin_follows_its_controls);
  add_for_both ("wild-controls-do-not-click", test_wild_controls_do_not_click);
  add_for_both ("messages", test_messages);
  return g_test_run ();
}
