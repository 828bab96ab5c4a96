#include "gst/cli/elements.h"

#define PLUGIN_FILE "libgstsoundstage.so"

GstElement *
cli_element_new (const char *factory, GError **error)
{
  GstElement *element = gst_element_factory_make (factory, NULL);

  if (element)
    return gst_object_ref_sink (element);
  cli_fail (error, CLI_EXIT_PLUGIN,
      "GStreamer lacks the element '%s'; install the plugin that has it", factory);
  return NULL;
}

bool
cli_element_is (GstElement *element, const char *factory)
{
  return element && g_str_equal (GST_OBJECT_NAME (gst_element_get_factory (element)), factory);
}

bool
cli_caps_have_prefix (const GstCaps *caps, const char *prefix)
{
  return gst_caps_get_size (caps) > 0 &&
      g_str_has_prefix (gst_structure_get_name (gst_caps_get_structure (caps, 0)), prefix);
}

bool
cli_pad_audio_format (GstPad *pad, GstAudioInfo *format)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  return caps && gst_audio_info_from_caps (format, caps);
}

double
cli_duration_s (GstElement *pipeline)
{
  gint64 duration_ns;

  if (!gst_element_query_duration (pipeline, GST_FORMAT_TIME, &duration_ns))
    return 0;
  return (double) MAX (duration_ns, 0) / GST_SECOND;
}

void
cli_watch_output (GstElement *element, GstPadProbeType type, GstPadProbeCallback callback,
    void *data, GDestroyNotify free_data)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, "src");
  gst_pad_add_probe (pad, type, callback, data, free_data);
}

void
cli_line_add (CliLine *line, GstElement *element)
{
  if (line->error)
    return;
  gst_bin_add (line->bin, element);
  if (line->last && !gst_element_link (line->last, element))
    cli_fail (&line->error, CLI_EXIT_FAILED, "%s does not take what %s gives",
        GST_OBJECT_NAME (element), GST_OBJECT_NAME (line->last));
  if (!line->first)
    line->first = element;
  line->last = element;
}

GstElement *
cli_line_make (CliLine *line, const char *factory, const char *first_property, ...)
{
  g_autoptr (GstElement) element = line->error ? NULL : cli_element_new (factory, &line->error);
  va_list properties;

  if (!element)
    return NULL;
  va_start (properties, first_property);
  g_object_set_valist (G_OBJECT (element), first_property, properties);
  va_end (properties);
  cli_line_add (line, element);
  return line->error ? NULL : line->last;
}

void
cli_line_filter (CliLine *line, GstCaps *caps)
{
  cli_line_make (line, "capsfilter", "caps", caps, NULL);
  gst_caps_unref (caps);
}

bool
cli_line_check (CliLine *line, GError **error)
{
  if (!line->error)
    return true;
  g_propagate_error (error, g_steal_pointer (&line->error));
  return false;
}

GstPadProbeReturn
cli_probe_one_segment (GstPad *pad, GstPadProbeInfo *info, void *unused)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
  GstSegment segment;

  if (GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (info)) != GST_EVENT_SEGMENT || !peer)
    return GST_PAD_PROBE_OK;

  g_autoptr (GstEvent) earlier = gst_pad_get_sticky_event (peer, GST_EVENT_SEGMENT, 0);
  if (earlier)
    return GST_PAD_PROBE_DROP;
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_event_unref (GST_PAD_PROBE_INFO_EVENT (info));
  GST_PAD_PROBE_INFO_DATA (info) = gst_event_new_segment (&segment);
  return GST_PAD_PROBE_OK;
}

static bool
load_plugin_from (const char *folder)
{
  g_autofree char *path = g_build_filename (folder, PLUGIN_FILE, NULL);
  g_autoptr (GstPlugin) plugin =
      g_file_test (path, G_FILE_TEST_EXISTS) ? gst_plugin_load_file (path, NULL) : NULL;

  return plugin != NULL;
}

void
cli_find_own_plugin (void)
{
  /* In the build tree this program is gst/cli/soundstage, below the plugin. */
  g_autofree char *program = g_file_read_link ("/proc/self/exe", NULL);
  g_autofree char *folder = g_path_get_dirname (program ? program : "/");
  g_autofree char *parent = g_path_get_dirname (folder);
  g_autofree char *presets = g_build_filename (folder, "presets", NULL);
  g_autoptr (GstPlugin) known = gst_registry_find_plugin (gst_registry_get (), "soundstage");

  if (g_file_test (presets, G_FILE_TEST_IS_SYMLINK) && load_plugin_from (parent))
    gst_preset_set_app_dir (presets);
  else if (!known)
    load_plugin_from (STAGE_PLUGIN_DIR);
}
