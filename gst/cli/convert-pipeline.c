#include "gst/cli/convert-pipeline.h"

#include <errno.h>

#include "dsp/processor.h"
#include "gst/cli/convert-copy.h"
#include "gst/cli/convert-feed.h"
#include "gst/cli/convert-trim.h"
#include "gst/cli/input.h"
#include "gst/cli/progress.h"

/* Short of 4 GiB, since a stated duration may be an estimate. */
#define LARGEST_PLAIN_WAV_BYTES 4e9

enum {
  COMMON_RATE_HZ = 48000, /* every encoder takes it */
  RESAMPLER_QUALITY = 8,
};

typedef struct {
  const CliConversion *conversion;
  CliSource *source;
  GstBin *bin;
  GstElement *encoder, *muxer, *sink; /* the first two may be NULL */
  GstAudioInfo stored;
  CliFeed feed;
} Run;

static unsigned
choose_rate_hz (int rate_hz, GstElement *encoder)
{
  if (rate_hz < STAGE_MIN_RATE_HZ || rate_hz > STAGE_MAX_RATE_HZ)
    return COMMON_RATE_HZ;

  g_autoptr (GstCaps) caps = gst_caps_new_simple ("audio/x-raw", "rate", G_TYPE_INT, rate_hz, NULL);
  return !encoder || gst_element_factory_can_sink_any_caps (gst_element_get_factory (encoder), caps)
      ? (unsigned) rate_hz
      : COMMON_RATE_HZ;
}

static GstAudioFormat
choose_sample_format (const CliSurvey *input, const CliCodec *codec)
{
  bool is_pcm = cli_caps_have_prefix (input->streams->pdata[input->audio_stream], "audio/x-raw");

  if (codec->sample_format)
    return gst_audio_format_from_string (codec->sample_format);
  if (GST_AUDIO_INFO_DEPTH (&input->decoded) <= 16)
    return GST_AUDIO_FORMAT_S16LE;
  if (is_pcm && !codec->encoder && GST_AUDIO_INFO_IS_FLOAT (&input->decoded))
    return GST_AUDIO_FORMAT_F32LE;
  return GST_AUDIO_FORMAT_S24LE;
}

static GstAudioInfo
audio_info (GstAudioFormat format, unsigned rate_hz, StageLayout speakers)
{
  GstAudioChannelPosition positions[STAGE_MAX_CHANNELS];
  GstAudioInfo info;

  gst_audio_channel_positions_from_mask ((int) speakers.channels, speakers.mask, positions);
  gst_audio_info_set_format (&info, format, (int) rate_hz, (int) speakers.channels, positions);
  return info;
}

static bool
set_bitrate (GstElement *encoder, const CliCodec *codec, unsigned kbps, GError **error)
{
  GParamSpec *spec = g_object_class_find_property (G_OBJECT_GET_CLASS (encoder), "bitrate");
  g_auto (GValue) wish = G_VALUE_INIT, value = G_VALUE_INIT;

  g_value_set_uint (g_value_init (&wish, G_TYPE_UINT), kbps * 1000 / codec->bitrate_unit_bps);
  g_value_transform (&wish, g_value_init (&value, spec->value_type));
  if (g_param_value_validate (spec, &value))
    return cli_fail (error, CLI_EXIT_USAGE, "%s cannot have %u kbit/s", codec->name, kbps);
  g_object_set_property (G_OBJECT (encoder), "bitrate", &value);
  return true;
}

static GstElement *
new_encoder (const CliConversion *conversion, GError **error)
{
  const CliCodec *codec = conversion->target.codec;
  unsigned kbps = conversion->bitrate_kbps
      ? conversion->bitrate_kbps
      : codec->kbps_per_channel * conversion->target.layout->speakers.channels;
  g_autoptr (GstElement) encoder = cli_element_new (codec->encoder, error);

  if (!encoder)
    return NULL;
  for (const char *const(*setting)[2] = codec->settings; (*setting)[0]; setting++)
    gst_util_set_object_arg (G_OBJECT (encoder), (*setting)[0], (*setting)[1]);
  if (kbps && !set_bitrate (encoder, codec, kbps, error))
    return NULL;
  return g_steal_pointer (&encoder);
}

/* `gains` has a row of `columns` for each output channel, or is NULL for the usual mix. Without
 * dither, what the chain leaves alone stays the same to the bit, and silence stays silent. */
static void
add_converter (CliLine *line, const float *gains, unsigned rows, unsigned columns)
{
  GstElement *converter =
      cli_line_make (line, "audioconvert", "dithering", GST_AUDIO_DITHER_NONE, NULL);
  g_auto (GValue) matrix = G_VALUE_INIT;

  if (!converter || !gains)
    return;
  gst_value_array_init (&matrix, rows);
  for (unsigned r = 0; r < rows; r++) {
    GValue row = G_VALUE_INIT;

    gst_value_array_init (&row, columns);
    for (unsigned c = 0; c < columns; c++) {
      GValue gain = G_VALUE_INIT;

      g_value_set_float (g_value_init (&gain, G_TYPE_FLOAT), gains[r * columns + c]);
      gst_value_array_append_and_take_value (&row, &gain);
    }
    gst_value_array_append_and_take_value (&matrix, &row);
  }
  g_object_set_property (G_OBJECT (converter), "mix-matrix", &matrix);
}

static void
add_preparation (const Run *run, CliLine *line)
{
  const CliConversion *conversion = run->conversion;
  bool disguised = conversion->disguise != STAGE_DISGUISE_NONE;
  GstCaps *caps = gst_caps_new_simple ("audio/x-raw", "format", G_TYPE_STRING, GST_AUDIO_NE (F32),
      "layout", G_TYPE_STRING, "interleaved", "rate", G_TYPE_INT, run->stored.rate, NULL);
  float gains[2];

  /* Integers become floats first, since a mix of integers is coarse. */
  add_converter (line, NULL, 0, 0);
  if (disguised) {
    cli_line_filter (
        line, gst_caps_from_string ("audio/x-raw, channels=2, format=" GST_AUDIO_NE (F32)));
    stage_disguise_gains (conversion->disguise, &gains[0], &gains[1]);
    add_converter (line, gains, 1, 2);
  }
  cli_line_make (line, "audioresample", "quality", RESAMPLER_QUALITY, NULL);
  /* Beside other streams, a gap in the sound must keep its length. */
  if (conversion->input->streams->len > 1)
    cli_line_make (line, "audiorate", "skip-to-first", TRUE, NULL);
  /* Only autoupmix can follow an input whose channels change. */
  if (!conversion->chain->elements[CLI_STEP_AUTOUPMIX])
    gst_caps_set_simple (
        caps, "channels", G_TYPE_INT, disguised ? 1 : conversion->input->decoded.channels, NULL);
  cli_line_filter (line, caps);
}

static void
add_chain (const Run *run, CliLine *line)
{
  static const float silent_lfe[6][5] = { { 1 }, { 0, 1 }, { 0, 0, 1 }, { 0 }, { 0, 0, 0, 1 },
    { 0, 0, 0, 0, 1 } };
  const CliTarget *target = &run->conversion->target;
  GstAudioInfo made =
      audio_info (GST_AUDIO_FORMAT_F32, (unsigned) run->stored.rate, target->layout->speakers);

  for (CliStep step = 0; step < CLI_STEPS; step++)
    if (run->conversion->chain->elements[step])
      cli_line_add (line, run->conversion->chain->elements[step]);
  cli_line_filter (line, gst_audio_info_to_caps (&made));
  add_converter (line, target->stored != target->layout ? (const float *) silent_lfe : NULL, 6, 5);
  cli_line_filter (line, gst_audio_info_to_caps (&run->stored));
}

/* From the decoder up to `to`, where it takes the next track if that is a muxer. */
static bool
add_audio (Run *run, GstElement *to, GError **error)
{
  CliLine line = { .bin = run->bin };

  add_preparation (run, &line);
  add_chain (run, &line);
  GstElement *chain_end = line.last;
  if (run->encoder)
    cli_line_add (&line, run->encoder);
  if (!cli_line_check (&line, error))
    return false;
  cli_source_send_audio (run->source, line.first);
  run->feed.format = &run->stored;
  run->feed.unflushed_frames = run->conversion->target.codec->unflushed_frames;
  run->feed.keeps_start = run->conversion->input->streams->len > 1 &&
      (run->conversion->target.format->holds & CLI_HOLDS_STREAMS);
  cli_trim_attach (run->conversion->input, line.first);
  cli_feed_attach (&run->feed, line.first, chain_end, line.last);
  return gst_element_link (line.last, to) ||
      cli_fail (error, CLI_EXIT_FAILED, "%s does not take %s", GST_OBJECT_NAME (to),
          run->conversion->target.codec->name);
}

/* Returns false, as the failure that it adds to did. */
static bool
name_file (const char *path, GError **error)
{
  g_autofree char *name = g_filename_display_name (path);

  g_prefix_error (error, "%s: ", name);
  return false;
}

/* Returns the element that the streams go into. */
static GstElement *
add_writing (Run *run, const CliWritten *written, GError **error)
{
  const CliConversion *conversion = run->conversion;
  double bytes = conversion->input->duration_s * run->stored.rate * run->stored.bpf;
  CliLine line = { .bin = run->bin };

  for (const char *const *muxer = conversion->target.format->muxers; *muxer; muxer++)
    run->muxer = cli_line_make (&line, *muxer, NULL);
  cli_copy_tags (conversion->input, run->encoder, run->muxer);
  if (cli_element_is (run->muxer, "mp4mux"))
    g_object_set (run->muxer, "movie-timescale", (guint) run->stored.rate, NULL);
  if (cli_element_is (run->muxer, "wavenc"))
    cli_line_filter (&line,
        gst_caps_new_empty_simple (
            bytes > LARGEST_PLAIN_WAV_BYTES ? "audio/x-rf64" : "audio/x-wav"));
  run->sink = cli_line_make (&line, "fdsink", "fd", written->fd, "sync", FALSE, NULL);
  if (cli_line_check (&line, error))
    return line.first;
  name_file (written->path, error);
  return NULL;
}

static bool
build (Run *run, const CliWritten *written, GError **error)
{
  const CliSurvey *input = run->conversion->input;
  bool holds_streams = run->conversion->target.format->holds & CLI_HOLDS_STREAMS;
  GstElement *entry = add_writing (run, written, error);
  bool built = entry != NULL;

  for (guint i = 0; built && i < input->streams->len; i++)
    if (i == input->audio_stream)
      built = add_audio (run, entry, error);
    else
      built = cli_copy_stream (run->source, input, i, holds_streams ? entry : NULL, error);
  return built;
}

static bool
explain_failure (const Run *run, GstMessage *message, const char *path, GError **error)
{
  GstElement *origin = GST_ELEMENT (GST_MESSAGE_SRC (message));
  g_autoptr (GError) cause = NULL;
  g_autofree char *details = NULL;

  gst_message_parse_error (message, &cause, &details);
  if (origin == run->sink) {
    /* The sink's details end with the system's reason. */
    const char *colon = details ? g_strrstr (details, ": ") : NULL;
    return cli_fail_on (error, CLI_EXIT_OUTPUT, path, "%s",
        g_error_matches (cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT)
            ? g_strerror (ENOSPC)
            : (colon ? colon + 2 : cause->message));
  }
  if (origin == run->encoder || origin == run->muxer)
    return cli_fail_on (error, CLI_EXIT_FAILED, path, "%s: %s",
        GST_OBJECT_NAME (gst_element_get_factory (origin)), cause->message);
  for (CliStep step = 0; step < CLI_STEPS; step++)
    if (origin == run->conversion->chain->elements[step])
      return cli_fail (error, CLI_EXIT_INPUT, "%s", cause->message);
  return cli_input_fail (run->conversion->input->path, cause, error);
}

static bool
play (Run *run, const char *path, GError **error)
{
  g_autoptr (CliProgress) progress = cli_progress_new ("Converting");
  g_autoptr (GstMessage) message = NULL;
  double stated_frames = run->conversion->input->duration_s * run->stored.rate;

  gst_element_set_state (GST_ELEMENT (run->bin), GST_STATE_PLAYING);
  while (!message) {
    cli_progress_set (progress, stated_frames > 0 ? (double) run->feed.frames / stated_frames : 0);
    message = cli_source_poll (run->source, GST_MESSAGE_EOS);
  }
  return GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS ||
      explain_failure (run, message, path, error);
}

bool
cli_conversion_run (const CliConversion *conversion, CliWritten *written, GError **error)
{
  const CliTarget *target = &conversion->target;
  /* Declared first, since the pipeline uses it until it is stopped. */
  Run run = { .conversion = conversion };
  g_autoptr (GstElement) encoder = target->codec->encoder ? new_encoder (conversion, error) : NULL;
  if (target->codec->encoder && !encoder)
    return name_file (written->path, error);
  g_autoptr (CliSource) source = cli_source_new (conversion->input->path, error);
  if (!source)
    return false;

  written->rate_hz = choose_rate_hz (conversion->input->decoded.rate, encoder);
  written->speakers = target->stored->speakers;
  run.source = source;
  run.bin = GST_BIN (cli_source_pipeline (source));
  run.encoder = encoder;
  run.stored = audio_info (
      choose_sample_format (conversion->input, target->codec), written->rate_hz, written->speakers);
  if (!build (&run, written, error) || !play (&run, written->path, error))
    return false;
  written->frames = run.feed.frames;
  written->packets = run.feed.packets;
  return true;
}
