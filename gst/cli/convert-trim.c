#include "gst/cli/convert-trim.h"

#include <math.h>

#include "gst/cli/extent.h"

enum {
  MP3_DECODER_DELAY_FRAMES = 529
};

/* Frames before `start` go, and those from `end` up to `resume`. What comes after that is another
 * recording, joined on to the first. */
typedef struct {
  guint64 start, end, resume;
  guint64 seen;
} Trim;

static GstPadProbeReturn
trim_buffer (GstPad *pad, GstPadProbeInfo *info, void *data)
{
  Trim *trim = data;
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  GstAudioInfo format;

  if (trim->seen >= trim->resume || !cli_pad_audio_format (pad, &format))
    return GST_PAD_PROBE_OK;

  guint64 first = trim->seen;
  trim->seen += gst_buffer_get_size (buffer) / (gsize) format.bpf;

  guint64 from = MAX (first, trim->start);
  guint64 to = trim->seen > trim->resume ? trim->seen : MIN (trim->seen, trim->end);
  if (from >= to)
    return GST_PAD_PROBE_DROP;
  GST_PAD_PROBE_INFO_DATA (info) =
      gst_audio_buffer_truncate (buffer, format.bpf, from - first, to - from);
  return GST_PAD_PROBE_OK;
}

/* GStreamer 1.22 keeps the encoder's silence at both ends of an MP3 file. That it does so shows in
 * the duration that it reports. */
static Trim
trim_of_mp3 (CliMp3Extent mp3, guint64 reported_frames)
{
  guint64 start = mp3.delay_frames + MP3_DECODER_DELAY_FRAMES;

  if (reported_frames < mp3.sound_frames + mp3.delay_frames)
    return (Trim){ 0 };
  return (Trim){ start, start + mp3.sound_frames, mp3.coded_frames, 0 };
}

void
cli_trim_attach (const CliSurvey *input, GstElement *decoded)
{
  guint64 reported_frames = (guint64) llround (input->duration_s * input->decoded.rate);
  CliMp3Extent mp3 = cli_extent_read (input->path).mp3;
  Trim trim = { 0 };

  if (mp3.sound_frames > 0)
    trim = trim_of_mp3 (mp3, reported_frames);
  /* The end of a Vorbis stream can be rounded up by a frame. */
  else if (input->streams->len == 1 && !input->is_matroska &&
      cli_caps_have_prefix (input->streams->pdata[0], "audio/x-vorbis"))
    trim = (Trim){ 0, reported_frames, reported_frames + 1, 0 };

  cli_watch_output (
      decoded, GST_PAD_PROBE_TYPE_BUFFER, trim_buffer, g_memdup2 (&trim, sizeof trim), g_free);
}
