#include "gst/cli/media/demuxer.h"

#include <errno.h>
#include <gst/tag/tag.h>
#include <libavutil/avstring.h>

#include "gst/cli/media/aside.h"
#include "gst/cli/media/bounds.h"
#include "gst/cli/media/containers.h"
#include "gst/cli/media/packet.h"
#include "gst/cli/media/services.h"

enum {
  /* A broadcast's or a disc's tracks can start well into the file. */
  PROBE_BYTES = 50 << 20,
  PROBE_US = 20 * G_USEC_PER_SEC,
  /* A demuxer may find its way again after damage. */
  MOST_FAILED_READS = 100,
};

static int
read_bytes (void *data, uint8_t *bytes, int size)
{
  CliDemuxer *demuxer = data;
  ssize_t count = cli_file_read (demuxer->file, bytes, (size_t) size, demuxer->offset);

  if (count < 0)
    return AVERROR (demuxer->read_errno = errno);
  demuxer->offset += count;
  return count > 0 ? (int) count : AVERROR_EOF;
}

/* libavformat asks only for the size, or for an offset from the start. */
static int64_t
seek (void *data, int64_t offset, int whence)
{
  CliDemuxer *demuxer = data;

  if (whence == AVSEEK_SIZE)
    return demuxer->file->size;
  return whence == SEEK_SET && offset >= 0 ? (demuxer->offset = offset) : AVERROR (EINVAL);
}

static bool
fail (const CliDemuxer *demuxer, const char *cause, GError **error)
{
  if (demuxer->read_errno == CLI_FILE_HEAD_IS_FULL)
    return cli_fail_on (error, CLI_EXIT_INPUT, demuxer->file->name,
        "its sound does not start in the first %d MB, the limit from pipe to pipe; "
        "read or write a file",
        CLI_MOST_REMEMBERED_MB);
  return cli_fail_on (error, CLI_EXIT_INPUT, demuxer->file->name, "%s",
      demuxer->read_errno ? g_strerror (demuxer->read_errno) : cause);
}

static bool
open_container (CliDemuxer *demuxer, GError **error)
{
  const char *name = demuxer->file->name;
  const AVInputFormat *container = NULL;
  bool is_pipe = demuxer->file->size < 0;

  demuxer->io = cli_allocated (avio_alloc_context (cli_allocated (av_malloc (CLI_IO_BUFFER_BYTES)),
      CLI_IO_BUFFER_BYTES, 0, demuxer, read_bytes, NULL, is_pipe ? NULL : seek));
  int score = av_probe_input_buffer2 (demuxer->io, &container, name, NULL, 0, 0);
  bool is_sure = score > AVPROBE_SCORE_RETRY ||
      (score == AVPROBE_SCORE_RETRY && av_match_ext (name, container->extensions));

  demuxer->file->seems = is_sure || demuxer->read_errno ? CLI_SEEMS_RECORDING : CLI_SEEMS_GUESSED;
  if (score < 0)
    return fail (demuxer, demuxer->offset > 0 ? "has no audio" : "is empty", error);
  if (!cli_container_is_self_contained (container)) {
    g_autofree char *refusal = cli_container_refusal (container);

    if (is_sure && cli_container_is_no_recording (container))
      demuxer->file->seems = CLI_SEEMS_OTHER;
    return fail (demuxer, refusal, error);
  }

  AVFormatContext *format = demuxer->format = cli_allocated (avformat_alloc_context ());
  format->pb = demuxer->io;
  format->protocol_whitelist = cli_allocated (av_strdup ("none"));
  if (av_match_name (container->name, "avi,mpeg,mpegts,asf"))
    format->flags |= AVFMT_FLAG_GENPTS;
  if (!is_pipe && (container->flags & AVFMT_TS_DISCONT) &&
      !av_match_name (container->name, "ogg")) {
    format->probesize = PROBE_BYTES;
    format->max_analyze_duration = PROBE_US;
  }
  /* A low score means that only the name suggested the format. */
  if (avformat_open_input (&demuxer->format, name, container, NULL) < 0 ||
      avformat_find_stream_info (demuxer->format, NULL) < 0) {
    if (score > AVPROBE_SCORE_EXTENSION || demuxer->read_errno)
      return fail (demuxer, "cannot be decoded: it is damaged", error);
    demuxer->file->seems = CLI_SEEMS_GUESSED;
    return fail (demuxer, "has no audio", error);
  }
  demuxer->stream_count = format->nb_streams;
  demuxer->clock = cli_clock_new (format);
  return true;
}

/* "de", "ger" and "deu" are one language. */
static bool
speaks (const AVStream *stream, const char *language)
{
  g_autofree char *wanted = g_ascii_strdown (language, -1);
  const char *tag = cli_tag (stream->metadata, "language");
  const char *code = tag ? gst_tag_get_language_code_iso_639_1 (tag) : NULL;

  return (tag && g_ascii_strcasecmp (tag, wanted) == 0) ||
      (code && g_strcmp0 (code, gst_tag_get_language_code_iso_639_1 (wanted)) == 0);
}

/* A broadcast lists tracks that it never sends, and some files flag every track as the default. */
static int
merit (const AVStream *stream)
{
  return 4 * (stream->codecpar->ch_layout.nb_channels > 0) +
      2 * !!(stream->disposition & AV_DISPOSITION_DEFAULT) + !cli_stream_is_aside (stream);
}

static AVStream *
find_track (const CliDemuxer *demuxer, const char *choice, GError **error)
{
  g_autoptr (GString) tracks = g_string_new (NULL);
  AVStream *best = NULL;
  unsigned count = 0;

  for (unsigned i = 0; i < demuxer->stream_count; i++) {
    AVStream *stream = demuxer->format->streams[i];
    if (!cli_stream_is_audio (stream))
      continue;

    const char *language = cli_tag (stream->metadata, "language");
    g_autofree char *number = g_strdup_printf ("%u", ++count);
    cli_list_append (tracks, ", ", number);
    g_string_append_printf (tracks, " (%s)", language ? language : "und");
    if ((!choice || g_str_equal (choice, number) || speaks (stream, choice)) &&
        (!best || merit (stream) > merit (best)))
      best = stream;
  }
  if (count == 0 && demuxer->file->seems == CLI_SEEMS_RECORDING)
    demuxer->file->seems = CLI_SEEMS_OTHER;
  if (count == 0)
    fail (demuxer, "has no audio", error);
  else if (!best)
    cli_fail_on (error, CLI_EXIT_USAGE, demuxer->file->name,
        "has no audio track '%s'; choose from %s", choice, tracks->str);
  return best;
}

GArray *
cli_demuxer_find_tracks (const CliDemuxer *demuxer, char *const *choices, GError **error)
{
  g_autoptr (GPtrArray) named = g_ptr_array_new ();
  bool takes_all = false;

  for (char *const *choice = choices; choice && *choice; choice++) {
    bool is_all = g_ascii_strcasecmp (*choice, "all") == 0;
    AVStream *stream = find_track (demuxer, is_all ? NULL : *choice, error);

    if (!stream)
      return NULL;
    g_ptr_array_add (named, stream);
    takes_all |= is_all;
  }
  if (named->len == 0)
    g_ptr_array_add (named, demuxer->track);

  GArray *numbers = g_array_new (FALSE, FALSE, sizeof (unsigned));
  for (unsigned i = 0, number = 0; i < demuxer->stream_count; i++) {
    const AVStream *stream = demuxer->format->streams[i];

    number += cli_stream_is_audio (stream);
    if (g_ptr_array_find (named, stream, NULL) ||
        (takes_all && cli_stream_is_audio (stream) && stream->codecpar->ch_layout.nb_channels > 0))
      g_array_append_val (numbers, number);
  }
  return numbers;
}

CliDemuxer *
cli_demuxer_new (CliFile *file, const char *track, GError **error)
{
  g_autoptr (CliDemuxer) demuxer = g_new0 (CliDemuxer, 1);

  demuxer->file = file;
  if (!open_container (demuxer, error))
    return NULL;
  cli_services_flag (demuxer->format, &demuxer->ahead);
  demuxer->track = find_track (demuxer, track, error);
  return demuxer->track ? g_steal_pointer (&demuxer) : NULL;
}

void
cli_demuxer_free (CliDemuxer *demuxer)
{
  g_queue_clear_full (&demuxer->ahead, cli_packet_destroy);
  g_free (demuxer->clock);
  avformat_close_input (&demuxer->format);
  cli_io_free (demuxer->io);
  g_free (demuxer);
}

bool
cli_demuxer_is (const CliDemuxer *demuxer, const char *names)
{
  return av_match_list (demuxer->format->iformat->name, names, ',') > 0;
}

/* One with another codec, or with video; in some releases of FFmpeg, with another rate too. */
static bool
refuses_chained_part (const CliDemuxer *demuxer, int status)
{
  return (status == AVERROR (EINVAL) || status == AVERROR_PATCHWELCOME) &&
      cli_demuxer_is (demuxer, "ogg");
}

static int
read_packet (CliDemuxer *demuxer, AVPacket *packet)
{
  g_autoptr (AVPacket) early = g_queue_pop_head (&demuxer->ahead);

  av_packet_unref (packet);
  if (!early)
    return av_read_frame (demuxer->format, packet);
  av_packet_move_ref (packet, early);
  return 0;
}

/* Most of a DVD's subtitles start late. */
static bool
is_followed (const CliDemuxer *demuxer, int index)
{
  return (unsigned) index < demuxer->stream_count ||
      demuxer->format->streams[index]->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE;
}

bool
cli_demuxer_read (CliDemuxer *demuxer, AVPacket *packet, GError **error)
{
  for (unsigned failures = 0; failures < MOST_FAILED_READS;) {
    int status = read_packet (demuxer, packet);

    if (demuxer->read_errno)
      return fail (demuxer, NULL, error);
    if (refuses_chained_part (demuxer, status) && !demuxer->file->may_be_cut)
      return fail (demuxer, "has chained parts that FFmpeg cannot read as one", error);
    if (status == AVERROR_EOF || (status < 0 && avio_feof (demuxer->io)))
      return true;
    failures = status < 0 ? failures + 1 : 0;
    if (status < 0 || !is_followed (demuxer, packet->stream_index))
      continue;
    cli_clock_restamp (demuxer->clock, demuxer->format->streams[packet->stream_index], packet);
    if (packet->size > 0)
      return !demuxer->on_packet || demuxer->on_packet (demuxer->on_packet_data, packet, error);
  }
  return demuxer->file->may_be_cut || fail (demuxer, "cannot be decoded: it is damaged", error);
}

bool
cli_demuxer_next (CliDemuxer *demuxer, AVPacket *packet, GError **error)
{
  do {
    if (!cli_demuxer_read (demuxer, packet, error))
      return false;
  } while (packet->size > 0 && packet->stream_index != demuxer->track->index);
  return true;
}
