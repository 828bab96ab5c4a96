#include "gst/cli/convert-copy.h"

#include <gst/pbutils/pbutils.h>
#include <stdio.h>

/* Both whole milliseconds and the usual frame rates are whole numbers of these. */
#define VIDEO_TICKS_PER_S 120000u

void
cli_warn_left_out (const CliSurvey *survey, const char *what)
{
  g_autofree char *name = g_filename_display_name (survey->path);

  fprintf (stderr, "soundstage: %s: leaving out %s, which the output cannot hold\n", name, what);
}

static bool
is_video (const GstCaps *caps)
{
  return cli_caps_have_prefix (caps, "video/") || cli_caps_have_prefix (caps, "image/");
}

static const char *
pad_template_name (const GstCaps *caps)
{
  if (is_video (caps))
    return "video_%u";
  return cli_caps_have_prefix (caps, "audio/") ? "audio_%u" : "subtitle_%u";
}

/* The forms in which the muxer takes this codec. */
static GstCaps *
accepted_forms (GstElement *muxer, const GstCaps *caps)
{
  GstPadTemplate *template = gst_element_get_pad_template (muxer, pad_template_name (caps));
  if (!template)
    return gst_caps_new_empty ();

  g_autoptr (GstCaps) all = gst_pad_template_get_caps (template);
  g_autoptr (GstCaps) codec = gst_caps_copy (caps);
  GstStructure *fields = gst_caps_get_structure (codec, 0);
  for (int i = gst_structure_n_fields (fields) - 1; i >= 0; i--) {
    const char *field = gst_structure_nth_field_name (fields, (guint) i);

    if (!g_strv_contains ((const char *[]){ "mpegversion", "channels", NULL }, field))
      gst_structure_remove_field (fields, field);
  }
  return gst_caps_intersect (all, codec);
}

/* A parser repacks a stream, as from MPEG-TS's framing into that of MP4, and decodes nothing. */
static bool
add_parser (CliLine *line, const GstCaps *from, const GstCaps *to)
{
  GList *all =
      gst_element_factory_list_get_elements (GST_ELEMENT_FACTORY_TYPE_PARSER, GST_RANK_MARGINAL);
  bool found = false;

  all = g_list_sort (all, gst_plugin_feature_rank_compare_func);
  for (GList *parser = all; parser && !found; parser = parser->next) {
    found = gst_element_factory_can_sink_any_caps (parser->data, from) &&
        gst_element_factory_can_src_any_caps (parser->data, to);
    if (found)
      cli_line_make (line, GST_OBJECT_NAME (parser->data), NULL);
  }
  gst_plugin_feature_list_free (all);
  return found;
}

static GstPadProbeReturn
unescape_text (GstPad *pad, GstPadProbeInfo *info, void *unused)
{
  static const char *const entities[][2] = { { "&lt;", "<" }, { "&gt;", ">" }, { "&quot;", "\"" },
    { "&apos;", "'" }, { "&#39;", "'" }, { "&amp;", "&" } };
  GstBuffer *buffer = gst_buffer_make_writable (GST_PAD_PROBE_INFO_BUFFER (info));
  GString *text = g_string_set_size (g_string_new (NULL), gst_buffer_get_size (buffer));

  gst_buffer_extract (buffer, 0, text->str, text->len);
  for (size_t i = 0; i < G_N_ELEMENTS (entities); i++)
    g_string_replace (text, entities[i][0], entities[i][1], 0);

  gsize size = text->len;
  char *plain = g_string_free (text, FALSE);
  gst_buffer_replace_all_memory (
      buffer, gst_memory_new_wrapped (0, plain, size + 1, 0, size, plain, g_free));
  GST_PAD_PROBE_INFO_DATA (info) = buffer;
  return GST_PAD_PROBE_OK;
}

/* Demuxers turn text subtitles into markup, and muxers take only the plain text. */
static void
add_unescaping (CliLine *line, GstCaps *plain)
{
  if (cli_line_make (line, "capssetter", "caps", plain, NULL))
    cli_watch_output (line->last, GST_PAD_PROBE_TYPE_BUFFER, unescape_text, NULL, NULL);
}

/* Matroska stores no decoding times, and MP4 needs them where frames are reordered. */
static void
add_decoding_times (CliLine *line, const GstCaps *caps)
{
  if (cli_caps_have_prefix (caps, "video/x-h264"))
    cli_line_make (line, "h264timestamper", NULL);
  else if (cli_caps_have_prefix (caps, "video/x-h265"))
    cli_line_make (line, "h265timestamper", NULL);
}

/* mp4mux 1.22.0 crashes on VP9 whose caps lack this field. */
static void
add_chroma_site (CliLine *line, const GstCaps *caps)
{
  g_autoptr (GstCaps) field = gst_caps_from_string ("video/x-vp9, chroma-site=unknown");

  if (cli_caps_have_prefix (caps, "video/x-vp9") &&
      !gst_structure_has_field (gst_caps_get_structure (caps, 0), "chroma-site"))
    cli_line_make (line, "capssetter", "caps", field, NULL);
}

/* mp4mux gives a last packet that has no duration no time to play, and so loses it. */
static GstPadProbeReturn
guess_duration (GstPad *pad, GstPadProbeInfo *info, void *data)
{
  GstBuffer *packet = GST_PAD_PROBE_INFO_BUFFER (info);
  GstClockTime *previous_ns = data, time_ns = GST_BUFFER_DTS_OR_PTS (packet);

  if (!GST_BUFFER_DURATION_IS_VALID (packet) && GST_CLOCK_TIME_IS_VALID (time_ns) &&
      time_ns > *previous_ns) {
    GST_PAD_PROBE_INFO_DATA (info) = packet = gst_buffer_make_writable (packet);
    GST_BUFFER_DURATION (packet) = time_ns - *previous_ns;
  }
  *previous_ns = time_ns;
  return GST_PAD_PROBE_OK;
}

/* Returns false where nothing short of decoding makes the stream fit. */
static bool
add_adapter (CliLine *line, GstElement *muxer, const GstCaps *caps)
{
  g_autoptr (GstCaps) accepted = accepted_forms (muxer, caps);

  if (gst_caps_is_empty (accepted))
    return false;
  if (gst_caps_is_subset (caps, accepted))
    return true;
  if (!cli_caps_have_prefix (caps, "text/x-raw"))
    return add_parser (line, caps, accepted);
  add_unescaping (line, accepted);
  return true;
}

bool
cli_copy_stream (
    CliSource *source, const CliSurvey *survey, guint stream, GstElement *muxer, GError **error)
{
  const GstCaps *caps = survey->streams->pdata[stream];
  CliLine line = { .bin = GST_BIN (cli_source_pipeline (source)) };

  if (!muxer || !add_adapter (&line, muxer, caps)) {
    g_autoptr (GstCaps) fixed = gst_caps_fixate (gst_caps_copy (caps));
    g_autofree char *codec = gst_pb_utils_get_codec_description (fixed);
    g_autofree char *what = g_strdup_printf ("stream %u (%s)", stream, codec);

    if (muxer && is_video (caps))
      return cli_fail_on (error, CLI_EXIT_USAGE, survey->path,
          "the output's format cannot hold the video in %s", what);
    cli_warn_left_out (survey, what);
    return true;
  }

  bool into_mp4 = cli_element_is (muxer, "mp4mux");
  if (into_mp4 && survey->is_matroska)
    add_decoding_times (&line, caps);
  if (into_mp4)
    add_chroma_site (&line, caps);
  if (!line.first)
    cli_line_make (&line, "identity", NULL);
  if (!cli_line_check (&line, error))
    return false;

  g_autoptr (GstPad) entry = gst_element_get_static_pad (line.first, "sink");
  g_autoptr (GstPad) end = gst_element_get_static_pad (line.last, "src");
  if (into_mp4)
    gst_pad_add_probe (end, GST_PAD_PROBE_TYPE_BUFFER, guess_duration,
        g_memdup2 (&(GstClockTime){ GST_CLOCK_TIME_NONE }, sizeof (GstClockTime)), g_free);
  cli_source_send_stream (source, stream, entry);

  g_autoptr (GstPad) track = gst_element_request_pad_simple (muxer, pad_template_name (caps));
  if (!track || GST_PAD_LINK_FAILED (gst_pad_link (end, track)))
    return cli_fail_on (error, CLI_EXIT_FAILED, survey->path, "stream %u cannot be copied", stream);
  if (into_mp4 && is_video (caps))
    g_object_set (track, "trak-timescale", VIDEO_TICKS_PER_S, NULL);
  return true;
}

/* Some demuxers give a date with a precision, and most muxers know only whole days. */
static void
add_plain_date (GstTagList *tags)
{
  g_autoptr (GstDateTime) time = NULL;
  GDate day;

  if (!gst_tag_list_get_date_time (tags, GST_TAG_DATE_TIME, &time))
    return;
  g_date_clear (&day, 1);
  g_date_set_dmy (&day, gst_date_time_has_day (time) ? gst_date_time_get_day (time) : 1,
      gst_date_time_has_month (time) ? gst_date_time_get_month (time) : G_DATE_JANUARY,
      gst_date_time_get_year (time));
  gst_tag_list_add (tags, GST_TAG_MERGE_KEEP, GST_TAG_DATE, &day, NULL);
}

/* The other way round, for the encoders that write Vorbis comments. */
static void
set_date_time (GstTagSetter *encoder, const GstTagList *tags)
{
  g_autoptr (GDate) day = NULL;

  if (gst_tag_list_get_tag_size (tags, GST_TAG_DATE_TIME) > 0 ||
      !gst_tag_list_get_date (tags, GST_TAG_DATE, &day))
    return;

  g_autoptr (GstDateTime) time =
      gst_date_time_new_ymd (g_date_get_year (day), g_date_get_month (day), g_date_get_day (day));
  gst_tag_setter_add_tags (encoder, GST_TAG_MERGE_KEEP, GST_TAG_DATE_TIME, time, NULL);
}

void
cli_copy_tags (const CliSurvey *survey, GstElement *encoder, GstElement *muxer)
{
  static const char *const of_old_encoding[] = { GST_TAG_AUDIO_CODEC, GST_TAG_BITRATE,
    GST_TAG_NOMINAL_BITRATE, GST_TAG_MINIMUM_BITRATE, GST_TAG_MAXIMUM_BITRATE };
  g_autoptr (GstTagList) tags = gst_tag_list_copy (survey->tags);
  g_autofree char *description = NULL;

  if (!GST_IS_TAG_SETTER (muxer)) {
    if (GST_IS_TAG_SETTER (encoder))
      set_date_time (GST_TAG_SETTER (encoder), tags);
    return;
  }
  for (size_t i = 0; i < G_N_ELEMENTS (of_old_encoding); i++)
    gst_tag_list_remove_tag (tags, of_old_encoding[i]);
  /* It comes with the stream too, and would be stored twice. */
  gst_tag_list_remove_tag (tags, GST_TAG_IMAGE);
  add_plain_date (tags);
  /* In FLAC and Ogg a comment often goes by this name, which other formats lack. */
  if (gst_tag_list_get_string (tags, GST_TAG_DESCRIPTION, &description))
    gst_tag_list_add (tags, GST_TAG_MERGE_KEEP, GST_TAG_COMMENT, description, NULL);
  gst_tag_setter_merge_tags (GST_TAG_SETTER (muxer), tags, GST_TAG_MERGE_REPLACE);
}
