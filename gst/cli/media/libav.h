/* FFmpeg's libraries, 5.1 to 7, with cleanup functions for g_autoptr(). */
#pragma once

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

#include "gst/cli/command.h"

enum {
  CLI_IO_BUFFER_BYTES = 1 << 16
};

#define CLI_DEFINE_AV_CLEANUP(Type, free_function) \
  static inline void cli_##free_function (struct Type *object) \
  { \
    free_function (&object); \
  } \
  G_DEFINE_AUTOPTR_CLEANUP_FUNC (Type, cli_##free_function)

CLI_DEFINE_AV_CLEANUP (AVCodecContext, avcodec_free_context)
CLI_DEFINE_AV_CLEANUP (AVDictionary, av_dict_free)
CLI_DEFINE_AV_CLEANUP (AVFrame, av_frame_free)
CLI_DEFINE_AV_CLEANUP (AVPacket, av_packet_free)

/* Running out of memory ends the program, as it does in GLib. */
static inline void *
cli_allocated (void *memory)
{
  if (!memory)
    g_error ("out of memory");
  return memory;
}

static inline void
cli_io_free (AVIOContext *io)
{
  if (io)
    av_freep (&io->buffer);
  avio_context_free (&io);
}

/* NULL where there is none. Keys match in any case. */
static inline const char *
cli_tag (const AVDictionary *tags, const char *key)
{
  const AVDictionaryEntry *tag = av_dict_get (tags, key, NULL, 0);
  return tag ? tag->value : NULL;
}

#define cli_next_tag(tags, last) av_dict_get ((tags), "", (last), AV_DICT_IGNORE_SUFFIX)

static inline bool
cli_codec_is_pcm (enum AVCodecID codec)
{
  return g_str_has_prefix (avcodec_get_name (codec), "pcm_");
}

static inline bool
cli_stream_is_cover (const AVStream *stream)
{
  return stream->disposition & AV_DISPOSITION_ATTACHED_PIC;
}

static inline bool
cli_stream_is_video (const AVStream *stream)
{
  return stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO && !cli_stream_is_cover (stream);
}

static inline bool
cli_stream_is_audio (const AVStream *stream)
{
  return stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;
}

/* Rotation, HDR values and the like. They moved in FFmpeg 6.1. */
#define CLI_SIDE_DATA_IS_IN_CODECPAR (LIBAVCODEC_VERSION_INT >= AV_VERSION_INT (60, 31, 100))

/* NULL where there is none. */
static inline const AVPacketSideData *
cli_stream_side_data (const AVStream *stream, enum AVPacketSideDataType type)
{
#if CLI_SIDE_DATA_IS_IN_CODECPAR
  const AVPacketSideData *sides = stream->codecpar->coded_side_data;
  int count = stream->codecpar->nb_coded_side_data;
#else
  const AVPacketSideData *sides = stream->side_data;
  int count = stream->nb_side_data;
#endif

  for (int i = 0; i < count; i++)
    if (sides[i].type == type)
      return &sides[i];
  return NULL;
}
