/* The shipped presets, and those that users save. */
#include <glib/gstdio.h>

#include "dsp/binaural/binaural.h"
#include "tests/support/measure.h"
#include "tests/support/rig.h"
#include "tests/support/scratch.h"
#include "tests/support/shell.h"

typedef struct {
  const char *name;
  unsigned in_channels;
  size_t first_release;
} Subject;

/* Folders in tests/data: each release's shipped presets, and one that it saved. */
static const char *const releases[] = { "presets-0.1.0", "presets-0.2.0", "presets-0.3.0" };

static const Subject subjects[] = {
  { "m2sfilter", 1, 0 },
  { "psdecode", 1, 0 },
  { "spatialenhance", 2, 0 },
  { "upmix5", 2, 0 },
  { "autoupmix", 2, 0 },
};

static const Subject binaural = { "binaural", 2, 1 };
static const Subject leveller = { "leveller", 2, 2 };

/* GLib and GStreamer are the independent readers. */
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
    /* An empty path is an unset one. */
    g_value_init (&written, spec->value_type);
    g_assert_true (
        *text ? gst_value_deserialize (&written, text) : G_VALUE_HOLDS_STRING (&written));
    g_object_get_property (G_OBJECT (element), *key, &actual);
    g_assert_cmpint (g_param_values_cmp (spec, &actual, &written), ==, 0);
  }
}

/* Loads each preset in the element's file in `folder`, and plays through it. Returns the file. */
static GKeyFile *
check_presets (const Subject *subject, const char *folder)
{
  g_autoptr (Rig) rig = rig_new (
      subject->name, g_str_equal (subject->name, "autoupmix") ? "audio/x-raw,channels=6" : NULL);
  g_autofree char *path = g_strdup_printf ("%s/%s.prs", folder, G_OBJECT_TYPE_NAME (rig->element));
  g_autoptr (Audio) noise = audio_pink (48000, subject->in_channels, 12000, 0.1, 1);
  GKeyFile *file = g_key_file_new ();

  g_assert_true (g_key_file_load_from_file (file, path, G_KEY_FILE_NONE, NULL));
  g_auto (GStrv) groups = g_key_file_get_groups (file, NULL);
  g_assert_cmpstr (groups[0], ==, "_presets_");
  rig_set_input (rig, GST_AUDIO_FORMAT_F32, noise->rate_hz, noise->channels);
  for (char **preset = groups + 1; *preset; preset++) {
    g_autofree char *head = g_key_file_get_value (file, *preset, "hrtf", NULL);

    /* That file is on its user's machine. */
    if (head && *head)
      continue;
    g_assert_true (gst_preset_load_preset (GST_PRESET (rig->element), *preset));
    assert_preset_applied (rig->element, file, *preset);
    rig_push (rig, noise, 1024);
  }

  g_autoptr (Audio) out = rig_finish (rig);
  g_autofree char *warnings = rig_pop_warnings (rig);
  g_assert_cmpstr (warnings, ==, "");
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

  for (size_t i = 0; subject != &leveller && i < G_N_ELEMENTS (everywhere); i++)
    g_assert_true (g_key_file_has_group (file, everywhere[i]));
  for (char **preset = groups + 1; *preset; preset++) {
    g_auto (GStrv) own_keys = g_key_file_get_keys (file, *preset, NULL, NULL);
    gboolean levels = g_key_file_has_key (file, *preset, "loudness", NULL);
    g_auto (GStrv) keys = g_key_file_get_keys (file, levels ? "night" : "film", NULL, NULL);

    g_assert_cmpstrv (own_keys, keys);
    for (char **key = keys; levels && *key; key++)
      g_assert_true (
          g_str_has_prefix (*key, "_meta/") || !g_key_file_has_key (file, "film", *key, NULL));
  }
}

static char *
own_folder (void)
{
  char *folder = g_build_filename (g_get_user_data_dir (), "gstreamer-1.0", "presets", NULL);

  g_assert_no_errno (g_mkdir_with_parents (folder, 0700));
  return folder;
}

/* Makes it the user's one preset file. Returns its path, for g_free(). */
static char *
write_own_file (const char *name, const char *bytes, gssize size)
{
  g_autofree char *folder = own_folder ();
  g_autoptr (GDir) entries = g_dir_open (folder, 0, NULL);
  char *path = g_build_filename (folder, name, NULL);

  for (const char *entry; (entry = g_dir_read_name (entries));) {
    g_autofree char *old = g_build_filename (folder, entry, NULL);
    g_assert_no_errno (g_remove (old));
  }
  g_assert_true (g_file_set_contents (path, bytes, size, NULL));
  return path;
}

static void
install_stored (const char *release, const char *name)
{
  g_autofree char *bytes = NULL;
  gsize size;

  g_assert_true (g_file_get_contents (
      g_test_get_filename (G_TEST_DIST, "data", release, name, NULL), &bytes, &size, NULL));
  g_free (write_own_file (name, bytes, (gssize) size));
}

static void
test_saved_by_releases (gconstpointer data)
{
  const Subject *subject = data;
  g_autoptr (Rig) rig = rig_new (subject->name, NULL);
  g_autofree char *name = g_strconcat (G_OBJECT_TYPE_NAME (rig->element), ".prs", NULL);
  g_autofree char *folder = own_folder ();

  for (size_t i = subject->first_release; i < G_N_ELEMENTS (releases); i++) {
    install_stored (releases[i], name);
    g_autoptr (GKeyFile) file = check_presets (subject, folder);
    g_assert_true (g_key_file_has_group (file, "saved"));
  }
  g_free (write_own_file (name, "", 0));
}

static void
test_saved_path (void)
{
  g_autoptr (Rig) rig = rig_new ("binaural", NULL);
  g_autofree char *path = NULL;

  install_stored ("presets-0.2.0", "GstBinaural.prs");
  g_assert_true (gst_preset_load_preset (GST_PRESET (rig->element), "own-head"));
  g_object_get (rig->element, "hrtf", &path, NULL);
  g_assert_cmpstr (path, ==, "/home/me/My heads/\xc3\xa9 \"1\".sofa");
  g_free (write_own_file ("GstBinaural.prs", "", 0));
}

static double
center_after (Rig *rig, const char *preset)
{
  double center;

  g_object_set (rig->element, "center", 0.0, NULL);
  g_assert_true (gst_preset_load_preset (GST_PRESET (rig->element), preset));
  g_object_get (rig->element, "center", &center, NULL);
  return center;
}

#define HEADER "[_presets_]\nversion=1.22.0\nelement-name=GstAutoUpmix\n"

static void
test_as_people_save_it (void)
{
  static const char *const cases[][2] = {
    { "UTF-8", HEADER "[mine]\ncenter=0.9\n" },
    { "UTF-8", "\xef\xbb\xbf[mine]\r\ncenter=0.9\r\n" },
    { "UTF-8", "[mine]\rcenter=0.9" },
    { "UTF-8", " [ Mine ] \n; why\n\tCenter = 0,9  # more\n\n" },
    { "UTF-16", "[mine]\r\ncenter=0.9\r\n" },
    { "UTF-16BE", "[mine]\n# \xf0\x9f\x94\x88\ncenter=0.9\n" },
    { "ISO-8859-1", "[mine]\n_meta/comment=caf\xc3\xa9\ncenter=\"0.9\"\n" },
  };
  g_autoptr (Rig) rig = rig_new ("autoupmix", NULL);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    gsize size;
    g_autofree char *bytes = g_convert (cases[i][1], -1, cases[i][0], "UTF-8", NULL, &size, NULL);

    g_free (write_own_file ("GstAutoUpmix.prs", bytes, (gssize) size));
    g_assert_cmpfloat (center_after (rig, "mine"), ==, 0.9);
    g_assert_true (gst_preset_save_preset (GST_PRESET (rig->element), "another"));
    g_assert_cmpfloat (center_after (rig, "mine"), ==, 0.9);
    g_autofree char *warnings = rig_pop_warnings (rig);
    g_assert_cmpstr (warnings, ==, "");
  }
}

static void
test_bad_lines_are_named (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix", NULL);
  g_autofree char *path = write_own_file ("GstAutoUpmix.prs",
      "yaw=3\r\n[mine]\r\ncentre-gain=6\r\ncenter=0.9\r\n\r\nlfe-gain=15\r\nfill\r\n[other]\r\nx=1",
      -1);

  g_assert_cmpfloat (center_after (rig, "mine"), ==, 0.9);
  g_autofree char *warnings = rig_pop_warnings (rig);
  assert_contains (warnings, path);
  assert_contains (warnings, ".prs:1: yaw=3: it needs a preset's [name]");
  assert_contains (warnings, ".prs:3: centre-gain=6: the property");
  assert_contains (warnings, "the nearest is center-gain");
  assert_contains (warnings, ".prs:6: lfe-gain=15: the value must be a number from -60 to 12 dB");
  assert_contains (warnings, ".prs:7: fill: expected");
  g_assert_null (strstr (warnings, "x=1"));
}

/* GStreamer gave the user's file its own version, which is higher than any of ours. */
static void
test_own_and_shipped_go_together (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix", NULL);
  GstPreset *presets = GST_PRESET (rig->element);
  g_autofree char *path = write_own_file (
      "GstAutoUpmix.prs", HEADER "# kept\n[film]\ncenter=0.1\n# mine\n[mine]\ncenter=0.2\n", -1);
  g_autofree char *comment = NULL, *text = NULL;

  g_assert_cmpfloat (center_after (rig, "film"), ==, 0.1);
  g_assert_cmpfloat (center_after (rig, "music"), ==, 0.4);
  g_assert_true (gst_preset_rename_preset (presets, "mine", "ours"));
  g_assert_true (gst_preset_set_meta (presets, "speech", "comment", "For talks"));
  g_assert_true (gst_preset_delete_preset (presets, "film"));
  g_assert_false (gst_preset_delete_preset (presets, "music"));
  g_assert_false (gst_preset_rename_preset (presets, "ours", "speech"));
  g_assert_false (gst_preset_rename_preset (presets, "none", "some"));
  g_assert_false (gst_preset_save_preset (presets, "a]\nb"));
  g_assert_false (gst_preset_load_preset (presets, "mine"));

  g_auto (GStrv) names = gst_preset_get_preset_names (presets);
  g_assert_cmpstrv (names,
      ((const char *[]){
          "broadcast", "film", "low-latency", "music", "night", "ours", "speech", NULL }));
  g_assert_cmpfloat (center_after (rig, "film"), ==, 0.7);
  g_assert_cmpfloat (center_after (rig, "ours"), ==, 0.2);
  g_assert_cmpfloat (center_after (rig, "speech"), ==, 1);
  g_assert_true (gst_preset_get_meta (presets, "speech", "comment", &comment));
  g_assert_cmpstr (comment, ==, "For talks");
  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  assert_contains (text, "# kept\n");
  assert_contains (text, "# mine\n");
  g_assert_null (strstr (text, "[music]"));
}

static void
test_odd_names_and_paths (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix", NULL);
  g_autofree char *path = NULL;

  g_free (write_own_file ("GstAutoUpmix.prs",
      "[_own]\ncenter=0.1\n[ a ]\ncenter=0.2\n[fr\xfch]\ncenter=0.3\nhrtf=\"x #1\" ; mine\n", -1));
  g_assert_cmpfloat (center_after (rig, "_own"), ==, 0.1);
  g_assert_cmpfloat (center_after (rig, " a "), ==, 0.2);
  g_assert_cmpfloat (center_after (rig, "fr\xc3\xbch"), ==, 0.3);
  g_object_get (rig->element, "hrtf", &path, NULL);
  g_assert_cmpstr (path, ==, "x #1");
}

static void
test_built_in (void)
{
  g_autoptr (Rig) rig = rig_new ("upmix5", NULL);
  g_autofree char *folders = g_strdup (g_getenv ("GST_PRESET_PATH"));

  g_unsetenv ("GST_PRESET_PATH");
  g_assert_cmpfloat (center_after (rig, "film"), ==, 0.5);
  g_setenv ("GST_PRESET_PATH", folders, TRUE);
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
    g_autofree char *saved = g_strconcat ("/presets/saved-by-releases/", subjects[i].name, NULL);
    g_test_add_data_func (shipped, &subjects[i], test_shipped);
    g_test_add_data_func (saved, &subjects[i], test_saved_by_releases);
  }
  g_test_add_data_func ("/presets/shipped/leveller", &leveller, test_shipped);
  g_test_add_data_func ("/presets/saved-by-releases/leveller", &leveller, test_saved_by_releases);
  if (stage_binaural_available ()) {
    g_test_add_data_func ("/presets/shipped/binaural", &binaural, test_shipped);
    g_test_add_data_func ("/presets/saved-by-releases/binaural", &binaural, test_saved_by_releases);
    g_test_add_func ("/presets/saved-path", test_saved_path);
  }
  g_test_add_func ("/presets/built-in", test_built_in);
  g_test_add_func ("/presets/odd-names-and-paths", test_odd_names_and_paths);
  g_test_add_func ("/presets/as-people-save-it", test_as_people_save_it);
  g_test_add_func ("/presets/bad-lines-are-named", test_bad_lines_are_named);
  g_test_add_func ("/presets/own-and-shipped-go-together", test_own_and_shipped_go_together);
  g_test_add_func ("/presets/save-and-load", test_save_and_load);
  return g_test_run ();
}
