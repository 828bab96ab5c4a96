/* libsoundstage gives autoupmix's samples, latency and settings. */
#include <string.h>

#include "tests/support/library.h"
#include "tests/support/measure.h"
#include "tests/support/rig.h"

typedef struct {
  const char *in, *out, *preset, *properties;
} Case;

static const Case cases[] = {
  { "stereo", "5.1", NULL, "" },
  { "stereo", "7.1.4", "film", "voice-gain=3" },
  { "stereo", "5.0", "low-latency", "" },
  { "stereo", "stereo", "night", "true-peak=true ceiling=-20" },
  { "stereo", "headphones", NULL, "yaw=30" },
  { "mono", "stereo", NULL, "" },
  { "mono", "5.1", "music", "" },
  { "5.1", "7.1", NULL, "fill=true" },
  { "5.1", "mono", "broadcast", "fold-lfe=true" },
  { "7.1", "headphones", "speech", "" },
};

static Rig *
rig_for (const Case *test)
{
  g_autofree char *description = g_strconcat ("autoupmix layout=", test->out, NULL);
  g_auto (GStrv) words = g_strsplit_set (test->properties, " =", -1);
  Rig *rig = rig_new (description, NULL);

  if (test->preset)
    g_assert_true (gst_preset_load_preset (GST_PRESET (rig->element), test->preset));
  for (char **word = words; *word; word += 2)
    gst_util_set_object_arg (G_OBJECT (rig->element), word[0], word[1]);
  return rig;
}

static void
test_same_samples (gconstpointer data)
{
  const Case *test = data;
  g_autofree char *settings = g_strdup_printf (
      "%s%s %s", test->preset ? "preset=" : "", test->preset ? test->preset : "", test->properties);
  g_autoptr (Rig) rig = rig_for (test);
  g_autoptr (Soundstage) s = library_new (48000, test->in, test->out, settings);
  g_autoptr (Audio) in = library_programme (soundstage_in_channels (s), 3);
  g_autoptr (Audio) expected = rig_render (rig, in);
  g_autoptr (Audio) out = library_render (s, in, 1);

  /* For true peaks, the element knows where the input ends and the library does not. */
  size_t frames = in->frames - (strstr (settings, "true-peak") ? 1000 : 0);
  g_autoptr (Audio) got = audio_slice (out, 0, frames);
  g_autoptr (Audio) wanted = audio_slice (expected, 0, frames);
  assert_same_audio (got, wanted);
  g_assert_cmpuint (soundstage_latency (s), ==,
      gst_util_uint64_scale_round (rig_latency (rig), 48000, GST_SECOND));
}

/* At a frame that is no control point. */
static void
test_same_change (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix layout=5.1", NULL);
  g_autoptr (Soundstage) s = library_new (48000, "stereo", "5.1", NULL);
  g_autoptr (Audio) in = library_programme (2, 1);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, 48000, 2);
  rig_push (rig, in, 1000);
  audio_free (library_process (s, in, 1));
  g_object_set (rig->element, "level", TRUE, "surround-gain", -6.0, NULL);
  soundstage_set (s, "level", "true");
  soundstage_set (s, "surround-gain", "-6");
  rig_push (rig, in, 1000);

  g_autoptr (Audio) both = rig_finish (rig);
  g_autoptr (Audio) expected = audio_slice (both, in->frames - soundstage_latency (s), in->frames);
  g_autoptr (Audio) out = library_process (s, in, 2);
  assert_same_audio (out, expected);
}

static void
test_same_settings (void)
{
  g_autoptr (GstElement) element =
      gst_object_ref_sink (gst_element_factory_make ("autoupmix", NULL));
  guint count, listed = 0;
  g_autofree GParamSpec **properties =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &count);

  for (guint i = 0; i < count; i++)
    if (properties[i]->owner_type == G_OBJECT_TYPE (element) &&
        properties[i]->flags & G_PARAM_WRITABLE)
      listed++;
  g_assert_null (soundstage_setting_at (listed));
  for (guint i = 0; i < listed; i++)
    g_assert_nonnull (g_object_class_find_property (
        G_OBJECT_GET_CLASS (element), soundstage_setting_at (i)->name));
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *path =
        g_strdup_printf ("/library/samples/%s-to-%s", cases[i].in, cases[i].out);
    g_test_add_data_func (path, &cases[i], test_same_samples);
  }
  g_test_add_func ("/library/same-change", test_same_change);
  g_test_add_func ("/library/same-settings", test_same_settings);
  return g_test_run ();
}
