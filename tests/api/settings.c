/* The library's arguments, its setters and its lists. */
#include <string.h>

#include "tests/support/library.h"
#include "tests/support/measure.h"
#include "tests/support/shell.h"

enum {
  RATE_HZ = 48000
};

static void
test_bad_arguments (void)
{
  static const struct {
    unsigned rate_hz;
    const char *in, *out, *settings, *cause;
  } cases[] = {
    { 0, "stereo", "5.1", NULL, "0 Hz: the rate must be from 8000 to 384000" },
    { 7999, "stereo", "5.1", NULL, "7999 Hz" },
    { 384001, "stereo", "5.1", NULL, "384001 Hz" },
    { RATE_HZ, NULL, "5.1", NULL, "the input layout is NULL" },
    { RATE_HZ, "stereo", NULL, NULL, "the output layout is NULL" },
    { RATE_HZ, "", "5.1", NULL, "'': the input layout must be one of" },
    { RATE_HZ, "headphones", "5.1", NULL, "'headphones': the input layout" },
    { RATE_HZ, "stereo", "auto", NULL, "'auto': the output layout" },
    { RATE_HZ, "stereo", "9.1\xff", NULL, "7.1.4" },
    { RATE_HZ, "stereo", "5.1", "layout=7.1", "another layout" },
    { RATE_HZ, "stereo", "5.1", "voice-gian=3", "voice-gain" },
    { RATE_HZ, "stereo", "5.1", "voice-gain=99", "voice-gain=99: the value must be a number" },
    { RATE_HZ, "stereo", "5.1", "center=nan", "center=nan" },
    { RATE_HZ, "stereo", "5.1", "level", "level: expected PROPERTY=VALUE" },
    { RATE_HZ, "stereo", "5.1", "preset=flim", "preset=flim: the value must be one of film" },
    { RATE_HZ, "stereo", "5.1", "hrtf='my head", "quotation mark" },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    char error[1000];

    g_assert_null (soundstage_new (
        cases[i].rate_hz, cases[i].in, cases[i].out, cases[i].settings, error, sizeof error));
    assert_contains (error, cases[i].cause);
    g_assert_true (g_utf8_validate (error, -1, NULL));
    g_assert_null (
        soundstage_new (cases[i].rate_hz, cases[i].in, cases[i].out, cases[i].settings, NULL, 99));
  }
}

static void
test_short_error (void)
{
  for (size_t size = 0; size < 8; size++) {
    char error[] = "#########";

    g_assert_null (soundstage_new (RATE_HZ, "ééé", "5.1", NULL, error, size));
    g_assert_true (error[size] == '#');
    g_assert_true (g_utf8_validate (error, -1, NULL));
    g_assert_true (size == 0 || strlen (error) + 2 >= size);
  }
}

static void
test_null_instance (void)
{
  soundstage_process (NULL, NULL, NULL, 100);
  soundstage_reset (NULL);
  soundstage_free (NULL);
  g_assert_cmpuint (soundstage_latency (NULL), ==, 0);
  g_assert_cmpuint (soundstage_in_channels (NULL) + soundstage_out_channels (NULL), ==, 0);
  g_assert_cmpstr (soundstage_detected (NULL), ==, "unknown");
  g_assert_cmpint (soundstage_set (NULL, "level", "true"), ==, SOUNDSTAGE_ERROR_NULL);
  g_assert_cmpint (soundstage_set_number (NULL, "level", 1), ==, SOUNDSTAGE_ERROR_NULL);
  g_assert_true (isnan (soundstage_get_number (NULL, "level")));
  g_assert_nonnull (soundstage_why_idle (NULL, "level"));
}

static void
test_words (void)
{
  g_autoptr (Soundstage) s = library_new (
      RATE_HZ, "Stereo", "5.1", " Voice_Gain='-2,5 dB'\n\tpreset=speech layout=5.1 preset=night ");

  g_assert_cmpfloat (soundstage_get_number (s, "voice-gain"), ==, -2.5);
  g_assert_cmpfloat (soundstage_get_number (s, "surround-gain"), ==, -6);
  g_assert_cmpfloat (soundstage_get_number (s, "level"), ==, 1);
  g_assert_true (isnan (soundstage_get_number (s, "hrtf")));
}

static void
test_refusals_change_nothing (void)
{
  static const struct {
    const char *name, *value;
    int code;
  } cases[] = {
    { NULL, "1", SOUNDSTAGE_ERROR_NULL },
    { "center", NULL, SOUNDSTAGE_ERROR_NULL },
    { "colour", "1", SOUNDSTAGE_ERROR_NAME },
    { "center=1", "1", SOUNDSTAGE_ERROR_NAME },
    { "center", "2", SOUNDSTAGE_ERROR_VALUE },
    { "center", "nan", SOUNDSTAGE_ERROR_VALUE },
    { "center", "", SOUNDSTAGE_ERROR_VALUE },
    { "lfe", "0.5", SOUNDSTAGE_ERROR_VALUE },
    { "lfe", "3", SOUNDSTAGE_ERROR_VALUE },
    { "bypass", "2", SOUNDSTAGE_ERROR_VALUE },
    { "preset", "flim", SOUNDSTAGE_ERROR_VALUE },
    { "engine", "2", SOUNDSTAGE_ERROR_FIXED },
    { "hrtf", "1", SOUNDSTAGE_ERROR_FIXED },
    { "true-peak", "1", SOUNDSTAGE_ERROR_FIXED },
    { "preset", "film", SOUNDSTAGE_ERROR_FIXED },
    { "level", "1", SOUNDSTAGE_ERROR_LATENCY },
    { "voice-gain", "3", SOUNDSTAGE_ERROR_LATENCY },
    { "solo", "1", SOUNDSTAGE_ERROR_LATENCY },
    { "source", "1", SOUNDSTAGE_ERROR_LATENCY },
    { "preset", "night", SOUNDSTAGE_ERROR_LATENCY },
  };
  g_autoptr (Soundstage) s = library_new (RATE_HZ, "stereo", "5.1", "preset=low-latency");
  g_autoptr (Audio) in = library_programme (2, 0.3);
  g_autoptr (Audio) expected = library_process (s, in, 0);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    char *end = NULL;
    double number = cases[i].value ? g_ascii_strtod (cases[i].value, &end) : 0;

    g_test_message ("%s=%s", cases[i].name ? cases[i].name : "", end ? cases[i].value : "");
    g_assert_cmpint (soundstage_set (s, cases[i].name, cases[i].value), ==, cases[i].code);
    if (end != cases[i].value)
      g_assert_cmpint (soundstage_set_number (s, cases[i].name, number), ==, cases[i].code);
    g_assert_cmpstr (soundstage_error_text (cases[i].code), !=, soundstage_error_text (1));
  }
  g_assert_cmpint (soundstage_set (s, "limit", "true"), ==, SOUNDSTAGE_OK);
  soundstage_reset (s);
  g_autoptr (Audio) out = library_process (s, in, 0);
  assert_same_audio (out, expected);
}

/* Before the first frame, a setting is as if the instance had been made with it. */
static void
test_set_at_once (void)
{
  g_autoptr (Soundstage) made =
      library_new (RATE_HZ, "stereo", "5.1", "preset=broadcast rear-delay=30 lfe=redirect");
  g_autoptr (Soundstage) set = library_new (RATE_HZ, "stereo", "5.1", NULL);
  g_autoptr (Audio) in = library_programme (2, 1);

  g_assert_cmpstr (soundstage_why_idle (set, "loudness"), ==, "level is off");
  g_assert_cmpint (soundstage_set (set, "preset", "broadcast"), ==, SOUNDSTAGE_OK);
  g_assert_null (soundstage_why_idle (set, "loudness"));
  g_assert_cmpint (soundstage_set_number (set, "rear-delay", 30), ==, SOUNDSTAGE_OK);
  g_assert_cmpint (soundstage_set (set, "lfe", "redirect"), ==, SOUNDSTAGE_OK);

  g_autoptr (Audio) expected = library_process (made, in, 0);
  g_autoptr (Audio) out = library_process (set, in, 0);
  assert_same_audio (out, expected);
}

/* `film` has fill on and `speech` off, which is nothing to stereo and something to 5.1. */
static void
test_presets_while_playing (void)
{
  g_autoptr (Soundstage) set = library_new (RATE_HZ, "stereo", "5.1", "preset=film");
  g_autoptr (Soundstage) made = library_new (RATE_HZ, "stereo", "5.1", "preset=speech");
  g_autoptr (Soundstage) surround = library_new (RATE_HZ, "5.1", "7.1", "preset=film");
  g_autoptr (Audio) in = library_programme (2, 0.5);

  g_assert_cmpint (soundstage_set (set, "preset", "speech"), ==, SOUNDSTAGE_OK);
  g_assert_cmpint (soundstage_set (set, "preset", "music"), ==, SOUNDSTAGE_ERROR_FIXED);
  g_assert_cmpint (soundstage_set (surround, "preset", "speech"), ==, SOUNDSTAGE_ERROR_FIXED);

  g_autoptr (Audio) expected = library_process (made, in, 0);
  g_autoptr (Audio) out = library_process (set, in, 0);
  assert_same_audio (out, expected);
}

/* An instance that was made with the voice mask keeps it, and its latency. */
static void
test_keeps_what_it_was_made_with (void)
{
  g_autoptr (Soundstage) s = library_new (RATE_HZ, "stereo", "5.1", "preset=low-latency level=1");
  size_t latency = soundstage_latency (s);

  g_assert_cmpint (soundstage_set (s, "level", "false"), ==, SOUNDSTAGE_OK);
  g_assert_cmpint (soundstage_set (s, "voice-gain", "3"), ==, SOUNDSTAGE_OK);
  g_assert_cmpuint (soundstage_latency (s), ==, latency);
}

static void
test_lists (void)
{
  g_autoptr (Soundstage) s = library_new (RATE_HZ, "stereo", "5.1", NULL);
  const SoundstageSetting *setting;
  size_t count = 0;

  for (; (setting = soundstage_setting_at (count)); count++) {
    int expected = setting->is_live ? SOUNDSTAGE_OK : SOUNDSTAGE_ERROR_FIXED;

    if (setting->kind != SOUNDSTAGE_KIND_PATH && !g_str_equal (setting->name, "layout"))
      g_assert_cmpfloat (soundstage_get_number (s, setting->name), ==, setting->default_value);
    g_assert_cmpint (soundstage_set_number (s, setting->name, setting->minimum), ==, expected);
    g_assert_cmpint (soundstage_set_number (s, setting->name, setting->maximum), ==, expected);
    g_assert_cmpint (soundstage_set_number (s, setting->name, setting->maximum + 1), !=, 0);
    for (const SoundstageChoice *c = setting->choices; setting->is_live && c && c->name; c++) {
      g_assert_cmpint (soundstage_set (s, setting->name, c->name), ==, SOUNDSTAGE_OK);
      g_assert_cmpfloat (soundstage_get_number (s, setting->name), ==, c->number);
    }
  }
  g_assert_cmpuint (count, >, 30);
  g_assert_null (soundstage_setting_at (G_MAXSIZE));

  for (count = 0; soundstage_preset_at (count); count++) {
    g_autofree char *words = g_strconcat ("preset=", soundstage_preset_at (count), NULL);
    soundstage_free (library_new (RATE_HZ, "mono", "5.1", words));
  }
  g_assert_cmpuint (count, >=, 6);
  g_assert_null (soundstage_preset_at (G_MAXSIZE));
  g_assert_cmpstr (soundstage_version (), ==, STAGE_VERSION);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/settings/bad-arguments", test_bad_arguments);
  g_test_add_func ("/settings/short-error", test_short_error);
  g_test_add_func ("/settings/null-instance", test_null_instance);
  g_test_add_func ("/settings/words", test_words);
  g_test_add_func ("/settings/refusals-change-nothing", test_refusals_change_nothing);
  g_test_add_func ("/settings/set-at-once", test_set_at_once);
  g_test_add_func ("/settings/keeps-what-it-was-made-with", test_keeps_what_it_was_made_with);
  g_test_add_func ("/settings/presets-while-playing", test_presets_while_playing);
  g_test_add_func ("/settings/lists", test_lists);
  return g_test_run ();
}
