/* The shipped presets, and those that users save. */
#include "dsp/binaural/binaural.h"
#include "tests/support/measure.h"
#include "tests/support/rig.h"
#include "tests/support/scratch.h"

typedef struct {
  const char *name;
  unsigned in_channels;
} Subject;

static const Subject subjects[] = {
  { "m2sfilter", 1 },
  { "psdecode", 1 },
  { "spatialenhance", 2 },
  { "upmix5", 2 },
  { "autoupmix", 2 },
};

static const Subject binaural = { "binaural", 2 }; /* not in 0.1.0 */

/* GStreamer skips a line that it cannot use, with no error. */
static void
assert_preset_applied (GstElement *element, GKeyFile *file, const char *preset)
{
  g_auto (GStrv) keys = g_key_file_get_keys (file, preset, NULL, NULL);

  g_assert_nonnull (keys);
  for (char **key = keys; *key; key++) {
    if (g_str_has_prefix (*key, "_meta/"))
      continue;
    GParamSpec *spec = g_object_class_find_property (G_OBJECT_GET_CLASS (element), *key);
    g_autofree char *text = g_key_file_get_value (file, preset, *key, NULL);
    g_auto (GValue) written = G_VALUE_INIT;
    g_auto (GValue) actual = G_VALUE_INIT;

    g_assert_nonnull (spec);
    g_assert_true (gst_value_deserialize (g_value_init (&written, spec->value_type), text));
    g_object_get_property (G_OBJECT (element), *key, &actual);
    g_assert_cmpint (g_param_values_cmp (spec, &actual, &written), ==, 0);
  }
}

/* Loads each preset in the element's file in `folder`, and plays through it. Returns the file. */
static GKeyFile *
check_presets (const Subject *subject, const char *folder)
{
  g_autoptr (Rig) rig = rig_new (subject->name, NULL);
  g_autofree char *path = g_strdup_printf ("%s/%s.prs", folder, G_OBJECT_TYPE_NAME (rig->element));
  g_autoptr (Audio) noise = audio_pink (48000, subject->in_channels, 12000, 0.1, 1);
  GKeyFile *file = g_key_file_new ();

  g_assert_true (g_key_file_load_from_file (file, path, G_KEY_FILE_NONE, NULL));
  g_auto (GStrv) groups = g_key_file_get_groups (file, NULL);
  g_assert_cmpstr (groups[0], ==, "_presets_");
  rig_set_input (rig, GST_AUDIO_FORMAT_F32, noise->rate_hz, noise->channels);
  for (char **preset = groups + 1; *preset; preset++) {
    g_assert_true (gst_preset_load_preset (GST_PRESET (rig->element), *preset));
    assert_preset_applied (rig->element, file, *preset);
    rig_push (rig, noise, 1024);
  }

  g_autoptr (Audio) out = rig_finish (rig);
  g_assert_cmpuint (out->frames, ==, rig->frames);
  for (size_t at = 0; at < out->frames; at += noise->frames) {
    g_autoptr (Audio) part = audio_slice (out, at, noise->frames);
    g_assert_cmpfloat (
        fabs (decibels (measure_total_power (part) / measure_total_power (noise))), <, 7);
  }
  return file;
}

static void
test_shipped (gconstpointer subject)
{
  static const char *const everywhere[] = { "film", "music", "speech", "low-latency" };
  g_autoptr (GKeyFile) file = check_presets (subject, g_getenv ("GST_PRESET_PATH"));
  g_auto (GStrv) groups = g_key_file_get_groups (file, NULL);
  g_auto (GStrv) keys = g_key_file_get_keys (file, "film", NULL, NULL);

  for (size_t i = 0; i < G_N_ELEMENTS (everywhere); i++)
    g_assert_true (g_key_file_has_group (file, everywhere[i]));
  for (char **preset = groups + 1; *preset; preset++) {
    g_auto (GStrv) own_keys = g_key_file_get_keys (file, *preset, NULL, NULL);
    g_assert_cmpstrv (own_keys, keys);
  }
}

/* In a process of its own, since GStreamer reads presets once and these hide the shipped ones. */
static void
test_saved_by_0_1_0 (gconstpointer subject)
{
  if (g_test_subprocess ()) {
    gst_preset_set_app_dir (g_test_get_filename (G_TEST_DIST, "data", "presets-0.1.0", NULL));
    g_autoptr (GKeyFile) file = check_presets (subject, gst_preset_get_app_dir ());
    g_assert_true (g_key_file_has_group (file, "saved"));
    return;
  }
  g_test_trap_subprocess (NULL, 0, G_TEST_SUBPROCESS_INHERIT_STDERR);
  g_test_trap_assert_passed ();
}

static void
test_save_and_load (void)
{
  g_autoptr (Rig) saved = rig_new ("m2sfilter width=0.7 focus=tonality seed=9", NULL);
  g_autoptr (Rig) loaded = rig_new ("m2sfilter", NULL);
  g_autoptr (Audio) noise = audio_pink (48000, 1, 12000, 0.1, 1);
  g_autoptr (Audio) expected = render ("m2sfilter width=0.7 focus=tonality seed=9", NULL, noise);

  g_assert_true (gst_preset_save_preset (GST_PRESET (saved->element), "mine"));
  g_assert_true (gst_preset_load_preset (GST_PRESET (loaded->element), "mine"));
  g_assert_cmpstr (GST_OBJECT_NAME (loaded->element), !=, GST_OBJECT_NAME (saved->element));
  g_autoptr (Audio) out = rig_render (loaded, noise);
  assert_same_audio (out, expected);
}

int
main (int argc, char **argv)
{
  g_autofree char *user_data = scratch_path ("data");

  g_setenv ("XDG_DATA_HOME", user_data, TRUE);
  rig_init_tests (&argc, &argv);
  for (size_t i = 0; i < G_N_ELEMENTS (subjects); i++) {
    g_autofree char *shipped = g_strconcat ("/presets/shipped/", subjects[i].name, NULL);
    g_autofree char *saved = g_strconcat ("/presets/saved-by-0.1.0/", subjects[i].name, NULL);
    g_test_add_data_func (shipped, &subjects[i], test_shipped);
    g_test_add_data_func (saved, &subjects[i], test_saved_by_0_1_0);
  }
  if (stage_binaural_available ())
    g_test_add_data_func ("/presets/shipped/binaural", &binaural, test_shipped);
  g_test_add_func ("/presets/save-and-load", test_save_and_load);
  return g_test_run ();
}
