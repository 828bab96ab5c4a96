/* The formats and codecs that convert writes, and the layouts that each holds. */
#pragma once

#include "dsp/layouts.h"
#include "gst/cli/media/libav.h"

typedef struct {
  const char *name;    /* for --codec */
  const char *label;   /* for messages */
  const char *encoder; /* FFmpeg's; NULL for PCM, which has one for each depth */
  const char *options;
  /* A codec either states any set of speakers, up to so many, or knows a few layouts by name. */
  unsigned most_channels;
  const char *layouts;
  bool is_lossless, is_planar;
  unsigned kbps_per_channel; /* the default; 0 where it goes by quality */
  unsigned only_rate_hz;
  bool has_dialnorm;
  unsigned unflushed_frames; /* of the input's end, which the encoder never gives out */
} CliCodec;

typedef enum {
  CLI_COVER_NONE,
  CLI_COVER_STREAM,
  CLI_COVER_ATTACHMENT,
  CLI_COVER_COMMENT,
} CliCoverKind;

typedef struct {
  const char *extension;
  const char *muxer;  /* FFmpeg's */
  const char *codecs; /* with commas; the first is the default */
  CliCoverKind cover;
  bool holds_tracks, holds_video; /* further audio; and video, subtitles and data */
  enum AVCodecID text_codec;      /* for text subtitles that it cannot hold as they are */
  size_t most_cover_bytes;        /* 0 for no limit */
} CliFormat;

/* What to write. Together these put each channel on its speaker. */
typedef struct {
  const CliFormat *format;
  const CliCodec *codec;
  const StageNamedLayout *layout;
} CliTarget;

/* For g_free(): the extensions that hold the layout, or with NULL all, for a message. */
char *cli_format_names (const StageNamedLayout *layout);

/* By its extension, in any case, with or without the dot; or NULL. */
const CliFormat *cli_format_named (const char *name);

/* Sets the format by `name`, or if that is NULL by the extension of `path`; and the codec, to the
 * one named or to NULL. */
bool cli_target_init (
    CliTarget *target, const char *path, const char *name, const char *codec, GError **error);

bool cli_target_holds (const CliTarget *target, const StageNamedLayout *layout);

/* Gives it the format's first lossless codec that holds the layout, if there is one. */
bool cli_target_choose_lossless (CliTarget *target, const StageNamedLayout *layout);

static inline bool
cli_codec_is_lossless (enum AVCodecID codec)
{
  const AVCodecDescriptor *about = avcodec_descriptor_get (codec);

  return about &&
      (about->props & (AV_CODEC_PROP_LOSSLESS | AV_CODEC_PROP_LOSSY)) == AV_CODEC_PROP_LOSSLESS;
}

/* The name that --codec has for it, if it has any. */
static inline const char *
cli_codec_name (enum AVCodecID codec)
{
  return cli_codec_is_pcm (codec) ? "pcm" : avcodec_get_name (codec);
}

/* Also settles the codec. */
bool cli_target_set_layout (CliTarget *target, const StageNamedLayout *layout, GError **error);
