#include "gst/cli/media/muxer.h"

#include <errno.h>
#include <libavutil/avstring.h>
#include <sys/mman.h>
#include <unistd.h>

#include "gst/cli/output.h"

enum {
  HEAD_BYTES = 16 << 20
};

#if LIBAVFORMAT_VERSION_MAJOR < 61
typedef uint8_t WrittenByte;
#else
typedef const uint8_t WrittenByte;
#endif

static int
write_bytes (void *data, WrittenByte *bytes, int size)
{
  CliMuxer *muxer = data;

  if (muxer->fd >= 0 && !cli_write_all (muxer->fd, bytes, (size_t) size))
    return AVERROR (muxer->write_errno = errno);
  if (muxer->head_fd >= 0 && muxer->head_bytes < HEAD_BYTES &&
      cli_write_all (muxer->head_fd, bytes, (size_t) size))
    muxer->head_bytes += size;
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

  *muxer = (CliMuxer){ .name = name, .fd = fd, .head_fd = is_pipe ? memfd_create ("head", 0) : -1 };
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
  /* A tag that means the same here may matter, as hvc1 does to Apple's players. */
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
  return copy;
}

/* avformat_query_codec() does not know, for several formats, so this tries it. */
bool
cli_format_takes (const CliFormat *format, const AVStream *stream)
{
  g_autoptr (CliMuxer) trial = cli_muxer_new (format, "", -1, false);

  cli_muxer_add_copy (trial, stream);
  return cli_muxer_start (trial, NULL);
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

bool
cli_muxer_start (CliMuxer *muxer, GError **error)
{
  return check (muxer, avformat_write_header (muxer->format, &muxer->options), error);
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
  return check (muxer, av_interleaved_write_frame (muxer->format, packet), error);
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
  int status = av_write_trailer (muxer->format);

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
