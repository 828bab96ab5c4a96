#include "gst/cli/convert-source.h"

#include "gst/cli/input.h"
#include "gst/cli/quirks.h"
#include "gst/cli/stall.h"
#include "gst/gststagecaps.h"

#define POLL_NS (100 * GST_MSECOND)

/* The demuxer's queues hold a few buffers, and grow only while another stream has none. This is
 * the most that they may grow to, for a file whose streams lie far apart. */
#define QUEUE_LIMIT_BYTES (1u << 30)

struct CliSource {
  GstElement *pipeline, *decoder;
  CliStall *stall;
  _Atomic bool decodes;
  GstElement *audio_to;
  GHashTable *stream_to; /* a GstPad by stream number */

  /* Filled in by the streaming thread before any audio flows. */
  GPtrArray *streams;
  guint audio_stream;
  bool knows_type, is_matroska;
};

static gboolean
is_container (GstElement *demuxer, GstPad *pad, GstCaps *caps, CliSource *source)
{
  bool is_whole_file = !source->knows_type;
  GList *all =
      gst_element_factory_list_get_elements (GST_ELEMENT_FACTORY_TYPE_DEMUXER, GST_RANK_MARGINAL);
  GList *fitting = gst_element_factory_list_filter (all, caps, GST_PAD_SINK, FALSE);
  bool has_demuxer = fitting != NULL;

  gst_plugin_feature_list_free (fitting);
  gst_plugin_feature_list_free (all);
  source->knows_type = true;
  if (cli_caps_have_prefix (caps, "video/x-matroska") || cli_caps_have_prefix (caps, "video/webm"))
    source->is_matroska = true;
  /* A whole file that is not bare audio counts too, so that decodebin reports a missing demuxer. */
  return has_demuxer || (is_whole_file && !cli_caps_have_prefix (caps, "audio/"));
}

static gboolean
collect_pad (GstElement *element, GstPad *pad, void *pads)
{
  g_ptr_array_add (pads, gst_object_ref (pad));
  return TRUE;
}

/* Demuxers end a stream's id with its padded track number. */
static int
compare_tracks (const void *a, const void *b)
{
  g_autofree char *first = gst_pad_get_stream_id (*(GstPad *const *) a);
  g_autofree char *second = gst_pad_get_stream_id (*(GstPad *const *) b);

  return g_strcmp0 (first, second);
}

static void
note_streams (CliSource *source, const GPtrArray *pads)
{
  for (guint i = 0; i < pads->len; i++) {
    GstCaps *caps = gst_pad_get_current_caps (pads->pdata[i]);

    g_ptr_array_add (source->streams, caps ? caps : gst_pad_query_caps (pads->pdata[i], NULL));
  }
  while (source->audio_stream < pads->len &&
      !cli_caps_have_prefix (source->streams->pdata[source->audio_stream], "audio/"))
    source->audio_stream++;
}

static bool
link_streams (CliSource *source, const GPtrArray *pads)
{
  g_autoptr (GstPad) decoder = gst_element_get_static_pad (source->decoder, "sink");

  for (guint i = 0; i < pads->len; i++) {
    GstPad *to = i == source->audio_stream
        ? decoder
        : g_hash_table_lookup (source->stream_to, GUINT_TO_POINTER (i));

    /* matroskademux starts its segment at the first block, and moves it when it meets an earlier
     * block of another stream, which would shift the frames in between. The file's own times need
     * neither. */
    if (source->is_matroska && pads->len > 1)
      gst_pad_add_probe (
          pads->pdata[i], GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, cli_probe_one_segment, NULL, NULL);
    if (to && GST_PAD_LINK_FAILED (gst_pad_link (pads->pdata[i], to)))
      return false;
  }
  return true;
}

/* Called again for each further part of a chained file. */
static void
route_streams (GstElement *demuxer, CliSource *source)
{
  g_autoptr (GPtrArray) pads = g_ptr_array_new_with_free_func (gst_object_unref);

  gst_element_foreach_src_pad (demuxer, collect_pad, pads);
  g_ptr_array_sort (pads, compare_tracks);
  if (source->streams->len == 0)
    note_streams (source, pads);
  if (source->audio_stream == source->streams->len)
    GST_ELEMENT_ERROR (demuxer, STREAM, WRONG_TYPE, (NULL), (NULL));
  else if (pads->len != source->streams->len || !link_streams (source, pads))
    GST_ELEMENT_ERROR (demuxer, STREAM, DEMUX, ("its streams change on the way"), (NULL));
}

static void
link_decoded (GstElement *decoder, GstPad *pad, CliSource *source)
{
  g_autoptr (GstPad) to = gst_element_get_static_pad (source->audio_to, "sink");

  source->decodes = true;
  if (GST_PAD_LINK_FAILED (gst_pad_link (pad, to)))
    GST_ELEMENT_ERROR (decoder, STREAM, FORMAT, ("its audio changes on the way"), (NULL));
}

CliSource *
cli_source_new (const char *path, GError **error)
{
  g_autoptr (CliSource) source = g_new0 (CliSource, 1);

  source->pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  source->stall = cli_stall_new (source->pipeline);
  source->stream_to = g_hash_table_new_full (NULL, NULL, NULL, gst_object_unref);
  source->streams = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_caps_unref);

  CliLine reading = { .bin = GST_BIN (source->pipeline) }, decoding = reading;
  cli_line_make (&reading, "filesrc", "location", path, NULL);
  cli_line_make (&reading, "decodebin", "max-size-bytes", QUEUE_LIMIT_BYTES, NULL);
  if (!cli_line_check (&reading, error))
    return NULL;
  source->decoder = cli_line_make (&decoding, "decodebin", NULL);
  if (!cli_line_check (&decoding, error))
    return NULL;
  cli_quirks_attach (reading.last);
  cli_quirks_attach (source->decoder);
  g_signal_connect (reading.last, "autoplug-continue", G_CALLBACK (is_container), source);
  g_signal_connect (reading.last, "no-more-pads", G_CALLBACK (route_streams), source);
  g_signal_connect (source->decoder, "pad-added", G_CALLBACK (link_decoded), source);
  return g_steal_pointer (&source);
}

void
cli_source_free (CliSource *source)
{
  if (!source)
    return;
  gst_element_set_state (source->pipeline, GST_STATE_NULL);
  cli_stall_free (source->stall);
  g_hash_table_unref (source->stream_to);
  g_ptr_array_unref (source->streams);
  gst_object_unref (source->pipeline);
  g_free (source);
}

GstElement *
cli_source_pipeline (const CliSource *source)
{
  return source->pipeline;
}

void
cli_source_send_audio (CliSource *source, GstElement *to)
{
  source->audio_to = to;
}

void
cli_source_send_stream (CliSource *source, guint stream, GstPad *to)
{
  g_hash_table_insert (source->stream_to, GUINT_TO_POINTER (stream), gst_object_ref (to));
}

GstMessage *
cli_source_poll (CliSource *source, GstMessageType success)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (source->pipeline);

  /* Once audio flows no error is dropped, and the tasks rest while the chain drains at the end. */
  if (!source->decodes && cli_stall_check (source->stall))
    GST_ELEMENT_ERROR (source->decoder, STREAM, DEMUX, ("it is damaged"), (NULL));
  return gst_bus_timed_pop_filtered (bus, POLL_NS, success | GST_MESSAGE_ERROR);
}

static bool
preroll (CliSource *source, const char *path, GError **error)
{
  g_autoptr (GstMessage) message = NULL;
  g_autoptr (GError) cause = NULL;

  gst_element_set_state (source->pipeline, GST_STATE_PAUSED);
  while (!message)
    message = cli_source_poll (source, GST_MESSAGE_ASYNC_DONE);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ASYNC_DONE)
    return true;
  gst_message_parse_error (message, &cause, NULL);
  return cli_input_fail (path, cause, error);
}

static gboolean
note_event (GstPad *pad, GstEvent **event, void *data)
{
  CliSurvey *survey = data;
  GstTagList *tags;

  survey->has_chapters |= GST_EVENT_TYPE (*event) == GST_EVENT_TOC;
  if (GST_EVENT_TYPE (*event) == GST_EVENT_TAG) {
    gst_event_parse_tag (*event, &tags);
    if (gst_tag_list_get_scope (tags) == GST_TAG_SCOPE_GLOBAL || survey->streams->len == 1)
      gst_tag_list_insert (survey->tags, tags, GST_TAG_MERGE_KEEP);
  }
  return TRUE;
}

CliSurvey *
cli_survey_new (const char *path, GError **error)
{
  g_autoptr (CliSource) source = cli_source_new (path, error);
  if (!source)
    return NULL;

  CliLine line = { .bin = GST_BIN (source->pipeline) };
  cli_source_send_audio (source, cli_line_make (&line, "fakesink", NULL));
  if (!cli_line_check (&line, error) || !preroll (source, path, error))
    return NULL;

  g_autoptr (CliSurvey) survey = g_new0 (CliSurvey, 1);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (line.last, "sink");
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  survey->path = g_strdup (path);
  survey->streams = g_ptr_array_ref (source->streams);
  survey->audio_stream = source->audio_stream;
  survey->is_matroska = source->is_matroska;
  survey->tags = gst_tag_list_new_empty ();
  if (!caps || !gst_audio_info_from_caps (&survey->decoded, caps) ||
      !gst_stage_caps_get_layout (caps, &survey->speakers)) {
    cli_fail_on (error, CLI_EXIT_INPUT, path, "has no audio");
    return NULL;
  }
  gst_pad_sticky_events_foreach (pad, note_event, survey);
  survey->duration_s = cli_duration_s (source->pipeline);
  return g_steal_pointer (&survey);
}

void
cli_survey_free (CliSurvey *survey)
{
  if (!survey)
    return;
  gst_tag_list_unref (survey->tags);
  g_ptr_array_unref (survey->streams);
  g_free (survey->path);
  g_free (survey);
}
