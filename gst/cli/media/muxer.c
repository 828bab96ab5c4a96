#include "gst/cli/media/muxer.h"

#include <errno.h>
#include <libavutil/avstring.h>
#include <sys/mman.h>
#include <unistd.h>

#include "gst/cli/media/carriage.h"
#include "gst/cli/media/packet.h"
#include "gst/cli/output.h"
#include "gst/cli/syntax/boxes.h"
#include "gst/cli/syntax/hevc.h"

enum {
  HEAD_BYTES = 16 << 20,
  MOST_WAITING_BYTES = 128 << 20,
  /* How long before its time a broadcast sends a packet; MPEG allows a second. */
  BROADCAST_LEAD_US = 700000,
};

#if LIBAVFORMAT_VERSION_MAJOR < 61
typedef uint8_t WrittenByte;
#else
typedef const uint8_t WrittenByte;
#endif

static bool
mend_boxes (const CliMuxer *muxer, int fd)
{
  return cli_boxes_mend_tracks (fd, muxer->format) &&
      (muxer->hevc_tracks->len == 0 ||
          cli_hevc_name_tracks (fd, &g_array_index (muxer->hevc_tracks, CliHevcTrack, 0),
              muxer->hevc_tracks->len, !muxer->is_pipe));
}

static int
write_bytes (void *data, WrittenByte *bytes, int size)
{
  CliMuxer *muxer = data;
  g_autofree guint8 *mended = NULL;

  if (muxer->head_fd >= 0 && muxer->head_bytes < HEAD_BYTES &&
      cli_write_all (muxer->head_fd, bytes, (size_t) size)) {
    /* A pipe cannot be mended later, so it gets what has been mended in the copy. */
    if (cli_muxer_is (muxer, CLI_QUICKTIME_MUXERS) && mend_boxes (muxer, muxer->head_fd)) {
      mended = g_malloc ((size_t) size);
      if (pread (muxer->head_fd, mended, (size_t) size, muxer->head_bytes) == size)
        bytes = mended;
    }
    muxer->head_bytes += size;
  }
  if (muxer->fd >= 0 && !cli_write_all (muxer->fd, bytes, (size_t) size))
    return AVERROR (muxer->write_errno = errno);
  return size;
}

static int64_t
seek (void *data, int64_t offset, int whence)
{
  const CliMuxer *muxer = data;

  if (whence == AVSEEK_SIZE)
    return AVERROR (ENOSYS);
  return muxer->fd < 0 ? offset : lseek (muxer->fd, offset, whence);
}

CliMuxer *
cli_muxer_new (const CliFormat *format, const char *name, int fd, bool is_pipe)
{
  CliMuxer *muxer = g_new (CliMuxer, 1);

  *muxer = (CliMuxer){ .kind = format,
    .name = name,
    .fd = fd,
    .is_pipe = is_pipe,
    .head_fd = is_pipe ? memfd_create ("head", 0) : -1,
    .hevc_tracks = g_array_new (FALSE, FALSE, sizeof (CliHevcTrack)) };
  if (fd >= 0 && !is_pipe && (ftruncate (fd, 0) != 0 || lseek (fd, 0, SEEK_SET) != 0))
    muxer->write_errno = errno;
  g_mutex_init (&muxer->lock);
  avformat_alloc_output_context2 (&muxer->format, NULL, format->muxer, NULL);
  if (!muxer->format)
    g_error ("FFmpeg was built without its %s muxer", format->muxer);
  muxer->format->pb =
      cli_allocated (avio_alloc_context (cli_allocated (av_malloc (CLI_IO_BUFFER_BYTES)),
          CLI_IO_BUFFER_BYTES, 1, muxer, NULL, write_bytes, is_pipe ? NULL : seek));
  /* For Dolby Vision, TrueHD and FLAC in MP4. */
  muxer->format->strict_std_compliance = FF_COMPLIANCE_EXPERIMENTAL;
  if (cli_muxer_is (muxer, "mpegts"))
    muxer->format->max_delay = BROADCAST_LEAD_US;
  /* Each muxer takes the options that it knows. */
  av_dict_set (&muxer->options, "rf64", "auto", 0);
  /* FFmpeg misreads the length of Vorbis that fits into one page. */
  av_dict_set (&muxer->options, "page_duration", "250000", 0);
  if (is_pipe)
    av_dict_parse_string (&muxer->options,
        "movflags=+delay_moov+default_base_moof:frag_duration=2000000", "=", ":", 0);
  return muxer;
}

void
cli_muxer_free (CliMuxer *muxer)
{
  AVIOContext *io = muxer->format->pb;
  avformat_free_context (muxer->format);
  cli_io_free (io);
  av_dict_free (&muxer->options);
  if (muxer->head_fd >= 0)
    close (muxer->head_fd);
  g_array_unref (muxer->hevc_tracks);
  g_queue_clear_full (&muxer->waiting, cli_packet_destroy);
  g_mutex_clear (&muxer->lock);
  g_free (muxer);
}

bool
cli_muxer_is (const CliMuxer *muxer, const char *names)
{
  return av_match_name (muxer->format->oformat->name, names);
}

AVStream *
cli_muxer_add_copy (CliMuxer *muxer, const AVStream *stream)
{
  AVStream *copy = cli_allocated (avformat_new_stream (muxer->format, NULL));
  const struct AVCodecTag *const *tags = muxer->format->oformat->codec_tag;

  avcodec_parameters_copy (copy->codecpar, stream->codecpar);
  /* A tag that means the same here may matter, as that of ProRes names its profile. */
  if (!tags || av_codec_get_id (tags, stream->codecpar->codec_tag) != stream->codecpar->codec_id)
    copy->codecpar->codec_tag = 0;
  copy->time_base = stream->time_base;
  copy->avg_frame_rate = stream->avg_frame_rate;
  copy->sample_aspect_ratio = copy->codecpar->sample_aspect_ratio = stream->sample_aspect_ratio.num
      ? stream->sample_aspect_ratio
      : stream->codecpar->sample_aspect_ratio;
  copy->disposition = stream->disposition;
  av_dict_copy (&copy->metadata, stream->metadata, 0);
#if !CLI_SIDE_DATA_IS_IN_CODECPAR
  for (int i = 0; i < stream->nb_side_data; i++) {
    const AVPacketSideData *side = &stream->side_data[i];
    memcpy (cli_allocated (av_stream_new_side_data (copy, side->type, side->size)), side->data,
        side->size);
  }
#endif
  if (copy->codecpar->codec_id == AV_CODEC_ID_HEVC && cli_muxer_is (muxer, "mp4,mov")) {
    CliHevcTrack track = cli_hevc_track (stream, copy, cli_muxer_is (muxer, "mp4"));
    g_array_append_val (muxer->hevc_tracks, track);
  }
  return copy;
}

/* avformat_query_codec() does not know, for several formats, so this tries it. */
bool
cli_format_takes (const CliFormat *format, const AVStream *stream)
{
  g_autoptr (CliMuxer) trial = cli_muxer_new (format, "", -1, false);

  cli_muxer_add_copy (trial, stream);
  return cli_carriage_of (format, stream->codecpar) != CLI_CARRIED_NOT &&
      cli_muxer_start (trial, NULL);
}

static bool
check (const CliMuxer *muxer, int status, GError **error)
{
  if (muxer->write_errno)
    return cli_fail_on (error, CLI_EXIT_OUTPUT, muxer->name, "%s", g_strerror (muxer->write_errno));
  return status >= 0 ||
      cli_fail_on (
          error, CLI_EXIT_FAILED, muxer->name, "FFmpeg cannot write it: %s", av_err2str (status));
}

static bool
lacks_header (const CliMuxer *muxer, const AVStream *stream)
{
  return muxer->is_pipe && (muxer->format->oformat->flags & AVFMT_GLOBALHEADER) &&
      stream->codecpar->codec_id == AV_CODEC_ID_AAC && stream->codecpar->extradata_size == 0;
}

static bool
must_wait (const CliMuxer *muxer)
{
  for (unsigned i = 0; i < muxer->format->nb_streams; i++)
    if (lacks_header (muxer, muxer->format->streams[i]))
      return muxer->waiting_bytes < MOST_WAITING_BYTES;
  return false;
}

static int
write_header (CliMuxer *muxer)
{
  int status = avformat_write_header (muxer->format, NULL);

  muxer->has_header = status >= 0;
  while (status >= 0 && muxer->waiting.length > 0) {
    g_autoptr (AVPacket) packet = g_queue_pop_head (&muxer->waiting);
    status = av_interleaved_write_frame (muxer->format, packet);
  }
  return status;
}

static int
wait_for_header (CliMuxer *muxer, AVStream *stream, AVPacket *packet)
{
  size_t size;
  const guint8 *header = av_packet_get_side_data (packet, AV_PKT_DATA_NEW_EXTRADATA, &size);

  if (header && lacks_header (muxer, stream)) {
    cli_extradata_set (stream->codecpar, header, size);
    av_packet_free_side_data (packet);
  }
  muxer->waiting_bytes += packet->size;
  g_queue_push_tail (&muxer->waiting, cli_allocated (av_packet_clone (packet)));
  av_packet_unref (packet);
  return must_wait (muxer) ? 0 : write_header (muxer);
}

bool
cli_muxer_start (CliMuxer *muxer, GError **error)
{
  int status = avformat_init_output (muxer->format, &muxer->options);

  return check (muxer, status < 0 || must_wait (muxer) ? status : write_header (muxer), error);
}

bool
cli_muxer_write (
    CliMuxer *muxer, AVStream *stream, AVPacket *packet, AVRational time_base, GError **error)
{
#if LIBAVFORMAT_VERSION_MAJOR < 60
  /* Matroska's times include the delay that it states for Opus, and FFmpeg 5 does not add it. */
  if (stream->codecpar->codec_id == AV_CODEC_ID_OPUS && cli_muxer_is (muxer, "matroska,webm")) {
    gint64 delay =
        av_rescale_q (stream->codecpar->initial_padding, (AVRational){ 1, 48000 }, time_base);

    packet->pts += delay;
    packet->dts += delay;
  }
#endif
  av_packet_rescale_ts (packet, time_base, stream->time_base);
  packet->stream_index = stream->index;

  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&muxer->lock);
  for (guint i = 0; i < muxer->hevc_tracks->len; i++)
    if (g_array_index (muxer->hevc_tracks, CliHevcTrack, i).stream == stream)
      cli_hevc_watch (&g_array_index (muxer->hevc_tracks, CliHevcTrack, i), packet);
  return check (muxer,
      muxer->has_header ? av_interleaved_write_frame (muxer->format, packet)
                        : wait_for_header (muxer, stream, packet),
      error);
}

/* FFmpeg 5 writes the UMID of a broadcast WAV file through signed numbers, which spoils most. */
static void
mend_umid (CliMuxer *muxer)
{
  enum {
    UMID_OFFSET = 356,
    UMID_BYTES = 64,
  };
  const char *hex = cli_tag (muxer->format->metadata, "umid");
  char header[128] = "";
  guint8 umid[UMID_BYTES] = { 0 };

  if (!hex || !cli_muxer_is (muxer, "wav") || pread (muxer->fd, header, sizeof header, 0) < 0)
    return;
  for (size_t i = 0; i < 2 * sizeof umid && i + strlen ("0x") < strlen (hex); i++)
    umid[i / 2] = (guint8) (umid[i / 2] << 4 | g_ascii_xdigit_value (hex[i + strlen ("0x")]));

  const char *chunk = memmem (header, sizeof header, "bext", 4);
  if (chunk && pwrite (muxer->fd, umid, sizeof umid, chunk - header + UMID_OFFSET) < 0)
    muxer->write_errno = errno;
}

bool
cli_muxer_finish (CliMuxer *muxer, GError **error)
{
  int status = muxer->has_header ? 0 : write_header (muxer);

  if (status >= 0)
    status = av_write_trailer (muxer->format);
  if (!muxer->is_pipe && cli_muxer_is (muxer, CLI_QUICKTIME_MUXERS) &&
      !mend_boxes (muxer, muxer->fd))
    muxer->write_errno = errno;
  mend_umid (muxer);
  return check (muxer, status, error);
}

CliFile *
cli_muxer_written (const CliMuxer *muxer)
{
  CliFile *file =
      cli_file_new (muxer->name, dup (muxer->head_fd >= 0 ? muxer->head_fd : muxer->fd));

  file->may_be_cut = true;
  return file;
}
