#include "gst/cli/media/formats.h"

#include <libavutil/avstring.h>

#include "dsp/processor.h"

#define XIPH_LAYOUTS "mono,stereo,3.0,quad,5.0,5.1,6.1,7.1"
#define DOLBY_LAYOUTS "mono,stereo,2.1,3.0,quad,5.0,5.1"
#define MATROSKA_CODECS "flac,wavpack,alac,aac,ac3,eac3,opus,vorbis,mp3,pcm"

static const CliCodec codecs[] = {
  { "pcm", "PCM", NULL, "", STAGE_MAX_CHANNELS, .is_lossless = true },
  /* At high rates, this encoder's own blocks pass the 160 kB that FFmpeg can read back. */
  { "flac", "FLAC", "flac", "frame_size=4608", 8, .is_lossless = true },
  { "wavpack", "WavPack", "wavpack", "", STAGE_MAX_CHANNELS, .is_lossless = true,
      .is_planar = true },
  { "alac", "ALAC", "alac", "", .layouts = "mono,stereo,3.0,5.0,5.1", .is_lossless = true,
      .is_planar = true },
  { "vorbis", "Vorbis", "libvorbis", "", .layouts = XIPH_LAYOUTS, .is_planar = true },
  /* Left to choose the mapping itself, this encoder scrambles some layouts. */
  { "opus", "Opus", "libopus", "mapping_family=1", .layouts = XIPH_LAYOUTS, .kbps_per_channel = 80,
      .only_rate_hz = 48000 },
  /* With mid/side coding, this encoder can leak one side into the other at -15 dB. */
  { "aac", "AAC", "aac", "aac_ms=0", .layouts = "mono,stereo,2.1,3.0,quad,5.0,5.1,6.1,7.1",
      .is_planar = true, .kbps_per_channel = 96 },
  { "ac3", "AC-3", "ac3", "", .layouts = DOLBY_LAYOUTS, .is_planar = true, .kbps_per_channel = 96,
      .has_dialnorm = true, .unflushed_frames = 256 },
  { "eac3", "E-AC-3", "eac3", "", .layouts = DOLBY_LAYOUTS, .is_planar = true,
      .kbps_per_channel = 96, .has_dialnorm = true, .unflushed_frames = 256 },
  { "mp3", "MP3", "libmp3lame", "", .layouts = "mono,stereo", .is_planar = true,
      .kbps_per_channel = 128 },
};

static const CliFormat formats[] = {
  { "wav", "wav", "pcm", .cover = CLI_COVER_NONE },
  { "flac", "flac", "flac", CLI_COVER_STREAM, .most_cover_bytes = (1 << 24) - 1 },
  { "ogg", "ogg", "vorbis,opus", .cover = CLI_COVER_COMMENT },
  { "opus", "opus", "opus", .cover = CLI_COVER_COMMENT },
  { "mp3", "mp3", "mp3", .cover = CLI_COVER_STREAM },
  { "m4a", "ipod", "aac,alac", CLI_COVER_STREAM, .holds_tracks = true },
  { "ac3", "ac3", "ac3", .cover = CLI_COVER_NONE },
  { "eac3", "eac3", "eac3", .cover = CLI_COVER_NONE },
  { "mka", "matroska", MATROSKA_CODECS, CLI_COVER_ATTACHMENT, .holds_tracks = true },
  { "mkv", "matroska", MATROSKA_CODECS, CLI_COVER_ATTACHMENT, true, true,
      .text_codec = AV_CODEC_ID_SUBRIP },
  { "mp4", "mp4", "aac,alac,ac3,eac3,opus", CLI_COVER_STREAM, true, true,
      .text_codec = AV_CODEC_ID_MOV_TEXT },
  { "webm", "webm", "opus,vorbis", CLI_COVER_NONE, true, true, .text_codec = AV_CODEC_ID_WEBVTT },
  { "mov", "mov", "aac,alac,pcm,ac3,eac3", CLI_COVER_NONE, true, true,
      .text_codec = AV_CODEC_ID_MOV_TEXT },
  { "ts", "mpegts", "ac3,eac3,aac,mp3,opus", CLI_COVER_NONE, true, true,
      .text_codec = AV_CODEC_ID_NONE },
};

/* Where a container states fewer layouts than its codec has. */
static const struct {
  const char *muxer, *codec, *layouts;
} narrowings[] = {
  /* It has only a count of channels, and players guess alike for these. */
  { "matroska", "pcm", "mono,stereo,5.0,5.1,7.1" },
  /* Those that each ADTS packet can name. */
  { "mpegts", "aac", "mono,stereo,3.0,5.0,5.1" },
};

static bool
codec_holds (const CliFormat *format, const CliCodec *codec, const StageNamedLayout *layout)
{
  for (size_t i = 0; i < G_N_ELEMENTS (narrowings); i++)
    if (g_str_equal (narrowings[i].muxer, format->muxer) &&
        g_str_equal (narrowings[i].codec, codec->name))
      return av_match_name (layout->name, narrowings[i].layouts);
  return codec->layouts ? av_match_name (layout->name, codec->layouts)
                        : stage_layout_of_mask (layout->mask).channels <= codec->most_channels;
}

static const CliCodec *
codec_named (const char *name)
{
  for (size_t i = 0; i < G_N_ELEMENTS (codecs); i++)
    if (g_ascii_strcasecmp (name, codecs[i].name) == 0)
      return &codecs[i];
  return NULL;
}

/* The format's first codec, whether it holds the layout or not. But where that is lossless and has
 * too few channels, the second takes over. */
static const CliCodec *
default_codec (const CliFormat *format, const StageNamedLayout *layout)
{
  g_auto (GStrv) names = g_strsplit (format->codecs, ",", -1);
  const CliCodec *first = codec_named (names[0]);

  return names[1] && first->is_lossless && !codec_holds (format, first, layout)
      ? codec_named (names[1])
      : first;
}

char *
cli_format_names (const StageNamedLayout *layout)
{
  GString *names = g_string_new (NULL);

  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++)
    if (!layout || codec_holds (&formats[i], default_codec (&formats[i], layout), layout))
      g_string_append_printf (names, "%s.%s", names->len ? ", " : "", formats[i].extension);
  return g_string_free (names, FALSE);
}

const CliFormat *
cli_format_named (const char *name)
{
  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++)
    if (g_ascii_strcasecmp (name + (*name == '.'), formats[i].extension) == 0)
      return &formats[i];
  return NULL;
}

bool
cli_target_init (
    CliTarget *target, const char *path, const char *name, const char *codec, GError **error)
{
  const char *extension = name ? name : strrchr (path, '.');
  g_autofree char *names = cli_format_names (NULL);

  *target = (CliTarget){ .format = extension ? cli_format_named (extension) : NULL,
    .codec = codec ? codec_named (codec) : NULL };
  if (!target->format)
    return name
        ? cli_fail (error, CLI_EXIT_USAGE, "there is no format '%s'; choose from %s", name, names)
        : cli_fail_on (error, CLI_EXIT_USAGE, path, "the name must end in one of %s", names);
  return !codec || (target->codec && av_match_name (codec, target->format->codecs)) ||
      cli_fail (error, CLI_EXIT_USAGE, ".%s has no codec '%s'; choose from %s",
          target->format->extension, codec, target->format->codecs);
}

bool
cli_target_holds (const CliTarget *target, const StageNamedLayout *layout)
{
  return codec_holds (target->format,
      target->codec ? target->codec : default_codec (target->format, layout), layout);
}

bool
cli_target_choose_lossless (CliTarget *target, const StageNamedLayout *layout)
{
  g_auto (GStrv) names = g_strsplit (target->format->codecs, ",", -1);

  for (char **name = names; *name; name++) {
    const CliCodec *codec = codec_named (*name);

    if (codec->is_lossless && codec_holds (target->format, codec, layout)) {
      target->codec = codec;
      return true;
    }
  }
  return false;
}

bool
cli_target_set_layout (CliTarget *target, const StageNamedLayout *layout, GError **error)
{
  g_autofree char *others = cli_format_names (layout);

  target->layout = layout;
  if (!target->codec)
    target->codec = default_codec (target->format, layout);
  return cli_target_holds (target, layout) ||
      cli_fail (error, CLI_EXIT_USAGE,
          "%s cannot hold %s with each speaker in its place in .%s; use --layout %s, or one of %s",
          target->codec->label, layout->name, target->format->extension,
          cli_target_holds (target, stage_layout_named ("5.1")) ? "5.1" : "stereo", others);
}
