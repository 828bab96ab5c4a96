#include "gst/cli/reader.h"

#include <gst/app/app.h>
#include <gst/audio/audio.h>
#include <math.h>

#include "dsp/processor.h"
#include "gst/cli/elements.h"
#include "gst/cli/input.h"
#include "gst/cli/quirks.h"
#include "gst/cli/stall.h"
#include "gst/gststagecaps.h"

/* How long a wait for audio lasts before the bus is checked for an error. */
#define POLL_NS (20 * GST_MSECOND)

enum {
  QUEUED_BUFFERS = 256
};

struct CliReader {
  char *path;
  GstElement *pipeline, *converter, *sink;
  CliStall *stall;
  CliAudioInfo info;
  GstSample *first; /* pulled to learn the format, and not yet given out */
  GArray *block;
  size_t frames_read;
};

/* Pictures are left undecoded. A container's type may start with "video/" too, so it is the next
 * element that tells. The results are decodebin's GstAutoplugSelectResult, which has no header. */
static int
select_element (GstElement *decoder, GstPad *pad, GstCaps *caps, GstElementFactory *factory)
{
  enum {
    TRY,
    EXPOSE
  };
  const GstElementFactoryListType picture_decoder = GST_ELEMENT_FACTORY_TYPE_DECODER |
      GST_ELEMENT_FACTORY_TYPE_MEDIA_VIDEO | GST_ELEMENT_FACTORY_TYPE_MEDIA_IMAGE;

  return gst_element_factory_list_is_type (factory, picture_decoder) ? EXPOSE : TRY;
}

static void
link_first_audio (GstElement *decoder, GstPad *pad, CliReader *reader)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (reader->converter, "sink");
  g_autoptr (GstCaps) caps = gst_pad_query_caps (pad, NULL);

  if (cli_caps_have_prefix (caps, "audio/x-raw") && !gst_pad_is_linked (sink))
    gst_pad_link (pad, sink);
}

static void
require_audio (GstElement *decoder, CliReader *reader)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (reader->converter, "sink");

  if (!gst_pad_is_linked (sink))
    GST_ELEMENT_ERROR (decoder, STREAM, WRONG_TYPE, (NULL), (NULL));
}

/* Keeps the first format, for a file that changes it on the way. */
static GstPadProbeReturn
keep_format (GstPad *pad, GstPadProbeInfo *info, void *sink)
{
  GstCaps *caps;

  if (GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (info)) == GST_EVENT_CAPS) {
    gst_event_parse_caps (GST_PAD_PROBE_INFO_EVENT (info), &caps);
    gst_app_sink_set_caps (sink, caps);
  }
  return GST_PAD_PROBE_OK;
}

static bool
build_pipeline (CliReader *reader, unsigned rate_hz, GError **error)
{
  g_autoptr (GError) cause = NULL;

  reader->pipeline = gst_parse_launch_full ("filesrc name=source ! decodebin name=decoder "
                                            "audioconvert name=converter ! audioresample quality=8 "
                                            "! appsink name=sink sync=false",
      NULL, GST_PARSE_FLAG_FATAL_ERRORS, &cause);
  if (!reader->pipeline)
    return cli_fail (error, CLI_EXIT_PLUGIN, "GStreamer is incomplete: %s", cause->message);

  GstBin *bin = GST_BIN (gst_object_ref_sink (reader->pipeline));
  g_autoptr (GstElement) source = gst_bin_get_by_name (bin, "source");
  g_autoptr (GstElement) decoder = gst_bin_get_by_name (bin, "decoder");
  g_autoptr (GstCaps) caps =
      gst_caps_from_string ("audio/x-raw, layout=interleaved, format=" GST_AUDIO_NE (F32));

  reader->converter = gst_bin_get_by_name (bin, "converter");
  reader->sink = gst_bin_get_by_name (bin, "sink");
  if (rate_hz)
    gst_caps_set_simple (caps, "rate", G_TYPE_INT, (int) rate_hz, NULL);
  g_object_set (reader->sink, "caps", caps, "max-buffers", QUEUED_BUFFERS, NULL);
  g_object_set (source, "location", reader->path, NULL);

  g_autoptr (GstPad) end = gst_element_get_static_pad (reader->sink, "sink");
  gst_pad_add_probe (end, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, keep_format, reader->sink, NULL);
  cli_quirks_attach (decoder);
  g_signal_connect (decoder, "autoplug-select", G_CALLBACK (select_element), NULL);
  g_signal_connect (decoder, "pad-added", G_CALLBACK (link_first_audio), reader);
  g_signal_connect (decoder, "no-more-pads", G_CALLBACK (require_audio), reader);
  return true;
}

static bool
check_bus (CliReader *reader, GError **error)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (reader->pipeline);
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);
  g_autoptr (GError) cause = NULL;

  if (!message)
    return true;
  gst_message_parse_error (message, &cause, NULL);
  return cli_input_fail (reader->path, cause, error);
}

/* The sample is NULL at the end of the file. */
static bool
pull (CliReader *reader, GstSample **sample, GError **error)
{
  GstAppSink *sink = GST_APP_SINK (reader->sink);

  while (!(*sample = gst_app_sink_try_pull_sample (sink, POLL_NS))) {
    bool ended = gst_app_sink_is_eos (sink);

    if (!check_bus (reader, error))
      return false;
    if (ended)
      break;
    if (cli_stall_check (reader->stall))
      return cli_fail_on (error, CLI_EXIT_INPUT, reader->path, "cannot be decoded: it is damaged");
  }
  return true;
}

static void
note_format (CliReader *reader)
{
  GstCaps *caps = gst_sample_get_caps (reader->first);
  GstAudioInfo audio;

  gst_audio_info_from_caps (&audio, caps);
  reader->info.rate_hz = (unsigned) audio.rate;
  if (!gst_stage_caps_get_layout (caps, &reader->info.layout))
    reader->info.layout = (StageLayout){ (unsigned) audio.channels, 0 };
  reader->info.duration_s = cli_duration_s (reader->pipeline);
}

CliReader *
cli_reader_open (const char *path, unsigned rate_hz, GError **error)
{
  g_autoptr (CliReader) reader = g_new0 (CliReader, 1);

  reader->path = g_strdup (path);
  reader->block = g_array_new (FALSE, FALSE, sizeof (float));
  if (!cli_input_check (path, error) || !build_pipeline (reader, rate_hz, error))
    return NULL;
  reader->stall = cli_stall_new (reader->pipeline);
  gst_element_set_state (reader->pipeline, GST_STATE_PLAYING);
  if (!pull (reader, &reader->first, error))
    return NULL;
  if (!reader->first) {
    cli_fail_on (error, CLI_EXIT_INPUT, path, "has no audio");
    return NULL;
  }
  note_format (reader);
  return g_steal_pointer (&reader);
}

void
cli_reader_free (CliReader *reader)
{
  if (!reader)
    return;
  if (reader->pipeline)
    gst_element_set_state (reader->pipeline, GST_STATE_NULL);
  cli_stall_free (reader->stall);
  g_clear_pointer (&reader->first, gst_sample_unref);
  gst_clear_object (&reader->converter);
  gst_clear_object (&reader->sink);
  gst_clear_object (&reader->pipeline);
  g_array_unref (reader->block);
  g_free (reader->path);
  g_free (reader);
}

const CliAudioInfo *
cli_reader_info (const CliReader *reader)
{
  return &reader->info;
}

static void
copy_to_block (CliReader *reader, GstBuffer *buffer)
{
  size_t count = gst_buffer_get_size (buffer) / sizeof (float);
  float *samples = (float *) g_array_set_size (reader->block, (guint) count)->data;

  gst_buffer_extract (buffer, 0, samples, count * sizeof (float));
  for (size_t i = 0; i < count; i++)
    if (!(fabsf (samples[i]) <= STAGE_MAX_SAMPLE))
      samples[i] = isfinite (samples[i]) ? copysignf (STAGE_MAX_SAMPLE, samples[i]) : 0;
}

bool
cli_reader_next (CliReader *reader, const float **samples, size_t *frames, GError **error)
{
  for (*frames = 0; *frames == 0;) {
    g_autoptr (GstSample) sample = g_steal_pointer (&reader->first);

    if (!sample && !pull (reader, &sample, error))
      return false;
    if (!sample)
      break;
    copy_to_block (reader, gst_sample_get_buffer (sample));
    *frames = reader->block->len / reader->info.layout.channels;
  }
  *samples = (const float *) reader->block->data;
  reader->frames_read += *frames;
  return *frames > 0 ||
      cli_input_check_decoded (
          reader->path, (double) reader->frames_read / reader->info.rate_hz, error);
}

float *
cli_reader_read (CliReader *reader, size_t max_frames, size_t *frames, GError **error)
{
  size_t channels = reader->info.layout.channels, capacity = reader->info.rate_hz;
  size_t frame_bytes = channels * sizeof (float);
  g_autofree float *all = g_malloc_n (capacity, frame_bytes);

  for (*frames = 0; *frames < max_frames;) {
    const float *block = NULL;
    size_t count;

    if (!cli_reader_next (reader, &block, &count, error))
      return NULL;
    if (count == 0)
      break;
    count = MIN (count, max_frames - *frames);
    if (*frames + count > capacity) {
      capacity = MIN (2 * (*frames + count), max_frames);
      all = g_realloc_n (all, capacity, frame_bytes);
    }
    memcpy (all + *frames * channels, block, count * frame_bytes);
    *frames += count;
  }
  return g_steal_pointer (&all);
}

double
cli_reader_fraction (const CliReader *reader)
{
  double stated_frames = reader->info.duration_s * reader->info.rate_hz;
  return stated_frames > 0 ? MIN (reader->frames_read / stated_frames, 1) : 0;
}
